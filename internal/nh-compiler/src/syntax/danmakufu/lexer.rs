//! Splits one file into tokens, and reads its headers.

use std::sync::Arc;

use super::token::{Kind, Token, Word, sign};
use crate::Error;
use crate::error::Errors;
use crate::header::Header;
use crate::language::{Language, Name, Number};
use crate::source::{SourceFile, Span};
use crate::syntax::{LONGEST_NAME, NAME_TOO_LONG, stray};

const HEADERS: [&str; 12] = [
    "TouhouDanmakufu",
    "東方弾幕風",
    "ScriptVersion",
    "Title",
    "Text",
    "Image",
    "System",
    "Background",
    "BGM",
    "Player",
    "ID",
    "ReplayName",
];

/// The tokens of one file, and what its headers say of its dialect.
pub(crate) struct Lexed {
    pub(crate) file: Arc<SourceFile>,
    pub(super) tokens: Vec<Token>,
    pub(crate) header: Header,
    has_header: bool,
    is_version_4: bool,
}

impl Lexed {
    /// The dialect of the script, supposing that this is its main file.
    pub(crate) fn language(&self) -> Language {
        if self.has_header && !self.is_version_4 { Language::Ph3 } else { Language::Sv4 }
    }

    /// Each included path as it is written, backslashes and all.
    pub(crate) fn includes(&self) -> impl Iterator<Item = (&str, Span)> {
        let includes = self.tokens.iter().filter(|token| token.kind == Kind::Include);
        includes.map(|token| (inside_quotes(&self.file.text()[token.span.range()]), token.span))
    }
}

pub(super) fn inside_quotes(quoted: &str) -> &str {
    &quoted[1..quoted.len() - 1]
}

/// The text of a string: a backslash is dropped, and protects what follows it.
pub(super) fn unquote(quoted: &str) -> Name {
    let mut chars = inside_quotes(quoted).chars();
    std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) }))
        .collect()
}

/// The text of a string in ph3sx, which has escapes for line breaks, tabs and character codes.
pub(super) fn unescape(quoted: &str) -> Name {
    let mut chars = inside_quotes(quoted).chars();
    let next = || match chars.next()? {
        '\\' => Some(match chars.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            '0' => '\0',
            'x' => {
                let digits =
                    chars.as_str().bytes().take(4).take_while(u8::is_ascii_hexdigit).count();
                let (code, rest) = chars.as_str().split_at(digits);
                chars = rest.chars();
                u32::from_str_radix(code, 16).ok().and_then(char::from_u32).unwrap_or('x')
            }
            other => other,
        }),
        plain => Some(plain),
    };
    std::iter::from_fn(next).collect()
}

/// The number that `text` spells in ph3sx, which has ints, bases, exponents and suffixes.
pub(super) fn sx_number(text: &str) -> Option<Number> {
    let text = text.replace('_', "").to_ascii_lowercase();
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = text.strip_prefix(prefix) {
            let bits = u64::from_str_radix(digits.trim_end_matches('i'), radix).ok()?;
            return Some(Number::Int(bits as i64));
        }
    }
    let digits = text.strip_suffix(['i', 'f']).unwrap_or(&text);
    let number = digits.parse().map(Number::Int).or(digits.parse().map(Number::Float)).ok()?;
    Some(match text.chars().last() {
        Some('i') => Number::Int(number.to_int()),
        Some('f') => Number::Float(number.to_float()),
        _ => number,
    })
}

/// The error for text that only ph3sx reads as a number, and its advice.
pub(super) const NOT_A_NUMBER: (&str, &str) = (
    "this is not a number",
    "write digits, as in `12.5` or `0xFF`; there is no exponent or suffix",
);

pub(crate) fn lex(file: &Arc<SourceFile>, errors: &mut Errors) -> Lexed {
    let out = Lexed {
        file: file.clone(),
        tokens: Vec::new(),
        header: Header::default(),
        has_header: false,
        is_version_4: false,
    };
    let mut lexer = Lexer { text: file.text(), at: 0, out, errors };
    while let Some(first) = lexer.rest().chars().next().filter(|_| !lexer.errors.is_full()) {
        lexer.token(first);
    }
    lexer.out
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    out: Lexed,
    errors: &'a mut Errors,
}

fn word_at(text: &str) -> &str {
    &text[..text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())]
}

