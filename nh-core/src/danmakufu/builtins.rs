//! The built-ins of Danmakufu script: those for arrays and for the script itself.

use nh_compiler::language::{Arithmetic, Language};

use super::arrays::check_neighbours;
use super::operators;
use super::sequence::{self, Sequence, build, position};
use super::types::count;
use crate::heap::{Array, Value};
use crate::stdlib::{Arguments, Named, body, deep_copy};
use crate::vm::{Context, Fault, Outcome};

pub(super) fn sequence<'gc>(args: &[Value<'gc>]) -> Outcome<Sequence<'gc>> {
    args.typed(0, "an array or a string", Sequence::of)
}

pub(super) fn append<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    let old = sequence(args)?;
    check_neighbours(context, old.items().next(), Some(args[1]))?;
    match (old, sequence::as_char(args[1])) {
        (Sequence::Text(text), Some(c)) => {
            Ok(text.followed_by(&context.heap, c.encode_utf8(&mut [0; 4]))?.into())
        }
        _ => build(context, old.is_text(), old.len() + 1, old.items().chain([args[1]])),
    }
}

pub(super) fn erase<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    let old = sequence(args)?;
    let at = position(context.language, args[1], old.len(), old.len())?;
    match old {
        Sequence::Text(text) if at == 0 => Ok(text.slice(&context.heap, 1..text.len())?.into()),
        Sequence::Text(text) if at + 1 == text.len() => {
            Ok(text.slice(&context.heap, 0..at)?.into())
        }
        _ => {
            let kept = old.items().enumerate().filter(|item| item.0 != at).map(|item| item.1);
            build(context, old.is_text(), old.len() - 1, kept)
        }
    }
}

pub(super) const ARRAYS: &[Named] = &[
    body("length", |context, args| {
        let len = match args[0].as_table() {
            Some(table) => table.len(),
            // ph3 scripts use this to tell an array from a real.
            None if context.language.is_like_ph3() => {
                Sequence::of(args[0]).map_or(0, Sequence::len)
            }
            None => sequence(args)?.len(),
        };
        Ok(count(context.language, len as i64))
    }),
    body("append", append),
    body("erase", erase),
    body("concatenate", |context, args| {
        operators::arithmetic(context, Arithmetic::Join, args[0], args[1])
    }),
    body("slice", |context, args| sequence::slice(context, args[0], args[1], args[2])),
    body("compare", |context, args| {
        let ordering = operators::order(context, args[0], args[1], false)?;
        Ok(ordering.map_or(f64::NAN, |ordering| (ordering as i8).into()).into())
    }),
    body("copy", |context, args| deep_copy(context, args[0])),
    body("array", |context, args| {
        let old = sequence(args)?;
        match context.language {
            Language::Ph3 | Language::Ph3sx => Ok(args[0]),
            _ => Ok(Array::collect(&context.heap, old.len(), old.items())?.into()),
        }
    }),
];

pub(super) const SCRIPT: &[Named] = &[
    body("GetOwnScriptID", |context, _| {
        Ok(count(
            context.language,
            context.state.progress.as_ref().map_or(0, |progress| progress.number as i64),
        ))
    }),
    body("CloseScript", |context, args| {
        let id = args.float(0)?;
        context.state.progress.iter_mut().for_each(|own| own.is_closing |= own.number == id);
        context.host.scene.iter().for_each(|scene| scene.close(id));
        Ok(Value::NIL)
    }),
    body("IsCloseScript", |context, args| {
        let id = args.float(0)?;
        let own = context.state.progress.filter(|own| own.number == id).map(|own| own.is_closing);
        let told = context.host.scene.as_ref().map(|scene| scene.is_closed(id));
        Ok(own.or(told).unwrap_or(true).into())
    }),
    body("GetModuleDirectory", |context, _| context.string("")),
    body("GetDifficulty", |context, _| {
        let level = context.difficulty();
        let place = context.host.difficulty_letters.chars().position(|letter| letter == level);
        Ok((place.unwrap_or(0) as f64).into())
    }),
    body("SetDifficulty", |context, args| {
        let (index, letters) = (args.float(0)?, &context.host.difficulty_letters);
        let level =
            letters.chars().nth(index as usize).filter(|_| index >= 0.0 && index.fract() == 0.0);
        context.state.difficulty = Some(level.ok_or_else(|| {
            Fault::new(
                format!("there is no difficulty {index}"),
                format!("0 is the first of {letters}"),
            )
        })?);
        Ok(Value::NIL)
    }),
];
