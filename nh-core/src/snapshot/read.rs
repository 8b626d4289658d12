//! Builds the objects of a snapshot. It trusts nothing: whatever it accepts keeps the VM's
//! invariants.
//!
//! Objects may refer to one another in cycles, so every one is first made empty, and a second pass
//! fills them. Then the tasks are scheduled and the globals are set.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use gc_arena::{Gc, Mutation};
use glam::{vec2, vec3};
use nh_compiler::bytecode::{DeclarationKind, FunctionSlot};
use nh_compiler::environment::HostId;
use nh_compiler::language::{FunctionKind, TableName};
use nh_compiler::signature::HostKind;

use super::format::{self as saved, Object, ObjectId, Owner, Place, SourceId, State};
use super::sites::Sites;
use super::{Loader, damaged};
use crate::heap::{
    Account, Array, Closure, Code, Generator, Handle, Heap, HostObject, Key, Shape, Stamp, Str,
    Table, Value, Variable, View,
};
use crate::vm::Layout;
use crate::vm::{Fault, Host, ModId, Module, World};
use crate::{Error, ErrorKind, Program, ScriptId};

/// A table with more keys than this is taken for a map.
const MOST_SHAPED_FIELDS: usize = 32;

/// A snapshot, with what `restore` has prepared for reading it.
#[derive(Clone, Copy)]
pub(super) struct Plan<'p> {
    pub(super) state: &'p State,
    /// The compiled program for each of the snapshot's sources.
    pub(super) programs: &'p [(Program, ModId)],
    /// The new instance for each saved script. They are loaded, but have no values or tasks yet.
    pub(super) scripts: &'p [ScriptId],
    /// The handle that the host has given for each saved live path.
    pub(super) paths: &'p HashMap<ObjectId, Handle>,
}

pub(super) struct Reader<'r, 'gc> {
    pub(super) plan: Plan<'r>,
    pub(super) world: &'r mut World<'gc>,
    pub(super) host: &'r mut Host,
    /// Allocates on the account of whoever pays for the object that is being made.
    pub(super) heap: Heap<'gc>,
    pub(super) sites: Sites<'gc>,
    /// The account for objects that belong to no one script.
    common_account: &'r Rc<Account>,
    loader: &'r mut dyn Loader,
    objects: HashMap<ObjectId, Value<'gc>, foldhash::fast::RandomState>,
    strings: HashMap<&'r str, Str<'gc>, foldhash::fast::RandomState>,
    modules: HashMap<(Owner, SourceId), Gc<'gc, Module<'gc>>>,
    codes: HashMap<(Owner, &'r saved::Code), Gc<'gc, Code<'gc>>>,
    /// For each source, the index of the chunk of the lambda at each place.
    lambdas: HashMap<SourceId, HashMap<Place, usize>>,
    /// An id that no loaded script has, which stands for every script that had ended.
    ended: ScriptId,
    /// The mod of the script that is charged for what is being made.
    pub(super) paying: ModId,
    /// The bytes in each script's account before anything was read.
    held_before: Vec<usize>,
}

/// Fills the scripts of `plan` with their saved objects, tasks and globals. Leaves the shared
/// variables' values, and then the host's, on the scratch stack.
pub(super) fn read<'gc>(
    mc: &'gc Mutation<'gc>,
    world: &mut World<'gc>,
    host: &mut Host,
    account: &Rc<Account>,
    plan: Plan<'_>,
    loader: &mut dyn Loader,
) -> Result<(), Error> {
    let held = |script| world.runners[script].state.budget.account.in_use();
    let mut reader = Reader {
        paying: ModId::NONE,
        held_before: plan.scripts.iter().map(held).collect(),
        plan,
        heap: Heap::unlimited(mc, account, world.empty_shape),
        world,
        host,
        sites: Sites::default(),
        common_account: account,
        loader,
        objects: HashMap::default(),
        strings: HashMap::default(),
        modules: HashMap::new(),
        codes: HashMap::new(),
        lambdas: HashMap::new(),
        ended: ScriptId::unique(),
    };
    reader.everything()
}

