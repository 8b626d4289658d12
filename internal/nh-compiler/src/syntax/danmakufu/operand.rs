//! Operands: literals, names and calls, with the indexes and fields that follow them.
//!
//! A ph3 array is a value, but it is copied only when it has to be. Reads of a variable that
//! `ownership.rs` watches go through the `Share` intrinsic, which notes that the array must be
//! copied before it is next changed.

use super::cursor::{Parsed, Parser};
use super::in_place::unshared;
use super::lexer::{NOT_A_NUMBER, sx_number, unescape, unquote};
use super::names::Meaning;
use super::scopes::{Entry, EntryId, Role, RoutineKind};
use super::token::{Kind, Operator};
use super::tree;
use super::typed::Type;
use crate::Signature;
use crate::catalogue::Intrinsic;
use crate::language::{Language, Literal, Name, Scalar};
use crate::signature::{Arity, HostKind};
use crate::source::{Span, folder_of};
use crate::syntax::ast::{Expr, ExprKind, Field};

/// The host function, if the host has it, that makes an object in place of an `Obj…_Create` that is
/// ignored.
const EFFECT_CONSTRUCTOR: &str = "ObjPrim_Create";

/// An operand that may yet turn out to be assigned rather than read.
pub(super) struct Path {
    pub(super) base: Base,
    pub(super) start: Span,
    /// Whether the base is an array that working out the indexes may change.
    pub(super) is_disturbed: bool,
    /// The indexes, slices, fields and calls after the base, each with the span of the path so far.
    pub(super) suffixes: Vec<(Suffix, Span)>,
}

pub(super) enum Base {
    Variable(EntryId),
    Value(Expr),
    /// A call of a task or a sub, which gives nothing.
    Procedure(Expr),
}

pub(super) enum Suffix {
    Index(Expr),
    Slice(Expr, Expr),
    Field(Name),
    Call(Vec<Expr>),
}

pub(super) fn apply(object: Expr, (suffix, span): (Suffix, Span)) -> Expr {
    let object = Box::new(object);
    let kind = match suffix {
        Suffix::Index(index) => ExprKind::Index { object, index: Box::new(index) },
        Suffix::Slice(start, end) => {
            ExprKind::Slice { object, start: Box::new(start), end: Box::new(end) }
        }
        Suffix::Field(name) => ExprKind::Field { object, name },
        Suffix::Call(args) => return tree::call(*object, args, span),
    };
    Expr { kind, span }
}

impl<'a> Parser<'a> {
    pub(super) fn operand(&mut self) -> Parsed<Expr> {
        self.path().map(|path| self.read(path))
    }

    pub(super) fn path(&mut self) -> Parsed<Path> {
        let (first, start, depth) = (self.at, self.span(), self.nesting.depth);
        let base = match self.peek() {
            Kind::Name => self.named()?,
            _ => Base::Value(self.literal()?),
        };
        let mut suffixes = Vec::new();
        while let Some(suffix) = self.suffix()? {
            self.descend()?;
            suffixes.push((suffix, self.since(start)));
        }
        self.nesting.depth = depth;
        let is_disturbed =
            self.ownership.is_watched(self.script.text(first)) && !self.is_undisturbed(first);
        Ok(Path { base, start, is_disturbed, suffixes })
    }

    fn suffix(&mut self) -> Parsed<Option<Suffix>> {
        Ok(Some(match self.peek() {
            Kind::LeftBracket => {
                self.advance();
                let index = self.expression()?;
                let end = self.eat(Kind::DotDot).then(|| self.expression()).transpose()?;
                self.expect(Kind::RightBracket, "`]`")?;
                match end {
                    Some(end) => Suffix::Slice(index, end),
                    None => Suffix::Index(index),
                }
            }
            Kind::Dot => {
                if !matches!(self.ahead(1), Kind::Name | Kind::Word(_)) {
                    return Err(self.fail(
                        self.span(),
                        "this `.` has nothing after it",
                        "write a whole number as `1` or `1.0`",
                    ));
                }
                self.require_sv4("fields")?;
                self.advance();
                Suffix::Field(self.field_name()?)
            }
            Kind::LeftParen => {
                self.require_sv4("function values, and this is not a routine's name")?;
                Suffix::Call(self.arguments()?)
            }
            _ => return Ok(None),
        }))
    }

