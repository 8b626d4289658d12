//! Lists, maps, tuples, structs and variants.

use std::collections::HashSet;

use super::reader::{Read, Reader};
use crate::language::{Literal, TableName};
use crate::source::{Fingerprint, Span};
use crate::syntax::ast::{Expr, ExprKind, Field};

/// Makes a field with no fingerprint of its own, since data is replaced whole on reload.
pub(super) fn field(key: Literal, value: Expr) -> Field {
    Field { key, value, fingerprint: Fingerprint::of(std::iter::empty()) }
}

/// The key, if a table literal can have it.
fn plain_key(key: &Expr) -> Option<&Literal> {
    match &key.kind {
        ExprKind::Literal(Literal::Nil) => None,
        ExprKind::Literal(Literal::Float(x)) if x.is_nan() => None,
        ExprKind::Literal(literal) => Some(literal),
        _ => None,
    }
}

impl Reader<'_> {
    pub(super) fn value(&mut self) -> Read<Expr> {
        self.skip_space();
        let start = self.at;
        self.nesting
            .descend()
            .map_err(|error| self.placed(start, error.with_help("make the data less deep")))?;
        let kind = match self.rest().chars().next() {
            Some('[') => ExprKind::Array(self.list("]", Self::value)?),
            Some('{') => self.map()?,
            Some('(') => self.parenthesised(None)?,
            _ if self.is_at_number() || self.rest().starts_with("..") => self.number_or_range()?,
            _ => match self.text()? {
                Some(text) => text,
                None => self.named()?,
            },
        };
        self.nesting.depth -= 1;
        Ok(Expr { kind, span: self.since(start) })
    }

    /// Reads the opening bracket, the items and `close`.
    fn list<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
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

    /// Reads the `:` and the value that follow `key`.
    fn entry(&mut self, key: Expr) -> Read<[Expr; 2]> {
        if !self.eat(":") {
            return Err(self.fail(self.at, "expected `:`", "write `key: value`"));
        }
        Ok([key, self.value()?])
    }

    fn map(&mut self) -> Read<ExprKind> {
        let start = self.at;
        let entries = self.list("}", |reader| reader.value().and_then(|key| reader.entry(key)))?;
        if entries.iter().all(|[key, _]| plain_key(key).is_some()) {
            return Ok(self.table(None, entries));
        }
        // An array can be a key only once it is frozen.
        let pair =
            |pair: [Expr; 2]| Expr { span: pair[0].span, kind: ExprKind::Array(pair.into()) };
        let pairs = ExprKind::Array(entries.into_iter().map(pair).collect());
        let frozen = self.call("freeze", Expr { kind: pairs, span: self.since(start) });
        Ok(self.call("to_table", frozen).kind)
    }

    /// Makes a table literal from entries whose keys are all plain.
    fn table(&mut self, name: Option<&str>, entries: Vec<[Expr; 2]>) -> ExprKind {
        let (mut seen, mut fields) = (HashSet::new(), Vec::with_capacity(entries.len()));
        for [key, value] in entries {
            let Some(literal) = plain_key(&key) else { continue };
            // A table takes `1`, `1.0` and `true` for one key.
            let int = literal.number().and_then(|number| number.exact_int());
            if !seen.insert(int.ok_or_else(|| format!("{literal:?}"))) {
                self.warn(
                    key.span,
                    "this key is given twice",
                    "the last value is used; remove the other",
                );
            }
            fields.push(field(literal.clone(), value));
        }
        ExprKind::Table {
            name: name.map(|name| TableName { name: name.into(), sealed: false }),
            fields,
        }
    }

    fn named(&mut self) -> Read<ExprKind> {
        let start = self.at;
        let ((word, is_raw), end) = (self.word(), self.at);
        self.skip_space();
        if !word.is_empty() && self.rest().starts_with('(') {
            return if word == "Some" && !is_raw {
                self.some(start)
            } else {
                self.parenthesised(Some(word))
            };
        }
        self.at = end;
        Ok(ExprKind::Literal(match word {
            "" => return Err(self.fail(start, "expected a value", "strings take straight quotes")),
            "true" | "false" if !is_raw => Literal::Bool(word == "true"),
            "None" if !is_raw => Literal::Nil,
            variant => Literal::String(variant.into()),
        }))
    }

    /// Reads what is in `Some(…)`, from its `(`.
    fn some(&mut self, start: usize) -> Read<ExprKind> {
        if self.unwraps_variants {
            return Ok(match self.parenthesised(None)? {
                ExprKind::Array(mut items) if items.len() == 1 => items.remove(0).kind,
                contents => contents,
            });
        }
        Ok(match self.parenthesised(Some("Some"))? {
            ExprKind::Table { mut fields, .. }
                if matches!(fields[..], [Field { key: Literal::Int(0), .. }]) =>
            {
                fields.remove(0).value.kind
            }
            variant => {
                let help = "put the contents in parentheses of their own";
                self.tolerate(
                    Span::new(start, start + "Some".len()),
                    "`Some` holds one value",
                    help,
                );
                variant
            }
        })
    }

    /// Reads a struct, a tuple or a variant with contents, from its `(`.
    fn parenthesised(&mut self, name: Option<&str>) -> Read<ExprKind> {
        let open = self.at;
        self.at += 1;
        let has_fields = !self.word().0.is_empty() && self.eat(":");
        self.at = open;
        if has_fields {
            let entries = self.list(")", |reader| {
                let key = reader.field_name();
                reader.entry(key)
            })?;
            return Ok(self.table(name, entries));
        }
        let items = self.list(")", Self::value)?;
        Ok(match name {
            None if items.is_empty() => ExprKind::Literal(Literal::Nil),
            None => ExprKind::Array(items),
            Some(_) => {
                let numbered =
                    |(at, item): (i64, Expr)| [Expr::literal(Literal::Int(at), item.span), item];
                self.table(name, (0..).zip(items).map(numbered).collect())
            }
        })
    }

    fn field_name(&mut self) -> Expr {
        let start = self.at;
        let (name, is_raw) = self.word();
        if !is_raw
            && !name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c))
            && self.rest().trim_start().starts_with(':')
        {
            self.tolerate(
                self.since(start),
                "a field's name starts with a letter",
                "write `r#` before it, or use a map",
            );
        }
        Expr::literal(Literal::String(name.into()), self.since(start))
    }
}
