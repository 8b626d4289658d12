//! Strings, chars and bytes. A string of bytes is an array of ints.

use super::reader::{Read, Reader};
use crate::language::Literal;
use crate::syntax::ast::{Expr, ExprKind};

impl Reader<'_> {
    /// Reads whatever is written in quotes here, if anything is.
    pub(super) fn text(&mut self) -> Read<Option<ExprKind>> {
        let start = self.at;
        if self.rest().starts_with('\'') {
            return self.character().map(|c| Some(ExprKind::Literal(Literal::Char(c))));
        }
        let is_bytes = self.take("b");
        let is_raw = self
            .rest()
            .strip_prefix('r')
            .is_some_and(|rest| rest.trim_start_matches('#').starts_with('"'));
        let bytes = if is_raw {
            self.raw(start)?
        } else if self.rest().starts_with('"') {
            self.quoted('"')?
        } else {
            self.at = start;
            return Ok(None);
        };
        Ok(Some(if is_bytes {
            let int = |byte: u8| Expr::literal(Literal::Int(byte.into()), self.since(start));
            ExprKind::Array(bytes.into_iter().map(int).collect())
        } else {
            ExprKind::Literal(Literal::String(self.decode(start, &bytes).into()))
        }))
    }

    /// Turns bytes into text. An escape such as `\xe9`, which is no part of a UTF-8 character, is
    /// taken for the character with that code.
    fn decode(&mut self, start: usize, bytes: &[u8]) -> String {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().copied().map(char::from));
        }
        if text.len() != bytes.len() {
            self.tolerate(
                self.since(start),
                "these `\\x` escapes are not UTF-8",
                "write a character's code as `\\u{e9}`",
            );
        }
        text
    }

    fn character(&mut self) -> Read<char> {
        let start = self.at;
        if self.take("'''") {
            return Ok('\'');
        }
        let bytes = self.quoted('\'')?;
        self.decode(start, &bytes)
            .parse()
            .map_err(|_| self.fail(start, "bad char", "put text in double quotes"))
    }

    /// Reads `b'a'`.
    pub(super) fn byte(&mut self) -> Read<u8> {
        let start = self.at;
        self.at += 1;
        match if self.take("'''") { vec![b'\''] } else { self.quoted('\'')? }[..] {
            [byte] => Ok(byte),
            _ => Err(self.fail(
                start,
                "bad byte",
                "write one ASCII character, or an escape such as `\\xff`",
            )),
        }
    }

    fn quoted(&mut self, quote: char) -> Read<Vec<u8>> {
        let (start, mut bytes) = (self.at, Vec::new());
        self.at += 1;
        loop {
            bytes.extend(self.take_while(|c| c != quote && c != '\\').bytes());
            let backslash = self.at;
            if self.rest().is_empty() {
                return Err(self.fail(start, "this string never ends", "close the quote"));
            } else if !self.take("\\") {
                self.at += 1;
                return Ok(bytes);
            }
            self.escape(&mut bytes)
                .ok_or_else(|| self.fail(backslash, "bad escape", "a backslash is `\\\\`"))?;
        }
    }

    /// Reads what follows a backslash, and adds it to `bytes`.
    fn escape(&mut self, bytes: &mut Vec<u8>) -> Option<()> {
        if self.take("u{") {
            let digits = self.take_while(|c| c.is_ascii_hexdigit());
            let code = u32::from_str_radix(digits, 16).ok().filter(|_| self.take("}"))?;
            bytes.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).bytes());
        } else if self.take("x") {
            bytes.push(u8::from_str_radix(self.rest().get(..2)?, 16).ok()?);
            self.at += 2;
        } else {
            let escapes = [("n", b'\n'), ("t", b'\t'), ("r", b'\r'), ("0", 0)];
            let quotes = [("\\", b'\\'), ("\"", b'"'), ("'", b'\'')];
            bytes.push(escapes.into_iter().chain(quotes).find(|escape| self.take(escape.0))?.1);
        }
        Some(())
    }

    /// Reads `r#"…"#`, from its `r`.
    fn raw(&mut self, start: usize) -> Read<Vec<u8>> {
        self.at += 1;
        let close = format!("\"{}", self.take_while(|c| c == '#'));
        self.at += 1;
        let Some((text, _)) = self.rest().split_once(&close) else {
            return Err(self.fail(start, "this string never ends", "close the quote"));
        };
        self.at += text.len() + close.len();
        Ok(text.into())
    }
}
