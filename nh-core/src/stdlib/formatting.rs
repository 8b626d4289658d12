//! Writes a value as a format spec says.

use compact_str::{CompactString, format_compact};
use nh_compiler::language::{Alignment, FORMAT_SPEC_HELP, FormatSpec, Notation};

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::{Str, Value, View};
use crate::vm::format::{Printer, float_text, rounding_cost};
use crate::vm::{Fault, Outcome};

pub(super) const FORMATTING: &[Named] = &[body("format", |context, args| {
    let text = args.string(1)?.text();
    context.fuel.pay(4 + text.len() / 4)?;
    let spec = FormatSpec::parse(text).ok_or_else(|| {
        Fault::new(
            format!("{} is not a format spec", Printer::brief(context, args[1])),
            FORMAT_SPEC_HELP,
        )
    })?;
    let (precision, value) = (spec.precision.map(usize::from), args[0]);
    let (prefix, digits, usual) = match (value.view(), spec.notation) {
        (View::Int(_) | View::Float(_), _) => {
            context.fuel.pay(
                precision.zip(value.as_f64()).map_or(0, |(places, x)| rounding_cost(x, places)),
            )?;
            let (prefix, digits) = number(value, spec)?;
            (prefix, digits, Alignment::Right)
        }
        (View::String(_) | View::Char(_), Notation::Plain) => {
            let mut text = Printer::join(context, &[value], "")?;
            let end = precision.and_then(|most| text.char_indices().nth(most));
            text.truncate(end.map_or(text.len(), |(offset, _)| offset));
            (CompactString::default(), text, Alignment::Left)
        }
        (_, Notation::Plain | Notation::Quoted) => (
            CompactString::default(),
            Printer::rounded(context, value, precision)?,
            Alignment::Left,
        ),
        _ => {
            return Err(Fault::new(
                format!("this format needs a number, not {}", value.described()),
                "convert it with `/int/`, or use a plain format",
            ));
        }
    };
    let missing = usize::from(spec.width).saturating_sub(prefix.len() + digits.chars().count());
    if spec.pads_with_zeros && usual == Alignment::Right {
        return Ok(Str::join(&context.heap, &[&prefix, &"0".repeat(missing), &digits])?.into());
    }
    let before = match spec.align.unwrap_or(usual) {
        Alignment::Left => 0,
        Alignment::Centre => missing / 2,
        Alignment::Right => missing,
    };
    let [before, after] =
        [before, missing - before].map(|count| spec.fill.encode_utf8(&mut [0; 4]).repeat(count));
    Ok(Str::join(&context.heap, &[&before, &prefix, &digits, &after])?.into())
})];

/// An int or a float, as the sign and base that go before any zeros, and the digits.
fn number(value: Value<'_>, spec: FormatSpec) -> Outcome<(CompactString, CompactString)> {
    let whole = || {
        value.as_number().and_then(|number| number.exact_int()).ok_or_else(|| {
            Fault::new("this format needs a whole number", "round it with `/math_floor/`")
        })
    };
    let (x, places) = (value.as_f64().unwrap_or_default(), spec.precision.map(usize::from));
    let (base, text) = match (spec.notation, value.as_int(), places) {
        (Notation::LowerHex, ..) => ("0x", format_compact!("{:x}", whole()?)),
        (Notation::UpperHex, ..) => ("0x", format_compact!("{:X}", whole()?)),
        (Notation::Binary, ..) => ("0b", format_compact!("{:b}", whole()?)),
        (Notation::Octal, ..) => ("0o", format_compact!("{:o}", whole()?)),
        (Notation::LowerExponent | Notation::UpperExponent, ..) => {
            // Rust's formatter panics if an exponent's precision is the largest that it accepts.
            let text = places.map_or_else(
                || format_compact!("{x:e}"),
                |places| format_compact!("{x:.*e}", places.min(65_534)),
            );
            (
                "",
                if spec.notation == Notation::UpperExponent {
                    text.replace('e', "E").into()
                } else {
                    text
                },
            )
        }
        (_, Some(n), None | Some(0)) => ("", format_compact!("{n}")),
        (_, Some(n), Some(places)) => ("", format_compact!("{n}.{}", "0".repeat(places))),
        (_, None, None) => ("", float_text(x)),
        (_, None, Some(places)) => ("", format_compact!("{x:.places$}")),
    };
    let (sign, digits) = match text.strip_prefix('-') {
        Some(digits) => ("-", digits),
        None => (if spec.shows_plus && !x.is_nan() { "+" } else { "" }, text.as_str()),
    };
    Ok((format_compact!("{sign}{}", if spec.shows_base { base } else { "" }), digits.into()))
}
