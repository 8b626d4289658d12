//! Version 1 of the format, which `docs/snapshots.md` describes.
//!
//! **Every later release must read what these types have written.** A field may be added only if it
//! has a default and is left out when it has that. Anything else needs a new version and a migration.

use std::collections::BTreeMap;

use nh_compiler::catalogue::{BuiltinId, Family};
use serde::{Deserialize, Serialize};

use super::is_default;
use crate::vm::{Phase, Progress};

/// No game runs this long, and counting on from here cannot overflow.
pub(super) const LATEST: u64 = 1 << 60;

/// Names an object, in whichever list it is.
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

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct State {
    pub(super) seed: u64,
    pub(super) scripts_loaded: u64,
    pub(super) difficulty: char,
    pub(super) scripts: Vec<Script>,
    pub(super) shared: BTreeMap<String, Value>,
    pub(super) host: Vec<Value>,
    /// Those that no script's own variables and tasks lead to.
    pub(super) objects: Objects,
    pub(super) sources: Vec<Source>,
}

/// One version of a script's text.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Source {
    /// Path and text, the script's own first.
    pub(super) files: Vec<(String, String)>,
    /// The built-ins that are written in nh, if a task is inside one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) library: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Script {
    pub(super) source: SourceId,
    pub(super) tick: u64,
    pub(super) random: u32,
    pub(super) tasks_started: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) difficulty: Option<char>,
    #[serde(rename = "danmakufu", default, skip_serializing_if = "Option::is_none")]
    pub(super) progress: Option<Danmakufu>,
    pub(super) globals: BTreeMap<String, Value>,
    /// The globals that the host gave starting values.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) given: Vec<String>,
    /// What functions are called now, by what older code calls them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) renamed: BTreeMap<String, String>,
    /// Those that are waiting, in the order that they would run, and those that a reload would restart.
    pub(super) tasks: Vec<ObjectId>,
    pub(super) objects: Objects,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Danmakufu {
    pub(super) id: f64,
    pub(super) phase: Phase,
    pub(super) is_closing: bool,
    pub(super) has_stalled: bool,
}

/// A file, and the line and the byte within it of a start and of an end. All count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Place(
    pub(super) String,
    pub(super) u32,
    pub(super) u32,
    pub(super) u32,
    pub(super) u32,
);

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
    Function(Owner, String),
    Builtin(String),
    DanmakufuBuiltin(String),
    Host(String),
    /// Of a host's object.
    Method(ObjectId, String),
    Entity(u64),
    Object(ObjectId),
    // The rest stand only in a frame.
    /// A local that has no value and needs none.
    Unset,
    /// Why a deferred block is running: because this leaves its scope,
    Leaving(Place),
    /// or an error does,
    Failing,
    /// or its task is cancelled,
    Cancelling,
    /// or its generator's loop has ended.
    Closing,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Object {
    /// One that is too long to repeat.
    String(String),
    Array {
        items: Vec<Value>,
        #[serde(default, skip_serializing_if = "is_default")]
        frozen: bool,
    },
    Table {
        /// Of its struct or RON variant.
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
    /// One that is on its way out through a deferred block.
    Error {
        message: String,
        help: Option<String>,
        at: Option<(SourceId, Place)>,
    },
    /// `data` is RON.
    Host {
        class: String,
        data: String,
    },
    Path {
        entity: u64,
        keys: Vec<Value>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Code {
    Function(SourceId, String),
    Lambda(SourceId, Place),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Generator {
    /// With its arguments.
    Unstarted(Vec<Value>),
    Suspended(Wait),
    /// Its frame is in a task.
    Running,
    Finished,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Task {
    pub(super) script: Owner,
    /// Counts the script's tasks from 1.
    pub(super) number: u64,
    pub(super) started: u64,
    pub(super) status: Status,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) parent: Option<ObjectId>,
    /// Something was given its handle.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) has_handle: bool,
    /// It is running its deferred blocks.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) is_cancelled: bool,
    /// From the bottom up.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) stack: Vec<Frame>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Status {
    WakesAt(u64),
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
        /// A task function, if it is one, starts a task of its own.
        #[serde(default, skip_serializing_if = "is_default")]
        starts_task: bool,
    },
    In {
        code: Code,
        /// Its closure or its generator.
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
    /// Outermost first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) locals: Vec<(String, Value)>,
    /// The state of loops and deferred blocks, by name; and with no name, unfinished expressions.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) pending: Vec<(String, Place, Value)>,
    /// What the call will give, if that is known already.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) result: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum WaitKind {
    Call,
    /// For the next item of a generator.
    Next,
    /// For a generator to run its deferred blocks.
    Close,
    Yield,
}

impl State {
    /// Each with the script that pays for it, if one does.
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
