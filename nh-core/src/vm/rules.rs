//! The seam between the VM and its two languages.
//!
//! nh and Danmakufu script compile to the same instructions, and agree on what those do with plain
//! numbers. So the dispatch loop needs only one flag, [`Context::language`], to turn down a few
//! shortcuts that are true of nh alone. Every other difference is a method of [`Rules`], which only
//! the slow path calls.

use compact_str::CompactString;
use nh_compiler::catalogue::BuiltinId;
use nh_compiler::language::{Arithmetic, Comparison, Hook, Language};

use super::{Context, Outcome, ScriptState, Vm, access, compare, operators};
use crate::heap::{Str, Value};
use crate::{Error, ScriptId};

/// The body of a built-in. It is given a number of arguments that its arity allows. If it reserves
/// memory, it must do so before it has any effect, because it may be run again.
pub(crate) type Body = for<'gc> fn(&mut Context<'_, 'gc>, &[Value<'gc>]) -> Outcome<Value<'gc>>;

/// The body of every built-in, indexed by [`BuiltinId`].
pub(crate) type Bodies = [Body; BuiltinId::COUNT];

/// The built-ins and rules of the languages. They are written on top of the VM, so they are handed
/// to it when it is made.
#[derive(Clone, Copy)]
pub(crate) struct Languages {
    pub(crate) bodies: Bodies,
    /// The rules of every language but nh.
    pub(crate) guest: &'static dyn Rules,
}

impl Languages {
    #[inline]
    pub(crate) fn rules(&self, language: Language) -> &'static dyn Rules {
        if language == Language::Nh { &NhRules } else { self.guest }
    }
}

struct NhRules;

impl Rules for NhRules {}

/// What a language decides at run time. The default of each method is nh's rule.
pub(crate) trait Rules: Sync {
    /// Applies a binary arithmetic operator.
    fn arithmetic<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        op: Arithmetic,
        a: Value<'gc>,
        b: Value<'gc>,
    ) -> Outcome<Value<'gc>> {
        operators::arithmetic(context, op, a, b)
    }

    fn negate<'gc>(&self, value: Value<'gc>) -> Outcome<Value<'gc>> {
        operators::negate(value)
    }

    /// Whether the comparison `test` is true of `a` and `b`.
    fn holds<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        test: Comparison,
        a: Value<'gc>,
        b: Value<'gc>,
    ) -> Outcome<bool> {
        compare::holds(context, test, a, b)
    }

    /// Reads a field. `strict` says whether the code that reads it is in a `@strict` file.
    fn get_field<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        name: Str<'gc>,
        strict: bool,
    ) -> Outcome<Value<'gc>> {
        access::get_field(context, object, name, strict)
    }

    /// Writes a field, and gives the object. A vector is a plain value, so for one this gives a
    /// changed copy.
    fn set_field<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        name: Str<'gc>,
        value: Value<'gc>,
    ) -> Outcome<Value<'gc>> {
        access::set_field(context, object, name, value)
    }

    /// Reads `object[index]`. `strict` says whether the code that reads it is in a `@strict` file.
    fn get_index<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        index: Value<'gc>,
        strict: bool,
    ) -> Outcome<Value<'gc>> {
        access::get_index(context, object, index, strict)
    }

    fn set_index<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        index: Value<'gc>,
        value: Value<'gc>,
    ) -> Outcome<()> {
        access::set_index(context, object, index, value)
    }

    fn slice<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        start: Value<'gc>,
        end: Value<'gc>,
    ) -> Outcome<Value<'gc>> {
        access::slice(context, object, start, end)
    }

    /// The language's own word for a type that nh describes as `described`, such as "an int".
    fn type_word(&self, described: String) -> String {
        described
    }

    /// Puts the advice of an error in the language's own words.
    fn reword(&self, error: Error) -> Error {
        error
    }

    /// The statement that waits for the next tick.
    fn pause_statement(&self) -> &'static str {
        "/yield/."
    }

    fn endless_loop_help(&self) -> &'static str {
        "a loop that never ends must wait: put `/yield/.` in it, inside a task"
    }

    /// Whether a VM's first script starts from the state that `/rng_seed/1` gives, rather than from
    /// a well-mixed one.
    fn starts_random_at_one(&self) -> bool {
        true
    }

    /// The text of a value that is neither a string nor a container. `None` prints it as nh does.
    fn leaf_text(&self, _: Language, _: Value<'_>) -> Option<CompactString> {
        None
    }

    fn punctuation(&self) -> Punctuation {
        Punctuation { between_elements: ", ", after_key: ": ", quotes_strings: true }
    }

    /// Whether tasks take turns in a ring, rather than run in the order that they were started.
    fn has_ring(&self) -> bool {
        false
    }

    /// Whether a script can reach the common data, which is then saved with it.
    fn has_common_data(&self) -> bool {
        false
    }

    /// Runs the opening code of a new script. Gives `None` if the language has no such code, and
    /// the script's globals are to be set by their initialisers.
    fn open(&self, _: &mut Vm, _: ScriptId) -> Option<Result<(), Error>> {
        None
    }

    /// The functions that set a script up. Each is called once, and does not wait for a later tick.
    fn set_up_functions(&self) -> Vec<&'static str> {
        vec![Hook::Init.name()]
    }

    /// Whether the script has run the one of [`Self::set_up_functions`] called `name` to its end.
    fn has_finished(&self, state: &ScriptState, _name: &str) -> bool {
        state.failed_set_up.is_none()
    }

    /// How often the host calls the function `name`. `is_mentioned` says whether the script names
    /// that function itself.
    fn host_calls(&self, name: &str, is_mentioned: bool) -> HostCalls {
        if [Hook::Init, Hook::Main].map(Hook::name).contains(&name) {
            HostCalls::Once
        } else if Hook::may_be_called(name) || !is_mentioned {
            HostCalls::Again
        } else {
            HostCalls::Never
        }
    }

    /// Whether a condition, given as its source, picks out a question that the host asks only once.
    fn is_asked_once(&self, _condition: &str) -> bool {
        false
    }

    /// Whether arrays are values, so that one is never changed for all who hold it.
    fn copies_arrays(&self) -> bool {
        false
    }

    /// Advances a script by one tick.
    fn tick(&self, vm: &mut Vm, script: ScriptId) {
        vm.run_due_tasks(script);
    }

    /// Whether a later tick would run code of the script other than its tasks. Gives `None` if the
    /// script has stopped, tasks and all.
    fn has_blocks_to_run(&self, _: &Vm, _: ScriptId) -> Option<bool> {
        Some(false)
    }
}

/// How often the host calls a function of a script.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum HostCalls {
    Never,
    Once,
    Again,
}

/// How the contents of a container are printed.
#[derive(Clone, Copy)]
pub(crate) struct Punctuation {
    pub(crate) between_elements: &'static str,
    pub(crate) after_key: &'static str,
    /// Whether a string inside a container is printed in quotes.
    pub(crate) quotes_strings: bool,
}
