//! Version 1 of the format, which `docs/snapshots.md` describes.
//!
//! **Every later release must read what these types have written.** A field may be added only if it
//! has a default and is left out when it has that. Anything else needs a new version and a
//! migration.

use std::collections::BTreeMap;

use nh_compiler::catalogue::{BuiltinId, Family};
use serde::{Deserialize, Serialize};

use super::is_default;
use crate::vm::{Phase, Progress};

/// The bound on a loaded script's tick, and on the counts of tasks and scripts. No game runs this
/// long, and counting on from here cannot overflow.
pub(super) const LATEST: u64 = 1 << 60;

/// Names an object. Ids are unique across all the lists of objects in a snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct ObjectId(pub(super) u32);

/// Indexes [`State::sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct SourceId(pub(super) usize);

/// Indexes [`State::scripts`]. `None` is a script that had ended.
pub(super) type Owner = Option<usize>;

pub(super) type Objects = BTreeMap<ObjectId, Object>;

/// The whole contents of a snapshot.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct State {
    pub(super) seed: u64,
    /// How many scripts the VM had loaded, which with `seed` decides the next one's random numbers.
    pub(super) scripts_loaded: u64,
    pub(super) difficulty: char,
    pub(super) scripts: Vec<Script>,
    /// The shared variables, by key.
    pub(super) shared: BTreeMap<String, Value>,
    /// The values that `Saver::roots` gave.
    pub(super) host: Vec<Value>,
    /// The objects that only `shared` and `host` lead to.
    pub(super) objects: Objects,
    pub(super) sources: Vec<Source>,
}

/// One version of a script's text.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Source {
    /// The path and text of each file, the script's own first.
    pub(super) files: Vec<(String, String)>,
    /// The text of the built-ins that are written in nh, if saved code is among them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) library: Option<String>,
    /// The dialect that Danmakufu script was read in. Without it, the header decides.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) dialect: Option<String>,
}

/// One running instance of a script.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Script {
    pub(super) source: SourceId,
    pub(super) tick: u64,
    /// The state of its random number generator.
    pub(super) random: u32,
    pub(super) tasks_started: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) difficulty: Option<char>,
    #[serde(rename = "danmakufu", default, skip_serializing_if = "Option::is_none")]
    pub(super) progress: Option<Danmakufu>,
    /// The place of the earlier script that this one is a part of.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) part_of: Option<usize>,
    pub(super) globals: BTreeMap<String, Value>,
    /// The globals that the host gave starting values.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) given: Vec<String>,
    /// For each renamed function, the key that older code calls it by, and its present key.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) renamed: BTreeMap<String, String>,
    /// For each renamed global, the key that older code knows it by, and its present key.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) renamed_globals: BTreeMap<String, String>,
    /// If set-up code has failed, the number of the first task that it started, and of the first
    /// that it did not.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) failed_set_up: Option<(u64, u64)>,
    /// The tasks that are waiting, in the order that they would run, and then the failed ones that
    /// a reload would try again.
    pub(super) tasks: Vec<ObjectId>,
    /// The objects that this script's globals and tasks lead to, and no earlier script's do.
    /// Loading charges them to this script.
    pub(super) objects: Objects,
}

/// The stored form of [`Progress`]: how far a Danmakufu script has come through its blocks.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Danmakufu {
    pub(super) id: f64,
    pub(super) phase: Phase,
    pub(super) is_closing: bool,
    pub(super) has_stalled: bool,
}

/// A stretch of source: the file's path, the line and byte of its start, and the line and byte just
/// past its end. Lines, and bytes within a line, count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Place(
    pub(super) String,
    pub(super) u32,
    pub(super) u32,
    pub(super) u32,
    pub(super) u32,
);

/// A value as it is written where it is held. One with an identity refers to an [`Object`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Value {
    #[default]
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Char(char),
    Vec2(f32, f32),
    Vec3(f32, f32, f32),
    String(String),
    /// A script's function, by key.
    Function(Owner, String),
    Builtin(String),
    DanmakufuBuiltin(String),
    /// A function that the host registered, by name.
    Host(String),
    /// A method of a host's object: the object, and the name of the method's host function.
    Method(ObjectId, String),
    Entity(u64),
    Object(ObjectId),
    // The rest are not values that a script can see. They stand only in a frame, except that a
    // shared variable may be `Unset`.
    /// A variable that has no value and needs none.
    Unset,
    /// A deferred block is running because the code at this place is leaving its scope.
    Leaving(Place),
    /// A deferred block is running because an error is leaving its scope.
    Failing,
    /// A deferred block is running because its task was cancelled.
    Cancelling,
    /// A deferred block is running because the loop over its generator has ended.
    Closing,
}

