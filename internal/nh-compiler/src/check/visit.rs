//! What the checks share: a walk over the whole program, and somewhere to put warnings.

use crate::front::{UnitId, UnitRole};
use crate::resolve::Resolution;
use crate::source::Span;
use crate::syntax::ast::{
    Block, Definition, Expr, ExprKind, Function, ItemKind, Stmt, StmtKind, Variable,
};
use crate::{Error, ErrorKind};

pub(super) struct Warnings<'r, 'a> {
    pub(super) resolution: &'r Resolution<'a>,
    found: Vec<Error>,
}

impl<'r, 'a> Warnings<'r, 'a> {
    const MOST: usize = 500;

    pub(super) fn new(resolution: &'r Resolution<'a>) -> Self {
        Self { resolution, found: Vec::new() }
    }

    pub(super) fn is_full(&self) -> bool {
        self.found.len() >= Self::MOST
    }

    pub(super) fn warn(
        &mut self,
        unit: UnitId,
        span: Span,
        message: String,
        help: impl Into<String>,
    ) {
        let unit = self.resolution.unit(unit);
        if unit.role == UnitRole::Code && !self.is_full() {
            self.found.push(
                Error::new(ErrorKind::Warning, message).with_help(help).at(unit.file.locate(span)),
            );
        }
    }

    pub(super) fn into_errors(self) -> Vec<Error> {
        self.found
    }
}

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Function(&'a Function),
    Definition(&'a Definition),
    Variable(&'a Variable),
    Block(&'a Block),
    Stmt(&'a Stmt),
    Expr(&'a Expr),
}

/// A node, the file it is in, and the function it is in, if any.
#[derive(Clone, Copy)]
pub(super) struct Visit<'a> {
    pub(super) node: Node<'a>,
    pub(super) unit: UnitId,
    pub(super) function: Option<&'a Function>,
}

/// Shows `visit` every node of the script's own files, each before those inside it.
pub(super) fn walk<'a>(resolution: &Resolution<'a>, visit: &mut dyn FnMut(Visit<'a>)) {
    for (unit, parsed) in
        (0..).map(UnitId).zip(&resolution.units).filter(|(_, unit)| unit.role != UnitRole::Library)
    {
        for item in &parsed.tree.items {
            let node = match &item.kind {
                ItemKind::Variable(variable) => Node::Variable(variable),
                ItemKind::Definition(definition) => Node::Definition(definition),
                ItemKind::Use { .. } => continue,
            };
            descend(Visit { node, unit, function: None }, visit);
        }
    }
}

fn descend<'a>(mut at: Visit<'a>, visit: &mut dyn FnMut(Visit<'a>)) {
    visit(at);
    if let Node::Function(function) = at.node {
        at.function = Some(function);
    }
    let mut enter = |node| descend(Visit { node, ..at }, visit);
    match at.node {
        Node::Definition(Definition::Function(function)) => enter(Node::Function(function)),
        Node::Definition(_) => {}
        Node::Function(function) => {
            function
                .params
                .iter()
                .flat_map(|param| &param.default)
                .for_each(|value| enter(Node::Expr(value)));
            enter(Node::Block(&function.body));
        }
        Node::Variable(variable) => enter(Node::Expr(&variable.value)),
        Node::Block(block) => block.iter().for_each(|statement| enter(Node::Stmt(statement))),
        Node::Expr(Expr { kind: ExprKind::Lambda(function), .. }) => {
            enter(Node::Function(function))
        }
        Node::Expr(expr) => expr.for_each_child(&mut |child| enter(Node::Expr(child))),
        Node::Stmt(statement) => match &statement.kind {
            StmtKind::Declare(variable) => enter(Node::Variable(variable)),
            StmtKind::Initialise(_) => {}
            StmtKind::Define(definition) => enter(Node::Definition(definition)),
            StmtKind::Expr(expr) | StmtKind::Yield(expr) | StmtKind::Return(Some(expr)) => {
                enter(Node::Expr(expr))
            }
            StmtKind::Block(block) | StmtKind::Defer(block) => enter(Node::Block(block)),
            StmtKind::If { branches, otherwise } => {
                for (condition, block) in branches {
                    enter(Node::Expr(condition));
                    enter(Node::Block(block));
                }
                enter(Node::Block(otherwise));
            }
            StmtKind::While { condition, body } => {
                condition.iter().for_each(|condition| enter(Node::Expr(condition)));
                enter(Node::Block(body));
            }
            StmtKind::For(each) => {
                each.sources
                    .iter()
                    .flat_map(|source| source.parts())
                    .for_each(|part| enter(Node::Expr(part)));
                enter(Node::Block(&each.body));
            }
            StmtKind::Try { body, recover, .. } => {
                [body, recover].into_iter().for_each(|b| enter(Node::Block(b)))
            }
            StmtKind::Return(None) | StmtKind::Break | StmtKind::Continue => {}
        },
    }
}