    fn field_name(&mut self) -> Parsed<Name> {
        let name = match self.peek() {
            Kind::Name | Kind::Word(_) => self.text().into(),
            Kind::String => unquote(self.text()),
            _ => return Err(self.expected("the name of a field")),
        };
        self.advance();
        Ok(name)
    }

    /// Turns a path into the expression that reads it.
    pub(super) fn read(&mut self, Path { base, start, is_disturbed, suffixes }: Path) -> Expr {
        let (value, is_edited) = match base {
            Base::Variable(id) => {
                self.scopes.get(id).is_used = true;
                let Entry { name, holds, .. } = *self.scopes.get(id);
                let is_plain = holds
                    .is_some_and(|it| it.element(suffixes.len()).is_some_and(|it| it.depth == 0));
                (
                    self.read_variable(id, start),
                    self.ownership.is_watched(name) && (is_disturbed || !is_plain),
                )
            }
            Base::Value(value) => (value, false),
            Base::Procedure(call) => {
                let message = "a task or a sub gives no value".to_owned();
                self.mistake(start, message, "call it as a statement, or make it a `function`");
                (call, false)
            }
        };
        if is_edited && is_disturbed {
            return suffixes.into_iter().fold(self.shared(value), apply);
        }
        let value = suffixes.into_iter().fold(value, apply);
        if is_edited { self.shared(value) } else { value }
    }

    /// Wraps `value` so that, if it is an array, it is copied before it is next changed.
    pub(super) fn shared(&mut self, value: Expr) -> Expr {
        let span = value.span;
        self.intrinsic(Intrinsic::Share, vec![value], span)
    }

    /// The expression that names a variable or a routine, with no check that it has a value.
    pub(super) fn place(&mut self, id: EntryId, span: Span) -> Expr {
        self.scopes.reach(id);
        let name = self.scopes.get(id).tree_name.clone();
        self.mention(&name, span)
    }

    /// The expression that reads a variable. In ph3, it fails if the variable has no value yet.
    pub(super) fn read_variable(&mut self, id: EntryId, span: Span) -> Expr {
        let (is_set, place) = (self.scopes.reach(id), self.place(id, span));
        let (name, role) = (self.scopes.get(id).name, self.scopes.get(id).role);
        if is_set || !self.is_ph3() || role == Role::Constant {
            return place;
        }
        self.intrinsic(Intrinsic::RequireSet, vec![place, tree::text(name, span)], span)
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        if !self.eat(Kind::LeftParen) {
            return Ok(Vec::new());
        }
        self.list(Kind::RightParen, "`,` or `)`", Self::expression)
    }

    fn checked_arguments(&mut self, signature: &Signature, start: Span) -> Parsed<Vec<Expr>> {
        let args = self.arguments()?;
        if !signature.arity.allows(args.len()) {
            let help = format!("call it as `{}`", signature.written_in(Language::Sv4));
            let is_hosts =
                self.environment.functions.iter().any(|host| std::ptr::eq(host, signature));
            let note = if is_hosts { Self::mistake_about_host } else { Self::mistake };
            note(self, self.since(start), signature.arity_message(args.len()), help);
        }
        Ok(args)
    }

    /// The names of the parameters of the routine whose list opens at the token `open`, for error
    /// messages.
    fn parameter_names(
        &self,
        open: usize,
        count: usize,
    ) -> impl Iterator<Item = &'a str> + use<'a> {
        let script = self.script;
        let is_name = move |&at: &usize| {
            script.kind(at) == Kind::Name
                && script.kind(at - 1) != Kind::Colon
                && matches!(script.kind(at + 1), Kind::Comma | Kind::Colon | Kind::RightParen)
        };
        (open + 1..script.closers[open])
            .take(8 * count.min(16))
            .filter(is_name)
            .map(|at| script.text(at))
    }