fn line_at(text: &str) -> &str {
    &text[..text.find('\n').unwrap_or(text.len())]
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn push(&mut self, kind: Kind, length: usize) {
        self.out.tokens.push(Token { kind, span: Span::new(self.at, self.at + length) });
        self.at += length;
    }

    fn report(&mut self, length: usize, error: Error) {
        self.errors.push(error.at(self.out.file.locate(Span::new(self.at, self.at + length))));
    }

    fn fail(&mut self, length: usize, message: &str, help: &str) {
        self.report(length, Error::compile(message).with_help(help));
        self.push(Kind::Invalid, length);
    }

    fn token(&mut self, first: char) {
        let rest = self.rest();
        match first {
            // Old editors end a file with NULs or a Ctrl-Z, and Japanese ones type wide spaces.
            ' ' | '\t' | '\n' | '\x0B' | '\x0C' | '\0' | '\x1A' | '\u{3000}' | '\u{FEFF}' => {
                self.at += first.len_utf8();
            }
            '/' if rest.starts_with("//") => self.at += line_at(rest).len(),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(end) => self.at += end + 4,
                None => {
                    self.fail(2, "this comment is never closed", "end it with `*/`");
                    self.at = self.text.len();
                }
            },
            '#' => self.directive(),
            '"' | '\'' => self.quoted(first),
            '\\' => self.control_char(),
            '0'..='9' => self.number(),
            '@' if !word_at(&rest[1..]).is_empty() => {
                self.push(Kind::Block, 1 + word_at(&rest[1..]).len());
            }
            _ if first.is_alphabetic() || first == '_' => {
                let word = word_at(rest);
                if word.len() > LONGEST_NAME {
                    return self.fail(word.len(), NAME_TOO_LONG.0, NAME_TOO_LONG.1);
                }
                self.push(Word::from_text(word).map_or(Kind::Name, Kind::Word), word.len());
            }
            _ => match sign(rest.as_bytes()) {
                Some((kind, length)) => self.push(kind, length),
                None => {
                    let stray = stray::look_alike(rest, first);
                    self.report(stray.length, stray.error);
                    match stray.stand_in {
                        Some(_) => self.push(Kind::Invalid, stray.length),
                        None => self.at += stray.length,
                    }
                }
            },
        }
    }

    /// Reads what starts with `#`: an `#include`, a header, or else a comment.
    fn directive(&mut self) {
        let rest = self.rest();
        let word = word_at(&rest[1..]);
        let after = rest[1 + word.len()..].trim_start_matches([' ', '\t', '\u{3000}']);
        if word == "include" {
            let end = after.strip_prefix('"').and_then(|path| {
                path.find(['"', '\n']).filter(|&end| path[end..].starts_with('"'))
            });
            let Some(end) = end else {
                let help = "write `#include \"./file.txt\"`, with straight quotes";
                return self.fail(line_at(rest).len(), "`#include` needs a path in quotes", help);
            };
            self.at += rest.len() - after.len();
            return self.push(Kind::Include, end + 2);
        }
        let value = after.strip_prefix('[').and_then(|value| value.split([']', '\n']).next());
        let is_bare_header = HEADERS[..2].contains(&word);
        self.out.has_header |= is_bare_header || (value.is_some() && HEADERS.contains(&word));
        // A title may have brackets inside its quotes.
        self.out.header.add(
            word,
            value.map_or("", |value| {
                if value.contains('"') {
                    line_at(after).split('#').next().unwrap_or(value)
                } else {
                    value
                }
            }),
        );
        self.out.is_version_4 |= word == "ScriptVersion"
            && value.is_some_and(|value| value.trim().trim_matches('"') == "4");
        // Another header may follow on the same line.
        let next = value
            .and_then(|value| after[value.len() + 1..].strip_prefix(']'))
            .map(|next| next.trim_start_matches([' ', '\t']));
        self.at += next
            .filter(|next| next.starts_with('#'))
            .map_or_else(|| line_at(rest).len(), |next| rest.len() - next.len());
    }

    fn quoted(&mut self, quote: char) {
        let rest = self.rest();
        let mut chars = rest.char_indices().skip(1);
        let length = loop {
            match chars.next() {
                Some((_, '\\')) => _ = chars.next(),
                Some((at, c)) if c == quote => break at + 1,
                Some((_, c)) if c != '\n' || quote == '"' => {}
                _ => {
                    let help = format!("end it with `{quote}`; a backslash protects a quote");
                    self.fail(line_at(rest).len(), "this quote is never closed", &help);
                    // Every later quote of this kind would be searched to the end again.
                    self.at = if quote == '"' { self.text.len() } else { self.at };
                    return;
                }
            }
        };
        if quote == '"' {
            return self.push(Kind::String, length);
        }
        match unquote(&rest[..length]).parse() {
            Ok(c) => self.push(Kind::Char(c), length),
            Err(_) => self.fail(length, "a char is one character", "put text in `\"` quotes"),
        }
    }

    fn control_char(&mut self) {
        let c = match self.rest().as_bytes().get(1) {
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'0') => '\0',
            _ => {
                let help = "outside quotes, only `\\n`, `\\r`, `\\t` and `\\0` are chars";
                return self.fail(1, "unexpected backslash", help);
            }
        };
        self.push(Kind::Char(c), 2);
    }

    fn number(&mut self) {
        let rest = self.rest();
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let word = word_at(rest);
        if let Some(hex) = word.strip_prefix("0x").or(word.strip_prefix("0X"))
            && let Ok(bits) = u64::from_str_radix(hex, 16)
        {
            return self.push(Kind::Number(bits as f64), word.len());
        }
        let whole = digits(rest);
        let fraction = rest[whole..].strip_prefix('.').map_or(0, digits);
        let length = if fraction > 0 { whole + 1 + fraction } else { whole };
        match (rest[..length].parse(), word_at(&rest[length..]).len()) {
            (Ok(number), 0) => self.push(Kind::Number(number), length),
            (_, extra) => {
                let mut length = length + extra;
                for joint in ["e-", "E-", "."] {
                    let start = length - (joint.len() - 1);
                    if let Some(more) = rest
                        .get(start..)
                        .and_then(|rest| rest.strip_prefix(joint))
                        .filter(|more| digits(more) > 0)
                    {
                        length += 1 + word_at(more).len();
                    }
                }
                match sx_number(&rest[..length]) {
                    Some(_) => self.push(Kind::SxNumber, length),
                    None => self.fail(length, NOT_A_NUMBER.0, NOT_A_NUMBER.1),
                }
            }
        }
    }
}
