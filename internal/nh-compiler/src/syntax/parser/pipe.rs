//! Pipes, and the match that is one of their stages.

use super::cursor::{Enclosure, Parsed, Parser};
use crate::syntax::ast::{Arm, Call, Expr, ExprKind, Pattern, PipeStage, PipeStageKind};
use crate::syntax::token::TokenKind;

impl Parser<'_> {
    pub(super) fn pipe(&mut self) -> Parsed<Expr> {
        let first = self.choice()?;
        let start = first.span;
        let mut stages = Vec::new();
        while self.peek() == TokenKind::Pipe {
            let span = self.advance();
            let topic = self.synthetic("_", span);
            stages.push(PipeStage { topic, kind: self.stage()? });
        }
        if stages.is_empty() {
            return Ok(first);
        }
        Ok(Expr { kind: ExprKind::Pipe(Box::new(first), stages), span: self.since(start) })
    }

    fn stage(&mut self) -> Parsed<PipeStageKind> {
        if self.eat(TokenKind::Continue) {
            return Ok(PipeStageKind::Match(Vec::new()));
        }
        if self.eat(TokenKind::Open) {
            return self.within(Enclosure::Arm, Self::arms).map(PipeStageKind::Match);
        }
        let first_token = self.peek();
        let expr = self.choice()?;
        let calls =
            |callee: Expr| PipeStageKind::Call(Call { span: callee.span, callee, args: vec![] });
        Ok(match expr.kind {
            ExprKind::Call(call) if first_token == TokenKind::Slash => PipeStageKind::Call(*call),
            ExprKind::Name(ref ident) if ident.name != "_" => calls(expr),
            ExprKind::Lambda(_) => calls(expr),
            _ => PipeStageKind::Expr(expr),
        })
    }

    fn arms(&mut self) -> Parsed<Vec<Arm>> {
        let mut arms = Vec::new();
        while !self.eat(TokenKind::Close) {
            if !self.at_arm() {
                let help = "arms are `pattern => value` with nothing between them; a pattern is a \
                            literal, a name, a range or `_`";
                let reported = self.expected_with_help("a match arm or `<`", help);
                // Leave the match, so that its `<` is not taken for the end of a block.
                while !self.is_done() && !self.at_item() && !self.eat(TokenKind::Close) {
                    self.advance();
                }
                return Err(reported);
            }
            let pattern = self.pattern()?;
            self.expect(TokenKind::FatArrow, "`=>`")?;
            arms.push(Arm { pattern, value: self.expression()? });
        }
        Ok(arms)
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        if self.text(self.span()) == "_" {
            self.advance();
            return Ok(Pattern::Any);
        }
        let first = self.pattern_value()?;
        if self.eat(TokenKind::DotDot) {
            return Ok(Pattern::Range(first, self.pattern_value()?));
        }
        Ok(Pattern::Equal(first))
    }

    fn pattern_value(&mut self) -> Parsed<Expr> {
        if self.peek() == TokenKind::Minus { self.negation(Self::primary) } else { self.primary() }
    }

    /// Whether `pattern =>` starts here. Arms have no separator, so this is what ends the arm
    /// before.
    pub(super) fn at_arm(&self) -> bool {
        let Some(mut after) = self.past_pattern_value(0) else { return false };
        if self.ahead(after).kind == TokenKind::DotDot {
            let Some(end) = self.past_pattern_value(after + 1) else { return false };
            after = end;
        }
        self.ahead(after).kind == TokenKind::FatArrow
    }

    fn past_pattern_value(&self, distance: usize) -> Option<usize> {
        let value = distance + usize::from(self.ahead(distance).kind == TokenKind::Minus);
        self.ahead(value).kind.is_atom().then_some(value + 1)
    }
}
