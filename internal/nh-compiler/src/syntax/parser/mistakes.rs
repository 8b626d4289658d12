//! Recognises habits from other languages, so that an error points at the cause and shows the nh
//! spelling. None of these is something that a working program would hold.

use super::cursor::{Enclosure, Parsed, Parser, Reported};
use crate::Error;
use crate::error::shorten;
use crate::source::Span;
use crate::syntax::ast::{Call, Expr, ExprKind};
use crate::syntax::foreign_word_help;
use crate::syntax::token::{Keyword, Token, TokenKind};

/// How many tokens a guess may look through, which keeps parsing linear.
const REACH: usize = 32;

fn touch(left: Token, right: Token) -> bool {
    left.span.end == right.span.start
}

impl Parser<'_> {
    fn same_line(&self, left: Token, right: Token) -> bool {
        self.line_of(left.span) == self.line_of(right.span)
    }

    /// The word operator that was meant, if the `<` or `>` after an operand is a comparison.
    pub(super) fn mistaken_comparison(&self) -> Option<TokenKind> {
        let (sign, next) = (self.ahead(0), self.ahead(1));
        let (strict, or_equal) = match sign.kind {
            TokenKind::Close => (Keyword::Lt, Keyword::Le),
            TokenKind::Open => (Keyword::Gt, Keyword::Ge),
            _ => return None,
        };
        if next.kind == TokenKind::Assign && touch(sign, next) {
            return Some(TokenKind::Keyword(or_equal));
        }
        let after_operand = self.previous().kind.is_atom()
            || matches!(
                self.previous().kind,
                TokenKind::RightParen | TokenKind::RightBracket | TokenKind::Slash
            );
        let before_operand = next.kind.is_atom()
            || matches!(next.kind, TokenKind::LeftParen | TokenKind::Minus | TokenKind::Slash);
        let is_comparison = after_operand
            && before_operand
            && self.same_line(sign, next)
            && !matches!(self.ahead(2).kind, TokenKind::Declare | TokenKind::Assign)
            && match (sign.kind, self.enclosure) {
                (TokenKind::Close, Enclosure::Arm) => false,
                (TokenKind::Open, Enclosure::Header | Enclosure::ForHeader) => {
                    self.block_opens_later()
                }
                _ => true,
            };
        is_comparison.then_some(TokenKind::Keyword(strict))
    }

    /// The current token, or the comparison that it was meant to be.
    #[inline]
    pub(super) fn meant_operator(&self) -> TokenKind {
        match self.peek() {
            sign @ (TokenKind::Open | TokenKind::Close) => {
                self.mistaken_comparison().unwrap_or(sign)
            }
            other => other,
        }
    }

    /// Whether another `>` comes before anything that could be a statement.
    pub(super) fn block_opens_later(&self) -> bool {
        let stop = (1..REACH).map(|distance| self.ahead(distance).kind).find(|kind| {
            use TokenKind::*;
            *kind == Keyword(self::Keyword::Else)
                || matches!(
                    kind,
                    Open | Close | Dot | Declare | Assign | Pipe | Backslash | Directive | End
                )
        });
        stop == Some(TokenKind::Open)
    }

    /// Consumes an infix operator, reporting it if it is a mistaken comparison.
    pub(super) fn operator(&mut self) -> Span {
        let meant = self.meant_operator();
        if meant == self.peek() {
            return self.advance();
        }
        let start = self.advance();
        self.eat(TokenKind::Assign);
        let span = self.since(start);
        let word = match meant {
            TokenKind::Keyword(Keyword::Lt) => "lt",
            TokenKind::Keyword(Keyword::Le) => "le",
            TokenKind::Keyword(Keyword::Gt) => "gt",
            _ => "ge",
        };
        let error = Error::compile(format!("`{}` does not compare in nh", self.text(span)))
            .with_help(format!("write `a {word} b`; `>` and `<` open and close blocks"));
        self.note(span, error);
        span
    }

    pub(super) fn note_bang(&mut self) {
        let error = Error::compile("`!` does not negate in nh").with_help("write `not`");
        self.note(self.span(), error);
    }

    /// Parses the arguments of `f(a, b)`, and reports the call with its nh spelling.
    pub(super) fn parenthesised_call(&mut self, callee: Expr) -> Parsed<Expr> {
        let written = shorten(self.text(callee.span), 40);
        if let Some(help) = foreign_word_help(&written) {
            return Err(self.fail(callee.span, &format!("nh has no `{written}`"), help));
        }
        if self.is_member_dot(2) {
            return Err(self.report(self.behind(2).span, self.member_dot_error(2)));
        }
        let is_wand_callee =
            self.behind(2).kind == TokenKind::Slash && !self.behind(3).kind.is_atom();
        let is_wand_argument = self.behind(2).kind == TokenKind::Slash && !is_wand_callee;
        if is_wand_callee {
            let help = format!("write `/{written}/a/b`");
            return Err(self.fail(
                self.span(),
                "nh calls a function with slashes, not parentheses",
                &help,
            ));
        }
        self.advance();
        let args = self.list(TokenKind::RightParen, "`,` or `)`", Self::expression)?;
        let spelt = args.iter().map(|arg| {
            let text = shorten(self.text(arg.span), 40);
            let needs_parentheses = !text.starts_with('(')
                && matches!(
                    arg.kind,
                    ExprKind::Chain(..)
                        | ExprKind::Logic(..)
                        | ExprKind::Not(_)
                        | ExprKind::Choice { .. }
                        | ExprKind::Call(_)
                        | ExprKind::Pipe(..)
                );
            if needs_parentheses { format!("({text})") } else { text.into_owned() }
        });
        let call = format!("/{written}/{}", spelt.collect::<Vec<_>>().join("/"));
        let help =
            if is_wand_argument { format!("write `({call})`") } else { format!("write `{call}`") };
        let span = self.since(callee.span);
        let error = Error::compile("nh calls a function with slashes, not parentheses");
        self.note(span, error.with_help(help));
        Ok(Expr { kind: ExprKind::Call(Box::new(Call { callee, args, span })), span })
    }

    /// Whether the token `distance` back is the dot of `a.b`.
    pub(super) fn is_member_dot(&self, distance: usize) -> bool {
        let (object, dot) = (self.behind(distance + 1), self.behind(distance));
        let field = distance.checked_sub(1).map_or(self.ahead(1), |back| self.behind(back));
        matches!(object.kind, TokenKind::Name | TokenKind::RightBracket)
            && self.text(dot.span) == "."
            && field.kind == TokenKind::Name
            && touch(object, dot)
            && touch(dot, field)
    }

    fn member_dot_error(&self, distance: usize) -> Error {
        let field = distance.checked_sub(1).map_or(self.ahead(1), |back| self.behind(back));
        let field = shorten(self.text(field.span), 40);
        let help = match self.text(self.behind(distance + 1).span) {
            "math" | "Math" if field.eq_ignore_ascii_case("pi") => "write `PI`".to_owned(),
            "math" | "Math" if field == "random" => "write `/rng_float/`".to_owned(),
            "math" | "Math" => format!("write `/math_{field}/x`"),
            "console" => "write `/print/value`".to_owned(),
            _ => format!("write `a->{field}`"),
        };
        Error::compile("`.` ends a statement; it does not reach a field").with_help(help)
    }

    /// Reports a `.` that was meant to reach a field. `hero.x = 5.` and `a := hero.x.` would each
    /// be two statements, one of which does nothing. `first` is the position of the first token of
    /// `statement`, which has just been parsed.
    pub(super) fn reject_member_dot(&mut self, statement: &Expr, first: usize) -> Parsed<()> {
        let is_inert = matches!(
            statement.kind,
            ExprKind::Name(_)
                | ExprKind::Field { .. }
                | ExprKind::Index { .. }
                | ExprKind::Chain(..)
        );
        match [self.at - first + 1, 0]
            .into_iter()
            .find(|&back| is_inert && self.is_member_dot(back))
        {
            Some(back) => Err(self.report(self.behind(back).span, self.member_dot_error(back))),
            None => Ok(()),
        }
    }

    /// The help for `eq` or `ne`, which people guess at once they have learnt `lt` and `gt`.
    fn comparison_help(&self) -> Option<&'static str> {
        matches!(self.text(self.span()), "eq" | "ne").then_some("write `==` or `!=`")
    }

    /// The nh spelling of what a statement that goes on too long was probably meant to be.
    pub(super) fn unfinished_statement_help(&self) -> String {
        let word = self.text(self.previous().span);
        let is_first_word = self.previous().kind == TokenKind::Name
            && matches!(self.behind(2).kind, TokenKind::Dot | TokenKind::Open | TokenKind::Close);
        let help = match (self.peek(), foreign_word_help(word).or(self.comparison_help())) {
            (TokenKind::Close, _) => "add `.` before the `<`",
            (_, Some(help)) => help,
            (TokenKind::Assign, _) => "to compare, write `==`",
            (TokenKind::Comma, _) if is_first_word => "assign one variable in each statement",
            (TokenKind::Comma, _) => "arguments are separated by slashes: `/f/a/b`",
            (TokenKind::FatArrow, _) => "a lambda is written `\\(x) => x * 2`",
            (TokenKind::Return | TokenKind::Break, _) if self.ahead(1).kind.is_atom() => {
                "to shift bits, write `/bit_shl/a/b` or `/bit_shr/a/b`; or add a missing `.`"
            }
            (TokenKind::Colon, _) => "a function in a table is called as `/t->f/a`",
            (TokenKind::Name, _) if is_first_word && self.ahead(1).kind == TokenKind::Assign => {
                "a variable is declared as `name := value.`, or `name: type := value.`"
            }
            (next, _) if is_first_word && next.is_atom() => {
                return format!(
                    "a call is written `/{}/{}`",
                    shorten(word, 40),
                    shorten(self.text(self.span()), 40)
                );
            }
            _ => "every statement ends with `.`",
        };
        help.to_owned()
    }

    /// Looks back along the line for the mistake behind a failure at the current token, and gives a
    /// better error if it finds one.
    pub(super) fn likely_cause(&self) -> Option<(Span, Error)> {
        if self.peek() == TokenKind::Directive
            && let Some(error) = self.misplaced_directive()
        {
            return Some((self.span(), error));
        }
        for back in 0..REACH.min(self.at) {
            let (token, before) = (self.behind(back), self.behind(back + 1));
            if self.is_member_dot(back) {
                return Some((token.span, self.member_dot_error(back)));
            }
            let is_doubled = token.kind == before.kind && touch(before, token);
            if back <= 1 && is_doubled && matches!(token.kind, TokenKind::Plus | TokenKind::Minus) {
                let sign = self.text(token.span);
                let error = Error::compile(format!("nh has no `{sign}{sign}`"))
                    .with_help(format!("write `n {sign}= 1.`; a comment starts with `//`"));
                return Some((before.span.to(token.span), error));
            }
            if back == 0
                && let Some(error) = self.foreign_operand()
            {
                return Some((token.span, error));
            }
            if before.kind == TokenKind::Dot && !self.is_member_dot(back + 1) {
                return None;
            }
            if !self.same_line(before, token) {
                // A call at the start of a line has been read as more of the line above.
                let runs_on = back > 0
                    && token.kind == TokenKind::Slash
                    && (before.kind.is_atom()
                        || matches!(
                            before.kind,
                            TokenKind::RightParen | TokenKind::RightBracket | TokenKind::RightBrace
                        ));
                let error = Error::compile("this statement runs on into the next line")
                    .with_help("add `.` at the end of this line");
                return runs_on.then_some((before.span, error));
            }
        }
        None
    }

    fn foreign_operand(&self) -> Option<Error> {
        let (token, next) = (self.ahead(0), self.ahead(1));
        let (message, help) = match (token.kind, next.kind) {
            (TokenKind::Plus, TokenKind::Plus) if touch(token, next) => {
                ("nh has no `++`", "write `n += 1.`")
            }
            (TokenKind::Dot, TokenKind::Int(_)) if touch(token, next) => {
                ("a number cannot start with `.`", "write `0.5`")
            }
            _ if self.at_item() => return None,
            (TokenKind::Hash, _) if touch(token, next) => {
                ("`#` starts a function", "for a length, write `/len/a`")
            }
            (TokenKind::Hash, _) => ("`#` starts a function", "a comment starts with `//`"),
            (TokenKind::Bang, _) if self.previous().kind == TokenKind::Slash => {
                ("`!` does not negate in nh", "write `(not a)`")
            }
            _ => return None,
        };
        Some(Error::compile(message).with_help(help))
    }

    fn misplaced_directive(&self) -> Option<Error> {
        const KNOWN: [&str; 16] = [
            "@async",
            "@const",
            "@defer",
            "@enum",
            "@finally",
            "@generator",
            "@private",
            "@recover",
            "@shared",
            "@strict",
            "@struct",
            "@task",
            "@try",
            "@type",
            "@use",
            "@yield",
        ];
        let word = self.text(self.span());
        if KNOWN.contains(&word) {
            return None;
        }
        let help = match crate::error::nearest(word, KNOWN) {
            _ if word == "@catch" => "write `@recover`".to_owned(),
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("nh has {}", KNOWN.join(", ")),
        };
        Some(Error::compile(format!("there is no `{}`", shorten(word, 40))).with_help(help))
    }

    fn indentation(&self, span: Span) -> usize {
        const LONGEST_LINE: usize = 256;
        let before = &self.file().text().as_bytes()[..span.start as usize];
        let near = &before[before.len().saturating_sub(LONGEST_LINE)..];
        let line = near.rsplit(|&byte| byte == b'\n').next().unwrap_or(near);
        line.iter().take_while(|byte| byte.is_ascii_whitespace()).count()
    }

    /// Remembers the block just closed if its `<` seems to belong to an outer one.
    pub(super) fn check_alignment(&mut self, open: Span) {
        if self.indentation(self.previous().span) < self.indentation(open) {
            self.misaligned_block.get_or_insert(open);
        }
    }

    pub(super) fn unclosed_block(&mut self, open: Span) -> Reported {
        let help = "add `<` after its last statement; a `#function` cannot stand inside a block";
        self.fail(self.misaligned_block.unwrap_or(open), "this block is never closed", help)
    }
}
