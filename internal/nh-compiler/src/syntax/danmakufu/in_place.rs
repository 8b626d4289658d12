//! Recognises the ph3 statements that rebuild a variable's own array, such as `a = a ~ [x]`, and
//! turns them into intrinsics that can change it in place.

use std::ops::Range;

use super::cursor::Parser;
use super::ownership::{Edits, arguments};
use super::scopes::Role;
use super::token::Kind;
use crate::catalogue::Intrinsic;
use crate::language::Arithmetic;
use crate::source::Span;
use crate::syntax::ast::{Binary, Call, Expr, ExprKind, Link, NATIVE_MARK};

/// Whether `value` is a read that notes sharing.
fn is_shared(value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Call(call) if call.callee.names(Intrinsic::Share))
}

/// Takes off the note that `value` is shared, for a use that does not keep it.
pub(super) fn unshared(value: Expr) -> Expr {
    match value.kind {
        ExprKind::Call(mut call) if call.callee.names(Intrinsic::Share) => call.args.remove(0),
        kind => Expr { kind, ..value },
    }
}

impl Parser<'_> {
    pub(super) fn edits_in(&self, tokens: Range<usize>) -> Edits {
        self.ownership.edits_in(self.script, self.environment, tokens)
    }

    /// Whether the variable at token `name` is left alone by all that has been parsed after it.
    pub(super) fn is_undisturbed(&self, name: usize) -> bool {
        let text = self.script.text(name);
        self.ownership.is_watched(text) && self.edits_in(name + 1..self.at).spares(text)
    }

    /// Whether the tokens of a variable and its indexes name the same place each time they are read.
    fn is_steady(&self, place: Range<usize>) -> bool {
        let is_variable = |name| {
            self.scopes
                .all(name)
                .next()
                .is_some_and(|(_, entry)| !matches!(entry.role, Role::Routine { .. }))
        };
        place.filter(|&at| self.script.kind(at) == Kind::Name).map(|at| self.script.text(at)).all(
            |name| is_variable(name) || name == "length" && self.scopes.all(name).next().is_none(),
        )
    }

    /// Rewrites `value`, which has just been parsed and is to be assigned to the tokens `place`, if
    /// it is that place rebuilt.
    pub(super) fn in_place(&mut self, place: Range<usize>, value: Expr) -> Expr {
        if !self.is_undisturbed(place.start) || !self.is_steady(place.clone()) {
            return value;
        }
        let (script, is_variable, span) = (self.script, place.len() == 1, value.span);
        let is_written_as_place = |expr: &Expr| {
            let written =
                script.file.text()[expr.span.range()].chars().filter(|c| !c.is_whitespace());
            written.eq(place.clone().flat_map(|at| script.text(at).chars()))
        };
        let is_place = |expr: &Expr| is_shared(expr) && is_written_as_place(expr);
        let is_slice = |call: &Call| matches!(&call.args[..], [Expr { kind: ExprKind::Slice { object, .. }, .. }] if is_written_as_place(object));
        let value = match &value.kind {
            ExprKind::Call(call) if is_shared(&value) && is_slice(call) => unshared(value),
            _ => value,
        };
        let only_joins = |links: &[Link]| {
            links.iter().all(|link| link.op == Binary::Arithmetic(Arithmetic::Join))
        };
        let chain = |first: Expr, links: Vec<_>| match links.is_empty() {
            true => first,
            false => Expr { kind: ExprKind::Chain(Box::new(first), links), span },
        };
        let (intrinsic, args) = match value.kind {
            ExprKind::Chain(first, mut links) if only_joins(&links) && is_place(&first) => {
                let second = links.remove(0).operand;
                return self.joined_after(unshared(*first), chain(second, links), span);
            }
            // The other operands come first, and could change an index, so this is only for a name.
            ExprKind::Chain(first, mut links)
                if only_joins(&links)
                    && is_variable
                    && is_place(&links[links.len() - 1].operand) =>
            {
                let own = links.remove(links.len() - 1).operand;
                (Intrinsic::JoinBefore, vec![chain(*first, links), unshared(own)])
            }
            ExprKind::Slice { object, start, end } if is_written_as_place(&object) => {
                (Intrinsic::Slice, vec![*object, *start, *end])
            }
            ExprKind::Call(mut call)
                if call.args.first().is_some_and(is_place)
                    && let Some(intrinsic) = self.editing_twin(&call.callee) =>
            {
                let own = unshared(call.args.remove(0));
                (intrinsic, [own].into_iter().chain(call.args).collect())
            }
            kind => return Expr { kind, span },
        };
        self.intrinsic(intrinsic, args, span)
    }

    /// `own ~ more`, made in place. An array of one element is not built just to be joined.
    pub(super) fn joined_after(&mut self, own: Expr, mut more: Expr, span: Span) -> Expr {
        let literal = match &mut more.kind {
            ExprKind::Call(call) if call.callee.names(Intrinsic::Uniform) => &mut call.args[0].kind,
            other => other,
        };
        match literal {
            ExprKind::Array(items) if items.len() == 1 => {
                self.intrinsic(Intrinsic::Append, vec![own, items.remove(0)], span)
            }
            _ => self.intrinsic(Intrinsic::JoinAfter, vec![own, more], span),
        }
    }

    /// The intrinsic that does in place what the built-in `callee` does.
    fn editing_twin(&self, callee: &Expr) -> Option<Intrinsic> {
        let ExprKind::Name(ident) = &callee.kind else { return None };
        match ident
            .name
            .strip_prefix(NATIVE_MARK)
            .filter(|name| self.environment.function(name).is_none())?
        {
            "concatenate" => Some(Intrinsic::JoinAfter),
            "append" => Some(Intrinsic::Append),
            "erase" => Some(Intrinsic::Erase),
            "slice" => Some(Intrinsic::Slice),
            _ => None,
        }
    }

    /// Lends, rather than shares, those arguments of the call at token `callee` that neither the
    /// routine nor the rest of the call can change.
    pub(super) fn lend(&self, callee: usize, args: Vec<Expr>) -> Vec<Expr> {
        if !args.iter().any(is_shared) {
            return args;
        }
        let (script, edits) = (self.script, self.edits_in(callee..self.at));
        let items = arguments(script, callee).map(Some).chain(std::iter::repeat(None));
        let lent = args.into_iter().zip(items).enumerate().map(|(position, (arg, item))| {
            let is_spared = item.is_some_and(|item| {
                script.kind(item.start) == Kind::Name && edits.spares(script.text(item.start))
            });
            if is_spared && self.ownership.borrows(script.text(callee), position) {
                unshared(arg)
            } else {
                arg
            }
        });
        lent.collect()
    }
}
