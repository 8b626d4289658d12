//! The syntax tree: what a front end produces and the resolver and compiler consume.
//!
//! It holds meaning, not nh's spelling, so that another language can target it. Its depth is
//! bounded by the nesting limit, which lets later stages recurse; anything that may be long
//! without being nested (operators in a row, pipes, `else if`) is a list.

use crate::Error;
use crate::catalogue::Intrinsic;
use crate::language::{
    Arithmetic, Comparison, FunctionKind, Language, Literal, Name, TableName, VariableKind,
};
use crate::source::{Fingerprint, Span};

/// A prefix that makes a name mean a built-in or a host's function, whatever the script declares.
pub(crate) const NATIVE_MARK: char = '$';

/// Numbers each [`Ident`] and [`Function`] of a file, to key the resolver's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub(crate) u32);

#[derive(Debug, Default)]
pub(crate) struct File {
    pub(crate) items: Vec<Item>,
    /// How many [`NodeId`]s the file uses.
    pub(crate) node_count: u32,
    pub(crate) language: Language,
    /// The unknown names in a Danmakufu script that were taken for the engine's, and do nothing.
    pub(crate) ignored_names: Vec<Name>,
    /// Whether the file is `@strict`, so that reading something absent is an error, not 0.
    pub(crate) strict: bool,
    /// What the parser skipped after errors. Names in it may have been declarations.
    pub(crate) skipped: Vec<Span>,
    /// Where each declaration of the file starts, whether or not it could be parsed.
    pub(crate) item_starts: Vec<u32>,
    /// Those of `item_starts` at which the parser found an error, which it may place elsewhere.
    pub(crate) broken_starts: Vec<u32>,
    /// The deepest nesting that the parser met.
    pub(crate) depth: usize,
    /// What is amiss in a data file that still loads.
    pub(crate) warnings: Vec<Error>,
}

#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) kind: ItemKind,
    /// Whether the item is hidden from other files.
    pub(crate) private: bool,
}

#[derive(Debug)]
pub(crate) enum ItemKind {
    /// A `@use` of another file. With an alias, that file holds data rather than code.
    Use {
        path: Name,
        span: Span,
        alias: Option<Ident>,
    },
    Variable(Variable),
    Definition(Definition),
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) kind: VariableKind,
    pub(crate) name: Ident,
    pub(crate) hint: Option<Hint>,
    pub(crate) value: Expr,
    pub(crate) fingerprint: Fingerprint,
}

/// A declaration that is visible throughout its file or block, even before it.
#[derive(Debug)]
pub(crate) enum Definition {
    /// A function, or a struct, which is the function that builds it.
    Function(Function),
    Enum(Enum),
    Alias {
        name: Ident,
        hint: Hint,
    },
}

#[derive(Debug)]
pub(crate) struct Enum {
    pub(crate) name: Option<Ident>,
    pub(crate) members: Vec<(Ident, Option<Expr>)>,
}

/// A type hint. Only the checker reads these.
#[derive(Debug)]
pub(crate) struct Hint {
    pub(crate) name: Ident,
    /// Element types in `array[int]`; parameter types in `function(int)`.
    pub(crate) arguments: Vec<Hint>,
    pub(crate) result: Option<Box<Hint>>,
}

#[derive(Debug)]
pub(crate) struct Ident {
    pub(crate) id: NodeId,
    pub(crate) name: Name,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Param {
    pub(crate) name: Ident,
    pub(crate) hint: Option<Hint>,
    /// The value for when the caller leaves the argument out. It cannot see the parameters.
    pub(crate) default: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) id: NodeId,
    /// The function's name. For a lambda, it is the variable or field that the lambda is stored in,
    /// or empty if there is none.
    pub(crate) name: Name,
    pub(crate) span: Span,
    pub(crate) kind: FunctionKind,
    pub(crate) params: Vec<Param>,
    pub(crate) result: Option<Hint>,
    pub(crate) body: Block,
    pub(crate) fingerprint: Fingerprint,
}

