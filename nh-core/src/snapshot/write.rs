//! Saves some scripts, by listing all that they can reach.
//!
//! An object is given an id when it is first met, and is queued to be written later. So a cycle
//! ends at an id that is already known, and data of any depth needs no recursion. Each object also
//! remembers the one through which it was found, so that an error can name it by a path such as
//! `house->rooms[1]->exit`.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use gc_arena::Gc;
use nh_compiler::bytecode::{Capture, Chunk, DeclarationKind, Global, Origin, SymbolId};
use nh_compiler::environment::HostId;
use nh_compiler::error::shorten;
use nh_compiler::language::VariableKind;
use nh_compiler::source::Location;

use super::format::{self as saved, Object, ObjectId, Objects, Owner, Place, SourceId, State};
use super::{Saver, Sealed, Snapshot};
use crate::heap::{Handle, HostObject, Value, View};
use crate::vm::SlotTable;
use crate::vm::format::Printer;
use crate::vm::{COMMON_KEY, Context, Fault, HOST_TABLE_KEY, Layout, Tasks, Vm, closures, foreign};
use crate::{Error, ErrorKind, ScriptId};

/// A string of up to this many bytes is written out wherever it is held. A longer one is an object.
const LONGEST_REPEATED: usize = 64;

/// How a value is reached from the one that holds it, for an error to name it by.
#[derive(Clone, Copy)]
pub(super) enum Step<'gc> {
    Variable(&'gc str),
    Index(usize),
    Key(Value<'gc>),
    Unnamed,
}

/// The ids given out so far, which all the writers of one snapshot share.
#[derive(Default)]
pub(super) struct Index {
    /// For each script that is being saved, its position in the snapshot and its layout.
    scripts: HashMap<ScriptId, (usize, Rc<RefCell<Layout>>)>,
    /// The id of each object met so far, keyed by its address, or for a path by its handle.
    ids: HashMap<(u32, u64), ObjectId, foldhash::fast::RandomState>,
    /// The id of each source met so far, keyed by the address of its list of files.
    origins: HashMap<usize, SourceId>,
    sources: Vec<(Origin, saved::Source)>,
    /// The total length of the names that have been written for frames so far.
    pub(super) name_bytes: usize,
}

/// Turns values into their stored form, within the context of one script.
pub(super) struct Writer<'w, 'a, 'gc> {
    pub(super) context: &'w mut Context<'a, 'gc>,
    pub(super) index: &'w mut Index,
    saver: &'w mut dyn Saver,
    /// Each object that this writer has found, with the position here of the one that holds it, and
    /// the step from that one.
    found: Vec<(Value<'gc>, Option<usize>, Step<'gc>)>,
    /// The objects that have yet to be written, each with its position in `found`.
    queue: VecDeque<(ObjectId, usize)>,
    /// The position in `found` of the object that is being written.
    holder: Option<usize>,
    /// The total for [`Self::unshare`].
    unshared_bytes: usize,
}

/// The scripts in a snapshot of `scripts`: those, and then their parts.
pub fn with_parts(vm: &Vm, scripts: &[ScriptId]) -> Vec<ScriptId> {
    let parts = scripts.iter().flat_map(|&script| vm.read(|world| world.parts_of(script)));
    scripts.iter().copied().chain(parts.filter(|part| !scripts.contains(part))).collect()
}

/// Makes a snapshot of `scripts`, of the shared variables that they declare, and of the host's
/// roots.
pub(crate) fn save(
    vm: &mut Vm,
    scripts: &[ScriptId],
    saver: &mut dyn Saver,
) -> Result<Snapshot, Error> {
    if !vm.interrupted.is_empty() {
        return Err(Error::request("scripts cannot be saved from inside a call")
            .with_help("save between calls"));
    }
    let (mut index, scripts) = (Index::default(), &with_parts(vm, scripts));
    for (at, &script) in scripts.iter().enumerate() {
        vm.prepare(script)?;
        let layout = vm.read(|world| world.realms[&script].module.layout.clone());
        if index.scripts.insert(script, (at, layout)).is_some() {
            return Err(Error::request("this list has one script twice"));
        }
    }
    let mut state = State {
        seed: vm.host.seeding.seed,
        scripts_loaded: vm.scripts_loaded,
        difficulty: vm.host.difficulty,
        scripts: Vec::new(),
        shared: BTreeMap::new(),
        host: Vec::new(),
        objects: Objects::new(),
        sources: Vec::new(),
    };
    for &script in scripts {
        state.scripts.push(Writer::run(vm, script, &mut index, saver, |writer, tasks| {
            writer.script(tasks)
        })?);
    }
    for (at, &script) in scripts.iter().enumerate() {
        Writer::run(vm, script, &mut index, saver, |writer, _| writer.shared(&mut state, at == 0))?;
    }
    state.sources = index.sources.into_iter().map(|(_, source)| source).collect();
    Ok(Snapshot(Sealed::new(state)))
}

