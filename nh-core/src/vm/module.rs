//! Links a program into one VM.
//!
//! Globals and functions are found by slot. A name keeps its slot in every version of a script, so
//! code of any version can run against the same globals, and a global that an edit removes is
//! still there if it comes back.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use gc_arena::{Collect, Gc};
use nh_compiler::bytecode::{
    Declaration, DeclarationKind, Global, LambdaPairs, Operand, ProgramData, SymbolId, Verified,
};
use nh_compiler::environment::HostId;
use nh_compiler::language::{Name, VariableKind};

use super::ModId;
use super::host::Host;
use crate::heap::{Code, Heap, Str};
use crate::{Error, Program};

/// The key, among the shared variables, of the common data: a table of tables that lasts as long
/// as the VM.
pub(crate) const COMMON_KEY: &str = "(common data)";
/// The key, among the shared variables, of the table in which the host keeps scripts' values.
pub(crate) const HOST_TABLE_KEY: &str = "(host's table)";

/// Gives each key a slot, for good. A renamed function's or global's old key and new key share one.
#[derive(Default)]
pub(crate) struct SlotTable {
    slots: HashMap<Name, u32>,
    /// The latest key and name of each slot.
    owners: Vec<(Name, Name)>,
}

impl SlotTable {
    /// The slot of `key`, which is given a new one, called `name`, if it has none.
    pub(crate) fn slot(&mut self, key: &str, name: &str) -> u32 {
        self.find(key).unwrap_or_else(|| {
            self.owners.push((key.into(), name.into()));
            *self.slots.entry(key.into()).insert_entry(self.owners.len() as u32 - 1).get()
        })
    }

    pub(crate) fn find(&self, key: &str) -> Option<u32> {
        self.slots.get(key).copied()
    }

    /// Makes `key` the latest key of the slot of `old_key`. Both then find that slot.
    pub(crate) fn rename(&mut self, old_key: &str, key: &str, name: &str) {
        let slot = self.slot(old_key, name);
        self.slots.insert(key.into(), slot);
        self.owners[slot as usize] = (key.into(), name.into());
    }

    /// Lets older code go on using a function or a global by `old_key`.
    pub(crate) fn alias(&mut self, old_key: &str, key: &str) {
        let slot = self.slot(key, key);
        self.slots.entry(old_key.into()).or_insert(slot);
    }

    /// Each key that has been renamed, with the latest key of its slot.
    pub(crate) fn renamed(&self) -> impl Iterator<Item = (&str, &str)> {
        let now = self.slots.iter().map(|(key, &slot)| (key.as_str(), self.key(slot)));
        now.filter(|(then, now)| then != now)
    }

    /// Deals with keys that were renamed and that `program` declares again. Such a key gets its
    /// slot back if the newer key is gone from `program`. Otherwise it is forgotten, so that
    /// linking gives it a slot of its own.
    pub(crate) fn reclaim(&mut self, program: &ProgramData) {
        let mut again: Vec<_> = self
            .renamed()
            .filter_map(|(key, now)| Some((program.by_key(key)?, Name::from(now))))
            .collect();
        again.sort_by_key(|(declaration, _)| &declaration.key);
        for (Declaration { key, name, .. }, now) in again {
            match self.find(key).filter(|&slot| program.by_key(self.key(slot)).is_none()) {
                Some(_) => self.rename(&now, key, name),
                None => _ = self.slots.remove(key),
            }
        }
    }

    pub(crate) fn key(&self, slot: u32) -> &str {
        &self.owners[slot as usize].0
    }

    pub(crate) fn name(&self, slot: u32) -> &str {
        &self.owners[slot as usize].1
    }

    pub(crate) fn len(&self) -> usize {
        self.owners.len()
    }
}

/// The slots of a script's globals and functions, shared by all its versions.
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
    /// The mod whose functions and shared variables the code is linked to.
    #[collect(require_static)]
    pub(crate) of_mod: ModId,
    /// The slots of that mod's [`COMMON_KEY`] and [`HOST_TABLE_KEY`].
    pub(crate) common_slot: usize,
    pub(crate) host_table_slot: usize,
    /// The linked code of each of the program's chunks, in the same order.
    pub(crate) codes: Box<[Gc<'gc, Code<'gc>>]>,
    /// The code of each function, by slot. `None` for a function that this version lacks.
    pub(crate) functions: Box<[Option<Gc<'gc, Code<'gc>>>]>,
    #[collect(require_static)]
    relocation: Relocation,
    #[collect(require_static)]
    pub(crate) lambda_pairs: LambdaPairs,
}

