//! Values as text, and text as values.

use std::fmt::Write;

use compact_str::{CompactString, format_compact};
use nh_compiler::error::shorten;
use nh_compiler::language::Language;

use super::sequence::{Sequence, as_char, build};
use super::types::count;
use crate::Error;
use crate::heap::{Array, Str, Value, View};
use crate::stdlib::{Arguments, Named, body};
use crate::vm::format::Printer;
use crate::vm::{Context, Outcome};

/// The text of a real, with six decimals. SV4 drops zeros from the end, but keeps one decimal.
pub(super) fn real_text(x: f64, language: Language) -> CompactString {
    let mut text = format_compact!("{:.6}", if x.abs() <= 5e-7 { 0.0 } else { x });
    while language == Language::Sv4 && text.ends_with('0') && !text.ends_with(".0") {
        text.pop();
    }
    text
}

pub(super) const TEXT: &[Named] = &[
    body("WriteLog", |context, args| {
        let line = Printer::join(context, args, " ")?;
        context.print(&line).map(|()| Value::NIL)
    }),
    body("RaiseError", |context, args| fail(context, args[0])),
    body("assert", |context, args| {
        if super::types::is_true(args[0]) { Ok(Value::NIL) } else { fail(context, args[1]) }
    }),
    body("ToString", to_string),
    body("rtoa", to_string),
    body("IntToString", int_to_string),
    body("itoa", int_to_string),
    body("atoi", |context, args| {
        let base = args
            .get(1)
            .and_then(|base| base.as_f64())
            .map_or(10, |base| (base as u32).clamp(2, 36));
        let text = number_text(context, args)?;
        let digits = leading(text, |c| c.is_digit(base));
        Ok(match base {
            10 if context.language != Language::Ph3sx => digits.parse().unwrap_or(0.0).into(),
            _ => count(context.language, i64::from_str_radix(digits, base).unwrap_or(0)),
        })
    }),
    body("ator", |context, args| Ok(leading_real(number_text(context, args)?).into())),
    body("rtos", |context, args| {
        let pattern = text_argument(args, 0)?;
        context.fuel.pay(pattern.len() / 16)?;
        let (whole, fraction) = pattern.split_once('.').unwrap_or((pattern, ""));
        let [digits, decimals] = [whole, fraction].map(|part| part.len().min(WIDEST));
        let (x, is_ph3) = (args.float(1)?, context.language.is_like_ph3());
        let width = if is_ph3 { digits } else { digits + decimals + usize::from(decimals > 0) };
        let text = match is_ph3 && !whole.contains('0') {
            true => format!("{x:width$.decimals$}"),
            false => format!("{x:0width$.decimals$}"),
        };
        context.fuel.pay(8 + text.len())?;
        context.string(&text)
    }),
    body("vtos", formatted),
    body("StringFormat", printf),
    body("SplitString2", |context, args| {
        let (text, separator) = (text_argument(args, 0)?, text_argument(args, 1)?);
        context.fuel.pay(text.len())?;
        strings(context, text, || text.split(separator))
    }),
    body("TrimString", |context, args| {
        let text = text_argument(args, 0)?;
        context.fuel.pay(text.len() / 16)?;
        context.string(text.trim())
    }),
    body("SplitString", |context, args| {
        let (text, separators) = (text_argument(args, 0)?, text_argument(args, 1)?);
        context.fuel.pay(text.len().saturating_mul(1 + separators.len() / 16) / 4)?;
        strings(context, text, || {
            text.split(|c| separators.contains(c)).filter(|part| !part.is_empty())
        })
    }),
    body("string", |context, args| {
        match args[0].as_array().filter(|array| array.iter().all(|item| as_char(item).is_some())) {
            Some(chars) => build(context, true, chars.len(), chars.iter()),
            None => to_string(context, args),
        }
    }),
];

/// An array of the parts of `text`.
fn strings<'t, 'gc, I: Iterator<Item = &'t str>>(
    context: &Context<'_, 'gc>,
    text: &str,
    parts: impl Fn() -> I,
) -> Outcome<Value<'gc>> {
    context.heap.reserve(text.len() + 128 * parts().count())?;
    let strings = parts().map(|part| Str::new(&context.heap, part).into());
    Ok(Array::collect(&context.heap, parts().count(), strings)?.into())
}

/// No number is padded to more than this.
const WIDEST: usize = 256;