pub(crate) type Block = Vec<Stmt>;

#[derive(Debug)]
pub(crate) struct Stmt {
    pub(crate) kind: StmtKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum StmtKind {
    Declare(Box<Variable>),
    Define(Box<Definition>),
    /// Runs a global's initialiser here, in a language where that is not done beforehand.
    Initialise(Ident),
    Expr(Expr),
    Block(Block),
    If {
        branches: Vec<(Expr, Block)>,
        otherwise: Block,
    },
    While {
        condition: Option<Expr>,
        body: Block,
    },
    For(Box<For>),
    Try {
        body: Block,
        error: Option<Ident>,
        recover: Block,
    },
    /// A block that runs when the enclosing block is left, however that happens.
    Defer(Block),
    Yield(Expr),
    Return(Option<Expr>),
    Break,
    Continue,
}

/// A `for` loop. It has either one variable for each source, or a key and a value for a single
/// collection.
#[derive(Debug)]
pub(crate) struct For {
    pub(crate) variables: Vec<Ident>,
    pub(crate) sources: Vec<Source>,
    pub(crate) body: Block,
}

/// What a `for` loop goes through.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) kind: SourceKind,
    pub(crate) reversed: bool,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum SourceKind {
    Range { start: Expr, end: Expr, step: Option<Expr> },
    Collection(Expr),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    Name(Ident),
    Array(Vec<Expr>),
    /// A table literal. `name` is that of the struct or the RON variant, if any.
    Table {
        name: Option<TableName>,
        fields: Vec<Field>,
    },
    /// A `$"…"` string, whose parts are printed and joined.
    Template(Vec<Expr>),
    /// Whether the difficulty is one of these letters.
    Difficulty(Name),
    /// An assignment. Each target is a name, a field or an element. With `op`, as in `+=`, there is
    /// only one target.
    Assign {
        targets: Vec<Expr>,
        op: Option<Arithmetic>,
        value: Box<Expr>,
    },
    Lambda(Box<Function>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Operators applied strictly left to right; precedence is already in the operands.
    Chain(Box<Expr>, Vec<Link>),
    Logic(Logic, Vec<Expr>),
    /// Danmakufu's `&&` and `||`, which go left to right and give the operand that settles the
    /// result.
    Deciding(Box<Expr>, Vec<(Logic, Expr)>),
    /// The value of the first `(condition, value)` whose condition holds.
    Choice {
        branches: Vec<(Expr, Expr)>,
        otherwise: Box<Expr>,
    },
    Field {
        object: Box<Expr>,
        name: Name,
    },
    Index {
        object: Box<Expr>,
        index: Box<Expr>,
    },
    Slice {
        object: Box<Expr>,
        start: Box<Expr>,
        end: Box<Expr>,
    },
    Call(Box<Call>),
    Pipe(Box<Expr>, Vec<PipeStage>),
}

#[derive(Debug)]
pub(crate) struct Field {
    pub(crate) key: Literal,
    pub(crate) value: Expr,
    pub(crate) fingerprint: Fingerprint,
}

/// One operator of a chain, with the operand on its right.
#[derive(Debug)]
pub(crate) struct Link {
    pub(crate) op: Binary,
    pub(crate) op_span: Span,
    pub(crate) operand: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Range,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Logic {
    And,
    Or,
}

#[derive(Debug)]
pub(crate) struct Call {
    pub(crate) callee: Expr,
    pub(crate) args: Vec<Expr>,
    pub(crate) span: Span,
}

/// One step of a pipe.
#[derive(Debug)]
pub(crate) struct PipeStage {
    /// Declares `_`, the value flowing in.
    pub(crate) topic: Ident,
    pub(crate) kind: PipeStageKind,
}

#[derive(Debug)]
pub(crate) enum PipeStageKind {
    /// A call that takes the value flowing in as an extra, first argument.
    Call(Call),
    Match(Vec<Arm>),
    Expr(Expr),
}

#[derive(Debug)]
pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) value: Expr,
}

#[derive(Debug)]
pub(crate) enum Pattern {
    Any,
    Equal(Expr),
    Range(Expr, Expr),
}

impl Expr {
    pub(crate) fn literal(literal: Literal, span: Span) -> Self {
        Self { kind: ExprKind::Literal(literal), span }
    }

