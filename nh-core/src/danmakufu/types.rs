//! What Danmakufu script calls each type, and which values it takes for true.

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