/// Argument `index` as text. An empty array counts as an empty string, as it does in ph3, and so
/// does the result of an ignored name.
pub(super) fn text_argument<'gc>(args: &[Value<'gc>], index: usize) -> Outcome<&'gc str> {
    args.typed(index, "a string", |value| match Sequence::of(value)? {
        Sequence::Text(text) => Some(text.text()),
        other => (other.len() == 0).then_some(""),
    })
}

fn to_string<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let text = Printer::join(context, args, "")?;
    Ok(Str::new(&context.heap, text).into())
}

fn int_to_string<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    context.string(itoa::Buffer::new().format(args.int(0)?))
}

fn fail<'gc>(context: &mut Context<'_, 'gc>, message: Value<'gc>) -> Outcome<Value<'gc>> {
    let message = Printer::join(context, &[message], "")?;
    Err(Error::runtime(shorten(&message, crate::stdlib::LONGEST_MESSAGE)).into())
}

/// The text of the first argument, which is to be read as a number. ph3 takes any value.
fn number_text<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<&'gc str> {
    let own = if context.language.is_like_ph3() { text_of(context, args[0])? } else { args[0] };
    let text = text_argument(&[own], 0)?;
    context.fuel.pay(8 + text.len() / 16).map(|()| text)
}

/// After any spaces, a sign and the characters that pass `is_part`.
fn leading(text: &str, is_part: impl Fn(char) -> bool) -> &str {
    let text = text[..text.floor_char_boundary(256)].trim_start();
    let sign = usize::from(text.starts_with(['+', '-']));
    &text[..sign + text[sign..].chars().take(64).take_while(|&c| is_part(c)).count()]
}

/// The longest real at the start of `text`, or 0 if there is none.
pub(super) fn leading_real(text: &str) -> f64 {
    let text = leading(text, |c| matches!(c, '0'..='9' | '.' | 'e' | 'E' | '+' | '-'));
    (1..=text.len()).rev().find_map(|end| text[..end].parse().ok()).unwrap_or(0.0)
}

/// Any value as a string. An empty array is an empty string.
pub(crate) fn text_of<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
) -> Outcome<Value<'gc>> {
    match value.view() {
        View::String(_) => Ok(value),
        View::Array(array) if array.len() == 0 => context.string(""),
        _ => to_string(context, &[value]),
    }
}

/// The body of `StringFormat`.
fn printf<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (mut rest, mut values, mut text) =
        (text_argument(args, 0)?, args[2..].iter(), String::new());
    context.fuel.pay(rest.len())?;
    while let Some((plain, after)) = rest.split_once('%') {
        let end = after.find(|c| "difsxXu%".contains(c)).map_or(after.len(), |at| at + 1);
        text += plain;
        match (!after.starts_with('%')).then(|| values.next()).flatten() {
            Some(&value) => {
                let pattern =
                    context.string(&after[..end].replace('l', "").replace(['i', 'u'], "d"))?;
                text += formatted(context, &[pattern, value])?.as_text().unwrap_or_default();
            }
            None => text.push('%'),
        }
        rest = &after[end..];
    }
    context.string(&(text + rest))
}

/// The body of `vtos`, which formats a value by a pattern like `printf`'s, such as `03d` or
/// `-8.2f`.
fn formatted<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let format = text_argument(args, 0)?;
    let format = &format[..format.floor_char_boundary(32)];
    let sizes = format.trim_matches(|c: char| !c.is_ascii_digit() && c != '.');
    let (width, decimals) = sizes.split_once('.').unwrap_or((sizes, "6"));
    let [size, decimals] = [width, decimals].map(|part| part.parse().unwrap_or(0).min(WIDEST));
    let mut text = CompactString::default();
    // Writing to a string cannot fail.
    _ = match format.chars().next_back() {
        Some('d') => write!(text, "{}", args.int(1)?),
        Some('x') => write!(text, "{:x}", args.int(1)?),
        Some('X') => write!(text, "{:X}", args.int(1)?),
        Some('f') => write!(text, "{:.decimals$}", args.float(1)?),
        _ => text.write_str(&Printer::join(context, &args[1..], "")?),
    };
    context.fuel.pay(8 + text.len())?;
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    context.string(&match (format.starts_with('-'), width.starts_with('0')) {
        (true, _) => format!("{text:<size$}"),
        (false, true) => format!("{sign}{digits:0>0$}", size.saturating_sub(sign.len())),
        (false, false) => format!("{text:>size$}"),
    })
}
