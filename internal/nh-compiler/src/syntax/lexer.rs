//! Splits text into tokens. It reports bad text and carries on.

use std::sync::Arc;

use super::spec::spec_at;
use super::stray;
use super::token::{Keyword, Token, TokenKind, sign};
use crate::Error;
use crate::error::Errors;
use crate::language::Name;
use crate::source::{SourceFile, Span};

pub(super) struct Lexed {
    /// The tokens, of which the last is always [`TokenKind::End`].
    pub(super) tokens: Vec<Token>,
    /// The text of each string, with its escapes decoded, indexed by [`TokenKind::String`].
    pub(super) strings: Vec<Name>,
}

pub(super) fn lex(file: &Arc<SourceFile>, errors: &mut Errors) -> Lexed {
    let mut lexer = Lexer {
        file,
        text: file.text(),
        errors,
        at: 0,
        strings: Vec::new(),
        templates: Vec::new(),
    };
    let mut tokens: Vec<Token> = Vec::with_capacity(file.text().len() / 3);
    while let Some(first) = lexer.skip_space()
        && !lexer.errors.is_full()
    {
        let start = lexer.at;
        if let Some(kind) = lexer.token(first) {
            tokens.push(Token { kind, span: Span::new(start, lexer.at) });
        }
    }
    if let Some(&Template { start, .. }) = lexer.templates.first() {
        let help = "close it with `\"`, and each `{` in it with `}`; a plain brace is `\\{`";
        let kind = lexer.report(start, "this string never ends", help);
        tokens.retain(|token| (token.span.start as usize) < start);
        tokens.push(Token { kind, span: Span::new(start, lexer.at) });
    }
    let end = tokens.last().map_or(0, |token| token.span.end as usize);
    tokens.push(Token { kind: TokenKind::End, span: Span::new(end, end) });
    Lexed { tokens, strings: lexer.strings }
}

/// Whether `text` is one word, as a variable or an unquoted key is.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

pub(super) fn starts_name(c: char) -> bool {
    c == '_' || c.is_alphabetic()
}

pub(super) fn continues_name(c: char) -> bool {
    c == '_' || c.is_alphanumeric()
}

struct Lexer<'a> {
    file: &'a Arc<SourceFile>,
    text: &'a str,
    errors: &'a mut Errors,
    at: usize,
    strings: Vec<Name>,
    /// The `$"…"` strings that are open, innermost last.
    templates: Vec<Template>,
}

struct Template {
    start: usize,
    /// How many `{` are open inside the template. It is zero while the lexer is in the text.
    open_braces: usize,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn is_in_template_text(&self) -> bool {
        self.templates.last().is_some_and(|template| template.open_braces == 0)
    }

    /// Skips white space, except in a template's text, and gives the next character.
    fn skip_space(&mut self) -> Option<char> {
        if !self.is_in_template_text() {
            self.at += self.text.as_bytes()[self.at..]
                .iter()
                .take_while(|byte| byte.is_ascii_whitespace())
                .count();
        }
        self.rest().chars().next()
    }