impl<'gc> Writer<'_, '_, 'gc> {
    /// Runs `work` with a new writer for `script`. No collection falls between two runs, so an
    /// address in `index` goes on naming one object.
    fn run<T>(
        vm: &mut Vm,
        script: ScriptId,
        index: &mut Index,
        saver: &mut dyn Saver,
        work: impl for<'g> FnOnce(&mut Writer<'_, '_, 'g>, &Tasks<'_, 'g>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        vm.enter(script, |context, tasks| {
            context.unmetered(|context| {
                work(
                    &mut Writer {
                        context,
                        index,
                        saver,
                        found: Vec::new(),
                        queue: VecDeque::new(),
                        holder: None,
                        unshared_bytes: 0,
                    },
                    tasks,
                )
            })
        })
    }

    fn script(&mut self, tasks: &Tasks<'_, 'gc>) -> Result<saved::Script, Error> {
        let module = Gc::as_ref(self.context.module);
        let (layout, mut globals) = (module.layout.borrow(), BTreeMap::new());
        // Another instance of the script may know a renamed global by another key.
        let declared = module.program.0.declarations.iter().filter(|it| it.global().is_some());
        let declared: HashMap<_, _> =
            declared.filter_map(|it| Some((layout.globals.find(&it.key)?, &*it.key))).collect();
        let key_of = |slot: u32| declared.get(&slot).copied().unwrap_or(layout.globals.key(slot));
        let mut keys: Vec<_> = (0..self.context.globals.len())
            .map(|slot| (key_of(slot as u32), slot))
            .filter(|&(key, slot)| layout.globals.find(key) == Some(slot as u32))
            .collect();
        keys.sort_unstable();
        for (key, slot) in keys {
            let value = self.context.globals[slot];
            if !value.is_unset() {
                let step = module
                    .program
                    .0
                    .by_key(key)
                    .map_or(Step::Unnamed, |global| Step::Variable(&global.name));
                globals.insert(key.to_owned(), self.value(value, step)?);
            }
        }
        let waiting = tasks
            .scheduler
            .ring
            .as_ref()
            .map_or_else(|| tasks.scheduler.tasks(), |ring| ring.tasks().collect());
        let listed = waiting
            .into_iter()
            .chain(tasks.failed.iter().copied().filter(|task| task.awaits_reload.get()));
        let tasks = listed.map(|task| self.id(task.into(), Step::Unnamed)).collect();
        let state = &*self.context.state;
        let renamed = |slots: &SlotTable| {
            slots.renamed().map(|(was, is)| (was.to_owned(), is.to_owned())).collect()
        };
        Ok(saved::Script {
            tick: state.tick,
            random: state.random.state(),
            tasks_started: state.last_task.0,
            difficulty: state.difficulty,
            part_of: self
                .context
                .state
                .part_of
                .and_then(|whole| Some(self.index.scripts.get(&whole)?.0)),
            progress: state.progress.map(Into::into),
            given: self.context.given.iter().map(|key| key.to_string()).collect(),
            renamed: renamed(&layout.functions),
            renamed_globals: renamed(&layout.globals),
            failed_set_up: state.failed_set_up.as_ref().map(|tasks| (tasks.start.0, tasks.end.0)),
            source: self.source(&module.program.0.files),
            globals,
            tasks,
            objects: self.objects()?,
        })
    }

