//! The steps that the Danmakufu front end adds to a script. They are built-ins that no script can
//! name.

use super::entry::{Control, Entry, Shortcut, Unary, control, entry};

/// Names one intrinsic. The variants are in the order of [`INTRINSICS`], which says what each does.
#[derive(Clone, Copy)]
pub(crate) enum Intrinsic {
    Yield,
    Truth,
    Ignore,
    Real,
    Passes,
    Bound,
    Collection,
    LacksStartingValue,
    RequireSet,
    KeepType,
    Uniform,
    Share,
    WithElement,
    JoinAfter,
    JoinBefore,
    Append,
    Erase,
    Slice,
    ToInt,
    ToFloat,
    Convert,
}

impl Intrinsic {
    pub(crate) fn name(self) -> &'static str {
        INTRINSICS[self as usize].name
    }
}

#[rustfmt::skip]
pub(super) const INTRINSICS: &[Entry] = &[
    control("(yield)", &[], "Runs one round of tasks, or waits for the next.", Control::Yield),
    entry("(truth)", &["value"], "Whether the value counts as true.").with(Shortcut::Unary(Unary::Truth)),
    entry("(ignored)", &["arguments*"], "Stands for a name that is not simulated, and gives 0."),
    entry("(real)", &["value"], "Turns a host's int into a real."),
    entry("(passes)", &["count"], "How many passes `loop (count)` makes."),
    entry("(bound)", &["bound"], "Checks a bound of `ascent` or `descent`."),
    entry("(collection)", &["value"], "Checks what a loop goes through."),
    entry("(lacks starting value)", &["name"], "Whether the host gave this global no starting value."),
    entry("(require set)", &["value", "name"], "Fails if a variable has no value yet.").with(Shortcut::RequireSet),
    entry("(keep type)", &["new", "old", "name"], "Fails if an assignment would change the type of a variable.").with(Shortcut::KeepType),
    entry("(uniform)", &["array"], "Checks that an array literal holds one type."),
    entry("(share)", &["value"], "Notes that an array must be copied before it is next changed.").with(Shortcut::Unary(Unary::Share)),
    entry("(with element)", &["index", "value", "array", "more*"], "The array with one element replaced.").with(Shortcut::WithElement),
    entry("(join after)", &["own", "more"], "`own ~ more`, made in place if a variable owns the array."),
    entry("(join before)", &["more", "own"], "`more ~ own`, made in place if a variable owns the array."),
    entry("(append)", &["own", "value"], "`append`, done in place if a variable owns the array.").with(Shortcut::Push),
    entry("(erase)", &["own", "index"], "`erase`, done in place if a variable owns the array."),
    entry("(slice)", &["own", "start", "end"], "A slice, made in place if a variable owns the array."),
    entry("(to int)", &["value"], "Converts a value for a variable declared `int`.").with(Shortcut::Unary(Unary::ToInt)),
    entry("(to float)", &["value"], "Converts a value for a variable declared `float`.").with(Shortcut::Unary(Unary::ToFloat)),
    entry("(convert)", &["value", "type", "depth"], "Converts a value for a variable of any other declared type."),
];