    fn word(&mut self) -> &'a str {
        let start = self.at;
        self.at += self.text.as_bytes()[start..]
            .iter()
            .take_while(|&&byte| byte == b'_' || byte.is_ascii_alphanumeric())
            .count();
        if self.text.as_bytes().get(self.at).is_some_and(|byte| !byte.is_ascii()) {
            self.take_while(continues_name);
        }
        &self.text[start..self.at]
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !keep(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn next_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    fn report(&mut self, start: usize, message: &str, help: &str) -> TokenKind {
        let location = self.file.locate(Span::new(start, self.at));
        self.errors.push(Error::compile(message).with_help(help).at(location));
        TokenKind::Invalid
    }

    /// Consumes one token, or gives `None` for a comment.
    fn token(&mut self, first: char) -> Option<TokenKind> {
        let rest = self.rest();
        if self.is_in_template_text() {
            return Some(self.template_part());
        }
        match first {
            '$' if rest.starts_with("$\"") => {
                self.templates.push(Template { start: self.at, open_braces: 0 });
                self.at += 2;
                Some(TokenKind::TemplateStart)
            }
            '/' if rest.starts_with("//") => {
                self.take_while(|c| c != '\n');
                None
            }
            '/' if rest.starts_with("/*") => self.block_comment(),
            '0'..='9' => Some(self.number()),
            '"' if !self.templates.is_empty()
                && !rest[1..].trim_start_matches(|c| c != '"' && c != '\n').starts_with('"') =>
            {
                let start = self.templates.pop().map_or(self.at, |template| template.start);
                self.at += 1;
                Some(self.report(
                    start,
                    "a `{` in this string is never closed",
                    "close it with `}`; a plain brace is `\\{`",
                ))
            }
            ':' if self.templates.last().is_some_and(|template| template.open_braces == 1)
                && let Some(spec) = spec_at(&rest[1..]) =>
            {
                self.at += 1 + spec.len();
                Some(TokenKind::Spec)
            }
            '"' => Some(self.string()),
            '\'' => Some(self.character()),
            '@' if rest[1..].starts_with(starts_name) => {
                self.at += 1;
                self.take_while(continues_name);
                Some(TokenKind::Directive)
            }
            _ if starts_name(first) => {
                let word = self.word();
                if word.len() > super::LONGEST_NAME {
                    let (message, help) = super::NAME_TOO_LONG;
                    return Some(self.report(self.at - word.len(), message, help));
                }
                Some(Keyword::from_word(word).map_or(TokenKind::Name, TokenKind::Keyword))
            }
            _ => match sign(rest.as_bytes()) {
                Some((kind, length)) => {
                    self.at += length;
                    self.count_brace(kind);
                    Some(kind)
                }
                None => {
                    let stray = stray::explain(rest, first);
                    let span = Span::new(self.at, self.at + stray.length);
                    self.errors.push(stray.error.at(self.file.locate(span)));
                    self.at += stray.length;
                    stray.stand_in
                }
            },
        }
    }

    fn block_comment(&mut self) -> Option<TokenKind> {
        let start = self.at;
        if let Some(length) = self.rest()[2..].find("*/") {
            self.at += length + 4;
            return None;
        }
        self.at = self.file.text().len();
        let help = "close it with `*/`; to multiply the result of a call, write `/f/ * 2`";
        Some(self.report(start, "this comment never ends", help))
    }

    fn number(&mut self) -> TokenKind {
        let start = self.at;
        let too_large = |lexer: &mut Self| {
            lexer.report(start, "this number is too large for an int", "add `.0` to make a float")
        };
        if let [b'0', b'x' | b'X', digit, ..] = self.rest().as_bytes()
            && digit.is_ascii_hexdigit()
        {
            self.at += 2;
            let digits = self.take_while(|c| c.is_ascii_hexdigit());
            return u64::from_str_radix(digits, 16)
                .map_or_else(|_| too_large(self), TokenKind::Hex);
        }

        let whole = self.take_while(|c| c.is_ascii_digit());
        // Without a digit after it, the dot ends the statement.
        if let [b'.', b'0'..=b'9', ..] = self.rest().as_bytes() {
            self.at += 1;
            self.take_while(|c| c.is_ascii_digit());
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            self.rest().as_bytes()
        {
            self.at += 2;
            self.take_while(|c| c.is_ascii_digit());
        }
        let text = &self.file.text()[start..self.at];
        if self.rest().strip_prefix('f').is_some_and(|after| !after.starts_with(continues_name)) {
            self.at += 1;
        } else if text == whole {
            return whole.parse().map_or_else(|_| too_large(self), TokenKind::Int);
        }
        text.parse().map_or_else(|_| too_large(self), TokenKind::Float)
    }

    fn string(&mut self) -> TokenKind {
        let start = self.at;
        self.at += 1;
        let mut text = Name::default();
        loop {
            text.push_str(self.take_while(|c| c != '"' && c != '\\'));
            match self.next_char() {
                Some('"') => break,
                Some(_) => text.extend(self.escape()),
                None => return self.report(start, "this string never ends", "close it with `\"`"),
            }
        }
        self.store(text)
    }

    fn store(&mut self, text: Name) -> TokenKind {
        self.strings.push(text);
        TokenKind::String(self.strings.len() as u32 - 1)
    }

    fn count_brace(&mut self, kind: TokenKind) {
        match (self.templates.last_mut(), kind) {
            (Some(template), TokenKind::LeftBrace) => template.open_braces += 1,
            (Some(template), TokenKind::RightBrace) => template.open_braces -= 1,
            _ => {}
        }
    }

    /// Reads a run of a template's text, or the `{` or `"` after one.
    fn template_part(&mut self) -> TokenKind {
        let mut text = Name::default();
        loop {
            text.push_str(self.take_while(|c| !matches!(c, '"' | '\\' | '{' | '}')));
            match self.rest().as_bytes() {
                [b'\\', ..] => {
                    self.at += 1;
                    text.extend(self.escape());
                }
                [b'{', b'{', ..] | [b'}', b'}', ..] => {
                    self.at += 1;
                    text.extend(self.next_char());
                }
                [b'}', ..] => text.extend(self.next_char()),
                [b'{', ..] if text.is_empty() => {
                    self.at += 1;
                    self.count_brace(TokenKind::LeftBrace);
                    return TokenKind::LeftBrace;
                }
                [b'"', ..] if text.is_empty() => {
                    self.at += 1;
                    self.templates.pop();
                    return TokenKind::TemplateEnd;
                }
                _ => return self.store(text),
            }
        }
    }

    fn character(&mut self) -> TokenKind {
        let start = self.at;
        self.at += 1;
        let value = match self.next_char() {
            Some('\\') => self.escape(),
            other => other,
        };
        if let Some(value) = value
            && self.rest().starts_with('\'')
        {
            self.at += 1;
            return TokenKind::Char(value);
        }
        self.at = start + 1;
        self.take_while(|c| c != '\'' && c != '\n');
        self.at += usize::from(self.rest().starts_with('\''));
        self.report(start, "single quotes hold exactly one character", "put text in double quotes")
    }

    /// Reads what follows a backslash.
    fn escape(&mut self) -> Option<char> {
        let start = self.at - 1;
        Some(match self.next_char()? {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            'u' if self.rest().starts_with('{') => {
                self.at += 1;
                let digits = self.take_while(|c| c.is_ascii_hexdigit());
                let closed = self.rest().starts_with('}');
                self.at += usize::from(closed);
                let code = u32::from_str_radix(digits, 16).ok().filter(|_| closed);
                code.and_then(char::from_u32).unwrap_or_else(|| {
                    let help = "write its hexadecimal code, such as `\\u{2665}`";
                    self.report(start, "this escape is not a Unicode character", help);
                    char::REPLACEMENT_CHARACTER
                })
            }
            other => other,
        })
    }
}
