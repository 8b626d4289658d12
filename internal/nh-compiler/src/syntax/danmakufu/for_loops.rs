//! ph3sx's `for` and `for each`.

use super::cursor::{Parsed, Parser};
use super::token::{Kind, Word};
use super::tree;
use crate::catalogue::Intrinsic;
use crate::language::{Hidden, Literal};
use crate::source::Span;
use crate::syntax::ast::{Block, Expr, ExprKind, For, Source, SourceKind, Stmt, StmtKind};

impl Parser<'_> {
    /// Parses either loop, after the word `for` at `span`.
    pub(super) fn for_statement(&mut self, span: Span) -> Parsed<StmtKind> {
        if self.text() == "each" {
            self.advance();
            return self.for_each();
        }
        let header = self.at + 1..self.script.closers[self.at];
        self.expect(Kind::LeftParen, "`(`")?;
        self.scopes.open();
        self.scan(header);
        let mut statements = Vec::new();
        let parsed = self.stepped_loop(span, &mut statements);
        let block = self.close_scope(statements);
        parsed.map(|()| StmtKind::Block(block))
    }

    /// Parses declarations, assignments and calls, up to and including `end`.
    fn simple_statements(&mut self, end: Kind, wanted: &str, block: &mut Block) -> Parsed<()> {
        while self.peek() != end {
            match self.declaration_at(self.at) {
                Some((role, name)) => {
                    self.at = name;
                    block.extend(self.declaration(role)?);
                }
                None => block.push(self.assignment_or_call()?),
            }
            if !self.eat(Kind::Comma) && !self.eat(Kind::Semicolon) {
                break;
            }
        }
        self.expect(end, wanted).map(drop)
    }

    fn stepped_loop(&mut self, span: Span, block: &mut Block) -> Parsed<()> {
        self.simple_statements(Kind::ForPart, "`;`", block)?;
        let condition = (self.peek() != Kind::ForPart).then(|| self.expression()).transpose()?;
        let condition = condition.map(|condition| self.as_condition(condition));
        self.expect(Kind::ForPart, "`;`")?;
        let mut step = Vec::new();
        self.simple_statements(Kind::RightParen, "`)`", &mut step)?;
        let first = self.at;
        let inner = Stmt { kind: StmtKind::Block(self.loop_body(&[])?.0), span };
        let statement = |kind| Stmt { kind, span };
        if (first..self.at).all(|at| self.script.text(at) != "continue") {
            step.insert(0, inner);
            block.push(statement(StmtKind::While { condition, body: step }));
            return Ok(());
        }
        // A `continue` must not skip the step, so each pass but the first starts with it.
        let (has_begun, truth) =
            (Hidden::Pass.spelling(), |it| Expr::literal(Literal::Bool(it), span));
        let branches = vec![(self.mention(&has_begun, span), step)];
        let otherwise = vec![tree::assign(self.mention(&has_begun, span), None, truth(true))];
        let leave = condition.map(|condition| {
            let is_over = Expr { span: condition.span, kind: ExprKind::Not(Box::new(condition)) };
            StmtKind::If {
                branches: vec![(is_over, vec![statement(StmtKind::Break)])],
                otherwise: Vec::new(),
            }
        });
        let head = [StmtKind::If { branches, otherwise }].into_iter().chain(leave);
        let body = head.map(statement).chain([inner]).collect();
        block.extend([
            self.declare(&has_begun, span, truth(false)),
            statement(StmtKind::While { condition: None, body }),
        ]);
        Ok(())
    }

    fn for_each(&mut self) -> Parsed<StmtKind> {
        self.expect(Kind::LeftParen, "`(`")?;
        let is_bracketed = self.eat(Kind::LeftParen);
        let mut names = vec![self.bound_name_alone("the loop's variable")?];
        if self.eat(Kind::Comma) {
            names.push(self.bound_name_alone("the loop's variable")?);
        }
        if is_bracketed {
            self.expect(Kind::RightParen, "`)`")?;
        }
        if !self.eat(Kind::Colon) {
            self.expect(Kind::Word(Word::In), "`in`")?;
        }
        if self.text() == "ref" && self.ahead(1) != Kind::RightParen {
            self.advance();
        }
        let collection = self.expression()?;
        let span = collection.span;
        self.expect(Kind::RightParen, "`)`")?;
        let kind =
            SourceKind::Collection(self.intrinsic(Intrinsic::Collection, vec![collection], span));
        let body = self.loop_body(&names)?.0;
        let variables = names.iter().map(|&(name, span)| self.ident(name, span)).collect();
        let sources = vec![Source { kind, reversed: false, span }];
        Ok(StmtKind::For(Box::new(For { variables, sources, body })))
    }
}
