//! Blocks, and the statements that choose. After an error the parser skips to the next statement,
//! so one pass reports every mistake.

use super::cursor::{Parsed, Parser};
use super::scopes::Role;
use super::token::{Kind, Word};
use super::tree;
use crate::catalogue::Intrinsic;
use crate::language::{Comparison, Hidden};
use crate::source::Span;
use crate::syntax::ast::{Binary, Block, Expr, ExprKind, Logic, Stmt, StmtKind};

impl Parser<'_> {
    /// Parses statements into `block`, up to a `}` or the end of the script.
    pub(super) fn statements_into(&mut self, block: &mut Block) {
        let (first, errors) = (block.len(), self.errors.len());
        while !matches!(self.peek(), Kind::RightBrace | Kind::End) && !self.errors.is_full() {
            let start = self.at;
            match self.statement() {
                Ok(statement) => block.extend(statement),
                Err(_) => {
                    self.skip_statement(start);
                    self.excuse_names(start..self.at);
                }
            }
        }
        // A broken statement may have been the `if` that guards a `return`.
        if self.errors.len() == errors {
            self.check_reach(&block[first..]);
        }
    }

    /// Skips the rest of the broken statement that began at `start`, taking what is in brackets
    /// whole.
    fn skip_statement(&mut self, start: usize) {
        let (script, failed_at) = (self.script, self.at);
        let goes_on =
            |at| matches!(script.kind(at), Kind::Word(Word::Else | Word::Case | Word::Others));
        let starts_line = |at: usize| {
            let before = &script.file.text()[..script.tokens[at].span.start as usize];
            before.trim_end_matches([' ', '\t']).ends_with('\n')
        };
        let mut at = start;
        loop {
            let (next, is_past) = (script.after(at), at >= failed_at);
            let is_table = matches!(
                script.kind(at.wrapping_sub(1)),
                Kind::Assign | Kind::Operator(_) | Kind::Word(Word::Return)
            );
            at = match script.kind(at) {
                Kind::End => break,
                Kind::RightBrace if is_past => break,
                Kind::Word(_) | Kind::Block | Kind::Name
                    if is_past && at > start && starts_line(at) && !goes_on(at) =>
                {
                    break;
                }
                Kind::Semicolon if is_past => return self.go_to(next),
                Kind::LeftBrace if next > failed_at && !is_table && !goes_on(next) => {
                    return self.go_to(next);
                }
                _ => next,
            };
        }
        self.go_to(at);
    }

    fn go_to(&mut self, at: usize) {
        self.at = at.min(self.script.tokens.len() - 1);
    }

    /// Parses a block in braces, or a single statement, in a scope that the caller has opened.
    pub(super) fn body_into(&mut self, block: &mut Block) -> Parsed<()> {
        if self.peek() != Kind::LeftBrace {
            return self.statement().map(|statement| block.extend(statement));
        }
        self.scan(self.at + 1..self.script.closers[self.at]);
        let open = self.advance();
        self.statements_into(block);
        if self.eat(Kind::RightBrace) || self.errors.is_full() {
            return Ok(());
        }
        Err(self.fail(
            open,
            "this `{` is never closed",
            "add the missing `}`, here or in a block inside",
        ))
    }

    fn body(&mut self) -> Parsed<Block> {
        let mut statements = Vec::new();
        self.scopes.open();
        let parsed = self.body_into(&mut statements);
        let block = self.close_scope(statements);
        parsed.map(|()| block)
    }

    fn terminator(&mut self) -> Parsed<()> {
        if self.eat(Kind::Semicolon) || matches!(self.peek(), Kind::RightBrace | Kind::End) {
            return Ok(());
        }
        let [last, next] =
            [self.previous_span(), self.span()].map(|at| self.script.file.locate(at));
        if (last.file.path(), last.line()) == (next.file.path(), next.line()) {
            return Err(self.expected("`;`"));
        }
        Err(self.fail(self.previous_span(), "this statement has no `;`", "add one at its end"))
    }

    fn statement(&mut self) -> Parsed<Option<Stmt>> {
        self.nested(|this| {
            if let Some((role, name)) = this.declaration_at(this.at) {
                this.at = name;
                return match role {
                    Role::Routine { kind, .. } => this.routine(role, kind).map(|()| None),
                    _ => this.declaration(role).and_then(|made| this.terminator().map(|()| made)),
                };
            }
            match this.peek() {
                Kind::Semicolon => Ok(this.advance()).map(|_| None),
                Kind::Block => this.event_block().map(|()| None),
                _ => {
                    let (start, kind) = (this.span(), this.action()?);
                    Ok(Some(Stmt { kind, span: this.since(start) }))
                }
            }
        })
    }

    /// Parses a statement that declares nothing.
    fn action(&mut self) -> Parsed<StmtKind> {
        let ends_here = matches!(self.ahead(1), Kind::Semicolon | Kind::RightBrace);
        let has_body = matches!(self.ahead(1), Kind::LeftBrace | Kind::Name | Kind::Word(_));
        let is_free = self.scopes.all(self.text()).next().is_none();
        let simple = match (self.peek(), self.text()) {
            (Kind::LeftBrace, _) => return self.body().map(StmtKind::Block),
            (Kind::Bang, _) => return self.difficulty_switch(),
            (Kind::Name, "async") if has_body => {
                let span = self.advance();
                return self.async_block(span);
            }
            (Kind::Name, "for") if self.is_sx() => {
                let span = self.advance();
                return self.for_statement(span);
            }
            (Kind::Name, "for") if is_free && self.ahead(1) == Kind::LeftParen => {
                let span = self.span();
                while !matches!(self.peek(), Kind::LeftBrace | Kind::RightBrace | Kind::End) {
                    self.advance();
                }
                return Err(self.fail(
                    span,
                    "there is no `for`",
                    "count with `ascent (i in 0..n)`, or use `while`",
                ));
            }
            (Kind::Name, "continue") if ends_here && is_free => self.jump(StmtKind::Continue),
            (Kind::Name | Kind::Dollar | Kind::LeftParen, _) => self.assignment_or_call()?.kind,
            (Kind::Word(Word::Break), _) => self.jump(StmtKind::Break),
            (Kind::Word(Word::Return), _) => {
                let span = self.advance();
                self.return_statement(span)?
            }
            (Kind::Word(Word::Yield), _) => {
                let span = self.advance();
                StmtKind::Expr(self.intrinsic(Intrinsic::Yield, Vec::new(), span))
            }
            (Kind::Word(word), _) => return self.compound(word),
            _ => return Err(self.expected("a statement")),
        };
        self.terminator().map(|()| simple)
    }

    fn compound(&mut self, word: Word) -> Parsed<StmtKind> {
        let (text, span) = (self.text(), self.advance());
        match word {
            Word::If => self.if_statement(),
            Word::Alternative => self.alternative(span),
            Word::Local => self.body().map(StmtKind::Block),
            Word::While => self.while_loop(),
            Word::Loop | Word::Times => self.counted_loop(word),
            Word::Ascent | Word::Descent => self.ranged_loop(word == Word::Descent),
            _ => {
                let help = "look for a stray `;` or `}` before it";
                Err(self.fail(span, format!("`{text}` cannot start a statement"), help))
            }
        }
    }

    /// Parses `break` or `continue`. Outside a loop it becomes a return, with a warning for a
    /// `break` in ph3 and an error otherwise.
    fn jump(&mut self, jump: StmtKind) -> StmtKind {
        let (word, span) = (self.text(), self.advance());
        let message = format!("`{word}` is outside a loop");
        if self.surroundings.is_in_loop {
            return jump;
        } else if self.is_ph3() && matches!(jump, StmtKind::Break) {
            self.warn(span, message, "it leaves the routine; `return;` says so");
        } else {
            self.mistake(span, message, "to leave a routine, write `return;`");
        }
        StmtKind::Return(self.result(span))
    }

    fn if_statement(&mut self) -> Parsed<StmtKind> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.condition()?, self.body()?));
            if !self.eat_word(Word::Else) {
                return Ok(StmtKind::If { branches, otherwise: Vec::new() });
            } else if !self.eat_word(Word::If) {
                return Ok(StmtKind::If { branches, otherwise: self.body()? });
            }
        }
    }

    fn alternative(&mut self, span: Span) -> Parsed<StmtKind> {
        let (subject, mut branches) = (self.header()?, Vec::new());
        if self.peek() == Kind::LeftBrace {
            let help = "remove them: `alternative (x) case (a) { … } others { … }`";
            return Err(self.fail(self.span(), "the cases have no braces around them all", help));
        }
        while self.eat_word(Word::Case) {
            let start = self.expect(Kind::LeftParen, "`(`")?;
            let tests = self.list(Kind::RightParen, "`,` or `)`", |this| {
                let value = this.expression()?;
                let (at, subject) =
                    (value.span, this.mention(&Hidden::Subject.spelling(), value.span));
                Ok(tree::binary(subject, Binary::Compare(Comparison::Equal), at, value))
            })?;
            if tests.is_empty() {
                return Err(self.fail(
                    start,
                    "this case has no value",
                    "for any value, write `others`",
                ));
            }
            let test = Expr { kind: ExprKind::Logic(Logic::Or, tests), span: self.since(start) };
            branches.push((test, self.body()?));
            while self.eat(Kind::Semicolon) {}
        }
        let otherwise = if self.eat_word(Word::Others) { self.body()? } else { Vec::new() };
        let choice = Stmt { kind: StmtKind::If { branches, otherwise }, span };
        Ok(StmtKind::Block(vec![self.declare(&Hidden::Subject.spelling(), span, subject), choice]))
    }

    fn difficulty_switch(&mut self) -> Parsed<StmtKind> {
        self.advance();
        let (letters, span) = self.name("difficulty letters, as in `!EN`")?;
        let known = &self.environment.difficulty_letters;
        if let Some(unknown) = letters.chars().find(|&letter| !known.contains(letter)) {
            let message = format!("`{unknown}` is not a difficulty letter");
            self.mistake(span, message, format!("the letters are {known}"));
        }
        if self.peek() != Kind::LeftBrace {
            self.expect(Kind::Colon, "`{`, or `:` and a statement")?;
        }
        let test = Expr { kind: ExprKind::Difficulty(letters.into()), span };
        Ok(StmtKind::If { branches: vec![(test, self.body()?)], otherwise: Vec::new() })
    }
}
