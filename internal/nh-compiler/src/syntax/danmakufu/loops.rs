//! `loop`, `times`, `while`, `ascent` and `descent`.

use super::cursor::{Parsed, Parser};
use super::token::{Kind, Word};
use super::tree;
use super::typed::Type;
use crate::catalogue::Intrinsic;
use crate::language::{Arithmetic, Comparison, Hidden, Literal, Scalar};
use crate::source::Span;
use crate::syntax::ast::{Binary, Block, Expr, ExprKind, For, Source, SourceKind, Stmt, StmtKind};

impl<'a> Parser<'a> {
    /// Parses a loop's body with `variables` in scope. Gives the body, and whether it assigns any of
    /// them.
    pub(super) fn loop_body(&mut self, variables: &[(&'a str, Span)]) -> Parsed<(Block, bool)> {
        self.loop_body_with(variables, None)
    }

    /// Like [`Self::loop_body`], where the variables are known to start with the type `given`.
    fn loop_body_with(
        &mut self,
        variables: &[(&'a str, Span)],
        given: Option<Scalar>,
    ) -> Parsed<(Block, bool)> {
        if self.ahead(1) == Kind::LeftBrace {
            self.eat_word(Word::Loop);
        }
        self.scopes.open();
        let ids: Vec<_> =
            variables.iter().map(|&(name, span)| self.scopes.bind(name, span)).collect();
        let mut statements = Vec::new();
        for (&variable, &id) in variables.iter().zip(&ids) {
            let given = given.map(|scalar| Type { scalar, depth: 0 });
            if self.is_sx() && self.declared_type(variable.1) != given {
                statements.extend(self.conversion_of(variable));
            } else {
                self.scopes.get(id).holds = given;
            }
        }
        let outer = std::mem::replace(&mut self.surroundings.is_in_loop, true);
        let parsed = self.body_into(&mut statements);
        self.surroundings.is_in_loop = outer;
        let is_assigned = ids.into_iter().any(|id| self.scopes.get(id).is_assigned);
        let body = self.close_scope(statements);
        parsed.map(|()| (body, is_assigned))
    }

    fn for_loop(&mut self, name: &str, source: Source, body: Block) -> StmtKind {
        let variables = vec![self.ident(name, source.span)];
        StmtKind::For(Box::new(For { variables, sources: vec![source], body }))
    }

    pub(super) fn while_loop(&mut self) -> Parsed<StmtKind> {
        let condition = Some(self.condition()?);
        Ok(StmtKind::While { condition, body: self.loop_body(&[])?.0 })
    }

    /// Parses `loop` or `times`, after the word. A `loop` with no count is endless.
    pub(super) fn counted_loop(&mut self, word: Word) -> Parsed<StmtKind> {
        if word == Word::Loop && self.peek() != Kind::LeftParen {
            return Ok(StmtKind::While { condition: None, body: self.loop_body(&[])?.0 });
        }
        let count = self.header()?;
        let span = count.span;
        let end = match count.kind {
            ExprKind::Literal(Literal::Float(count)) => {
                Expr::literal(Literal::Int(count.ceil() as i64), span)
            }
            _ => self.intrinsic(Intrinsic::Passes, vec![count], span),
        };
        let kind =
            SourceKind::Range { start: Expr::literal(Literal::Int(0), span), end, step: None };
        let body = self.loop_body(&[])?.0;
        Ok(self.for_loop(&Hidden::Pass.spelling(), Source { kind, reversed: false, span }, body))
    }

    /// Parses `ascent` or `descent`, after the word. If the body assigns the variable, it gets a
    /// copy of the counter, so that the loop is not moved.
    pub(super) fn ranged_loop(&mut self, descends: bool) -> Parsed<StmtKind> {
        self.expect(Kind::LeftParen, "`(`")?;
        let (name, span) = self.bound_name("the loop's variable")?;
        self.expect(Kind::Word(Word::In), "`in`")?;
        let start = self.expression()?;
        let end = self.eat(Kind::DotDot).then(|| self.expression()).transpose()?;
        let header = self.since(start.span);
        self.expect(Kind::RightParen, "`..` or `)`")?;
        let first = if descends { end.as_ref() } else { end.as_ref().map(|_| &start) };
        let counter = first.and_then(|first| {
            if self.is_sx() { self.evident_type(first) } else { Some(Scalar::Float) }
        });
        let (body, is_assigned) =
            self.loop_body_with(&[(name, span)], counter.filter(|_| self.is_ph3()))?;
        let Some(end) = end else {
            let source = self.intrinsic(Intrinsic::Collection, vec![start], header);
            let source =
                Source { kind: SourceKind::Collection(source), reversed: descends, span: header };
            return Ok(self.for_loop(name, source, body));
        };
        let start = self.bound(start);
        // A loop is quickest when both its ends are ints.
        let counts_ints =
            !descends && counter == Some(Scalar::Int) && self.evident_type(&end) != counter;
        let end = if counts_ints {
            self.intrinsic(Intrinsic::Passes, vec![end], header)
        } else {
            self.bound(end)
        };
        let with_variable = |this: &mut Self, body| {
            let counter = this.mention(&Hidden::Pass.spelling(), span);
            vec![this.declare(name, span, counter), Stmt { kind: StmtKind::Block(body), span }]
        };
        if descends {
            let body = with_variable(self, body);
            return Ok(self.descent(start, end, body, header));
        }
        let kind = SourceKind::Range { start, end, step: None };
        let pass = Hidden::Pass.spelling();
        let (name, body) =
            if is_assigned { (&*pass, with_variable(self, body)) } else { (name, body) };
        Ok(self.for_loop(name, Source { kind, reversed: false, span: header }, body))
    }

    fn bound(&mut self, bound: Expr) -> Expr {
        match (&bound.kind, bound.span) {
            (ExprKind::Literal(Literal::Float(_) | Literal::Int(_)), _) => bound,
            (_, span) => self.intrinsic(Intrinsic::Bound, vec![bound], span),
        }
    }

    /// Builds a `while` loop that counts down from one below `top`, until it has reached `floor`.
    fn descent(&mut self, floor: Expr, top: Expr, mut body: Block, span: Span) -> StmtKind {
        let (counter, step) = (self.mention(&Hidden::Pass.spelling(), span), self.whole(1, span));
        body.insert(0, tree::assign(counter, Some(Arithmetic::Subtract), step));
        let [counter, limit] =
            [Hidden::Pass, Hidden::Floor].map(|name| self.mention(&name.spelling(), span));
        let condition =
            Some(tree::binary(counter, Binary::Compare(Comparison::Greater), span, limit));
        StmtKind::Block(vec![
            self.declare(&Hidden::Floor.spelling(), span, floor),
            self.declare(&Hidden::Pass.spelling(), span, top),
            Stmt { kind: StmtKind::While { condition, body }, span },
        ])
    }
}