pub(super) fn too_large(_: impl Into<Fault>) -> Error {
    Error::new(
        ErrorKind::Snapshot,
        "this snapshot needs more memory or deeper calls than the limits allow",
    )
    .with_help("raise the limits")
}

/// Builds a value that refers to nothing else in the snapshot. `None` for any other value.
pub(super) fn plain<'gc>(
    heap: &Heap<'gc>,
    value: &saved::Value,
    loader: &mut dyn Loader,
) -> Option<Value<'gc>> {
    Some(match *value {
        saved::Value::Nil => Value::NIL,
        saved::Value::Bool(b) => b.into(),
        saved::Value::Int(n) => n.into(),
        saved::Value::Float(x) => x.into(),
        saved::Value::Char(c) => c.into(),
        saved::Value::Vec2(x, y) => vec2(x, y).into(),
        saved::Value::Vec3(x, y, z) => vec3(x, y, z).into(),
        saved::Value::String(ref text) => Str::new(heap, text).into(),
        saved::Value::Entity(bits) => Handle { kind: 0, bits: loader.entity(bits) }.into(),
        _ => return None,
    })
}

impl<'r, 'gc> Reader<'r, 'gc> {
    fn everything(&mut self) -> Result<(), Error> {
        let state = self.plan.state;
        for (script, id) in state.scripts.iter().zip(self.plan.scripts) {
            let realm = &self.world.realms[id];
            let Layout { globals, functions } = &mut *realm.module.layout.borrow_mut();
            let is_gone = |(was, _): &(&String, _)| realm.module.program.0.by_key(was).is_none();
            for (slots, renamed) in
                [(functions, &script.renamed), (globals, &script.renamed_globals)]
            {
                renamed.iter().filter(is_gone).for_each(|(was, is)| slots.alias(was, is));
            }
        }
        // The strings that give a table its shape must exist before it does.
        for makes_tables in [false, true] {
            for (payer, id, object) in state
                .all_objects()
                .filter(|(.., object)| matches!(object, Object::Table { .. }) == makes_tables)
            {
                self.charge_to(payer)?;
                let value = self.empty(id, object)?;
                if self.objects.insert(id, value).is_some() {
                    return Err(damaged(format!("there are two objects {}", id.0)));
                }
            }
        }
        // A frame or a closure may take a copy of what a shared local holds, and a table needs the
        // contents of an array that is its key.
        for fills_lists in [true, false] {
            for (payer, id, object) in state.all_objects().filter(|(.., object)| {
                matches!(object, Object::Variable(_) | Object::Array { .. }) == fills_lists
            }) {
                self.charge_to(payer)?;
                self.fill(self.objects[&id], object)?;
            }
        }
        self.schedule_tasks()?;
        (0..state.scripts.len()).try_for_each(|at| self.globals(at))?;
        self.charge_to(None)?;
        for value in state.shared.values() {
            let value =
                if *value == saved::Value::Unset { Value::UNSET } else { self.value(value)? };
            self.world.scratch.push(value);
        }
        let roots = self.values(&state.host)?;
        self.world.scratch.extend(roots);
        Ok(())
    }

    /// Charges what is made from now on to the script at `payer`, or with `None` to the common
    /// account. It allows twice the memory limit, because a script may have been at its limit when
    /// it was saved, and its data may not come back as tightly packed.
    fn charge_to(&mut self, payer: Option<usize>) -> Result<(), Error> {
        let budget = payer.map(|at| &self.world.runners[&self.plan.scripts[at]].state.budget);
        self.paying = budget.map_or(ModId::NONE, |budget| budget.of_mod);
        let limits = self.host.limits_of(self.paying);
        let (account, limit) = budget
            .map_or((self.common_account, limits.total_memory_bytes), |budget| {
                (&budget.account, limits.memory_bytes)
            });
        // A mod's account also holds the scripts that are about to be replaced.
        let replaced = payer.map_or(0, |at| self.held_before[at]);
        if !Rc::ptr_eq(account, &self.heap.account) {
            self.heap.account = account.clone();
        }
        let rooms = [
            (limit, account.in_use() - replaced),
            (limits.total_memory_bytes, account.ledger.in_use()),
        ];
        let [own, total] =
            rooms.map(|(limit, in_use)| limit.saturating_mul(2).saturating_sub(in_use));
        self.heap.full_at = self.heap.allocated().saturating_add(own.min(total) as u64);
        self.heap.reserve(1).map_err(too_large)
    }