/// Something that is saved once, however many values refer to it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Object {
    /// A string that is too long to write out wherever it is held.
    String(String),
    Array {
        items: Vec<Value>,
        #[serde(default, skip_serializing_if = "is_default")]
        frozen: bool,
    },
    Table {
        /// The name of the table's struct or RON variant.
        #[serde(default, skip_serializing_if = "is_default")]
        name: Option<String>,
        entries: Vec<(Value, Value)>,
        #[serde(default, skip_serializing_if = "is_default")]
        is_struct: bool,
        #[serde(default, skip_serializing_if = "is_default")]
        frozen: bool,
    },
    /// A local that closures share.
    Variable(Value),
    Closure {
        script: Owner,
        code: Code,
        captures: Vec<(String, Value)>,
    },
    Generator {
        script: Owner,
        code: Code,
        state: Generator,
    },
    Task(Box<Task>),
    /// An error that is on its way out through a deferred block.
    Error {
        message: String,
        help: Option<String>,
        at: Option<(SourceId, Place)>,
    },
    /// An object of the host's. `data` is what its class saved of it, as RON.
    Host {
        class: String,
        data: String,
    },
    /// A live path: an entity, and the keys that lead from it.
    Path {
        entity: u64,
        keys: Vec<Value>,
    },
}

/// Names code within one version of a script: a function by its key, or a lambda by its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Code {
    Function(SourceId, String),
    Lambda(SourceId, Place),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Generator {
    /// The generator has not begun, and holds only its arguments.
    Unstarted(Vec<Value>),
    Suspended(Wait),
    /// The generator is being run, so its frame is in a task's stack.
    Running,
    Finished,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Task {
    pub(super) script: Owner,
    /// The task's position among all that its script has started, from 1.
    pub(super) number: u64,
    /// The tick in which the task was started.
    pub(super) started: u64,
    pub(super) status: Status,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) parent: Option<ObjectId>,
    /// The function, file and line of the call that started the task.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) started_by: Option<(String, String, usize)>,
    /// Whether anything was given the task's handle.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) has_handle: bool,
    /// Whether the task has been cancelled, and is still running its deferred blocks.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) is_cancelled: bool,
    /// The task's frames, from the bottom up. A task that has failed keeps them for a reload to try
    /// again, or only its own call if it has been unwound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) stack: Vec<Frame>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Status {
    /// The task sleeps until this tick.
    WakesAt(u64),
    /// The task waits for another to end.
    Joins(ObjectId),
    Returned(Value),
    Failed,
    Cancelled,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Frame {
    /// The task's own call, or a call into another script: the function, then its arguments.
    Call {
        script: Owner,
        call: Vec<Value>,
        /// Whether calling a task function here starts a new task, rather than running its body in
        /// this one.
        #[serde(default, skip_serializing_if = "is_default")]
        starts_task: bool,
    },
    /// A suspended call of a function, a lambda or a generator.
    In {
        code: Code,
        /// The closure or generator that the frame is running. Nil for a plain function.
        #[serde(default, skip_serializing_if = "is_default")]
        of: Value,
        wait: Wait,
    },
}

/// Where a frame is suspended, and what it holds there.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Wait {
    pub(super) kind: WaitKind,
    pub(super) at: Place,
    /// The script's own variables by name, outermost first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) locals: Vec<(String, Value)>,
    /// What else the frame holds, each with its place: the state of loops and deferred blocks,
    /// under names such as `(limit)`, and the finished parts of an expression, with an empty name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) pending: Vec<(String, Place, Value)>,
    /// What the call will give, if that is known already.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) result: Value,
}

/// What a frame is suspended in. It tells apart sites that have the same place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum WaitKind {
    /// A call, which may be a wait.
    Call,
    /// A loop's request for the next item of a generator.
    Next,
    /// The end of a loop over a generator, while the generator runs its deferred blocks.
    Close,
    /// A generator's `@yield`.
    Yield,
    /// The start of the statement at which a task has failed.
    Statement,
}

impl State {
    /// Every object in the snapshot, after the index of the script that pays for it, if one does.
    pub(super) fn all_objects(&self) -> impl Iterator<Item = (Option<usize>, ObjectId, &Object)> {
        let lists = self.scripts.iter().enumerate().map(|(at, script)| (Some(at), &script.objects));
        lists
            .chain([(None, &self.objects)])
            .flat_map(|(payer, list)| list.iter().map(move |(&id, object)| (payer, id, object)))
    }
}

impl Value {
    pub(super) fn builtin(id: BuiltinId) -> Self {
        match id.family() {
            Family::Nh => Self::Builtin(id.name().to_owned()),
            Family::Danmakufu => Self::DanmakufuBuiltin(id.name().to_owned()),
        }
    }

    pub(super) fn as_builtin(&self) -> Option<(Family, &str)> {
        match self {
            Self::Builtin(name) => Some((Family::Nh, name)),
            Self::DanmakufuBuiltin(name) => Some((Family::Danmakufu, name)),
            _ => None,
        }
    }
}

impl From<Progress> for Danmakufu {
    fn from(Progress { number, phase, is_closing, has_stalled }: Progress) -> Self {
        Self { id: number, phase, is_closing, has_stalled }
    }
}

impl From<Danmakufu> for Progress {
    fn from(Danmakufu { id, phase, is_closing, has_stalled }: Danmakufu) -> Self {
        Self { number: id, phase, is_closing, has_stalled }
    }
}
