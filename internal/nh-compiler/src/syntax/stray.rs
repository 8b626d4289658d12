//! Explains characters that are not part of nh: look-alikes pasted from the web, and habits from
//! other languages.

use super::token::{Keyword, TokenKind};
use crate::Error;

/// What to do about a piece of stray text: the error to report, and how many bytes to skip.
pub(super) struct Stray {
    pub(super) error: Error,
    pub(super) length: usize,
    /// The token to carry on with, so that one mistake gives one error. `None` treats the text as
    /// white space.
    pub(super) stand_in: Option<TokenKind>,
}

fn stray(message: String, help: &str, length: usize, stand_in: Option<TokenKind>) -> Stray {
    Stray { error: Error::compile(message).with_help(help), length, stand_in }
}

/// Explains the text at the start of `rest`, which is no token of nh. `first` is its first
/// character.
pub(super) fn explain(rest: &str, first: char) -> Stray {
    let foreign = |sign: &str, help, stand_in| {
        stray(format!("nh has no `{sign}`"), help, sign.len(), Some(stand_in))
    };
    let invalid = Some(TokenKind::Invalid);
    match first {
        ';' => foreign(";", "end a statement with `.`", TokenKind::Dot),
        '&' if rest.starts_with("&&") => {
            foreign("&&", "write `and`", TokenKind::Keyword(Keyword::And))
        }
        '|' => foreign("||", "write `or`", TokenKind::Keyword(Keyword::Or)),
        '~' if rest.starts_with("~=") => foreign("~=", "write `!=`", TokenKind::NotEqual),
        '&' => foreign("&", "write `/bit_and/a/b`, or `and`", TokenKind::Invalid),
        '=' => foreign("===", "write `==`", TokenKind::Equal),
        '!' => foreign("!==", "write `!=`", TokenKind::NotEqual),
        '~' => foreign("~", "write `/bit_not/a`", TokenKind::Invalid),
        '`' => {
            let length = rest[1..]
                .find(['`', '\n'])
                .filter(|&at| rest[1 + at..].starts_with('`'))
                .map_or(1, |at| at + 2);
            stray("nh has no backtick strings".to_owned(), "write `$\"hp {hp}\"`", length, invalid)
        }
        '^' => foreign("^", "write `a ** b` for a power, or `/bit_xor/a/b`", TokenKind::StarStar),
        '?' => foreign("?", "write `a if condition else b`", TokenKind::Invalid),
        _ => look_alike(rest, first),
    }
}

/// Explains a character that belongs in neither nh nor Danmakufu script, such as a curly quote.
pub(super) fn look_alike(rest: &str, first: char) -> Stray {
    let code = format!("U+{:04X}", first as u32);
    let (width, invalid) = (first.len_utf8(), Some(TokenKind::Invalid));
    match first {
        '“' | '”' | '„' | '‘' | '’' => {
            let line = rest[width..].split('\n').next().unwrap_or_default();
            let closing = line.match_indices(['“', '”', '‘', '’', '"']).next();
            let length = width + closing.map_or(0, |(at, quote)| at + quote.len());
            let message = format!("`{first}` is a curly quote ({code})");
            stray(message, "retype it as a straight quote, `\"`", length, invalid)
        }
        '–' | '—' | '−' => {
            let message = format!("`{first}` is a typographic dash ({code})");
            stray(message, "retype it as `-`", width, Some(TokenKind::Minus))
        }
        '…' => stray(format!("`…` is an ellipsis ({code})"), "a range is `a..b`", width, invalid),
        _ => match odd_space_name(first) {
            Some(name) => {
                let length = rest.len() - rest.trim_start_matches(first).len();
                stray(
                    format!("this is {name} ({code})"),
                    "retype it as a plain space",
                    length,
                    None,
                )
            }
            None => {
                let message = format!("unexpected character `{first}` ({code})");
                stray(message, "remove it, or put it in a string or comment", width, invalid)
            }
        },
    }
}

fn odd_space_name(c: char) -> Option<&'static str> {
    match c {
        '\u{A0}' | '\u{202F}' => Some("a non-breaking space"),
        '\u{200B}'..='\u{200D}' | '\u{2060}' | '\u{FEFF}' => Some("an invisible zero-width space"),
        '\u{3000}' => Some("a full-width space"),
        _ if c.is_whitespace() => Some("an unusual space"),
        _ => None,
    }
}

/// The nh spelling of a word that another language reserves.
pub(crate) fn foreign_word_help(word: &str) -> Option<&'static str> {
    Some(match word {
        "return" => "to return, write `<< value.`",
        "break" => "to leave a loop, write `>>.`",
        "continue" => "to start a loop's next pass, write `><.`",
        "while" => "write `loop when condition > … <`",
        "function" | "def" | "fn" | "func" | "void" => "a function is `#name(a, b) > … <`",
        "let" | "var" | "local" => "a variable is declared as `name := value.`",
        "const" => "a constant is declared as `@const NAME := value.`",
        "elif" | "elseif" | "elsif" => "write `else if`",
        "then" | "do" | "end" => "a block is written `> … <`",
        "null" | "undefined" | "None" | "NULL" => "write `nil`",
        "True" | "False" => "write `true` and `false` in lower case",
        "switch" => "write `value | > pattern => result <`",
        "import" | "require" | "include" => "write `@use \"file.nh\".`",
        "range" => "a range is written `0..10`",
        "defer" => "write `@defer > … <`",
        "async" => "write `@async > … <`",
        "task" => "write `@task #name() > … <`",
        "enum" => "write `@enum Name { A, B }.`",
        "struct" | "class" => "write `@struct Name { field: 0 }.`",
        "try" => "write `@try > … < @recover err > … <`",
        _ => return None,
    })
}
