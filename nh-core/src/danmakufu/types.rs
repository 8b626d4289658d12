//! What Danmakufu script calls each type, and which values it takes for true.

use nh_compiler::language::Language;

use crate::heap::{Value, View};

/// The value's type with its article, as Danmakufu script names it: any number is "a real".
pub(crate) fn described(value: Value<'_>) -> String {
    match value.view() {
        View::Int(_) | View::Float(_) => "a real".to_owned(),
        _ => value.described(),
    }
}

/// Whether a condition takes the value for true. Unlike in nh, an empty array, an empty string and
/// the null character are false.
pub(crate) fn is_true(value: Value<'_>) -> bool {
    match value.view() {
        View::Char(c) => c != '\0',
        View::Array(array) => array.len() > 0,
        View::String(text) => text.len() > 0,
        _ => value.is_truthy(),
    }
}

/// The value as ph3 reads it where it wants a real: a string is the number that it starts with, and
/// any other array is 0.
pub(crate) fn as_real(value: Value<'_>) -> Option<f64> {
    match value.view() {
        View::String(text) => Some(super::text::leading_real(text.text())),
        View::Array(_) => Some(0.0),
        _ => value.as_f64(),
    }
}

/// A whole number as the dialect has it: an int in ph3sx, and otherwise a real.
#[inline]
pub(crate) fn count<'gc>(language: Language, whole: i64) -> Value<'gc> {
    if language == Language::Ph3sx { whole.into() } else { (whole as f64).into() }
}
