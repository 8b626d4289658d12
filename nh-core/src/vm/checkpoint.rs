//! What a script held before a reload, so that a failing initialiser changes nothing.
//!
//! Globals, shared variables and the random state are copied at the start. The contents of arrays,
//! tables and cells are saved only when the reload is about to change them, or to run code that
//! could.

use gc_arena::{Collect, Gc, Mutation};

use super::reach::reachable;
use super::{Module, Random, World};
use crate::ScriptId;
use crate::heap::{Array, Heap, Table, Value, Variable, View};

/// An object, with the contents to give back to it.
#[derive(Collect)]
#[collect(no_drop)]
enum Saved<'gc> {
    Array {
        array: Array<'gc>,
        items: Vec<Value<'gc>>,
        is_frozen: bool,
    },
    /// The table, and a duplicate.
    Table(Table<'gc>, Table<'gc>),
    Cell(Variable<'gc>, Value<'gc>),
}

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Checkpoint<'gc> {
    /// The script's module from before the reload.
    pub(crate) module: Gc<'gc, Module<'gc>>,
    globals: Vec<Value<'gc>>,
    shared: Vec<Value<'gc>>,
    #[collect(require_static)]
    random: Random,
    objects: Vec<Saved<'gc>>,
    /// Whether [`Self::save_everything`] has run.
    has_everything: bool,
}

impl<'gc> Checkpoint<'gc> {
    pub(crate) fn new(world: &World<'gc>, script: ScriptId) -> Self {
        let realm = &world.realms[&script];
        Self {
            module: realm.module,
            globals: realm.globals.clone(),
            shared: world.shared.clone(),
            random: world.runners[&script].state.random,
            objects: Vec::new(),
            has_everything: false,
        }
    }

    /// The value that the global in `slot` had.
    pub(crate) fn global(&self, slot: u32) -> Option<Value<'gc>> {
        self.globals.get(slot as usize).copied()
    }

    /// Saves the contents of one object, which is about to be changed.
    pub(crate) fn save(&mut self, heap: &Heap<'gc>, value: Value<'gc>) {
        self.objects.extend(match value.view() {
            View::Array(array) if array.writable().is_some() => {
                Some(Saved::Array { array, items: array.iter().collect(), is_frozen: false })
            }
            View::Table(table) if !table.is_frozen() => {
                Some(Saved::Table(table, table.duplicate_unreserved(heap)))
            }
            _ => value.as_cell().map(|cell| Saved::Cell(cell, cell.get())),
        });
    }

    /// Saves every object that the globals and shared variables lead to. That takes time in
    /// proportion to the script's data, so it is done only for an initialiser that can reach
    /// existing data.
    pub(crate) fn save_everything(&mut self, heap: &Heap<'gc>) {
        if std::mem::replace(&mut self.has_everything, true) {
            return;
        }
        for value in reachable(heap.mc, [&self.globals[..], &self.shared[..]].concat()) {
            self.save(heap, value);
        }
    }

    /// Saves an array or a table, frozen or not, before the reload itself changes it.
    pub(crate) fn save_even_if_frozen(&mut self, heap: &Heap<'gc>, value: Value<'gc>) {
        if let Some(table) = value.as_table() {
            let duplicate = table.duplicate_unreserved(heap);
            if table.is_frozen() {
                duplicate.freeze();
            }
            self.objects.push(Saved::Table(table, duplicate));
        } else if let Some(array) = value.as_array() {
            let (items, is_frozen) = (array.iter().collect(), array.writable().is_none());
            self.objects.push(Saved::Array { array, items, is_frozen });
        }
    }

    /// Puts back all that was saved, and releases the module of the reload that failed.
    pub(crate) fn restore(mut self, mc: &Mutation<'gc>, world: &mut World<'gc>, script: ScriptId) {
        // An object saved twice ends as it was first.
        for saved in self.objects.into_iter().rev() {
            match saved {
                Saved::Array { array, items, is_frozen } => array.restore(mc, &items, is_frozen),
                Saved::Table(table, duplicate) => table.restore(mc, duplicate),
                Saved::Cell(cell, value) => cell.set(mc, value),
            }
        }
        world.shared = self.shared;
        let (Some(realm), Some(runner)) =
            (world.realms.get_mut(&script), world.runners.get_mut(&script))
        else {
            return;
        };
        runner.state.random = self.random;
        self.globals.resize(realm.globals.len(), Value::UNSET);
        realm.globals = self.globals;
        // A new stamp sends any closure that took new code back to the old.
        realm.stamp = realm.stamp.next();
        let failed = std::mem::replace(&mut realm.module, self.module);
        world.release(failed);
    }
}
