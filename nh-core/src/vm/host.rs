//! Everything that the host has given the VM.

use std::any::{Any, TypeId};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use nh_compiler::environment::HostId;
use nh_compiler::language::{DEFAULT_DIFFICULTY, DIFFICULTY_LETTERS, Name};

use super::context::Context;
use super::foreign::Proxy;
use super::lent::Lent;
use super::module::SlotTable;
use super::profiler::Profiler;
use super::{Languages, Mod, ModId, Outcome, SceneHooks, Seeding};
use crate::heap::Value;
use crate::{Limits, ScriptId, Signature};

pub(crate) type HostBody =
    Box<dyn for<'gc> Fn(&mut Context<'_, 'gc>, &[Value<'gc>]) -> Outcome<Value<'gc>>>;

pub(crate) struct HostFunction {
    /// The function's name, qualified if it is a mod's own.
    pub(crate) key: Name,
    pub(crate) signature: Signature,
    pub(crate) body: HostBody,
}

/// The fields and methods of one type of host object. Each is a host function whose first argument
/// is the object.
#[derive(Default)]
pub(crate) struct ClassInfo {
    pub(crate) name: Name,
    pub(crate) getters: HashMap<Name, HostId>,
    pub(crate) setters: HashMap<Name, HostId>,
    pub(crate) methods: HashMap<Name, HostId>,
    /// How a snapshot stores objects of this class, if it can.
    pub(crate) saving: Option<Saving>,
}

type Save = Box<dyn Fn(&dyn Any) -> Result<String, String>>;
type Load = Box<dyn Fn(&str) -> Result<Rc<dyn Any>, String>>;

/// Turns a host object into RON and back. Either function may fail, with a message.
pub(crate) struct Saving {
    pub(crate) save: Save,
    pub(crate) load: Load,
}

type PrintSink = Box<dyn Fn(ScriptId, &str)>;

pub(crate) struct Host {
    pub(crate) limits: Limits,
    /// The host's functions, indexed by [`HostId`].
    pub(crate) functions: Vec<HostFunction>,
    /// The id of each function, by its key.
    pub(crate) function_ids: HashMap<Name, HostId>,
    pub(crate) mods: Vec<Mod>,
    /// The mod that is given whatever is registered now.
    pub(crate) configured: ModId,
    pub(crate) classes: HashMap<TypeId, ClassInfo, foldhash::fast::RandomState>,
    pub(crate) proxy: Option<Box<dyn Proxy>>,
    /// State for the conversions of an engine, which get nothing but a [`Context`].
    pub(crate) extension: Option<std::rc::Rc<dyn std::any::Any>>,
    /// The `&mut` that the host has lent to its functions, if any.
    pub(crate) lent: Lent,
    pub(crate) print: PrintSink,
    /// Whether what scripts print is dropped, as in a replay.
    pub(crate) is_muted: bool,
    /// Gives the time in milliseconds. Without a clock, time follows the script's ticks.
    pub(crate) clock: Option<Box<dyn Fn() -> i64>>,
    /// The letter of the difficulty, for scripts that have not set their own.
    pub(crate) difficulty: char,
    /// The letters of all the difficulties, in order.
    pub(crate) difficulty_letters: String,
    pub(crate) seeding: Seeding,
    pub(crate) scene: Option<Rc<dyn SceneHooks>>,
    /// Called with each script that has closed or been unloaded.
    pub(crate) on_close: Box<dyn Fn(ScriptId)>,
    pub(crate) languages: Languages,
    /// The slot of each `@shared` variable.
    pub(crate) shared_names: SlotTable,
    pub(crate) loaded: BTreeSet<ScriptId>,
    /// How much fuel the interpreter may burn before it leaves the arena.
    pub(crate) slice: i64,
    pub(super) profiler: Option<Profiler>,
    /// Whether to take the slow path wherever there is one, for `Stress::Unoptimised`.
    pub(super) shuns_quick_paths: bool,
}

impl Host {
    pub(super) fn new(slice: i64, languages: Languages) -> Self {
        Self {
            limits: Limits::default(),
            functions: Vec::new(),
            function_ids: HashMap::new(),
            mods: Vec::new(),
            configured: ModId::NONE,
            classes: HashMap::default(),
            proxy: None,
            extension: None,
            lent: Lent::default(),
            print: Box::new(|_, _| {}),
            is_muted: false,
            clock: None,
            difficulty: DEFAULT_DIFFICULTY,
            difficulty_letters: DIFFICULTY_LETTERS.to_owned(),
            seeding: Seeding::default(),
            scene: None,
            on_close: Box::new(|_| {}),
            languages,
            shared_names: SlotTable::default(),
            loaded: BTreeSet::new(),
            slice,
            profiler: None,
            shuns_quick_paths: false,
        }
    }

    /// Whether scripts run in the copy of the dispatch loop that stops to be looked at.
    #[inline]
    pub(super) fn is_observed(&self) -> bool {
        self.profiler.is_some() || self.shuns_quick_paths
    }
}