    /// Adds the shared variables that the script declares, and with `adds_host` the host's values.
    fn shared(&mut self, state: &mut State, adds_host: bool) -> Result<(), Error> {
        let module = Gc::as_ref(self.context.module);
        let declared = (0..).zip(&module.program.0.declarations).filter(|(_, declaration)| {
            matches!(
                declaration.kind,
                DeclarationKind::LocalShared
                    | DeclarationKind::Global(Global { kind: VariableKind::Shared, .. })
            )
        });
        let declared =
            declared.map(|(id, shared)| (&*shared.key, module.slot(SymbolId(id)) as usize));
        let common =
            self.context.rules().has_common_data().then_some((COMMON_KEY, module.common_slot));
        let host_table = Some((HOST_TABLE_KEY, module.host_table_slot))
            .filter(|&(_, slot)| !self.context.shared[slot].is_unset());
        for (key, slot) in declared.chain(common).chain(host_table) {
            let value = self.context.shared[slot];
            let saved = if value.is_unset() {
                saved::Value::Unset
            } else {
                self.value(value, Step::Variable(key))?
            };
            state.shared.insert(self.context.host.qualified(module.of_mod, key).into(), saved);
        }
        if adds_host {
            let roots = self.saver.roots(self.context).map_err(Fault::into_error)?;
            state.host = self.values(roots)?;
        }
        state.objects.append(&mut self.objects()?);
        Ok(())
    }

    /// Writes the queued objects, and all those that they lead to.
    fn objects(&mut self) -> Result<Objects, Error> {
        let mut objects = Objects::new();
        while let Some((id, at)) = self.queue.pop_front() {
            self.holder = Some(at);
            objects.insert(id, self.object(self.found[at].0)?);
        }
        Ok(objects)
    }

    /// The id of an object. One that is new is queued to be written.
    pub(super) fn id(&mut self, value: Value<'gc>, step: Step<'gc>) -> ObjectId {
        let identity = match (value.as_handle(), value.as_object()) {
            (Some(Handle { kind, bits }), _) => (kind, bits),
            (_, Some(object)) => (0, object.identity() as u64),
            _ => (0, value.address() as u64),
        };
        let next = ObjectId(self.index.ids.len() as u32 + 1);
        *self.index.ids.entry(identity).or_insert_with(|| {
            self.queue.push_back((next, self.found.len()));
            self.found.push((value, self.holder, step));
            next
        })
    }

    pub(super) fn values(
        &mut self,
        values: impl IntoIterator<Item = Value<'gc>>,
    ) -> Result<Vec<saved::Value>, Error> {
        values
            .into_iter()
            .enumerate()
            .map(|(at, value)| self.value(value, Step::Index(at)))
            .collect()
    }

    pub(super) fn value(
        &mut self,
        value: Value<'gc>,
        step: Step<'gc>,
    ) -> Result<saved::Value, Error> {
        let host_name = |id: HostId| self.context.host.functions[id.0 as usize].key.to_string();
        Ok(match value.view() {
            _ if value.is_unset() => saved::Value::Unset,
            View::Nil => saved::Value::Nil,
            View::Bool(b) => saved::Value::Bool(b),
            View::Int(n) => saved::Value::Int(n),
            View::Float(x) => saved::Value::Float(x),
            View::Char(c) => saved::Value::Char(c),
            View::Vec2(v) => saved::Value::Vec2(v.x, v.y),
            View::Vec3(v) => saved::Value::Vec3(v.x, v.y, v.z),
            View::String(text) if text.text().len() <= LONGEST_REPEATED => {
                saved::Value::String(text.text().to_owned())
            }
            View::Function(script, slot) => {
                let owner = self.owner(script, step)?;
                let key = self
                    .index
                    .scripts
                    .get(&script)
                    .map(|(_, layout)| layout.borrow().functions.key(slot.0).to_owned());
                saved::Value::Function(owner, key.unwrap_or_default())
            }
            View::Builtin(id) => saved::Value::builtin(id),
            View::Host(id) => saved::Value::Host(host_name(id)),
            View::Method(object, id) => {
                let name = host_name(id);
                saved::Value::Method(self.id(object.into(), step), name)
            }
            View::Handle(Handle { kind: 0, bits }) => {
                self.saver.meet_entity(bits);
                saved::Value::Entity(bits)
            }
            _ => saved::Value::Object(self.id(value, step)),
        })
    }

