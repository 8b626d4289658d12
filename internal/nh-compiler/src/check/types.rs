//! The types that hints name, and the type that an expression evidently has.

use std::collections::HashMap;

use super::visit::{Node, walk};
use crate::bytecode::SymbolId;
use crate::front::UnitId;
use crate::language::{FunctionKind, Literal};
use crate::resolve::{Binding, Resolution, SymbolKind};
use crate::syntax::ast::{Binary, Expr, ExprKind, Hint, SourceKind, Stmt, StmtKind};

/// How many aliases and variables to follow in search of a type. The bound also ends cycles.
const REACH: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Any,
    Nil,
    Bool,
    Int,
    Float,
    Number,
    Char,
    String,
    Array,
    Table,
    Function,
    Task,
    Generator,
    Vec2,
    Vec3,
    Struct(SymbolId),
    Enum(SymbolId),
}

pub(super) const NAMED: [(&str, Type); 17] = [
    ("any", Type::Any),
    ("nil", Type::Nil),
    ("bool", Type::Bool),
    ("int", Type::Int),
    ("float", Type::Float),
    ("number", Type::Number),
    ("real", Type::Number),
    ("char", Type::Char),
    ("string", Type::String),
    ("array", Type::Array),
    ("table", Type::Table),
    ("function", Type::Function),
    ("func", Type::Function),
    ("task", Type::Task),
    ("generator", Type::Generator),
    ("vec2", Type::Vec2),
    ("vec3", Type::Vec3),
];

/// A hint with the file that its names are bound in.
pub(super) type Hinted<'a> = (UnitId, &'a Hint);

pub(super) struct Types<'r, 'a> {
    pub(super) resolution: &'r Resolution<'a>,
    /// The hint and first value of every declared variable.
    declared: HashMap<Binding, (UnitId, Option<&'a Hint>, &'a Expr)>,
    /// For the variable that takes a loop's items, what the loop goes through.
    items: HashMap<Binding, (UnitId, &'a Expr)>,
}

impl<'r, 'a> Types<'r, 'a> {
    pub(super) fn new(resolution: &'r Resolution<'a>) -> Self {
        let (mut declared, mut items) = (HashMap::new(), HashMap::new());
        walk(resolution, &mut |visit| {
            if let Node::Variable(variable) = visit.node {
                let binding = resolution.binding(visit.unit, &variable.name);
                declared.insert(binding, (visit.unit, variable.hint.as_ref(), &variable.value));
            } else if let Node::Stmt(Stmt { kind: StmtKind::For(each), .. }) = visit.node {
                for (variable, source) in each.variables.iter().rev().zip(each.sources.iter().rev())
                {
                    if let SourceKind::Collection(collection) = &source.kind {
                        items.insert(
                            resolution.binding(visit.unit, variable),
                            (visit.unit, collection),
                        );
                    }
                }
            }
        });
        declared.remove(&Binding::Unresolved);
        Self { resolution, declared, items }
    }

    /// Follows aliases to a hint that names a type, and gives the type with that hint. Gives `None`
    /// if the name is not that of any type.
    pub(super) fn expand(&self, (mut unit, mut hint): Hinted<'a>) -> Option<(Type, Hinted<'a>)> {
        for _ in 0..REACH {
            let named = match self.resolution.binding(unit, &hint.name) {
                Binding::Symbol(id) => match self.resolution.symbol(id).kind {
                    SymbolKind::Alias(target) => {
                        (unit, hint) = (self.resolution.symbol(id).unit, target);
                        continue;
                    }
                    SymbolKind::Enum => Type::Enum(id),
                    _ => Type::Struct(id),
                },
                _ => NAMED.iter().find(|named| named.0 == hint.name.name)?.1,
            };
            return Some((named, (unit, hint)));
        }
        Some((Type::Any, (unit, hint)))
    }

    pub(super) fn hint_of(&self, binding: Binding) -> Option<Hinted<'a>> {
        match binding {
            Binding::Local(id) => {
                self.resolution.local(id).hint.map(|hint| (self.resolution.local(id).unit, hint))
            }
            _ => self.declared.get(&binding).and_then(|&(unit, hint, _)| Some((unit, hint?))),
        }
    }

    fn hinted(&self, hint: Option<Hinted<'a>>) -> Option<Type> {
        Some(self.expand(hint?)?.0)
    }

    /// The type that `expr` evidently has, or `Any` if only running it would tell.
    pub(super) fn evident(&self, unit: UnitId, expr: &'a Expr) -> Type {
        self.within(REACH, unit, expr).unwrap_or(Type::Any)
    }

