//! The collector's root: every script, and what they share.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use gc_arena::{Collect, DynamicRootSet, Gc, Mutation};

use super::fuel::Fuel;
use super::module::Module;
use super::scheduler::Scheduler;
use crate::bytecode::{Chunk, Initialiser, verify};
use crate::heap::{Account, Code, Fiber, Heap, ScriptId, Shape, Stamp, Str, Task, TaskId, Value};
use crate::reload::Checkpoint;
use crate::stdlib::Random;
use crate::syntax::ast::Name;

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct World<'gc> {
    /// These two have the same keys. They are apart because a task of one script may run the code
    /// of another.
    pub(crate) realms: BTreeMap<ScriptId, Realm<'gc>>,
    pub(crate) runners: BTreeMap<ScriptId, Box<Runner<'gc>>>,
    /// Each with the number of realms that use it.
    pub(crate) modules: Vec<(Gc<'gc, Module<'gc>>, usize)>,
    pub(crate) shared: Vec<Value<'gc>>,
    pub(crate) empty_shape: Gc<'gc, Shape<'gc>>,
    pub(crate) bridge: Gc<'gc, Code<'gc>>,
    /// The task that is running, and beneath it those that wait for it to first pause.
    pub(crate) active: Vec<Task<'gc>>,
    /// Runs the host's calls. It cannot wait, so one is enough.
    pub(crate) caller: Task<'gc>,
    /// Values that the VM's own code holds while a script runs.
    pub(crate) scratch: Vec<Value<'gc>>,
    pub(crate) checkpoint: Option<Checkpoint<'gc>>,
    pub(crate) handles: DynamicRootSet<'gc>,
}

/// What a script's code sees.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Realm<'gc> {
    pub(crate) module: Gc<'gc, Module<'gc>>,
    pub(crate) globals: Vec<Value<'gc>>,
    pub(crate) stamp: Stamp,
    /// The last initialisers of globals that edits have removed, by key.
    #[collect(require_static)]
    pub(crate) retired: HashMap<Name, Initialiser>,
}

/// A script's tasks, and what they draw on.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Runner<'gc> {
    pub(crate) scheduler: Scheduler<'gc>,
    /// Tasks that an error ended, to be started again by the next reload.
    pub(crate) failed: Vec<Task<'gc>>,
    pub(crate) state: ScriptState,
}

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct ScriptState {
    pub(crate) script: ScriptId,
    pub(crate) account: Rc<Account>,
    pub(crate) random: Random,
    pub(crate) tick: u64,
    pub(crate) tasks_alive: usize,
    pub(crate) last_task: TaskId,
    /// The frame that `fuel` and `lines_printed` belong to.
    pub(crate) frame: u64,
    pub(crate) fuel: Fuel,
    pub(crate) lines_printed: usize,
}

impl ScriptState {
    pub(crate) fn new_task<'gc>(
        &mut self,
        heap: &Heap<'gc>,
        fiber: Fiber<'gc>,
        is_named: bool,
    ) -> Task<'gc> {
        self.last_task.0 += 1;
        self.tasks_alive += 1;
        Task::new(heap, self.last_task, self.script, self.tick, is_named, fiber)
    }
}

impl Runner<'_> {
    pub(crate) fn new(script: ScriptId, account: Rc<Account>, random: Random) -> Box<Self> {
        let state = ScriptState {
            script,
            account,
            random,
            tick: 0,
            tasks_alive: 0,
            last_task: TaskId::default(),
            frame: 0,
            fuel: Fuel::default(),
            lines_printed: 0,
        };
        Box::new(Self { scheduler: Scheduler::default(), failed: Vec::new(), state })
    }
}

impl<'gc> World<'gc> {
    /// `account` pays for what belongs to no script.
    pub(crate) fn new(mc: &'gc Mutation<'gc>, account: &Rc<Account>) -> Self {
        let empty_shape = Shape::empty(mc, account.charge(size_of::<Shape>()));
        let heap = Heap::unlimited(mc, account, empty_shape);
        let chunk = verify(Chunk::bridge()).expect("the bridge is valid code");
        let bridge =
            Code::link(&heap, &chunk, Box::default(), |text| Str::literal(&heap, text), |_| {});
        let nobody = ScriptId(0);
        let fiber = Fiber::new(&heap, bridge, nobody, 0);
        Self {
            realms: BTreeMap::new(),
            runners: BTreeMap::new(),
            modules: Vec::new(),
            shared: Vec::new(),
            empty_shape,
            bridge,
            active: Vec::new(),
            caller: Task::new(&heap, TaskId::default(), nobody, 0, true, fiber),
            scratch: Vec::new(),
            checkpoint: None,
            handles: DynamicRootSet::new(mc),
        }
    }

    /// Counts one realm fewer as using `module`, which is freed with the last.
    pub(crate) fn release(&mut self, module: Gc<'gc, Module<'gc>>) {
        self.modules.retain_mut(|(other, users)| {
            *users -= usize::from(Gc::ptr_eq(*other, module));
            *users > 0
        });
    }
}
