//! Links a program into one VM.
//!
//! Globals and functions are found by slot. A name keeps its slot in every version of a script, so
//! code of any version can run against the same globals, and a global that an edit removes is
//! still there if it comes back.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use gc_arena::{Collect, Gc};

use super::host::Host;
use crate::bytecode::{Declaration, DeclarationKind, Global, Operand};
use crate::danmakufu::COMMON_SLOT;
use crate::heap::{Code, Heap, Str};
use crate::resolve::SymbolId;
use crate::syntax::ast::{Name, VariableKind};
use crate::{Error, Program};

/// Gives each key a slot, for good.
#[derive(Default)]
pub(crate) struct SlotTable {
    slots: HashMap<Name, u32>,
    names: Vec<Name>,
}

impl SlotTable {
    /// The first shared slot holds Danmakufu's common data.
    pub(super) fn for_shared() -> Self {
        Self { slots: HashMap::new(), names: vec![Name::default(); COMMON_SLOT + 1] }
    }

    fn slot(&mut self, declaration: &Declaration) -> u32 {
        *self.slots.entry(declaration.key.clone()).or_insert_with(|| {
            self.names.push(declaration.name.clone());
            self.names.len() as u32 - 1
        })
    }

    pub(crate) fn name(&self, slot: u32) -> &str {
        &self.names[slot as usize]
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }
}

#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) globals: SlotTable,
    pub(crate) functions: SlotTable,
}

/// A linked program, shared by all its instances.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Module<'gc> {
    #[collect(require_static)]
    pub(crate) program: Program,
    #[collect(require_static)]
    pub(crate) layout: Rc<RefCell<Layout>>,
    /// By chunk.
    pub(crate) codes: Box<[Gc<'gc, Code<'gc>>]>,
    /// By slot.
    pub(crate) functions: Box<[Option<Gc<'gc, Code<'gc>>>]>,
    /// By declaration.
    slots: Box<[u32]>,
}

impl<'gc> Module<'gc> {
    pub(crate) fn link(
        heap: &Heap<'gc>,
        host: &mut Host,
        program: &Program,
        layout: Rc<RefCell<Layout>>,
    ) -> Result<Gc<'gc, Self>, Error> {
        let data = &program.0;
        let hosts = data.hosts.iter().map(|name| {
            host.functions.iter().position(|function| function.signature.name() == name).ok_or_else(
                || {
                    Error::request(format!(
                        "this script calls `{name}`, which this VM does not have"
                    ))
                    .with_help("register it, or compile the script with this VM's compiler")
                },
            )
        });
        let hosts = hosts.collect::<Result<Vec<_>, _>>()?;
        let slots = data.declarations.iter().map(|declaration| match declaration.kind {
            DeclarationKind::Global(Global { kind: VariableKind::Shared, .. })
            | DeclarationKind::LocalShared => host.shared_names.slot(declaration),
            DeclarationKind::Global(_) => layout.borrow_mut().globals.slot(declaration),
            DeclarationKind::Function(_) => layout.borrow_mut().functions.slot(declaration),
            DeclarationKind::Constant(_) | DeclarationKind::Erased => 0,
        });
        let slots: Box<[_]> = slots.collect();

        let relocate = |operand: Operand<'_>| match operand {
            Operand::Global(global) => global.0 = slots[global.0 as usize],
            Operand::Function(function) => function.0 = slots[function.0 as usize],
            Operand::Shared(shared) => shared.0 = slots[shared.0 as usize],
            Operand::Host(id) => id.0 = hosts[id.0 as usize] as u32,
            _ => {}
        };
        // One object for each text lets most comparisons of names stop at the pointer.
        let mut strings: HashMap<Name, Str> = HashMap::new();
        let mut codes = Vec::with_capacity(data.chunks.len());
        for chunk in &data.chunks {
            let lambdas = chunk.lambdas.iter().map(|id| codes[id.0 as usize]).collect();
            let intern = |text: &str| {
                *strings.entry(text.into()).or_insert_with(|| Str::literal(heap, text))
            };
            codes.push(Code::link(heap, chunk, lambdas, intern, relocate));
        }

        let mut functions = vec![None; layout.borrow().functions.len()];
        for (declaration, &slot) in data.declarations.iter().zip(&slots) {
            if let DeclarationKind::Function(chunk) = declaration.kind {
                functions[slot as usize] = Some(codes[chunk.0 as usize]);
            }
        }
        let (program, codes, functions) = (program.clone(), codes.into(), functions.into());
        Ok(Gc::new(heap.mc, Self { program, layout, codes, functions, slots }))
    }

    /// The slot of a global, shared variable or function.
    pub(crate) fn slot(&self, id: SymbolId) -> u32 {
        self.slots[id.0 as usize]
    }
}
