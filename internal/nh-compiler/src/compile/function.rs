//! Compiles one function: its parameters, its variables and what it captures.

use std::mem::take;
use std::sync::Arc;

use foldhash::HashMap;

use super::builder::{Builder, take_snugly};
use super::output::Output;
use crate::Signature;
use crate::bytecode::{
    Capture, Chunk, ChunkId, ChunkRole, Fill, FrameMap, LambdaIndex, LineId, LineKind, Op, OpIndex,
    Outline, Reg, Regs, SlotName, Storage, SymbolId, Target,
};
use crate::front::{UnitId, UnitRole};
use crate::language::{FunctionKind, Literal};
use crate::resolve::{Binding, LocalId, Resolution};
use crate::source::{Fingerprint, Span};
use crate::syntax::ast::{Expr, ExprKind, Function, Ident};

/// Where a local is, as seen from the function being compiled.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Register(Reg),
    Capture(u32),
}

/// A deferred block that has not run yet.
#[derive(Clone, Copy)]
pub(super) struct Cleanup {
    /// The block's two registers: the link, and the result or error on its way out.
    pub(super) state: Regs<2>,
    /// The label of the block's first instruction.
    pub(super) entry: Target,
    /// The position of the block's first instruction.
    pub(super) at: OpIndex,
    /// The first instruction after the block, from which unwinding must run it.
    pub(super) protects_from: OpIndex,
    /// If the block is there to close a loop's generator, the register that holds the generator.
    pub(super) closes: Option<Reg>,
    pub(super) span: Span,
    pub(super) line: LineId,
}

/// A loop whose body is being compiled. `continue` jumps to `next`, and `break` to `exit`.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub(super) next: Target,
    pub(super) exit: Target,
    pub(super) line: LineId,
    /// How many cleanups were pending when the loop's body began.
    pub(super) cleanups: usize,
}

/// Compiles one function, lambda or initialiser into a chunk.
pub(super) struct FunctionCompiler<'a, 'o> {
    pub(super) output: &'o mut Output<'a>,
    pub(super) resolution: &'a Resolution<'a>,
    pub(super) unit: UnitId,
    pub(super) kind: FunctionKind,
    pub(super) code: Builder,
    pub(super) homes: HashMap<LocalId, Home>,
    pub(super) cleanups: Vec<Cleanup>,
    pub(super) loops: Vec<Loop>,
    /// Whether terms give the values of names that have evident ones, in place of the names.
    pub(super) folds_terms: bool,
    /// The function or global whose text is being compiled.
    owner: SymbolId,
}

impl<'a, 'o> FunctionCompiler<'a, 'o> {
    pub(super) fn new(output: &'o mut Output<'a>, owner: SymbolId) -> Self {
        let resolution = output.resolution;
        Self {
            code: output.spare_builders.pop().unwrap_or_default(),
            output,
            resolution,
            unit: resolution.symbol(owner).unit,
            kind: FunctionKind::Plain,
            homes: HashMap::default(),
            cleanups: Vec::new(),
            loops: Vec::new(),
            folds_terms: false,
            owner,
        }
    }

    pub(super) fn function(mut self, function: &'a Function, role: ChunkRole) -> ChunkId {
        self.kind = function.kind;
        let captured = self.resolution.captures(self.unit, function);
        self.homes.extend((0..).zip(captured).map(|(index, &id)| (id, Home::Capture(index))));
        self.begin_line(LineKind::Block, function.span);
        let registers: Vec<_> = function.params.iter().map(|_| self.code.push()).collect();
        if function.params.iter().any(|param| param.default.is_some()) {
            for (param, &reg) in function.params.iter().zip(&registers) {
                self.code.hold(reg, param.name.span, Fill::Omitted);
            }
        }
        for (param, &reg) in function.params.iter().zip(&registers) {
            let default = param.default.as_ref().map(|default| {
                let given = self.code.label();
                self.code.emit(param.name.span, Op::JumpIfGiven { param: reg, to: given });
                let first = self.code.here();
                self.terms(default);
                self.expr_into(default, reg);
                self.code.place(given);
                first..self.code.here()
            });
            self.code.map.defaults.push(default);
            self.bind(&param.name, reg, Fill::Nothing);
        }
        self.block(&function.body);
        self.emit_return(function.span, None);
        self.end_line();
        let captures = captured.iter().map(|&id| Capture {
            name: self.resolution.local(id).ident.name.clone(),
            storage: self.storage(id),
        });
        let captures = captures.collect();
        self.finish(function.signature(), function.span, function.fingerprint, role, captures)
    }

    pub(super) fn initialiser(mut self, value: &'a Expr, fingerprint: Fingerprint) -> ChunkId {
        self.return_value(value);
        let name = format!("the initialiser of {}", self.resolution.symbol(self.owner).name);
        self.finish(
            Signature::new(name),
            value.span,
            fingerprint,
            ChunkRole::Initialiser,
            Vec::new(),
        )
    }

