//! What is typed at a prompt: declarations and statements, mixed.

use std::sync::Arc;

use super::cursor::{Parsed, Parser};
use super::declaration::returning;
use crate::error::Errors;
use crate::language::{FunctionKind, Literal, VariableKind};
use crate::source::{Fingerprint, SourceFile, Span};
use crate::syntax::ast::{
    Block, Definition, Expr, ExprKind, File, Function, Item, ItemKind, Stmt, StmtKind,
};
use crate::syntax::lexer::lex;
use crate::syntax::token::TokenKind;

/// Parses an entry into a file whose statements form one function, named after the file. That
/// function gives the value of a final expression, and the entry's variables are globals.
pub(crate) fn parse_entry(file: &Arc<SourceFile>, nesting: usize, errors: &mut Errors) -> File {
    let mut parser = Parser::new(file, nesting, errors);
    let (mut tree, mut statements) = (File::default(), Block::new());
    let _reported: Parsed<()> = (|| {
        while !parser.is_done() {
            if parser.at_item() {
                parser.item(&mut tree)?;
            } else if !parser.eat(TokenKind::Dot) {
                parser.statement(&mut statements)?;
            }
        }
        Ok(())
    })();

    let gives_value = statements.last().is_some_and(|last| {
        matches!(&last.kind, StmtKind::Expr(e) if !matches!(e.kind, ExprKind::Assign { .. }))
    });
    let mut body: Block =
        statements.into_iter().filter_map(|statement| parser.hoist(statement, &mut tree)).collect();
    if gives_value && let Some(Stmt { kind: StmtKind::Expr(value), .. }) = body.pop() {
        body.push(returning(value));
    }
    let function = Function {
        id: parser.node_id(),
        name: file.path().into(),
        span: Span::default(),
        kind: FunctionKind::Plain,
        params: Vec::new(),
        result: None,
        body,
        fingerprint: parser.fingerprint(0),
    };
    let kind = ItemKind::Definition(Definition::Function(function));
    tree.items.push(Item { kind, private: false });
    (tree.node_count, tree.depth) = (parser.node_count, parser.nesting.deepest);
    tree
}

impl Parser<'_> {
    /// Moves a declaration to the file, leaving behind the assignment of its value.
    fn hoist(&mut self, statement: Stmt, tree: &mut File) -> Option<Stmt> {
        let span = statement.span;
        let (kind, left) = match statement.kind {
            StmtKind::Define(definition) => (ItemKind::Definition(*definition), None),
            StmtKind::Declare(mut variable) if variable.kind == VariableKind::Plain => {
                let value =
                    std::mem::replace(&mut variable.value, Expr::literal(Literal::Nil, span));
                // Declaring a variable again must not clear it before `x := x + 1.` reads it.
                variable.fingerprint = Fingerprint::of(std::iter::empty());
                let target = ExprKind::Name(self.synthetic(&variable.name.name, span));
                let targets = vec![Expr { kind: target, span }];
                let kind = ExprKind::Assign { targets, op: None, value: Box::new(value) };
                let assign = Stmt { kind: StmtKind::Expr(Expr { kind, span }), span };
                (ItemKind::Variable(*variable), Some(assign))
            }
            StmtKind::Declare(variable) => (ItemKind::Variable(*variable), None),
            _ => return Some(statement),
        };
        tree.items.push(Item { kind, private: false });
        left
    }
}

/// Whether `text`, typed at a prompt, needs more lines: a block, bracket, string or comment is
/// open, or the text ends on an operator.
pub fn is_unfinished(text: &str) -> bool {
    use crate::syntax::token::Keyword::{For, If, Loop};
    use TokenKind::*;
    let file = SourceFile::new("", text.to_owned());
    let mut errors = Errors::default();
    let tokens = lex(&file, &mut errors).tokens;
    if let Err(error) = errors.check() {
        return error.message().ends_with("never ends");
    }
    // `if a > b` is a mistake to report, not a block to wait for.
    let mut parser = Parser::new(&file, 1, &mut errors);
    let (mut open, mut in_header) = (0_isize, false);
    for token in &tokens {
        let opens_block = in_header;
        match token.kind {
            Hash | Backslash | Bang | Directive | Keyword(For | If | Loop) => in_header = true,
            Dot | Open => in_header = false,
            _ => {}
        }
        open += match token.kind {
            Open if !opens_block && parser.mistaken_comparison().is_some() => 0,
            Open | LeftParen | LeftBracket | LeftBrace => 1,
            Close | RightParen | RightBracket | RightBrace => -1,
            _ => 0,
        };
        parser.advance();
    }
    let last = tokens.iter().rev().nth(1).map(|token| token.kind);
    open > 0 || matches!(last, Some(Declare | Assign | FatArrow | Pipe | Plus | Minus | Star))
}
