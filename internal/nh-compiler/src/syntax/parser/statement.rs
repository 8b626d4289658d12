//! Blocks and statements.

use super::cursor::{Enclosure, Parsed, Parser, PushSnugly};
use crate::language::Literal;
use crate::source::Span;
use crate::syntax::ast::{Block, Expr, ExprKind, Stmt, StmtKind};
use crate::syntax::token::{Keyword, TokenKind};

impl Parser<'_> {
    /// Parses a block, with any `@finally` after it.
    pub(super) fn block(&mut self) -> Parsed<Block> {
        let span = self.span();
        let block = self.bare_block()?;
        if !self.is_directive("@finally") {
            return Ok(block);
        }
        self.finally(Stmt { kind: StmtKind::Block(block), span })
    }

    /// Parses the `@finally` after `statement`. `statement @finally > … <` means
    /// `> @defer > … < statement <`.
    fn finally(&mut self, statement: Stmt) -> Parsed<Block> {
        let span = self.advance();
        Ok(vec![Stmt { kind: StmtKind::Defer(self.bare_block()?), span }, statement])
    }

    pub(super) fn bare_block(&mut self) -> Parsed<Block> {
        // An empty block with no space inside, `><`, is the same token as a continue.
        if self.eat(TokenKind::Continue) {
            return Ok(Block::new());
        }
        if self.peek() != TokenKind::Open {
            let help = match self.peek() {
                TokenKind::Assign => "to compare, write `==`",
                _ => "a block is written `> … <`",
            };
            return Err(self.expected_with_help("`>`", help));
        }
        let open = self.advance();
        let statements = |parser: &mut Self| {
            let mut block = Block::new();
            while !parser.eat(TokenKind::Close) {
                if parser.is_done() || parser.at_item() {
                    return Err(parser.unclosed_block(open));
                }
                let start = parser.span();
                if !parser.eat(TokenKind::Dot) && parser.statement(&mut block).is_err() {
                    parser.skip_statement();
                    parser.skipped.push(parser.since(start));
                }
            }
            parser.check_alignment(open);
            Ok(block)
        };
        self.nested(|parser| parser.within(Enclosure::Statement, statements))
    }

    /// Skips the rest of a broken statement, with any blocks in it.
    fn skip_statement(&mut self) {
        let mut depth = 0_usize;
        while !self.is_done() && !self.at_item() {
            let skipped = self.peek();
            // A `>` in a broken header most likely opens its block.
            let is_comparison =
                self.within(Enclosure::Header, |parser| parser.mistaken_comparison()).is_some();
            match skipped {
                _ if is_comparison => {}
                TokenKind::Close if depth == 0 => return,
                TokenKind::Close | TokenKind::RightBrace => depth = depth.saturating_sub(1),
                TokenKind::Open | TokenKind::LeftBrace => depth += 1,
                _ => {}
            }
            let is_member_dot = self.is_member_dot(0);
            let line = self.line_of(self.span());
            self.advance();
            let goes_on = matches!(self.peek(), TokenKind::Keyword(Keyword::Else | Keyword::When))
                || self.is_directive("@recover")
                || self.is_directive("@finally");
            let ends_line = self.line_of(self.span()) != line;
            let ends = match skipped {
                TokenKind::Dot => {
                    !is_member_dot && (ends_line || self.text(self.previous().span) == ".")
                }
                TokenKind::Close => !is_comparison && !goes_on,
                TokenKind::RightBrace => ends_line && !goes_on,
                _ => false,
            };
            if depth == 0 && ends {
                return;
            }
        }
        self.mark_recovered();
    }

    /// Consumes the `.` that ends a statement. After a closing `<` it may be left out.
    pub(super) fn terminator(&mut self) -> Parsed<()> {
        let previous = self.previous().span;
        if self.previous().kind == TokenKind::Close || self.eat(TokenKind::Dot) {
            return Ok(());
        }
        let error = self.mismatch("`.` to end the statement");
        if self.peek() == TokenKind::End || self.line_of(previous) != self.line_of(self.span()) {
            // The next line is most likely a good statement, so carry on with it.
            self.report(previous, error.with_help("add `.` at the end of this line"));
            return Ok(());
        }
        Err(self.report(previous, error.with_help(self.unfinished_statement_help())))
    }

    /// Parses one statement and adds what it stands for to `block`.
    pub(super) fn statement(&mut self, block: &mut Block) -> Parsed<()> {
        let start = self.span();
        if self.at_variable() {
            return self.declaration(block);
        }
        if let Some(definition) = self.type_definition()? {
            block.push_snugly(Stmt { kind: StmtKind::Define(Box::new(definition)), span: start });
            return Ok(());
        }
        if self.eat_directive("@defer") {
            // The rest of the block lies inside the deferral, so it counts as a level of nesting.
            self.descend()?;
            block.push_snugly(self.deferral(start)?);
            return Ok(());
        }

        let compound = self.compound_statement()?;
        let is_simple = compound.is_none();
        let kind = match compound {
            Some(kind) => kind,
            None => self.simple_statement()?,
        };
        let mut statement = Stmt { kind, span: self.since(start) };
        if !is_simple && self.is_directive("@finally") {
            statement =
                Stmt { span: statement.span, kind: StmtKind::Block(self.finally(statement)?) };
        }
        let condition = self.condition()?;
        if is_simple || condition.is_some() {
            self.terminator()?;
        }
        block.push_snugly(match condition {
            Some(condition) => {
                Stmt { span: statement.span, kind: only_if(condition, vec![statement]) }
            }
            None => statement,
        });
        Ok(())
    }

    fn deferral(&mut self, span: Span) -> Parsed<Stmt> {
        let cleanup = self.block()?;
        if let TokenKind::Keyword(Keyword::When | Keyword::Unless) = self.peek() {
            let message = "`@defer` cannot take a condition";
            return Err(self.fail(self.span(), message, "put the condition inside its block"));
        }
        Ok(Stmt { kind: StmtKind::Defer(cleanup), span })
    }

    fn declaration(&mut self, block: &mut Block) -> Parsed<()> {
        let start = self.span();
        let variables = self.variables()?;
        let span = self.since(start);
        let mut condition = self.condition()?;
        self.terminator()?;
        for mut variable in variables {
            // The name is declared either way. If the condition fails it is 0, like anything
            // absent.
            if let Some(condition) = condition.take() {
                let otherwise = Box::new(Expr::literal(Literal::Int(0), span));
                let branches = vec![(condition, variable.value)];
                variable.value = Expr { kind: ExprKind::Choice { branches, otherwise }, span };
            }
            block.push_snugly(Stmt { kind: StmtKind::Declare(Box::new(variable)), span });
        }
        Ok(())
    }

    fn compound_statement(&mut self) -> Parsed<Option<StmtKind>> {
        let span = self.span();
        Ok(Some(match self.peek() {
            TokenKind::Open => StmtKind::Block(self.bare_block()?),
            TokenKind::Keyword(Keyword::If) => self.if_statement()?,
            TokenKind::Keyword(Keyword::Loop) => self.loop_statement()?,
            TokenKind::Keyword(Keyword::For) => self.for_statement()?,
            TokenKind::Bang => self.difficulty_switch()?,
            _ if self.eat_directive("@try") => self.try_statement()?,
            // As a statement, `@async` ends at its `<`, or a call after it would read as a
            // division.
            _ if self.is_directive("@async") => {
                StmtKind::Expr(Expr { kind: self.async_block()?, span })
            }
            _ => return Ok(None),
        }))
    }

    /// Parses `when c` or `unless c`, if it is next.
    pub(super) fn condition(&mut self) -> Parsed<Option<Expr>> {
        if self.eat(TokenKind::Keyword(Keyword::When)) {
            return self.expression().map(Some);
        }
        if !self.eat(TokenKind::Keyword(Keyword::Unless)) {
            return Ok(None);
        }
        let condition = self.expression()?;
        Ok(Some(Expr { span: condition.span, kind: ExprKind::Not(Box::new(condition)) }))
    }

    fn simple_statement(&mut self) -> Parsed<StmtKind> {
        Ok(if self.eat(TokenKind::Break) {
            StmtKind::Break
        } else if self.eat(TokenKind::Continue) {
            StmtKind::Continue
        } else if self.eat_directive("@yield") {
            StmtKind::Yield(self.expression()?)
        } else if self.eat(TokenKind::Return) {
            let is_bare = matches!(
                self.peek(),
                TokenKind::Dot | TokenKind::Keyword(Keyword::When | Keyword::Unless)
            );
            StmtKind::Return(if is_bare { None } else { Some(self.expression()?) })
        } else {
            let (first, expr) = (self.at, self.assignment()?);
            self.reject_member_dot(&expr, first)?;
            StmtKind::Expr(expr)
        })
    }

    fn if_statement(&mut self) -> Parsed<StmtKind> {
        let mut branches = Vec::new();
        while self.eat(TokenKind::Keyword(Keyword::If)) {
            let condition = self.within(Enclosure::Header, Self::expression)?;
            branches.push_snugly((condition, self.block()?));
            if !self.eat(TokenKind::Keyword(Keyword::Else)) {
                return Ok(StmtKind::If { branches, otherwise: Block::new() });
            }
        }
        Ok(StmtKind::If { branches, otherwise: self.block()? })
    }

    fn try_statement(&mut self) -> Parsed<StmtKind> {
        let body = self.block()?;
        if !self.eat_directive("@recover") {
            // `@try > … < @finally > … <` catches nothing.
            if let [Stmt { kind: StmtKind::Defer(_), .. }, Stmt { kind: StmtKind::Block(_), .. }] =
                body[..]
            {
                return Ok(StmtKind::Block(body));
            }
            let help = "write `@try > … < @recover err > … <`";
            return Err(self.expected_with_help("`@recover`", help));
        }
        let error = (self.peek() == TokenKind::Name).then(|| self.ident("a name")).transpose()?;
        Ok(StmtKind::Try { body, error, recover: self.bare_block()? })
    }

    /// Parses a difficulty switch: `!EN > … <` or `!H: statement.`
    fn difficulty_switch(&mut self) -> Parsed<StmtKind> {
        let start = self.advance();
        let is_switch = self.peek() == TokenKind::Name
            && matches!(
                self.ahead(1).kind,
                TokenKind::Open | TokenKind::Continue | TokenKind::Colon
            );
        if !is_switch {
            let help = "write `!EN > … <` or `!H: statement.`; to negate, write `not`";
            return Err(self.fail(start, "`!` starts a difficulty switch", help));
        }
        let letters = self.advance();
        let kind = ExprKind::Difficulty(self.text(letters).into());
        let mut body = Block::new();
        if self.eat(TokenKind::Colon) {
            self.nested(|parser| parser.statement(&mut body))?;
        } else {
            body = self.block()?;
        }
        Ok(only_if(Expr { kind, span: start.to(letters) }, body))
    }
}

fn only_if(condition: Expr, body: Block) -> StmtKind {
    StmtKind::If { branches: vec![(condition, body)], otherwise: Block::new() }
}
