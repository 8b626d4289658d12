//! The built-ins of Danmakufu script: those for arrays and for the script itself, and the list of all.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::arrays::check_neighbours;
use super::sequence::{self, Sequence, build, position};
use super::{common, intrinsics, math, operators, text};
use crate::Signature;
use crate::bytecode::Control;
use crate::heap::{Array, Fault, Outcome, Value};
use crate::stdlib::{Arguments, Builtin, BuiltinId, builtin, control, deep_copy};
use crate::syntax::ast::{Arithmetic, Language};

fn sequence<'gc>(args: &[Value<'gc>]) -> Outcome<Sequence<'gc>> {
    args.typed(0, "an array or a string", Sequence::of)
}

static ARRAYS: &[Builtin] = &[
    builtin(
        "length",
        &["array"],
        "How many elements, characters or fields it has.",
        |context, args| {
            let len = match args[0].as_table() {
                Some(table) => table.len(),
                // ph3 scripts use this to tell an array from a real.
                None if context.language == Language::Ph3 => {
                    Sequence::of(args[0]).map_or(0, Sequence::len)
                }
                None => sequence(args)?.len(),
            };
            Ok((len as f64).into())
        },
    ),
    builtin(
        "append",
        &["array", "value"],
        "A new array with one more element.",
        |context, args| {
            let old = sequence(args)?;
            check_neighbours(context, old.items().next(), Some(args[1]))?;
            build(context, old.is_text(), old.len() + 1, old.items().chain([args[1]]))
        },
    ),
    builtin("erase", &["array", "index"], "A new array without one element.", |context, args| {
        let old = sequence(args)?;
        let at = position(args[1], old.len(), old.len())?;
        let kept = old.items().enumerate().filter(|item| item.0 != at).map(|item| item.1);
        build(context, old.is_text(), old.len() - 1, kept)
    }),
    builtin("concatenate", &["a", "b"], "The same as `a ~ b`.", |context, args| {
        operators::arithmetic(context, Arithmetic::Join, args[0], args[1])
    }),
    builtin(
        "slice",
        &["array", "start", "end"],
        "The same as `array[start..end]`.",
        |context, args| sequence::slice(context, args[0], args[1], args[2]),
    ),
    builtin(
        "compare",
        &["a", "b"],
        "-1, 0 or 1, as `a` is less, equal or greater.",
        |context, args| {
            let ordering = operators::order(context, args[0], args[1], false)?;
            Ok(ordering.map_or(f64::NAN, |ordering| (ordering as i8).into()).into())
        },
    ),
    builtin("copy", &["value"], "A deep copy of an array or a table.", |context, args| {
        deep_copy(context, args[0])
    }),
    builtin(
        "array",
        &["text"],
        "The chars of a string, or the elements of an array, as a new array.",
        |context, args| {
            let old = sequence(args)?;
            match context.language {
                Language::Ph3 => Ok(args[0]),
                _ => Ok(Array::collect(&context.heap, old.len(), old.items())?.into()),
            }
        },
    ),
];

static SCRIPT: &[Builtin] = &[
    control("wait", &["frames"], "Yields this many times.", Control::Wait),
    builtin("GetOwnScriptID", &[], "The number of this script.", |context, _| {
        Ok(context.state.danmakufu.as_ref().map_or(0.0, |progress| progress.number).into())
    }),
    builtin(
        "CloseScript",
        &["id"],
        "Ends this script at the next frame. Another's number is ignored.",
        |context, args| {
            let id = args.float(0)?;
            context.state.danmakufu.iter_mut().for_each(|own| own.is_closing |= own.number == id);
            Ok(Value::NIL)
        },
    ),
    builtin(
        "IsCloseScript",
        &["id"],
        "Whether this script is closing. True for any other.",
        |context, args| {
            let id = args.float(0)?;
            Ok(context
                .state
                .danmakufu
                .as_ref()
                .is_none_or(|own| own.is_closing || own.number != id)
                .into())
        },
    ),
    builtin(
        "GetModuleDirectory",
        &[],
        "An empty string, from which paths start at the engine's root.",
        |context, _| context.string(""),
    ),
    builtin(
        "GetDifficulty",
        &[],
        "The place of the difficulty among its letters, from 0.",
        |context, _| {
            let level = context.difficulty();
            let place = context.host.difficulty_letters.chars().position(|letter| letter == level);
            Ok((place.unwrap_or(0) as f64).into())
        },
    ),
    builtin(
        "SetDifficulty",
        &["index"],
        "Sets the difficulty, for this script alone.",
        |context, args| {
            let (index, letters) = (args.float(0)?, &context.host.difficulty_letters);
            let level = letters
                .chars()
                .nth(index as usize)
                .filter(|_| index >= 0.0 && index.fract() == 0.0);
            context.state.difficulty = Some(level.ok_or_else(|| {
                Fault::new(
                    format!("there is no difficulty {index}"),
                    format!("0 is the first of {letters}"),
                )
            })?);
            Ok(Value::NIL)
        },
    ),
];

fn groups() -> [(&'static str, &'static [Builtin]); 5] {
    [
        ("The script", SCRIPT),
        ("Arrays", ARRAYS),
        ("Text", text::TEXT),
        ("Maths", math::MATHS),
        ("Common data", common::COMMON_DATA),
    ]
}

/// Intrinsics too.
pub(crate) fn builtins() -> impl Iterator<Item = BuiltinId> {
    groups().into_iter().flat_map(|group| group.1).chain(intrinsics::INTRINSICS).map(BuiltinId)
}

pub(crate) fn find(name: &str) -> Option<BuiltinId> {
    static BY_NAME: LazyLock<HashMap<&str, BuiltinId>> =
        LazyLock::new(|| builtins().map(|id| (id.name(), id)).collect());
    BY_NAME.get(name).copied()
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    groups().into_iter().flat_map(|group| group.1).map(|builtin| BuiltinId(builtin).name())
}

pub(crate) fn catalogue() -> Vec<(&'static str, Vec<Signature>)> {
    let signature = |builtin| BuiltinId(builtin).signature().clone();
    groups().map(|(title, builtins)| (title, builtins.iter().map(signature).collect())).into()
}