    fn finish(
        mut self,
        signature: Signature,
        span: Span,
        fingerprint: Fingerprint,
        role: ChunkRole,
        captures: Vec<Capture>,
    ) -> ChunkId {
        self.code.finish();
        let (mut code, unit) = (self.code, self.resolution.unit(self.unit));
        let chunk = Chunk {
            signature,
            kind: self.kind,
            owner: self.resolution.symbol(self.owner).key.clone(),
            role,
            span,
            fingerprint,
            file: unit.file.clone(),
            origin: self.output.origin.clone(),
            strict: unit.tree.strict,
            is_library: unit.role == UnitRole::Library,
            frame_size: take(&mut code.frame_size),
            ops: take_snugly(&mut code.ops),
            spans: take_snugly(&mut code.spans),
            strings: take_snugly(&mut code.strings),
            shapes: take_snugly(&mut code.shapes),
            lambdas: take_snugly(&mut code.lambdas),
            captures,
            handlers: take_snugly(&mut code.handlers),
            map: FrameMap {
                sites: take_snugly(&mut code.map.sites),
                slots: take(&mut code.map.slots),
                defaults: take_snugly(&mut code.map.defaults),
            },
            outline: Outline {
                lines: take_snugly(&mut code.outline.lines),
                terms: take_snugly(&mut code.outline.terms),
            },
        };
        self.output.spare_builders.push(code);
        self.output.chunks.push(chunk);
        ChunkId(self.output.chunks.len() as u32 - 1)
    }

    /// Compiles a lambda as a chunk of its own, and emits the code that makes its closure in `dst`.
    pub(super) fn lambda(&mut self, function: &'a Function, dst: Reg) {
        // The lambda's siblings are filled in once the owner is finished.
        let role = ChunkRole::Lambda { position: 0, siblings: Arc::default() };
        let chunk = FunctionCompiler::new(self.output, self.owner).function(function, role);
        let lambda = LambdaIndex(self.code.lambdas.len() as u32);
        self.code.lambdas.push(chunk);

        let first = self.code.top();
        for id in self.resolution.captures(self.unit, function) {
            let dst = self.code.push();
            match self.homes[id] {
                Home::Register(src) => self.code.copy(function.span, dst, src),
                Home::Capture(index) => {
                    self.code.emit(function.span, Op::GetCapture { dst, index })
                }
            }
        }
        let captures = self.code.window(first);
        self.code.emit(function.span, Op::NewClosure { dst, captures, lambda });
    }

    pub(super) fn optimises(&self) -> bool {
        self.resolution.environment.optimises
    }

    /// Whether the code may rely on nh's own rules of comparing and indexing.
    pub(super) fn optimises_nh(&self) -> bool {
        self.optimises() && !self.resolution.unit(UnitId(0)).tree.language.is_danmakufu()
    }

    /// The value of `expr`, if it is a constant and optimisation is on.
    pub(super) fn known(&self, expr: &'a Expr) -> Option<&'a Literal> {
        self.resolution.constant(self.unit, expr).filter(|_| self.optimises())
    }

    pub(super) fn storage(&self, id: LocalId) -> Storage {
        if self.resolution.local(id).needs_cell() { Storage::Cell } else { Storage::Direct }
    }

    pub(super) fn declared_local(&self, ident: &Ident) -> Option<LocalId> {
        match self.resolution.binding(self.unit, ident) {
            Binding::Local(id) => Some(id),
            _ => None,
        }
    }

    /// Makes `reg` the home of the local that `ident` declares. The register must already hold the
    /// local's first value.
    pub(super) fn bind(&mut self, ident: &Ident, reg: Reg, fill: Fill) {
        let Some(id) = self.declared_local(ident) else { return };
        if self.storage(id) == Storage::Cell {
            self.code.emit(ident.span, Op::NewCell { dst: reg, src: reg });
        }
        self.homes.insert(id, Home::Register(reg));
        self.code.name(reg, (SlotName::spelled(&ident.name), ident.span), self.storage(id), fill);
    }

    /// Whether `value` is a nested routine of Danmakufu script, which has no other lambda to store.
    pub(super) fn is_routine(&self, value: &Expr) -> bool {
        matches!(value.kind, ExprKind::Lambda(_))
            && self.resolution.unit(self.unit).tree.language.is_danmakufu()
    }

    /// The register of a local of this function, whether it holds the value or a cell.
    pub(super) fn home_of(&self, name: &Expr) -> Option<Reg> {
        let Binding::Local(id) = self.resolution.binding_of(self.unit, name) else { return None };
        if let Home::Register(reg) = self.homes[&id] { Some(reg) } else { None }
    }

    /// The register that holds a local's value itself, if one does.
    pub(super) fn register_of(&self, id: LocalId) -> Option<Reg> {
        match (self.homes[&id], self.storage(id)) {
            (Home::Register(reg), Storage::Direct) => Some(reg),
            _ => None,
        }
    }

    /// Gives a register that holds a local as it is stored: its cell if it has one, or else its
    /// value. A capture is first loaded into `spare`.
    pub(super) fn fetch(&mut self, span: Span, id: LocalId, spare: Reg) -> Reg {
        match self.homes[&id] {
            Home::Register(reg) => reg,
            Home::Capture(index) => {
                self.code.emit(span, Op::GetCapture { dst: spare, index });
                spare
            }
        }
    }

    /// Runs `compile`, then frees the registers it took.
    pub(super) fn scoped<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.code.mark();
        let result = compile(self);
        self.code.release(mark);
        result
    }
}
