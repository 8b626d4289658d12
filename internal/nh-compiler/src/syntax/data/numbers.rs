//! Numbers, and ranges of them.

use super::reader::{Read, Reader, continues_word};
use super::values::field;
use crate::language::Literal;
use crate::syntax::ast::{Expr, ExprKind};

const INT_SUFFIXES: [&str; 10] =
    ["i8", "i16", "i32", "i64", "i128", "u8", "u16", "u32", "u64", "u128"];
const RADIXES: [(&str, u32); 3] = [("0x", 16), ("0o", 8), ("0b", 2)];

/// Splits one of `suffixes` off `text`, if it has one.
fn split_suffix<'t>(text: &'t str, suffixes: &[&'t str]) -> (&'t str, Option<&'t str>) {
    let split =
        suffixes.iter().find_map(|&suffix| Some((text.strip_suffix(suffix)?, Some(suffix))));
    split.unwrap_or((text, None))
}

/// Whether an int fits the type that its suffix names.
fn fits(magnitude: u128, is_negative: bool, suffix: &str) -> bool {
    let (is_signed, bits) = (suffix.starts_with('i'), suffix[1..].parse().unwrap_or(u128::BITS));
    let most = u128::MAX >> (u128::BITS - bits + u32::from(is_signed));
    if is_negative {
        magnitude == 0 || is_signed && magnitude - 1 <= most
    } else {
        magnitude <= most
    }
}

impl Reader<'_> {
    pub(super) fn is_at_number(&self) -> bool {
        let rest = self.rest();
        match rest.as_bytes() {
            [b'.', b'.', ..] => false,
            [b'0'..=b'9' | b'+' | b'-' | b'.', ..] | [b'b', b'\'', ..] => true,
            [b'i' | b'N', ..] => {
                let (word, after) =
                    rest.split_at(rest.find(|c| !continues_word(c)).unwrap_or(rest.len()));
                matches!(split_suffix(word, &["f32", "f64"]).0, "inf" | "NaN")
                    && !after.trim_start().starts_with('(')
            }
            _ => false,
        }
    }

    /// A range is a table of the `start` and `end` that it has, whether it is written with `..` or
    /// `..=`. With neither, it is nil.
    pub(super) fn number_or_range(&mut self) -> Read<ExprKind> {
        let start = self.is_at_number().then(|| self.number()).transpose()?;
        let is_inclusive = self.take("..=");
        if !is_inclusive && !self.take("..") {
            return Ok(start.map_or(ExprKind::Literal(Literal::Nil), |number| number.kind));
        }
        let end = (is_inclusive || self.is_at_number()).then(|| self.number()).transpose()?;
        let ends = [("start", start), ("end", end)].into_iter();
        let fields: Vec<_> = ends
            .filter_map(|(name, end)| Some(field(Literal::String(name.into()), end?)))
            .collect();
        Ok(if fields.is_empty() {
            ExprKind::Literal(Literal::Nil)
        } else {
            ExprKind::Table { name: None, fields }
        })
    }

    fn number(&mut self) -> Read<Expr> {
        let start = self.at;
        if self.rest().starts_with("b'") {
            return self
                .byte()
                .map(|byte| Expr::literal(Literal::Int(byte.into()), self.since(start)));
        }
        let rest = self.rest();
        let is_part = |at: usize| match rest.as_bytes()[at..] {
            // In `1...2.` the first dot belongs to the number, and the next two make a range.
            [b'.', b'.', b'.', ..] => {
                !rest[..at].contains(['.', 'e', 'E'])
                    && !rest[at + 3..].starts_with(|c: char| c.is_ascii_digit())
            }
            [b'.', b'.', ..] | [] => false,
            [byte, ..] => byte.is_ascii_alphanumeric() || b"+-._".contains(&byte),
        };
        self.at += (0..).take_while(|&at| is_part(at)).count();
        let written = &rest[..self.at - start];
        let literal = self.literal_of(start, &written.replace('_', ""));
        let literal = literal.ok_or_else(|| {
            self.fail(start, "bad number", "write it as `12`, `-0.5`, `1e3` or `0xFF`")
        })?;
        let unsigned = written.trim_start_matches(['+', '-']);
        let is_oddly_named = unsigned.starts_with(char::is_alphabetic)
            && !["inf", "NaN"].contains(&split_suffix(unsigned, &["f32", "f64"]).0);
        if is_oddly_named
            || unsigned.starts_with('_')
            || ["._", "x_", "o_"].iter().any(|it| unsigned.contains(it))
            || unsigned.starts_with("0b_")
        {
            self.tolerate(
                self.since(start),
                "an unusual number",
                "write it as `1_000`, `0.5`, `inf` or `NaN`",
            );
        }
        Ok(Expr::literal(literal, self.since(start)))
    }

    /// The number that `text`, which has no underscores, spells.
    fn literal_of(&mut self, start: usize, text: &str) -> Option<Literal> {
        let (is_negative, unsigned) =
            (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text));
        let prefixed = RADIXES
            .into_iter()
            .find_map(|(prefix, radix)| Some((unsigned.strip_prefix(prefix)?, radix)));
        let (digits, radix) = prefixed.unwrap_or((unsigned, 10));
        let (digits, suffix) = split_suffix(digits, &INT_SUFFIXES);
        if prefixed.is_some() && unsigned == text && digits.starts_with(['+', '-']) {
            self.tolerate(self.since(start), "a sign inside a number", "put the sign first");
            return i64::from_str_radix(digits, radix).ok().map(Literal::Int);
        }
        let magnitude =
            u128::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'));
        let Some(magnitude) = magnitude else {
            return match split_suffix(text, &["f32", "f64"]) {
                (text, Some("f32")) => text.parse::<f32>().ok().map(f64::from),
                (text, _) => text.parse().ok(),
            }
            .map(Literal::Float);
        };
        if suffix.is_some_and(|suffix| !fits(magnitude, is_negative, suffix)) {
            return None;
        }
        let signed = i128::try_from(magnitude).ok().map(|n| if is_negative { -n } else { n });
        Some(signed.and_then(|n| i64::try_from(n).ok()).map_or_else(
            || Literal::Float(if is_negative { -(magnitude as f64) } else { magnitude as f64 }),
            Literal::Int,
        ))
    }
}