    fn globals(&mut self, at: usize) -> Result<(), Error> {
        self.charge_to(Some(at))?;
        let (script, id) = (&self.plan.state.scripts[at], self.plan.scripts[at]);
        let layout = self.world.realms[&id].module.layout.clone();
        let mut globals = Vec::new();
        for (key, value) in &script.globals {
            let slot = layout.borrow_mut().globals.slot(key, key) as usize;
            globals.resize(globals.len().max(slot + 1), Value::UNSET);
            globals[slot] = self.value(value)?;
        }
        globals.resize(layout.borrow().globals.len(), Value::UNSET);
        if let Some(realm) = self.world.realms.get_mut(&id) {
            (realm.globals, realm.given) = (globals, script.given.iter().map(Into::into).collect());
        }
        Ok(())
    }

    /// Makes an object without the values that it holds, which `fill` adds.
    fn empty(&mut self, id: ObjectId, object: &'r Object) -> Result<Value<'gc>, Error> {
        Ok(match object {
            Object::String(text) => Str::join(&self.heap, &[text]).map_err(too_large)?.into(),
            Object::Array { items, .. } => {
                Array::collect(&self.heap, items.len(), []).map_err(too_large)?.into()
            }
            Object::Table { name, entries, is_struct, .. } => {
                self.empty_table(name.as_deref(), *is_struct, entries)?.into()
            }
            Object::Variable(_) => Variable::new(&self.heap, Value::NIL).into(),
            Object::Closure { script, code, .. } => {
                let code = Some(self.code(*script, code)?).filter(|code| code.chunk.is_lambda());
                let code = code.ok_or_else(|| damaged("a closure has no lambda"))?;
                Closure::new(&self.heap, code, Stamp::first(self.script(*script)?), &[]).into()
            }
            Object::Generator { script, code, .. } => {
                let code = Some(self.code(*script, code)?)
                    .filter(|code| code.chunk.kind == FunctionKind::Generator);
                let code =
                    code.ok_or_else(|| damaged("a generator has the code of a plain function"))?;
                Generator::new(&self.heap, code, self.script(*script)?, &[]).into()
            }
            Object::Task(task) => self.empty_task(task)?.into(),
            Object::Error { message, help, at } => {
                let error = help.iter().fold(Error::runtime(message), Error::with_help);
                let at = at.as_ref().and_then(|(source, place)| {
                    place.find_in(&self.plan.programs.get(source.0)?.0.0.files)
                });
                Value::failure(&self.heap, at.into_iter().fold(error, Error::at))
            }
            Object::Host { class, data } => {
                let saving = self
                    .host
                    .classes
                    .values()
                    .find(|known| known.name == *class)
                    .and_then(|class| class.saving.as_ref());
                let contents = saving
                    .ok_or_else(|| "the game has no such class, or cannot load it".to_owned())
                    .and_then(|saving| (saving.load)(data));
                let refusal = |why| {
                    Error::new(
                        ErrorKind::Snapshot,
                        format!("cannot load a `{class}` from this snapshot: {why}"),
                    )
                };
                HostObject::new(&self.heap, contents.map_err(refusal)?).into()
            }
            Object::Path { .. } => self.plan.paths[&id].into(),
        })
    }

    /// Makes a table whose shape has the leading string keys of `entries`, each holding nil. A
    /// table with too many for a shape gets none, unless it is a struct.
    fn empty_table(
        &mut self,
        name: Option<&str>,
        sealed: bool,
        entries: &'r [(saved::Value, saved::Value)],
    ) -> Result<Table<'gc>, Error> {
        let mut keys = Vec::new();
        for (key, _) in
            entries.iter().take(if sealed { usize::MAX } else { MOST_SHAPED_FIELDS + 1 })
        {
            let is_unmade =
                matches!(key, saved::Value::Object(id) if !self.objects.contains_key(id));
            let key = if is_unmade { Value::NIL } else { self.value(key)? };
            let Some(key) = key.as_string() else { break };
            keys.push(key);
        }
        if keys.len() > MOST_SHAPED_FIELDS && !sealed {
            keys.clear();
        }
        let mut texts: Vec<_> = keys.iter().map(|key| key.text()).collect();
        texts.sort_unstable();
        if texts.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(damaged("a table has one key twice"));
        }
        let name = name.map(|name| TableName { name: name.into(), sealed });
        Ok(Table::new(
            &self.heap,
            Shape::of(&self.heap, name.as_ref(), &keys),
            &vec![Value::NIL; keys.len()],
        ))
    }

    fn fill(&mut self, value: Value<'gc>, object: &'r Object) -> Result<(), Error> {
        let mc = self.heap.mc;
        match (object, value.view()) {
            (Object::Array { items, frozen }, View::Array(array)) => {
                let items = self.values(items)?;
                array.writable().into_iter().for_each(|array| array.replace_all(mc, &items));
                array.set_frozen(*frozen);
            }
            (Object::Table { entries, frozen, .. }, View::Table(table)) => {
                for (key, value) in entries {
                    let key = Some(self.value(key)?)
                        .filter(|&key| Key::is_settled(key))
                        .map(Key::of)
                        .ok_or_else(|| damaged("a table has a key that cannot be one"))?;
                    let value = self.value(value)?;
                    table
                        .set(&self.heap, key, value)
                        .map_err(too_large)?
                        .map_err(|_| damaged("a struct has a field with no name"))?;
                }
                if *frozen {
                    table.freeze();
                }
            }
            (Object::Closure { captures, .. }, View::Closure(closure)) => {
                let (code, saved): (_, HashMap<_, _>) = (
                    closure.code(),
                    captures.iter().map(|(name, value)| (name.as_str(), value)).collect(),
                );
                let values = code.chunk.captures.iter().map(|wanted| {
                    let value = saved
                        .get(&*wanted.name)
                        .ok_or_else(|| damaged(format!("a closure lacks `{}`", wanted.name)))?;
                    self.variable(value).map(|value| value.stored(wanted.storage, &self.heap))
                });
                closure.rebuild(mc, code, &values.collect::<Result<Vec<_>, _>>()?);
            }
            (Object::Generator { state, .. }, View::Generator(generator)) => {
                self.fill_generator(generator, state)?
            }
            (Object::Task(saved), View::Task(task)) => self.fill_task(task, saved)?,
            (Object::Variable(saved), _) if let Some(cell) = value.as_cell() => {
                cell.set(mc, self.value(saved)?)
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn object(&self, id: ObjectId) -> Result<Value<'gc>, Error> {
        self.objects.get(&id).copied().ok_or_else(|| damaged(format!("object {} is missing", id.0)))
    }

    pub(super) fn values(&mut self, values: &'r [saved::Value]) -> Result<Vec<Value<'gc>>, Error> {
        values.iter().map(|value| self.value(value)).collect()
    }

    /// Builds what a local or a capture holds: a value, or a cell that closures share.
    pub(super) fn variable(&mut self, value: &'r saved::Value) -> Result<Value<'gc>, Error> {
        match value {
            saved::Value::Object(id) if let Some(cell) = self.object(*id)?.as_cell() => {
                Ok(cell.into())
            }
            _ => self.value(value),
        }
    }

    /// Builds a value that a script may see. An internal one, such as a cell or a link, is an
    /// error.
    pub(super) fn value(&mut self, value: &'r saved::Value) -> Result<Value<'gc>, Error> {
        let found =
            match value {
                saved::Value::String(text) => Some(
                    (*self.strings.entry(text).or_insert_with(|| Str::literal(&self.heap, text)))
                        .into(),
                ),
                saved::Value::Function(owner, key) => {
                    let script = self.script(*owner)?;
                    let slot = self.world.realms.get(&script).map_or(0, |realm| {
                        realm.module.layout.borrow_mut().functions.slot(key, key)
                    });
                    Some(Value::function(script, FunctionSlot(slot)))
                }
                _ if let Some((family, name)) = value.as_builtin() => {
                    family.find(name).map(Value::builtin)
                }
                saved::Value::Host(name) => Some(Value::host(self.host_function(name, false)?)),
                saved::Value::Method(id, name) => {
                    let function = self.host_function(name, true)?;
                    self.object(*id)?.as_object().map(|object| Value::method(object, function))
                }
                saved::Value::Object(id) => Some(self.object(*id)?)
                    .filter(|object| !matches!(object.view(), View::Internal)),
                _ => plain(&self.heap, value, self.loader),
            };
        found.ok_or_else(|| damaged(format!("{value:?} cannot stand where it does")))
    }

    fn host_function(&self, name: &str, is_member: bool) -> Result<HostId, Error> {
        let found = self.host.function_ids.get(name).copied().filter(|id| {
            (self.host.functions[id.0 as usize].signature.kind == HostKind::Member) == is_member
        });
        found.ok_or_else(|| {
            Error::new(
                ErrorKind::Snapshot,
                format!("this snapshot holds the function `{name}`, which the game does not have"),
            )
            .with_help("register it before loading")
        })
    }

    pub(super) fn script(&self, owner: Owner) -> Result<ScriptId, Error> {
        owner
            .map_or(Some(self.ended), |at| self.plan.scripts.get(at).copied())
            .ok_or_else(|| damaged("it names a script that it lacks"))
    }

    /// The linked code of one source for a script. A source other than the script's present one is
    /// linked against the same layout, as old code is after a reload.
    fn module(&mut self, owner: Owner, source: SourceId) -> Result<Gc<'gc, Module<'gc>>, Error> {
        if let Some(&module) = self.modules.get(&(owner, source)) {
            return Ok(module);
        }
        let (program, compiled_for) = self
            .plan
            .programs
            .get(source.0)
            .ok_or_else(|| damaged("it names a source that it lacks"))?;
        let present = self.world.realms.get(&self.script(owner)?).map(|realm| realm.module);
        let module = match present {
            Some(module) if Arc::ptr_eq(&module.program.0, &program.0) => module,
            Some(module) if !module.program.0.language.is_akin_to(program.0.language) => {
                return Err(damaged("a script has two languages"));
            }
            _ => {
                let module = Module::link(
                    &self.heap,
                    self.host,
                    (program, present.map_or(*compiled_for, |module| module.of_mod)),
                    present.map(|module| module.layout.clone()).unwrap_or_default(),
                )?;
                self.world.shared.resize(self.host.shared_names.len(), Value::UNSET);
                module
            }
        };
        Ok(*self.modules.entry((owner, source)).or_insert(module))
    }

    pub(super) fn code(
        &mut self,
        owner: Owner,
        code: &'r saved::Code,
    ) -> Result<Gc<'gc, Code<'gc>>, Error> {
        if let Some(&known) = self.codes.get(&(owner, code)) {
            return Ok(known);
        }
        let (saved::Code::Function(source, _) | saved::Code::Lambda(source, _)) = code;
        let module = self.module(owner, *source)?;
        let chunk = match code {
            saved::Code::Function(_, key) => {
                match module.program.0.by_key(key).map(|declaration| &declaration.kind) {
                    Some(DeclarationKind::Function(chunk)) => Some(chunk.0 as usize),
                    _ => None,
                }
            }
            saved::Code::Lambda(_, place) => {
                let lambdas = module
                    .program
                    .0
                    .chunks
                    .iter()
                    .enumerate()
                    .filter(|(_, chunk)| chunk.is_lambda());
                let places = || {
                    lambdas.map(|(at, chunk)| (Place::in_chunk(chunk, chunk.span), at)).collect()
                };
                self.lambdas.entry(*source).or_insert_with(places).get(place).copied()
            }
        };
        let chunk = chunk.ok_or_else(|| damaged(format!("its source has no {code:?}")))?;
        Ok(*self.codes.entry((owner, code)).or_insert(module.codes[chunk]))
    }
}
