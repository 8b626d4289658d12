//! The reader's place in the text, and what lies between values: space, comments and attributes.

use std::sync::Arc;

use crate::Error;
use crate::language::Literal;
use crate::source::{SourceFile, Span};
use crate::syntax::ast::{Expr, ExprKind, NodeId};
use crate::syntax::nesting::Nesting;

const MOST_WARNINGS: usize = 20;
const EXTENSIONS: [&str; 4] =
    ["unwrap_newtypes", "implicit_some", "unwrap_variant_newtypes", "explicit_struct_names"];

pub(super) type Read<T> = Result<T, Error>;

pub(super) struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    /// The byte offset of the next text to read.
    pub(super) at: usize,
    pub(super) nesting: Nesting,
    pub(super) node_count: u32,
    pub(super) warnings: Vec<Error>,
    /// Whether `Some(x: 1)` stands for `Some((x: 1))`. No other extension changes how untyped RON
    /// is read.
    pub(super) unwraps_variants: bool,
}

pub(super) fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || unicode_ident::is_xid_continue(c)
}

impl<'a> Reader<'a> {
    pub(super) fn new(file: &'a Arc<SourceFile>, nesting: usize) -> Self {
        let nesting = Nesting::new(nesting);
        Self { file, at: 0, nesting, node_count: 0, warnings: Vec::new(), unwraps_variants: false }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.file.text()[self.at..]
    }

    pub(super) fn since(&self, start: usize) -> Span {
        Span::new(start, self.at)
    }

    pub(super) fn placed(&self, start: usize, error: Error) -> Error {
        error.at(self.file.locate(self.since(start)))
    }

    pub(super) fn fail(&self, start: usize, message: &str, help: &str) -> Error {
        self.placed(
            start,
            Error::compile(format!("this is not valid RON: {message}")).with_help(help),
        )
    }

    /// Notes something that loads, but is likely to be a mistake.
    pub(super) fn warn(&mut self, span: Span, message: &str, help: &str) {
        let is_known = |other: &Error| other.location().is_some_and(|at| at.span == span);
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.iter().any(is_known) {
            self.warnings.push(Error::warning(message).with_help(help).at(self.file.locate(span)));
        }
    }

    /// Notes something that loads here, but that other readers of RON refuse.
    pub(super) fn tolerate(&mut self, span: Span, message: &str, help: &str) {
        self.warn(span, &format!("this is not valid RON: {message}"), help);
    }

    pub(super) fn node_id(&mut self) -> NodeId {
        self.node_count += 1;
        NodeId(self.node_count - 1)
    }

    pub(super) fn call(&mut self, builtin: &str, argument: Expr) -> Expr {
        let span = argument.span;
        Expr::native_call(self.node_id(), builtin, vec![argument], span)
    }

    pub(super) fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !keep(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    pub(super) fn take(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    pub(super) fn skip_space(&mut self) {
        loop {
            let start = self.at;
            match self.rest().chars().next() {
                Some(
                    c @ (' '
                    | '\t'..='\r'
                    | '\u{85}'
                    | '\u{200e}'
                    | '\u{200f}'
                    | '\u{2028}'
                    | '\u{2029}'),
                ) => self.at += c.len_utf8(),
                Some(c) if c.is_whitespace() => {
                    self.at += c.len_utf8();
                    self.tolerate(
                        self.since(start),
                        "an unusual space",
                        "retype it as a plain space",
                    );
                }
                Some('/') if self.take("//") => _ = self.take_while(|c| c != '\n'),
                Some('/') if self.take("/*") => self.block_comment(start),
                _ => return,
            }
        }
    }

    fn block_comment(&mut self, start: usize) {
        let mut open = 1_usize;
        while open > 0 {
            if self.take("/*") {
                open += 1;
            } else if self.take("*/") {
                open -= 1;
            } else if let Some(c) = self.rest().chars().next() {
                self.at += c.len_utf8();
            } else {
                return self.tolerate(
                    Span::new(start, start + 2),
                    "this comment never ends",
                    "close it with `*/`",
                );
            }
        }
    }

    pub(super) fn eat(&mut self, sign: &str) -> bool {
        self.skip_space();
        self.take(sign)
    }

    /// Reads a name, which may be empty, and says whether it was written after `r#`.
    pub(super) fn word(&mut self) -> (&'a str, bool) {
        self.skip_space();
        let is_raw = self.take("r#");
        (self.take_while(|c| continues_word(c) || is_raw && ".+-".contains(c)), is_raw)
    }

    pub(super) fn document(&mut self) -> Read<Expr> {
        self.skip_space();
        let mut is_broken = false;
        while self.rest().starts_with('#') {
            let start = self.at;
            if is_broken || self.attribute().is_none() {
                // Reading ahead for each of many broken attributes would take quadratic time.
                is_broken |= self.at - start > 1024;
                self.at = start;
                if !self.take("#!") {
                    break;
                }
                self.take_while(|c| c != ']');
                self.take("]");
                let help =
                    "write `#![enable(implicit_some)]`, `#![type = \"…\"]` or `#![schema = \"…\"]`";
                self.tolerate(self.since(start), "an unknown attribute", help);
            }
            self.skip_space();
        }
        let value = self.value()?;
        self.skip_space();
        if !self.rest().is_empty() {
            return Err(self.fail(self.at, "text follows the value", "a file holds one value"));
        }
        Ok(value)
    }

    fn attribute(&mut self) -> Option<()> {
        ["#", "!", "["].into_iter().all(|sign| self.eat(sign)).then_some(())?;
        match self.word().0 {
            "enable" if self.eat("(") => {
                while !self.eat(")") {
                    let name = Some(self.word().0).filter(|name| EXTENSIONS.contains(name))?;
                    self.unwraps_variants |= name == "unwrap_variant_newtypes";
                    self.eat(",");
                }
            }
            "type" | "schema" if self.eat("=") => {
                self.skip_space();
                matches!(self.text().ok()??, ExprKind::Literal(Literal::String(_))).then_some(())?;
            }
            _ => return None,
        }
        self.eat("]").then_some(())
    }
}
