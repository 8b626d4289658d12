//! Folds constants and enum members, which may mention one another in any order.

use foldhash::HashMap;

use super::resolver::Resolver;
use super::{Binding, SymbolKind};
use crate::bytecode::SymbolId;
use crate::language::{Arithmetic, Literal, Number};
use crate::syntax::ast::{Binary, Expr, ExprKind, Logic, Variable};

/// The longest string that is folded, in bytes. Folding copies a string into every function that
/// names it.
const LONGEST_STRING: usize = 256;

/// A constant or an enum member that is declared but not yet folded.
#[derive(Clone, Copy)]
pub(super) struct Pending<'a> {
    pub(super) id: SymbolId,
    pub(super) recipe: Recipe<'a>,
}

/// Where the value of a pending symbol comes from.
#[derive(Clone, Copy)]
pub(super) enum Recipe<'a> {
    Constant(&'a Variable),
    Member(&'a Expr),
    /// An enum member that counts on from the one before, or is 0 if it is the first.
    After(Option<SymbolId>),
}

impl Literal {
    pub(crate) fn number(&self) -> Option<Number> {
        match *self {
            Self::Int(n) => Some(Number::Int(n)),
            Self::Float(x) => Some(Number::Float(x)),
            Self::Bool(b) => Some(Number::Int(b.into())),
            Self::Char(c) => Some(Number::Int(c as i64)),
            Self::Nil | Self::String(_) => None,
        }
    }

    pub(crate) fn is_truthy(&self) -> bool {
        !matches!(self, Self::Nil | Self::Bool(false) | Self::Int(0) | Self::Float(0.0))
    }
}

impl From<Number> for Literal {
    fn from(number: Number) -> Self {
        match number {
            Number::Int(n) => Self::Int(n),
            Number::Float(x) => Self::Float(x),
        }
    }
}

impl<'a> Resolver<'a, '_> {
    /// Folds each of `pending` after those that it mentions. A chain of constants may be long, so
    /// this keeps a stack of its own rather than recursing.
    pub(super) fn fold(&mut self, pending: &[Pending<'a>]) {
        let mut waiting: HashMap<_, _> = pending.iter().map(|p| (p.id, (*p, false))).collect();
        let mut stack: Vec<_> = pending.iter().rev().map(|pending| pending.id).collect();
        while let Some(&id) = stack.last() {
            let Some((pending, is_open)) = waiting.get_mut(&id) else {
                stack.pop();
                continue;
            };
            let (recipe, was_open) = (pending.recipe, std::mem::replace(is_open, true));
            self.unit = self.out.symbol(id).unit;
            if was_open {
                waiting.remove(&id);
                self.settle(id, recipe);
                continue;
            }
            let mut mentioned = Vec::new();
            match recipe {
                Recipe::Constant(variable) => self.mentions(&variable.value, &mut mentioned),
                Recipe::Member(value) => self.mentions(value, &mut mentioned),
                Recipe::After(previous) => mentioned.extend(previous),
            }
            if mentioned.iter().any(|other| waiting.get(other).is_some_and(|other| other.1)) {
                let symbol = self.out.symbol(id);
                let message = format!("`{}` is defined in terms of itself", symbol.name);
                self.fail(symbol.span, message, "give one of the constants a value of its own");
                self.symbol_mut(id).kind =
                    SymbolKind::Constant { value: Literal::Int(0), of: None };
                waiting.remove(&id);
            } else {
                stack.extend(mentioned);
            }
        }
    }

    /// Adds to `found` the symbols that folding `expr` would read.
    fn mentions(&mut self, expr: &'a Expr, found: &mut Vec<SymbolId>) {
        match &expr.kind {
            ExprKind::Name(ident) => {
                if let Some(Binding::Symbol(id)) = self.lookup(&ident.name) {
                    found.push(id);
                }
            }
            ExprKind::Negate(_)
            | ExprKind::Not(_)
            | ExprKind::Chain(..)
            | ExprKind::Logic(..)
            | ExprKind::Choice { .. } => {
                expr.for_each_child(&mut |child| self.mentions(child, found));
            }
            _ => {}
        }
    }

    /// Works out the value of one symbol, once those that it mentions are folded. A constant that
    /// does not fold stays a variable; an enum member that does not is an error.
    fn settle(&mut self, id: SymbolId, recipe: Recipe<'a>) {
        let (span, name) = (self.out.symbol(id).span, self.out.symbol(id).name.clone());
        let folded = match recipe {
            Recipe::Constant(variable) => {
                if let Some(value) = self.evaluate(&variable.value) {
                    variable.hint.iter().for_each(|hint| self.hint(hint));
                    self.symbol_mut(id).kind = SymbolKind::Constant { value, of: None };
                }
                return;
            }
            Recipe::Member(value) => self.evaluate(value).ok_or((
                format!("the value of `{name}` is not a constant"),
                "use literals, operators and other constants; a string may have 256 bytes",
            )),
            Recipe::After(None) => Ok(Literal::Int(0)),
            Recipe::After(Some(previous)) => match self.out.symbol(previous).kind {
                SymbolKind::Constant { value: Literal::Int(n), .. } => {
                    Ok(Literal::Int(n.wrapping_add(1)))
                }
                _ => Err((
                    format!("`{name}` needs a value, because the member before it is not an int"),
                    "write `NAME: value`",
                )),
            },
        };
        match (folded, &mut self.symbol_mut(id).kind) {
            (Ok(folded), SymbolKind::Constant { value, .. }) => *value = folded,
            (Err((message, help)), _) => self.fail(span, message, help),
            _ => {}
        }
    }

    /// The value of `expr`, or `None` if it must run to be known, or would fail.
    fn evaluate(&mut self, expr: &'a Expr) -> Option<Literal> {
        let is_danmakufu = self.out.unit(self.unit).tree.language.is_danmakufu();
        Some(match &expr.kind {
            ExprKind::Literal(Literal::String(text)) if text.len() > LONGEST_STRING => return None,
            ExprKind::Literal(literal) => literal.clone(),
            ExprKind::Name(ident) => {
                let Binding::Symbol(id) = self.lookup(&ident.name)? else { return None };
                self.symbol_mut(id).used = true;
                let SymbolKind::Constant { value, .. } = &self.out.symbol(id).kind else {
                    return None;
                };
                value.clone()
            }
            ExprKind::Negate(operand) => self.evaluate(operand)?.number()?.negate().into(),
            ExprKind::Not(operand) => Literal::Bool(!self.evaluate(operand)?.is_truthy()),
            ExprKind::Chain(first, links) => {
                let first = self.evaluate(first)?;
                links.iter().try_fold(first, |left, link| {
                    let right = self.evaluate(&link.operand)?;
                    let are_reals =
                        matches!((&left, &right), (Literal::Float(_), Literal::Float(_)));
                    apply(&left, link.op, &right).filter(|_| are_reals || !is_danmakufu)
                })?
            }
            // Every part is evaluated, so that a mistake in one that is skipped still shows.
            ExprKind::Logic(op, operands) => {
                let truths =
                    operands.iter().map(|operand| Some(self.evaluate(operand)?.is_truthy()));
                let truths: Vec<_> = truths.collect::<Option<_>>()?;
                let decisive = *op == Logic::Or;
                Literal::Bool(truths.contains(&decisive) == decisive)
            }
            ExprKind::Choice { branches, otherwise } => {
                let mut chosen = self.evaluate(otherwise)?;
                for (condition, value) in branches.iter().rev() {
                    let value = self.evaluate(value)?;
                    if self.evaluate(condition)?.is_truthy() {
                        chosen = value;
                    }
                }
                chosen
            }
            _ => return None,
        })
    }
}

fn apply(left: &Literal, op: Binary, right: &Literal) -> Option<Literal> {
    match (left, op, right) {
        (Literal::String(a), Binary::Arithmetic(Arithmetic::Add), Literal::String(b)) => {
            (a.len() + b.len() <= LONGEST_STRING).then(|| Literal::String(a.clone() + b))
        }
        (Literal::String(a), Binary::Compare(comparison), Literal::String(b)) => {
            Some(Literal::Bool(comparison.holds(Some(a.cmp(b)))))
        }
        (_, Binary::Arithmetic(op), _) => Some(left.number()?.apply(op, right.number()?)?.into()),
        (_, Binary::Compare(comparison), _) => {
            Some(Literal::Bool(comparison.holds(left.number()?.compare(right.number()?))))
        }
        (_, Binary::Range, _) => None,
    }
}