    fn named(&mut self) -> Parsed<Base> {
        let (first, (name, span)) = (self.at, self.name("a name")?);
        let name = match name {
            "__funcptr" | "invoke" if self.is_sx() && self.scopes.all(name).next().is_none() => {
                return self.pointer_call(name, span).map(Base::Value);
            }
            _ if self.is_sx()
                && let Some(scalar) =
                    Scalar::named(name).filter(|_| self.peek() == Kind::LeftParen) =>
            {
                let value = self.header()?;
                return Ok(Base::Value(self.converted(value, Some(Type { scalar, depth: 0 }))));
            }
            other => other,
        };
        Ok(Base::Value(match self.meaning(name, span) {
            Meaning::Own(id) => {
                let Role::Routine { kind, parameters, list } = self.scopes.get(id).role else {
                    return Ok(Base::Variable(id));
                };
                let signature = Signature::new(name)
                    .with_params(self.parameter_names(list, parameters))
                    .with_arity(Arity::exactly(parameters));
                let (callee, args) =
                    (self.place(id, span), self.checked_arguments(&signature, span)?);
                self.scopes.get(id).is_used = true;
                let call = tree::call(callee, self.lend(first, args), self.since(span));
                if kind != RoutineKind::Function {
                    return Ok(Base::Procedure(call));
                }
                call
            }
            Meaning::Native(signature) => {
                let mut args = self.checked_arguments(signature, span)?;
                if name == "length" {
                    args = args.into_iter().map(unshared).collect();
                }
                let (callee, span) = (self.native(name, span), self.since(span));
                self.check_wait(name, &args, span);
                let call = tree::call(callee, args, span);
                let is_games = self.environment.function(name).is_some()
                    && signature.kind == HostKind::Function;
                if is_games { self.intrinsic(Intrinsic::Real, vec![call], span) } else { call }
            }
            Meaning::Property => self.native(name, span),
            Meaning::Constant(literal) => Expr::literal(literal, span),
            Meaning::ScriptDirectory => {
                self.checked_arguments(&Signature::new(name), span)?;
                let folder = tree::text(folder_of(self.script.file.locate(span).file.path()), span);
                self.intrinsic(Intrinsic::Real, vec![folder], span)
            }
            Meaning::Ignored | Meaning::Nothing => {
                let (args, span) = (self.arguments()?, self.since(span));
                let nothing = self.intrinsic(Intrinsic::Ignore, args, span);
                // Effects run for as long as their object lives, so it must be a real one.
                if name.starts_with("Obj")
                    && name.ends_with("_Create")
                    && !name.starts_with("ObjEnemyBossScene")
                    && self.environment.function(EFFECT_CONSTRUCTOR).is_some()
                {
                    tree::call(self.native(EFFECT_CONSTRUCTOR, span), vec![nothing], span)
                } else {
                    nothing
                }
            }
        }))
    }

    /// Parses ph3sx's `__funcptr(name, count?)` or `invoke(pointer, arguments…)`, after the name.
    fn pointer_call(&mut self, word: &str, start: Span) -> Parsed<Expr> {
        if word == "invoke" {
            let mut args = self.arguments()?.into_iter();
            let callee = args.next().ok_or_else(|| {
                self.fail(start, "`invoke` needs a function", "give it what `__funcptr` gives")
            })?;
            return Ok(tree::call(callee, args.collect(), self.since(start)));
        }
        self.expect(Kind::LeftParen, "`(`")?;
        let (name, span) = self.name("the name of a function")?;
        let count = self
            .eat(Kind::Comma)
            .then(|| self.advance())
            .and_then(|at| self.script.file.text()[at.range()].parse().ok());
        self.expect(Kind::RightParen, "`)`")?;
        let meaning = self.meaning_for(name, span, count);
        self.value_of(meaning, name, span)
    }

