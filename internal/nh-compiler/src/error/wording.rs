//! Small helpers for the wording of messages.

use std::borrow::Cow;

/// Cuts script text to a length that suits a message.
pub fn shorten(text: &str, most_chars: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most_chars) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// A count with its noun, in the plural if need be: "1 argument", "2 arguments".
pub fn count_of(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A type's name with its article: "an int", "a table", but just "nil".
pub fn with_article(noun: &str) -> String {
    match noun {
        "nil" => noun.to_owned(),
        _ if noun.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']) => format!("an {noun}"),
        _ => format!("a {noun}"),
    }
}