impl<'gc> Module<'gc> {
    /// Links every chunk of `program`, adding slots to `layout` for new names. Fails if the program
    /// calls a host function that this VM does not have.
    pub(crate) fn link(
        heap: &Heap<'gc>,
        host: &mut Host,
        (program, of_mod): (&Program, ModId),
        layout: Rc<RefCell<Layout>>,
    ) -> Result<Gc<'gc, Self>, Error> {
        let data = &program.0;
        let hosts = data.hosts.iter().map(|name| {
            host.function_for(of_mod, name).ok_or_else(|| {
                Error::request(format!("this script calls `{name}`, which this VM does not have"))
                    .with_help("register it, or compile the script with this VM's compiler")
            })
        });
        let hosts = hosts.collect::<Result<Box<_>, _>>()?;
        let slots =
            data.declarations.iter().map(|Declaration { key, name, kind, .. }| match kind {
                DeclarationKind::Global(Global { kind: VariableKind::Shared, .. })
                | DeclarationKind::LocalShared => host.shared_slot(of_mod, key, name),
                DeclarationKind::Global(_) => layout.borrow_mut().globals.slot(key, name),
                DeclarationKind::Function(_) => layout.borrow_mut().functions.slot(key, name),
                DeclarationKind::Constant(_) | DeclarationKind::Erased => 0,
            });
        let relocation = Relocation { slots: slots.collect(), hosts };
        // One object for each text lets most comparisons of names stop at the pointer.
        let mut strings: HashMap<Name, Str> = HashMap::default();
        let mut codes = Vec::with_capacity(data.chunks.len());
        for chunk in &data.chunks {
            let lambdas = chunk.lambdas.iter().map(|id| codes[id.0 as usize]).collect();
            let intern = |text: &str| {
                *strings.entry(text.into()).or_insert_with(|| Str::literal(heap, text))
            };
            codes.push(Code::link(heap, chunk, lambdas, intern, |operand| {
                relocation.apply(operand)
            }));
        }
        let mut functions = vec![None; layout.borrow().functions.len()];
        for (declaration, &slot) in data.declarations.iter().zip(&relocation.slots) {
            if let DeclarationKind::Function(chunk) = declaration.kind {
                functions[slot as usize] = Some(codes[chunk.0 as usize]);
            }
        }
        let (program, codes, functions) = (program.clone(), codes.into(), functions.into());
        let lambda_pairs = LambdaPairs::default();
        let [common_slot, host_table_slot] =
            [COMMON_KEY, HOST_TABLE_KEY].map(|key| host.shared_slot(of_mod, key, key) as usize);
        Ok(Gc::new(
            heap.mc,
            Self {
                program,
                layout,
                of_mod,
                common_slot,
                host_table_slot,
                codes,
                functions,
                relocation,
                lambda_pairs,
            },
        ))
    }

    /// Links a chunk that was made from one of the program's.
    pub(crate) fn link_excerpt(&self, heap: &Heap<'gc>, chunk: &Verified) -> Gc<'gc, Code<'gc>> {
        let lambdas = chunk.lambdas.iter().map(|id| self.codes[id.0 as usize]).collect();
        Code::link(
            heap,
            chunk,
            lambdas,
            |text| Str::literal(heap, text),
            |operand| self.relocation.apply(operand),
        )
    }

    /// The slot of a global, shared variable or function.
    pub(crate) fn slot(&self, id: SymbolId) -> u32 {
        self.relocation.slots[id.0 as usize]
    }
}

/// Turns the numbers by which a program names things into this VM's.
struct Relocation {
    /// The slot of each declaration.
    slots: Box<[u32]>,
    /// For each host function that the program names, its index in this VM.
    hosts: Box<[HostId]>,
}

impl Relocation {
    fn apply(&self, operand: Operand<'_>) {
        match operand {
            Operand::Global(global) => global.0 = self.slots[global.0 as usize],
            Operand::Function(function) => function.0 = self.slots[function.0 as usize],
            Operand::Shared(shared) => shared.0 = self.slots[shared.0 as usize],
            Operand::Host(id) => *id = self.hosts[id.0 as usize],
            _ => {}
        }
    }
}