    fn literal(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let literal = match self.peek() {
            Kind::Number(_) | Kind::SxNumber
                if self.is_sx()
                    && let Some(number) = sx_number(self.text()) =>
            {
                number.into()
            }
            Kind::SxNumber => return Err(self.fail(start, NOT_A_NUMBER.0, NOT_A_NUMBER.1)),
            Kind::Number(number) => Literal::Float(number),
            Kind::Char(c) if self.is_sx() => {
                Literal::Char(unescape(self.text()).parse().unwrap_or(c))
            }
            Kind::Char(c) => Literal::Char(c),
            Kind::String => {
                let unquote = if self.is_sx() { unescape } else { unquote };
                let mut text = unquote(self.text());
                while self.ahead(1) == Kind::String {
                    self.advance();
                    text += &unquote(self.text());
                }
                Literal::String(text)
            }
            Kind::LeftParen => return self.parenthesised(),
            Kind::LeftBracket => return self.array(),
            Kind::LeftBrace => return self.table(),
            Kind::Dollar => return self.function_value(),
            _ => return Err(self.expected("a value")),
        };
        self.advance();
        Ok(Expr::literal(literal, self.since(start)))
    }

    fn parenthesised(&mut self) -> Parsed<Expr> {
        const BAR: Kind = Kind::Operator(Operator::Bar);
        let start = self.advance();
        if self.peek() == BAR && !self.is_ph3() {
            let help =
                "write `abs(x)`; or, for ph3, start the file with `#TouhouDanmakufu[Single]`";
            return Err(self.fail(self.span(), "SV4 has no `(|x|)`", help));
        }
        let is_absolute = self.eat(BAR);
        let inner = self.expression()?;
        if is_absolute {
            self.expect(BAR, "`|)`")?;
        }
        self.expect(Kind::RightParen, "`)`")?;
        Ok(if is_absolute {
            tree::call(self.native("absolute", start), vec![inner], self.since(start))
        } else {
            inner
        })
    }

    fn array(&mut self) -> Parsed<Expr> {
        let start = self.advance();
        let items = self.list(Kind::RightBracket, "`,` or `]`", Self::expression)?;
        let mut types = items.iter().map(|item| self.evident_type(item));
        let is_uniform = match types.next() {
            Some(Some(first @ (Scalar::Int | Scalar::Float | Scalar::Bool))) => {
                self.is_sx() || types.all(|other| other == Some(first))
            }
            first => first.is_none(),
        };
        let (kind, span) = (ExprKind::Array(items), self.since(start));
        let array = Expr { kind, span };
        Ok(if self.is_ph3() && !is_uniform {
            self.intrinsic(Intrinsic::Uniform, vec![array], span)
        } else {
            array
        })
    }

    fn table(&mut self) -> Parsed<Expr> {
        self.require_sv4("tables")?;
        let start = self.advance();
        let fields = self.list(Kind::RightBrace, "`,` or `}`", |this| {
            let key = Literal::String(this.field_name()?);
            this.expect(Kind::Assign, "`=` and the field's value")?;
            let (first, value) = (this.at, this.expression()?);
            Ok(Field { key, value, fingerprint: this.fingerprint(first) })
        })?;
        Ok(Expr { kind: ExprKind::Table { name: None, fields }, span: self.since(start) })
    }

    fn function_value(&mut self) -> Parsed<Expr> {
        self.require_sv4("function values")?;
        self.advance();
        let (name, span) = self.name("the name of a function")?;
        let meaning = self.meaning(name, span);
        self.value_of(meaning, name, span)
    }

    /// A routine or a built-in as a value.
    fn value_of(&mut self, meaning: Meaning<'a>, name: &str, span: Span) -> Parsed<Expr> {
        match meaning {
            Meaning::Own(id) if matches!(self.scopes.get(id).role, Role::Routine { .. }) => {
                self.scopes.get(id).is_used = true;
                Ok(self.place(id, span))
            }
            Meaning::Native(_) => Ok(self.native(name, span)),
            Meaning::Ignored | Meaning::Nothing => Ok(self.native(Intrinsic::Ignore.name(), span)),
            _ => {
                let help = "`$` goes only before the name that a function was declared with";
                Err(self.fail(span, format!("`{name}` is not a function"), help))
            }
        }
    }
}
