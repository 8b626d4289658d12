//! Reads a RON file as one frozen constant.
//!
//! The `ron` crate's untyped reader drops the names of variants and structs and the positions of
//! values, and scripts need all three, so the grammar is read here.

use std::sync::Arc;

use super::ast::{Call, Expr, ExprKind, Field, File, Ident, Item, ItemKind, NodeId, Variable};
use crate::error::Errors;
use crate::language::{Literal, Name, TableName, VariableKind};
use crate::source::{Fingerprint, SourceFile, Span};
use crate::{Error, ErrorKind, Limit};

/// Parses a RON file into a tree that holds a single private constant, named after the file.
pub(crate) fn parse_data(file: &Arc<SourceFile>, nesting: usize, errors: &mut Errors) -> File {
    let mut reader = Reader { file, at: 0, depth: 0, nesting };
    let data = reader.document().unwrap_or_else(|error| {
        errors.push(error);
        Expr::literal(Literal::Nil, Span::default())
    });
    let span = data.span;
    let ident = |id, name: &str| Ident { id: NodeId(id), name: name.into(), span };
    let callee = Expr { kind: ExprKind::Name(ident(0, "freeze")), span };
    let value =
        Expr { kind: ExprKind::Call(Box::new(Call { callee, args: vec![data], span })), span };
    let constant = Variable {
        kind: VariableKind::Constant,
        name: ident(1, file.path()),
        hint: None,
        value,
        fingerprint: Fingerprint::of([file.text()].into_iter()),
    };
    let items = vec![Item { kind: ItemKind::Variable(constant), private: true }];
    File { items, node_count: 2, ..File::default() }
}

struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    at: usize,
    depth: usize,
    nesting: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.file.text()[self.at..]
    }

    fn fail(&self, start: usize, message: &str, help: &str) -> Error {
        let error = Error::compile(format!("this is not valid RON: {message}")).with_help(help);
        error.at(self.file.locate(Span::new(start, self.at)))
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !keep(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn take(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    fn skip_space(&mut self) {
        let mut open_comments = 0_usize;
        while let Some(next) = self.rest().chars().next() {
            if self.take("/*") {
                open_comments += 1;
            } else if open_comments > 0 && self.take("*/") {
                open_comments -= 1;
            } else if open_comments > 0 || next.is_whitespace() {
                self.at += next.len_utf8();
            } else if self.take("//") {
                self.take_while(|c| c != '\n');
            } else {
                return;
            }
        }
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.skip_space();
        self.take(sign)
    }

    fn word(&mut self) -> &'a str {
        self.skip_space();
        self.take("r#");
        self.take_while(|c| c.is_alphanumeric() || c == '_')
    }

    fn document(&mut self) -> Result<Expr, Error> {
        // Skip `#![enable(…)]`: its extensions only shorten typed RON.
        while self.eat("#!") {
            self.take_while(|c| c != ']');
            self.take("]");
        }
        let value = self.value()?;
        self.skip_space();
        if !self.rest().is_empty() {
            return Err(self.fail(self.at, "text follows the value", "a file holds one value"));
        }
        Ok(value)
    }

    fn value(&mut self) -> Result<Expr, Error> {
        self.skip_space();
        let start = self.at;
        self.depth += 1;
        if self.depth > self.nesting {
            let message = format!("this passes the nesting limit of {} levels", self.nesting);
            let error = Error::new(ErrorKind::Limit(Limit::Nesting), message);
            return Err(error.at(self.file.locate(Span::new(start, start))));
        }
        let raw_hashes = self.rest().strip_prefix('r').map(|rest| rest.trim_start_matches('#'));
        let kind = match self.rest().chars().next() {
            Some('[') => ExprKind::Array(self.list("]", Self::value)?),
            Some('{') => ExprKind::Table { name: None, fields: self.list("}", Self::entry)? },
            Some('(') => self.parenthesised(None)?,
            Some('"') => ExprKind::Literal(Literal::String(self.quoted('"')?)),
            Some('\'') => ExprKind::Literal(self.character()?),
            Some('0'..='9' | '-' | '+' | '.') => ExprKind::Literal(self.number()?),
            _ if raw_hashes.is_some_and(|rest| rest.starts_with('"')) => self.raw_string()?,
            _ => self.named()?,
        };
        self.depth -= 1;
        Ok(Expr { kind, span: Span::new(start, self.at) })
    }

    /// Reads the opening bracket, the items and `close`.
    fn list<T>(
        &mut self,
        close: &str,
        item: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        self.at += 1;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            let end = self.at;
            if !self.eat(",") && !self.rest().starts_with(close) {
                self.at = end;
                let message = format!("expected `,` or `{close}`");
                return Err(self.fail(end, &message, "separate items with commas"));
            }
        }
        Ok(items)
    }

    fn field(&mut self, key: Literal) -> Result<Field, Error> {
        if !self.eat(":") {
            return Err(self.fail(self.at, "expected `:`", "write `key: value`"));
        }
        Ok(field(key, self.value()?))
    }

    fn entry(&mut self) -> Result<Field, Error> {
        let key = self.value()?;
        match key.kind {
            ExprKind::Literal(literal) if literal != Literal::Nil => self.field(literal),
            _ => {
                let help = "a key is a string, a name, a number, a bool or a char";
                Err(self.fail(key.span.start as usize, "this cannot be a key", help))
            }
        }
    }

    fn named(&mut self) -> Result<ExprKind, Error> {
        let start = self.at;
        let word = self.word();
        let end = self.at;
        self.skip_space();
        if !word.is_empty() && self.rest().starts_with('(') {
            return self.parenthesised(Some(word));
        }
        self.at = end;
        Ok(ExprKind::Literal(match word {
            "" => return Err(self.fail(start, "expected a value", "strings take straight quotes")),
            "true" | "false" => Literal::Bool(word == "true"),
            "None" => Literal::Nil,
            "inf" => Literal::Float(f64::INFINITY),
            "NaN" => Literal::Float(f64::NAN),
            variant => Literal::String(variant.into()),
        }))
    }

    /// Reads a struct, a tuple, `Some(value)` or a variant with contents, from its `(`.
    fn parenthesised(&mut self, name: Option<&str>) -> Result<ExprKind, Error> {
        let open = self.at;
        self.at += 1;
        let has_fields = !self.word().is_empty() && self.eat(":");
        self.at = open;
        let table_name = name.map(|name| TableName { name: name.into(), sealed: false });
        if has_fields {
            let fields = self.list(")", |reader| {
                let key = Literal::String(reader.word().into());
                reader.field(key)
            })?;
            return Ok(ExprKind::Table { name: table_name, fields });
        }
        let mut items = self.list(")", Self::value)?;
        Ok(match (name, items.len()) {
            (None, 0) => ExprKind::Literal(Literal::Nil),
            (None, _) => ExprKind::Array(items),
            (Some("Some"), 1) => items.remove(0).kind,
            _ => {
                let fields = (0..).zip(items).map(|(at, item)| field(Literal::Int(at), item));
                ExprKind::Table { name: table_name, fields: fields.collect() }
            }
        })
    }

    fn number(&mut self) -> Result<Literal, Error> {
        let start = self.at;
        let text = self.take_while(|c| c.is_ascii_alphanumeric() || "+-._".contains(c));
        let text = text.replace('_', "");
        let digits = text.trim_start_matches(['+', '-']);
        let radix =
            [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|r| digits.starts_with(r.0));
        let literal = match radix {
            Some((prefix, radix)) => {
                i64::from_str_radix(&text.replacen(prefix, "", 1), radix).ok().map(Literal::Int)
            }
            None if digits.bytes().all(|b| b.is_ascii_digit()) => {
                text.parse().ok().map(Literal::Int)
            }
            None => text.parse().ok().map(Literal::Float),
        };
        literal.ok_or_else(|| self.fail(start, "bad number", "an int must fit in 64 bits"))
    }

    fn character(&mut self) -> Result<Literal, Error> {
        let start = self.at;
        let character = self.quoted('\'')?.parse().map(Literal::Char);
        character.map_err(|_| self.fail(start, "bad char", "put text in double quotes"))
    }

    fn quoted(&mut self, quote: char) -> Result<Name, Error> {
        let start = self.at;
        self.at += 1;
        let mut text = Name::default();
        loop {
            text.push_str(self.take_while(|c| c != quote && c != '\\'));
            let backslash = self.at;
            if self.rest().is_empty() {
                return Err(self.fail(start, "this string never ends", "close the quote"));
            }
            if !self.take("\\") {
                self.at += 1;
                return Ok(text);
            }
            let bad = |reader: &Self| reader.fail(backslash, "bad escape", "a backslash is `\\\\`");
            text.push(self.escape().ok_or_else(|| bad(self))?);
        }
    }

    fn escape(&mut self) -> Option<char> {
        let digits = if self.take("u{") {
            let digits = self.take_while(|c| c.is_ascii_hexdigit());
            self.take("}").then_some(digits)?
        } else if self.take("x") {
            self.rest().get(..2).inspect(|_| self.at += 2)?
        } else {
            let escapes = [("n", '\n'), ("t", '\t'), ("r", '\r'), ("0", '\0')];
            let quotes = [("\\", '\\'), ("\"", '"'), ("'", '\'')];
            return escapes.into_iter().chain(quotes).find(|e| self.take(e.0)).map(|e| e.1);
        };
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    }

    fn raw_string(&mut self) -> Result<ExprKind, Error> {
        let start = self.at;
        self.at += 1;
        let close = format!("\"{}", self.take_while(|c| c == '#'));
        self.at += 1;
        let Some((text, _)) = self.rest().split_once(&close) else {
            return Err(self.fail(start, "this string never ends", "close the quote"));
        };
        self.at += text.len() + close.len();
        Ok(ExprKind::Literal(Literal::String(text.into())))
    }
}

/// Makes a field with no fingerprint of its own, since data is replaced whole on reload.
fn field(key: Literal, value: Expr) -> Field {
    Field { key, value, fingerprint: Fingerprint::of(std::iter::empty()) }
}
