//! The steps that the front end adds to a script. They are built-ins that no script can name.

use super::arrays::{self, described_whole, have_same_type};
use super::operators::{described, is_true};
use crate::bytecode::Control;
use crate::error::shorten;
use crate::heap::{Fault, Outcome, Value, View};
use crate::stdlib::{Arguments, Builtin, BuiltinId, builtin, control};
use crate::syntax::ast::{Expr, ExprKind, NATIVE_MARK};

/// In the order of [`INTRINSICS`].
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
}

impl Intrinsic {
    pub(crate) fn id(self) -> BuiltinId {
        BuiltinId(&INTRINSICS[self as usize])
    }

    pub(crate) fn name(self) -> &'static str {
        self.id().name()
    }

    pub(crate) fn is_named_by(self, callee: &Expr) -> bool {
        matches!(&callee.kind, ExprKind::Name(ident) if ident.name.strip_prefix(NATIVE_MARK) == Some(self.name()))
    }
}

pub(super) static INTRINSICS: &[Builtin] = &[
    control("(yield)", &[], "", Control::Yield),
    builtin("(truth)", &["value"], "", |_, args| Ok(is_true(args[0]).into())),
    builtin("(ignored)", &["arguments*"], "", |_, _| Ok(Value::ZERO)),
    builtin("(real)", &["value"], "", |_, args| {
        Ok(args[0].as_int().map_or(args[0], |whole| (whole as f64).into()))
    }),
    builtin("(passes)", &["count"], "", |_, args| Ok((counted(args[0])?.ceil() as i64).into())),
    builtin("(bound)", &["bound"], "", |_, args| counted(args[0]).map(Value::from)),
    builtin("(collection)", &["value"], "", |context, args| match args[0].view() {
        View::Array(_) | View::String(_) | View::Table(_) | View::Handle(_) => Ok(args[0]),
        View::Int(_) => context.string(""),
        _ => Err(Fault::new(
            format!("cannot loop over {}", described(args[0])),
            "give a range such as `0..n`, an array, a string or a table",
        )),
    }),
    builtin("(lacks starting value)", &["name"], "", |context, args| {
        let name = args.string(0)?.text();
        Ok(context.given.iter().all(|given| given != name).into())
    }),
    builtin("(require set)", &["value", "name"], "", |_, args| {
        if !args[0].is_nil() {
            return Ok(args[0]);
        }
        let name = shorten(args.string(1)?.text(), 80);
        let help = format!("assign it first, as in `let {name} = 0;`");
        Err(Fault::new(format!("`{name}` is read before it has a value"), help))
    }),
    builtin("(keep type)", &["new", "old", "name"], "", |_, args| {
        if args[0].as_float().is_some() && args[1].as_float().is_some()
            || have_same_type(args[0], args[1])
        {
            return Ok(args[0]);
        }
        let (name, new, old) = (
            shorten(args.string(2)?.text(), 80),
            described_whole(args[0]),
            described_whole(args[1]),
        );
        let help = "in ph3, a variable keeps the type of its first value; use another variable";
        Err(Fault::new(format!("`{name}` is {old}, so it cannot become {new}"), help))
    }),
    builtin("(uniform)", &["array"], "", |context, args| arrays::uniform(context, args.array(0)?)),
    builtin("(share)", &["value"], "", |context, args| {
        arrays::share(context, args[0]);
        Ok(args[0])
    }),
    builtin("(with element)", &["index", "value", "array", "more*"], "", |context, args| {
        let [indexes @ .., value, array] = args else { return Ok(Value::NIL) };
        arrays::with_element(context, *array, indexes, *value)
    }),
];

fn counted(value: Value<'_>) -> Outcome<f64> {
    value.as_f64().ok_or_else(|| {
        let message = format!("a loop counts with reals, not {}", described(value));
        Fault::new(message, "to go through an array, write `ascent (i in 0..length(a))`")
    })
}