    /// A call of the built-in `name`, whatever the script has declared. `id` is for the name.
    pub(crate) fn native_call(id: NodeId, name: &str, args: Vec<Expr>, span: Span) -> Self {
        let ident = Ident { id, name: compact_str::format_compact!("{NATIVE_MARK}{name}"), span };
        let callee = Self { kind: ExprKind::Name(ident), span };
        Self { kind: ExprKind::Call(Box::new(Call { callee, args, span })), span }
    }

    /// Whether this is the name by which the Danmakufu front end calls `intrinsic`.
    pub(crate) fn names(&self, intrinsic: Intrinsic) -> bool {
        matches!(&self.kind, ExprKind::Name(ident) if ident.name.strip_prefix(NATIVE_MARK) == Some(intrinsic.name()))
    }

    /// Visits the expressions directly inside this one, in the order they are evaluated. It does
    /// not enter a lambda.
    pub(crate) fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Literal(_)
            | ExprKind::Name(_)
            | ExprKind::Lambda(_)
            | ExprKind::Difficulty(_) => {}
            ExprKind::Array(items) | ExprKind::Template(items) | ExprKind::Logic(_, items) => {
                items.iter().for_each(visit);
            }
            ExprKind::Table { fields, .. } => fields.iter().for_each(|field| visit(&field.value)),
            ExprKind::Assign { targets, value, .. } => {
                targets.iter().chain([&**value]).for_each(visit);
            }
            ExprKind::Negate(object) | ExprKind::Not(object) | ExprKind::Field { object, .. } => {
                visit(object);
            }
            ExprKind::Chain(first, links) => {
                visit(first);
                links.iter().for_each(|link| visit(&link.operand));
            }
            ExprKind::Deciding(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            ExprKind::Choice { branches, otherwise } => {
                branches.iter().flat_map(|(a, b)| [a, b]).chain([&**otherwise]).for_each(visit);
            }
            ExprKind::Index { object, index } => [&**object, index].into_iter().for_each(visit),
            ExprKind::Slice { object, start, end } => {
                [&**object, start, end].into_iter().for_each(visit);
            }
            ExprKind::Call(call) => call.parts().for_each(visit),
            ExprKind::Pipe(first, stages) => {
                visit(first);
                stages.iter().for_each(|stage| stage.for_each_child(visit));
            }
        }
    }
}

impl Stmt {
    /// Whether the statement always jumps away.
    pub(crate) fn always_leaves(&self) -> bool {
        let leaves = |block: &Block| block.iter().any(Self::always_leaves);
        match &self.kind {
            StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue => true,
            StmtKind::Block(block) => leaves(block),
            StmtKind::If { branches, otherwise } => {
                leaves(otherwise) && branches.iter().all(|(_, block)| leaves(block))
            }
            _ => false,
        }
    }
}

impl Call {
    /// The callee, then the arguments.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Expr> {
        std::iter::once(&self.callee).chain(&self.args)
    }
}

impl PipeStage {
    pub(crate) fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match &self.kind {
            PipeStageKind::Call(call) => call.parts().for_each(visit),
            PipeStageKind::Expr(expr) => visit(expr),
            PipeStageKind::Match(arms) => {
                for arm in arms {
                    match &arm.pattern {
                        Pattern::Any => {}
                        Pattern::Equal(value) => visit(value),
                        Pattern::Range(low, high) => [low, high].into_iter().for_each(&mut *visit),
                    }
                    visit(&arm.value);
                }
            }
        }
    }
}

impl Source {
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Expr> {
        let parts = match &self.kind {
            SourceKind::Range { start, end, step } => [Some(start), Some(end), step.as_ref()],
            SourceKind::Collection(collection) => [Some(collection), None, None],
        };
        parts.into_iter().flatten()
    }
}
