//! The collector's root: every script, and what they share.
//!
//! A script has two halves. Its [`Realm`] is what its code sees: globals and functions. Its
//! [`Runner`] has its tasks and their budgets. They are apart because a task of one script may call
//! a function of another, and then runs in that script's realm at its own script's expense.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use gc_arena::{Collect, DynamicRootSet, Gc, Mutation, Static};
use nh_compiler::bytecode::{Chunk, Initialiser, verify};
use nh_compiler::language::Name;

use super::module::Module;
use super::scheduler::Scheduler;
use super::spending::Spending;
use super::{Budget, Checkpoint, Progress, Random, Rules};
use crate::ScriptId;
use crate::heap::{Account, Charge, Code, Fiber, Heap, Shape, Stamp, Str, Task, TaskId, Value};

#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct World<'gc> {
    /// The code and globals of each loaded script.
    pub(crate) realms: BTreeMap<Static<ScriptId>, Realm<'gc>>,
    /// The tasks and budgets of each loaded script. It has the same keys as `realms`.
    pub(crate) runners: BTreeMap<Static<ScriptId>, Box<Runner<'gc>>>,
    /// Every linked module, with the number of realms that use it.
    pub(crate) modules: Vec<(Gc<'gc, Module<'gc>>, usize)>,
    /// The `@shared` variables, by slot.
    pub(crate) shared: Vec<Value<'gc>>,
    pub(crate) empty_shape: Gc<'gc, Shape<'gc>>,
    /// The code of every bridge frame.
    pub(crate) bridge: Gc<'gc, Code<'gc>>,
    /// A stack of tasks. The last is running, and those beneath it go on when it waits or ends.
    pub(crate) active: Vec<Task<'gc>>,
    /// The task that runs the host's calls. It cannot wait for a later frame, so one is enough.
    pub(crate) caller: Task<'gc>,
    /// A stack of values that the VM's own code must keep alive while a script runs, or while it is
    /// outside the arena.
    pub(crate) scratch: Vec<Value<'gc>>,
    /// One entry for each host function that is calling back in, outermost first.
    pub(crate) set_aside: Vec<SetAside<'gc>>,
    /// Set while a reload is running script code, which must not let the script's tasks run.
    pub(crate) is_reloading: bool,
    /// What to go back to if the reload under way fails.
    pub(crate) checkpoint: Option<Checkpoint<'gc>>,
    /// Keeps alive the values and tasks that the host holds.
    pub(crate) handles: DynamicRootSet<'gc>,
}

/// What was running when a host function called back in.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct SetAside<'gc> {
    active: Vec<Task<'gc>>,
    caller: Task<'gc>,
    scratch: Vec<Value<'gc>>,
}

fn new_caller<'gc>(heap: &Heap<'gc>, bridge: Gc<'gc, Code<'gc>>) -> Task<'gc> {
    let nobody = ScriptId(0);
    Task::new(heap, TaskId::default(), nobody, 0, true, Fiber::new(heap, bridge, nobody, 0))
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
    /// The globals that the host gave starting values, whose initialisers never run.
    #[collect(require_static)]
    pub(crate) given: Vec<Name>,
}

/// A script's tasks, and what they draw on.
#[derive(Collect)]
#[collect(no_drop)]
pub(crate) struct Runner<'gc> {
    pub(crate) scheduler: Scheduler<'gc>,
    /// Tasks that an error ended, to be tried again by the next reload.
    pub(crate) failed: Vec<Task<'gc>>,
    pub(crate) state: ScriptState,
}

/// The part of a [`Runner`] that holds no collected values: counters, budgets and settings.
#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct ScriptState {
    pub(crate) script: ScriptId,
    pub(crate) budget: Rc<Budget>,
    /// Pays for the instance itself, of which a script may start any number.
    _charge: Charge,
    pub(crate) random: Random,
    pub(crate) tick: u64,
    tasks_alive: usize,
    /// Where the script is among its blocks, if its language has any.
    pub(crate) progress: Option<Progress>,
    /// The script that this one is a part of: it is saved and unloaded with that one, and the host
    /// does not tick it.
    pub(crate) part_of: Option<ScriptId>,
    /// Whether one of the script's fixed blocks is running.
    pub(crate) is_in_block: bool,
    /// The difficulty that the script has set for itself, which overrides the host's.
    pub(crate) difficulty: Option<char>,
    /// Set when the script is about to be unloaded, so that no more of its tasks are woken.
    pub(crate) is_leaving: bool,
    /// The id of the task that was started most recently.
    pub(crate) last_task: TaskId,
    /// If the script's set-up code has failed and has yet to be tried again, the tasks that it
    /// started.
    pub(crate) failed_set_up: Option<Range<TaskId>>,
    /// The tick of the snapshot that the script has come from, until its first reload.
    pub(crate) restored_at: Option<u64>,
    /// The frame that `spending` belongs to.
    pub(crate) frame: u64,
    pub(super) spending: Spending,
    /// The instructions, by code and position, that have given a warning since the last reload.
    pub(crate) warned: HashSet<(usize, u32)>,
}

