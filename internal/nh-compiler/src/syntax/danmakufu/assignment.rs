//! Declarations, assignments and calls that stand as statements.

use super::cursor::{Parsed, Parser};
use super::operand::{Base, Path, Suffix, apply};
use super::scopes::{EntryId, Readiness, Role};
use super::token::{Kind, Operator, Word};
use super::tree;
use super::typed::Type;
use crate::catalogue::Intrinsic;
use crate::language::{Arithmetic, Hidden, Language, Scalar, VariableKind};
use crate::source::Span;
use crate::syntax::ast::{Binary, Expr, ExprKind, Item, ItemKind, Stmt, StmtKind, Variable};

impl Parser<'_> {
    /// Skips a type annotation, which is only for the reader.
    pub(super) fn annotation(&mut self) -> Parsed<()> {
        if !self.eat(Kind::Colon) {
            return Ok(());
        }
        loop {
            if !matches!(self.peek(), Kind::Name | Kind::Word(Word::Function)) {
                return Err(self.expected("a type"));
            }
            self.advance();
            while self.peek() == Kind::LeftBracket {
                self.at = self.script.closers[self.at];
                self.expect(Kind::RightBracket, "`]`")?;
            }
            if !self.eat(Kind::Operator(Operator::Bar)) {
                return Ok(());
            }
        }
    }

    /// Parses a declaration after its `let`, `var`, `real` or `const`. Gives the statement to run
    /// in its place, if there is one.
    pub(super) fn declaration(&mut self, role: Role) -> Parsed<Option<Stmt>> {
        let (name, span) = self.name("the variable's name")?;
        let leaked =
            self.scopes.all(name).next().filter(|(_, it)| it.span == span && it.is_hoisted);
        let id = leaked.map(|(id, _)| id).unwrap_or_else(|| self.entry(name, span, role));
        let (declared, readiness) = (self.scopes.get(id).role, self.scopes.get(id).readiness);
        let is_first = readiness == Readiness::Ahead;
        if matches!(declared, Role::Routine { .. }) || (role == Role::Constant && !is_first) {
            self.mistake(span, format!("`{name}` is declared twice in this block"), "rename one");
        }
        self.annotation()?;
        if is_first {
            self.scopes.get(id).readiness = Readiness::Initialising;
        }
        let (has_value, first) = (self.eat(Kind::Assign), self.at);
        let value = has_value.then(|| self.expression()).transpose();
        if is_first {
            self.scopes.get(id).readiness =
                if has_value { Readiness::Filled } else { Readiness::Empty };
        }
        let value = value?.map(|value| self.converted(value, self.declared_type(span)));
        if is_first && self.language == Language::Ph3 {
            // A variable keeps its first type, so later assignments of that type need no check.
            let scalar = value.as_ref().and_then(|value| self.evident_type(value));
            self.scopes.get(id).holds =
                scalar.filter(|&it| it != Scalar::String).map(|scalar| Type { scalar, depth: 0 });
        }
        if self.peek() == Kind::Comma {
            let help = "start another with `; let`";
            return Err(self.fail(self.span(), "a declaration has one name", help));
        }
        if !is_first {
            let value = value.filter(|_| role != Role::Constant);
            return Ok(value.map(|value| self.assign_variable(id, span, None, value)));
        }
        let (tree_name, value) =
            (self.scopes.get(id).tree_name.clone(), value.unwrap_or(tree::nil(span)));
        if !self.scopes.is_top_level() {
            return Ok(Some(self.declare(&tree_name, span, value)));
        }
        let kind =
            if role == Role::Constant { VariableKind::Constant } else { VariableKind::Plain };
        let fingerprint = self.fingerprint(first);
        let variable = Variable { kind, fingerprint, ..self.variable(&tree_name, span, value) };
        self.items.push(Item { kind: ItemKind::Variable(variable), private: false });
        Ok(has_value.then(|| self.initialise_global(name, span)))
    }

    /// The statement that runs a global's initialiser, unless the host gave it a starting value.
    fn initialise_global(&mut self, name: &str, span: Span) -> Stmt {
        let is_due =
            self.intrinsic(Intrinsic::LacksStartingValue, vec![tree::text(name, span)], span);
        let initialise = Stmt { kind: StmtKind::Initialise(self.ident(name, span)), span };
        let branches = vec![(is_due, vec![initialise])];
        Stmt { kind: StmtKind::If { branches, otherwise: Vec::new() }, span }
    }

    pub(super) fn assignment_or_call(&mut self) -> Parsed<Stmt> {
        let (first, path, sign) = (self.at, self.path()?, self.peek());
        if !sign.assigns() {
            return self.call_statement(path);
        }
        let op = match sign {
            Kind::Increment => Some(Arithmetic::Add),
            Kind::Decrement => Some(Arithmetic::Subtract),
            Kind::AssignWith(operator) => match self.meaning_of(operator)? {
                Some(Binary::Arithmetic(op)) => Some(op),
                _ => return Err(self.expected("an assignment")),
            },
            _ => None,
        };
        let (place, sign_span) = (first..self.at, self.advance());
        let value = match sign {
            Kind::Assign => self.expression().map(|value| self.in_place(place, value))?,
            Kind::Increment | Kind::Decrement => self.whole(1, sign_span),
            _ => self.expression()?,
        };
        let (start, last) = (path.start, path.suffixes.last().map(|suffix| &suffix.0));
        let are_indexes = path.suffixes.iter().all(|suffix| matches!(suffix.0, Suffix::Index(_)));
        let joins_in_place = op == Some(Arithmetic::Join) && self.is_undisturbed(first);
        match (&path.base, last) {
            (&Base::Variable(id), None) if joins_in_place => {
                let (span, own) = (self.since(start), self.read_variable(id, start));
                let joined = self.joined_after(own, value, span);
                Ok(tree::assign(self.target(id, start), None, joined))
            }
            (&Base::Variable(id), None) => Ok(self.assign_variable(id, start, op, value)),
            (&Base::Variable(id), _) if self.is_ph3() && are_indexes => {
                Ok(self.assign_element(id, path, op, value, joins_in_place))
            }
            (_, Some(Suffix::Index(_) | Suffix::Field(_))) if !self.is_ph3() => {
                Ok(tree::assign(self.read(path), op, value))
            }
            // The target's name has already been reported as undefined.
            (Base::Value(Expr { kind: ExprKind::Call(call), .. }), _)
                if call.callee.names(Intrinsic::Ignore) && !self.errors.is_empty() =>
            {
                Ok(tree::statement(value))
            }
            _ => {
                let help = "only a variable, an element or a field can be; declare one with `let`";
                Err(self.fail(start, "this cannot be assigned", help))
            }
        }
    }

    fn call_statement(&mut self, path: Path) -> Parsed<Stmt> {
        let value = match path {
            Path { base: Base::Procedure(call), suffixes, .. } if suffixes.is_empty() => call,
            path => self.read(path),
        };
        let is_read =
            |callee: &Expr| [Intrinsic::Share, Intrinsic::RequireSet].map(|it| callee.names(it));
        match &value.kind {
            ExprKind::Call(call) if is_read(&call.callee) == [false; 2] => {
                Ok(tree::statement(value))
            }
            _ => Err(self.fail(
                value.span,
                "this statement does nothing",
                "a statement assigns or calls; to call a function value, add `()`",
            )),
        }
    }

    fn target(&mut self, id: EntryId, span: Span) -> Expr {
        let entry = self.scopes.get(id);
        entry.is_assigned = true;
        if entry.role == Role::Constant {
            let message = format!("cannot assign to `{}`, which is a constant", entry.name);
            self.mistake(span, message, "declare it with `let` instead of `const`");
        }
        self.place(id, span)
    }

    fn assign_variable(
        &mut self,
        id: EntryId,
        span: Span,
        op: Option<Arithmetic>,
        value: Expr,
    ) -> Stmt {
        let target = self.target(id, span);
        if !self.is_ph3() {
            return tree::assign(target, op, value);
        }
        let holds = self.scopes.get(id).holds;
        if let Some(op) = op {
            let old = self.read_variable(id, span);
            let name = self.scopes.get(id).name;
            let old = if self.ownership.is_watched(name) { self.shared(old) } else { old };
            let result = tree::binary(old, Binary::Arithmetic(op), span, value);
            return tree::assign(target, None, self.converted(result, holds));
        } else if self.is_sx()
            || holds.is_some_and(|it| self.evident_type(&value) == Some(it.scalar))
        {
            return tree::assign(target, None, self.converted(value, holds));
        }
        let args = vec![value, self.place(id, span), tree::text(self.scopes.get(id).name, span)];
        tree::assign(target, None, self.intrinsic(Intrinsic::KeepType, args, span))
    }

    /// Makes the statement for `a[i] = value` in ph3. An array is a value there, so writing an
    /// element assigns the whole variable.
    fn assign_element(
        &mut self,
        id: EntryId,
        path: Path,
        op: Option<Arithmetic>,
        value: Expr,
        joins_in_place: bool,
    ) -> Stmt {
        let (start, span) = (path.start, self.since(path.start));
        let (mut block, mut args) = (Vec::new(), Vec::new());
        let mut old = self.read_variable(id, start);
        for (suffix, at) in path.suffixes {
            let Suffix::Index(index) = suffix else { continue };
            if op.is_none() {
                args.push(index);
                continue;
            }
            let name = Hidden::Index(args.len()).spelling();
            block.push(self.declare(&name, at, index));
            args.push(self.mention(&name, at));
            old = apply(old, (Suffix::Index(self.mention(&name, at)), at));
        }
        let element = self.scopes.get(id).holds.and_then(|array| array.element(args.len()));
        args.push(match op {
            Some(_) if joins_in_place => self.joined_after(old, value, span),
            Some(op) => {
                let result = tree::binary(self.shared(old), Binary::Arithmetic(op), span, value);
                self.converted(result, element)
            }
            None => self.converted(value, element),
        });
        // The array is read last, since working out the rest may have changed it.
        args.push(self.read_variable(id, start));
        let changed = self.intrinsic(Intrinsic::WithElement, args, span);
        block.push(tree::assign(self.target(id, start), None, changed));
        Stmt { kind: StmtKind::Block(block), span }
    }
}
