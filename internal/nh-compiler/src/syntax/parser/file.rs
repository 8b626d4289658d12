//! The top level of a file.

use std::sync::Arc;

use super::cursor::{Parsed, Parser, Reported};
use crate::error::Errors;
use crate::language::FunctionKind;
use crate::source::SourceFile;
use crate::syntax::ast::{Definition, File, Item, ItemKind};
use crate::syntax::foreign_word_help;
use crate::syntax::token::TokenKind;

/// Parses all that it can of `file`. The tree is whole only if no error was added.
pub(crate) fn parse(file: &Arc<SourceFile>, nesting_limit: usize, errors: &mut Errors) -> File {
    let mut parser = Parser::new(file, nesting_limit, errors);
    let mut tree = File::default();
    while !parser.is_done() {
        let (start, span) = (parser.at, parser.span());
        if parser.eat(TokenKind::Dot) {
            continue;
        }
        let known_errors = parser.error_count();
        tree.item_starts.push(span.start);
        if parser.item(&mut tree).is_err() {
            parser.skip_to_item(start);
            parser.skipped.push(parser.since(span));
        }
        tree.broken_starts.extend((parser.error_count() > known_errors).then_some(span.start));
    }
    (tree.node_count, tree.depth) = (parser.node_count, parser.nesting.deepest);
    tree.skipped = parser.skipped;
    tree
}

impl Parser<'_> {
    pub(super) fn item(&mut self, tree: &mut File) -> Parsed<()> {
        self.misaligned_block = None;
        if self.eat_directive("@strict") {
            tree.strict = true;
            return self.terminator();
        }
        let private = self.eat_directive("@private");
        let kinds = if let Some(kind) = self.function_kind() {
            vec![ItemKind::Definition(self.named_function(kind)?)]
        } else if self.eat_directive("@use") {
            vec![self.use_item()?]
        } else if let Some(definition) = self.type_definition()? {
            vec![ItemKind::Definition(definition)]
        } else if self.at_variable() {
            let variables = self.variables()?;
            self.terminator()?;
            variables.into_iter().map(ItemKind::Variable).collect()
        } else {
            return Err(self.not_a_declaration());
        };
        tree.items.extend(kinds.into_iter().map(|kind| Item { kind, private }));
        Ok(())
    }

    fn not_a_declaration(&mut self) -> Reported {
        let (span, next) = (self.span(), self.ahead(1));
        match (self.peek(), next.kind) {
            (TokenKind::Name, TokenKind::Assign) => self.fail(
                next.span,
                "a global is declared with `:=`, not `=`",
                "write `:=`; a later assignment belongs inside a function",
            ),
            (TokenKind::Close, _) => {
                self.fail(span, "this `<` closes no block", "remove it, or add the missing `>`")
            }
            _ => {
                let general = "a file holds only declarations, such as `name := value.` and \
                               `#name() > … <`; put statements inside `#main() > … <`";
                let help = foreign_word_help(self.text(span)).unwrap_or(general);
                self.expected_with_help("a declaration", help)
            }
        }
    }

    fn use_item(&mut self) -> Parsed<ItemKind> {
        let TokenKind::String(index) = self.peek() else {
            return Err(self.expected_with_help("a path in quotes", "write `@use \"file.nh\".`"));
        };
        let span = self.advance();
        let alias = self.eat_word("as").then(|| self.ident("a name for the data")).transpose()?;
        self.terminator()?;
        Ok(ItemKind::Use { path: self.string(index), span, alias })
    }

    fn function_kind(&mut self) -> Option<FunctionKind> {
        if self.eat_directive("@task") {
            Some(FunctionKind::Task)
        } else if self.eat_directive("@generator") {
            Some(FunctionKind::Generator)
        } else {
            (self.peek() == TokenKind::Hash).then_some(FunctionKind::Plain)
        }
    }

    fn named_function(&mut self, kind: FunctionKind) -> Parsed<Definition> {
        self.expect(TokenKind::Hash, "`#` and the name of a function")?;
        let name = self.ident("the function's name")?;
        if self.peek() != TokenKind::LeftParen {
            let help = foreign_word_help(&name.name)
                .unwrap_or("a function is `#name() > … <`; a comment starts with `//`");
            return Err(self.expected_with_help("`(` and the parameters", help));
        }
        let function = self.function(name.name, name.span, kind)?;
        if self.previous().kind != TokenKind::Continue {
            self.terminator()?;
        }
        Ok(Definition::Function(function))
    }

    /// Whether the current token can only start a declaration of a file.
    pub(super) fn at_item(&self) -> bool {
        let words = ["@task", "@generator", "@use", "@private", "@strict"];
        let at_function =
            self.peek() == TokenKind::Hash && self.ahead(2).kind == TokenKind::LeftParen;
        at_function || words.iter().any(|word| self.is_directive(word))
    }

    /// Skips to what looks like the next declaration, having failed on the one at `start`.
    fn skip_to_item(&mut self, start: usize) {
        if self.at == start {
            self.advance();
        }
        while !self.is_done() && !self.at_item() {
            let is_flush_left = self.file().text()[..self.span().start as usize].ends_with('\n');
            if is_flush_left && (self.at_variable() || self.peek() == TokenKind::Directive) {
                return;
            }
            self.advance();
        }
    }
}