    fn object(&mut self, value: Value<'gc>) -> Result<Object, Error> {
        Ok(match value.view() {
            View::String(text) => {
                self.unshare(text.text().len())?;
                Object::String(text.text().to_owned())
            }
            _ if let Some(cursor) = value.as_cursor() => {
                let keys = cursor.keys();
                self.unshare(keys.len() * size_of::<Value>())?;
                Object::Array { items: self.values(keys)?, frozen: false }
            }
            View::Array(array) => Object::Array {
                items: self.values(array.iter())?,
                frozen: array.writable().is_none(),
            },
            View::Table(table) => {
                let entry = |(key, value)| {
                    Ok((self.value(key, Step::Unnamed)?, self.value(value, Step::Key(key))?))
                };
                let entries = table.entries().map(entry).collect::<Result<_, Error>>()?;
                Object::Table {
                    name: table.name().map(str::to_owned),
                    entries,
                    is_struct: table.is_sealed(),
                    frozen: table.is_frozen(),
                }
            }
            View::Closure(closure) => {
                if closure.stamp().script() == self.context.stamp.script() {
                    closures::update_closure(self.context, closure);
                }
                let chunk = &Gc::as_ref(closure.code()).chunk;
                let capture = |(capture, value): (&'gc Capture, _)| {
                    Ok((
                        capture.name.to_string(),
                        self.value(value, Step::Variable(&capture.name))?,
                    ))
                };
                let captures = chunk
                    .captures
                    .iter()
                    .zip(closure.captures())
                    .map(capture)
                    .collect::<Result<_, Error>>()?;
                Object::Closure {
                    script: self.owner(closure.stamp().script(), Step::Unnamed)?,
                    code: self.code(chunk),
                    captures,
                }
            }
            View::Generator(generator) => self.generator(generator)?,
            View::Task(task) => Object::Task(Box::new(self.task(task)?)),
            View::Object(object) => self.host_object(object)?,
            View::Handle(handle) => {
                self.saver.meet_entity(handle.bits);
                let keys = self.saver.path_keys(self.context, handle);
                let key = |key: Value<'gc>| match key.as_text() {
                    Some(text) => Ok(saved::Value::String(text.to_owned())),
                    None => self.value(key, Step::Unnamed),
                };
                Object::Path {
                    entity: handle.bits,
                    keys: keys.into_iter().map(key).collect::<Result<_, _>>()?,
                }
            }
            _ if let Some(failure) = value.as_failure() => {
                let error = &failure.0;
                let source = |at: &Location| {
                    self.index
                        .sources
                        .iter()
                        .position(|(files, _)| files.iter().any(|file| Arc::ptr_eq(file, &at.file)))
                };
                let at =
                    error.location().and_then(|at| Some((SourceId(source(at)?), Place::of(at))));
                Object::Error {
                    message: error.message().to_owned(),
                    help: error.help().map(str::to_owned),
                    at,
                }
            }
            _ => Object::Variable(
                self.value(value.as_cell().map_or(Value::NIL, |cell| cell.get()), Step::Unnamed)?,
            ),
        })
    }

    /// Counts bytes that may be shared in the VM, but that a snapshot holds once for each user. It
    /// fails beyond what loading would allow the script.
    fn unshare(&mut self, bytes: usize) -> Result<(), Error> {
        self.unshared_bytes += bytes;
        if self.unshared_bytes / 2 <= self.context.limits().memory_bytes {
            return Ok(());
        }
        let help = "keep fewer versions of a long string, or fewer loops waiting in a large table";
        Err(self.refusal(Step::Unnamed, "would pass the memory limit when it is loaded", help))
    }

    fn host_object(&mut self, object: HostObject<'gc>) -> Result<Object, Error> {
        let class = self.context.host.classes.get(&(**object.contents()).type_id());
        let Some((class, saving)) = class.and_then(|class| Some((class, class.saving.as_ref()?)))
        else {
            let what = format!(
                "is the game's `{}`, which it has given no way to save",
                foreign::describe(self.context, object.into())
            );
            return Err(self.refusal(
                Step::Unnamed,
                &what,
                "the game can give one with `Class::saved_as`",
            ));
        };
        let data = (saving.save)(&**object.contents()).map_err(|why| {
            self.refusal(
                Step::Unnamed,
                &format!("could not be saved: {why}"),
                "this is a bug in the game",
            )
        })?;
        Ok(Object::Host { class: class.name.to_string(), data })
    }

    /// The position of `script` in the snapshot, or `None` if it has ended. It is an error if the
    /// script is still loaded and is not being saved.
    pub(super) fn owner(&mut self, script: ScriptId, step: Step<'gc>) -> Result<Owner, Error> {
        match self.index.scripts.get(&script) {
            Some(&(at, _)) => Ok(Some(at)),
            None if self.context.host.loaded.contains(&script) => Err(self.refusal(
                step,
                "belongs to a script that is not being saved",
                "save both scripts together",
            )),
            None => Ok(None),
        }
    }

    fn source(&mut self, origin: &Origin) -> SourceId {
        let (Index { origins, sources, .. }, language) = (&mut *self.index, self.context.language);
        *origins.entry(Arc::as_ptr(origin).addr()).or_insert_with(|| {
            let files = origin.iter().map(|file| (file.path().to_owned(), file.text().to_owned()));
            let is_danmakufu = origin.first().is_some_and(|own| !own.path().ends_with(".nh"))
                && language.is_danmakufu();
            let dialect = is_danmakufu.then(|| language.name().to_owned());
            sources.push((
                origin.clone(),
                saved::Source { files: files.collect(), library: None, dialect },
            ));
            SourceId(sources.len() - 1)
        })
    }

    pub(super) fn code(&mut self, chunk: &Chunk) -> saved::Code {
        let source = self.source(&chunk.origin);
        if chunk.is_library {
            self.index.sources[source.0]
                .1
                .library
                .get_or_insert_with(|| chunk.file.text().to_owned());
        }
        if chunk.is_lambda() {
            saved::Code::Lambda(source, Place::in_chunk(chunk, chunk.span))
        } else {
            saved::Code::Function(source, chunk.owner.to_string())
        }
    }

    /// Says that the value one `step` on from the object being written cannot be saved.
    pub(super) fn refusal(&mut self, step: Step<'gc>, what: &str, help: &str) -> Error {
        const MOST_STEPS: usize = 32;
        let chain = std::iter::successors(self.holder, |&at| self.found[at].1)
            .map(|at| (Some(self.found[at].0), self.found[at].2));
        let steps: Vec<_> = [(None, step)].into_iter().chain(chain).collect();
        let (mut path, mut task) = (String::new(), None);
        for (value, step) in steps.into_iter().rev() {
            match step {
                Step::Variable(name) if !path.is_empty() => path += &format!("'s {name}"),
                Step::Variable(name) => path += name,
                Step::Index(at) if !path.is_empty() => path += &format!("[{at}]"),
                Step::Key(key) if let Some(name) = key.as_text() => {
                    path += &format!("->{}", shorten(name, 60))
                }
                Step::Key(key) => path += &format!("[{}]", Printer::brief(self.context, key)),
                Step::Index(_) | Step::Unnamed => {}
            }
            task = task.or(value.and_then(Value::as_task).filter(|_| path.is_empty()));
        }
        let function = task.and_then(|task| {
            let fiber = task.fiber(self.context.heap.mc);
            fiber
                .as_ref()?
                .frames()
                .find(|frame| frame.depth == 1)
                .map(|frame| frame.code.chunk.signature.name().to_owned())
        });
        let subject = match (shorten(&path, 16 * MOST_STEPS), function) {
            (path, Some(function)) if path.is_empty() => format!("a task of `{function}`"),
            (path, Some(function)) => format!("`{path}`, in a task of `{function}`,"),
            (path, None) if path.is_empty() => "a value".to_owned(),
            (path, None) => format!("`{path}`"),
        };
        let file = self.context.module.program.0.files.first().map_or("", |file| file.path());
        Error::new(ErrorKind::Snapshot, format!("cannot save {file}: {subject} {what}"))
            .with_help(help)
    }
}