impl Drop for ScriptState {
    fn drop(&mut self) {
        self.budget.tasks.update(|tasks| tasks - self.tasks_alive);
    }
}

impl ScriptState {
    pub(crate) fn tasks_alive(&self) -> usize {
        self.tasks_alive
    }

    pub(crate) fn count_task_in(&mut self) {
        self.tasks_alive += 1;
        self.budget.tasks.update(|tasks| tasks + 1);
    }

    pub(crate) fn count_task_out(&mut self) {
        self.tasks_alive -= 1;
        self.budget.tasks.update(|tasks| tasks - 1);
    }

    pub(crate) fn new_task<'gc>(
        &mut self,
        heap: &Heap<'gc>,
        fiber: Fiber<'gc>,
        is_named: bool,
    ) -> Task<'gc> {
        self.last_task.0 += 1;
        self.count_task_in();
        Task::new(heap, self.last_task, self.script, self.tick, is_named, fiber)
    }
}

impl Runner<'_> {
    pub(crate) fn new(
        script: ScriptId,
        budget: Rc<Budget>,
        globals: usize,
        random: Random,
        rules: &dyn Rules,
    ) -> Box<Self> {
        let state = ScriptState {
            script,
            _charge: budget.account.charge(size_of::<Self>() + globals * size_of::<Value>()),
            budget,
            random,
            tick: 0,
            tasks_alive: 0,
            progress: None,
            part_of: None,
            is_in_block: false,
            difficulty: None,
            is_leaving: false,
            last_task: TaskId::default(),
            failed_set_up: None,
            restored_at: None,
            frame: 0,
            spending: Spending::default(),
            warned: HashSet::new(),
        };
        let mut scheduler = Scheduler::default();
        scheduler.ring = rules.has_ring().then(Box::default);
        Box::new(Self { scheduler, failed: Vec::new(), state })
    }
}

impl<'gc> World<'gc> {
    /// Makes a world with no scripts. `account` pays for what belongs to no script.
    pub(crate) fn new(mc: &'gc Mutation<'gc>, account: &Rc<Account>) -> Self {
        let empty_shape = Shape::empty(mc, account.charge(size_of::<Shape>()));
        let heap = Heap::unlimited(mc, account, empty_shape);
        let chunk = verify(Chunk::bridge()).expect("the bridge is valid code");
        let bridge =
            Code::link(&heap, &chunk, Box::default(), |text| Str::literal(&heap, text), |_| {});
        Self {
            realms: BTreeMap::new(),
            runners: BTreeMap::new(),
            modules: Vec::new(),
            shared: Vec::new(),
            empty_shape,
            bridge,
            active: Vec::new(),
            caller: new_caller(&heap, bridge),
            scratch: Vec::new(),
            set_aside: Vec::new(),
            is_reloading: false,
            checkpoint: None,
            handles: DynamicRootSet::new(mc),
        }
    }

    /// Puts away what is running, so that a host function can call back in with a fresh caller task
    /// and empty stacks.
    pub(super) fn set_aside(&mut self, heap: &Heap<'gc>) {
        let caller = std::mem::replace(&mut self.caller, new_caller(heap, self.bridge));
        let (active, scratch) =
            (std::mem::take(&mut self.active), std::mem::take(&mut self.scratch));
        self.set_aside.push(SetAside { active, caller, scratch });
    }

    /// Brings back what [`Self::set_aside`] last put away.
    pub(super) fn take_up(&mut self) {
        if let Some(SetAside { active, caller, scratch }) = self.set_aside.pop() {
            (self.active, self.caller, self.scratch) = (active, caller, scratch);
        }
    }

    /// The scripts that are parts of `script`, oldest first.
    pub(crate) fn parts_of(&self, script: ScriptId) -> Vec<ScriptId> {
        let is_whole = self.runners.get(&script).is_some_and(|runner| {
            runner.state.progress.is_some() && runner.state.part_of.is_none()
        });
        let states = self.runners.values().take_while(|_| is_whole).map(|runner| &runner.state);
        states.filter(|state| state.part_of == Some(script)).map(|state| state.script).collect()
    }

    /// Counts one realm fewer as using `module`, which is freed with the last.
    pub(crate) fn release(&mut self, module: Gc<'gc, Module<'gc>>) {
        self.modules.retain_mut(|(other, users)| {
            *users -= usize::from(Gc::ptr_eq(*other, module));
            *users > 0
        });
    }
}