    /// The type of `expr`, if it can be found in at most `reach` steps.
    fn within(&self, reach: usize, unit: UnitId, expr: &'a Expr) -> Option<Type> {
        let reach = reach.checked_sub(1)?;
        Some(match &expr.kind {
            ExprKind::Literal(literal) => literal_type(literal),
            ExprKind::Array(_) => Type::Array,
            ExprKind::Table { .. } => Type::Table,
            ExprKind::Template(_) => Type::String,
            ExprKind::Index { object, .. } => self.of_item(reach, unit, object)?,
            ExprKind::Slice { object, .. } => self
                .within(reach, unit, object)
                .filter(|it| matches!(it, Type::String | Type::Array))?,
            ExprKind::Lambda(_) => Type::Function,
            ExprKind::Not(_) | ExprKind::Logic(..) => Type::Bool,
            ExprKind::Name(ident) => self.of_name(reach, self.resolution.binding(unit, ident))?,
            ExprKind::Chain(first, links) => match links.last()?.op {
                Binary::Compare(_) => Type::Bool,
                Binary::Range => Type::Array,
                Binary::Arithmetic(_) if links.len() == 1 => {
                    match (
                        self.within(reach / 2, unit, first)?,
                        self.within(reach / 2, unit, &links[0].operand)?,
                    ) {
                        (Type::Int, Type::Int) => Type::Int,
                        (Type::Int | Type::Float, Type::Int | Type::Float) => Type::Float,
                        (Type::String, Type::String | Type::Char) | (Type::Char, Type::String) => {
                            Type::String
                        }
                        _ => return None,
                    }
                }
                Binary::Arithmetic(_) => return None,
            },
            ExprKind::Call(call) => match self.resolution.binding_of(unit, &call.callee) {
                Binding::Builtin(id)
                    if matches!(id.name(), "vec2" | "vec3" | "int" | "float" | "char") =>
                {
                    NAMED.iter().find(|named| named.0 == id.name())?.1
                }
                Binding::Builtin(id) => match id.name() {
                    "str" | "type" | "join_with" | "replace" | "trim" | "trim_start"
                    | "trim_end" | "format" | "to_json" => Type::String,
                    "upper" | "lower" => self.within(reach, unit, call.args.first()?)?,
                    _ => return None,
                },
                _ => {
                    let (id, function) = self.resolution.function(unit, &call.callee)?;
                    let home = self.resolution.symbol(id).unit;
                    match function.kind {
                        FunctionKind::Struct => Type::Struct(id),
                        FunctionKind::Task => Type::Task,
                        FunctionKind::Generator => Type::Generator,
                        FunctionKind::Plain => {
                            self.hinted(function.result.as_ref().map(|hint| (home, hint)))?
                        }
                    }
                }
            },
            _ => return None,
        })
    }

    fn of_name(&self, reach: usize, binding: Binding) -> Option<Type> {
        if let Some(hinted) = self.hinted(self.hint_of(binding)) {
            return Some(hinted);
        }
        let is_assigned = match binding {
            Binding::Local(id) => self.resolution.local(id).assigned,
            Binding::Symbol(id) => match &self.resolution.symbol(id).kind {
                SymbolKind::Constant { of: Some(of), .. } => return Some(Type::Enum(*of)),
                SymbolKind::Constant { value, .. } => return Some(literal_type(value)),
                SymbolKind::Function(_) => return Some(Type::Function),
                _ => self.resolution.symbol(id).assigned,
            },
            Binding::Builtin(_) | Binding::Host(_) => return Some(Type::Function),
            Binding::Property(_) | Binding::Unresolved => return None,
        };
        if let Some(&(unit, collection)) = self.items.get(&binding).filter(|_| !is_assigned) {
            return self.of_item(reach, unit, collection);
        }
        let &(unit, _, value) = self.declared.get(&binding).filter(|_| !is_assigned)?;
        self.within(reach, unit, value)
    }

    /// The type of the items in `collection`.
    fn of_item(&self, reach: usize, unit: UnitId, collection: &'a Expr) -> Option<Type> {
        if let ExprKind::Call(call) = &collection.kind
            && let Binding::Builtin(id) = self.resolution.binding_of(unit, &call.callee)
            && let Some(item) = [("chars", Type::Char), ("split", Type::String)]
                .into_iter()
                .find(|it| it.0 == id.name())
        {
            return Some(item.1);
        }
        (self.within(reach, unit, collection)? == Type::String).then_some(Type::Char)
    }

    /// The value that `expr` was declared with, if it names a variable that nothing assigns, and
    /// otherwise `expr` itself.
    pub(super) fn origin(&self, unit: UnitId, expr: &'a Expr) -> (UnitId, &'a Expr) {
        let binding = self.resolution.binding_of(unit, expr);
        let is_fixed = match binding {
            Binding::Local(id) => !self.resolution.local(id).assigned,
            Binding::Symbol(id) => !self.resolution.symbol(id).assigned,
            _ => false,
        };
        self.declared.get(&binding).filter(|_| is_fixed).map_or((unit, expr), |it| (it.0, it.2))
    }

    /// The type of an enum's values.
    pub(super) fn underlying(&self, of: SymbolId) -> Type {
        // Members are declared straight after their enum.
        match self.resolution.symbols.get(of.0 as usize + 1).map(|member| &member.kind) {
            Some(SymbolKind::Constant { value, of: Some(owner) }) if *owner == of => {
                literal_type(value)
            }
            _ => Type::Any,
        }
    }

    pub(super) fn name(&self, named: Type) -> &str {
        match named {
            Type::Struct(id) | Type::Enum(id) => &self.resolution.symbol(id).name,
            _ => NAMED.iter().find(|entry| entry.1 == named).map_or("any", |entry| entry.0),
        }
    }
}

fn literal_type(literal: &Literal) -> Type {
    match literal {
        Literal::Nil => Type::Nil,
        Literal::Bool(_) => Type::Bool,
        Literal::Int(_) => Type::Int,
        Literal::Float(_) => Type::Float,
        Literal::Char(_) => Type::Char,
        Literal::String(_) => Type::String,
    }
}
