//! Events. Each runs the `@Event` of its audience at once, inside whatever sent it.

use std::rc::Rc;

use nh_core::raw::{Kept, danmakufu};
use nh_core::{Program, ScriptId, Vm};
use nh_shots::Event;
use serde::{Deserialize, Serialize};

use crate::constants::Happening;
use crate::datum::Datum;
use crate::fight::{Fight, Fights, Unsaved};
use crate::scripts::{Class, Member};

/// The most events that wait to be sent. Any more are dropped.
const MOST_PENDING: usize = 1 << 16;

/// The value of an `EV_` constant.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct EventType(pub(crate) f64);

impl From<Event> for EventType {
    fn from(event: Event) -> Self {
        Self((event as u8).into())
    }
}

impl From<Happening> for EventType {
    fn from(happening: Happening) -> Self {
        Self(happening.number().0 as f64)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Audience {
    All,
    /// The first script of this class, which is the one that the engine started.
    Head(Class),
}

/// An event that waits to be sent.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Notice {
    audience: Audience,
    event: Happening,
    arguments: Vec<Datum>,
}

#[derive(Clone)]
pub(crate) enum Arguments {
    Engines(Rc<[Datum]>),
    /// An array that a script has given.
    Scripts(Kept),
}

impl<const N: usize> From<[Datum; N]> for Arguments {
    fn from(arguments: [Datum; N]) -> Self {
        Self::Engines(arguments.into())
    }
}

/// An event that a script is handling.
#[derive(Clone)]
pub(crate) struct Hearing {
    pub(crate) script: ScriptId,
    pub(crate) event: EventType,
    pub(crate) arguments: Arguments,
    /// What the script has passed to `SetScriptResult`, and whether that counts as true.
    pub(crate) result: Option<(Kept, bool)>,
}

impl Unsaved {
    pub(crate) fn hearing(&mut self, script: ScriptId) -> Option<&mut Hearing> {
        self.hearings.iter_mut().rfind(|hearing| hearing.script == script)
    }
}

impl Fight {
    pub(crate) fn post(&mut self, audience: Audience, event: Happening, arguments: Vec<Datum>) {
        if self.pending.len() < MOST_PENDING {
            self.pending.push(Notice { audience, event, arguments });
        }
    }

    pub(crate) fn audience(&self, audience: Audience) -> Vec<ScriptId> {
        let mut scripts = self.started(|member| {
            !member.is_closing
                && (audience == Audience::All || audience == Audience::Head(member.class))
        });
        scripts.truncate(if audience == Audience::All { usize::MAX } else { 1 });
        scripts
    }
}

/// Whether a script is to hear an event. A root hears only those of the engine's that its text names,
/// so that one written for a plainer engine meets nothing new in its `others`.
fn is_for(
    member: &mut Member,
    program: impl FnOnce() -> Option<Program>,
    event: EventType,
) -> bool {
    let Some(happening) = Happening::numbered(event.0).filter(|_| member.is_root()) else {
        return true;
    };
    let named = member.named_events.get_or_insert_with(|| {
        let program = program();
        let is_named = |name| {
            program.iter().flat_map(|it| it.0.files.iter()).any(|file| file.text().contains(name))
        };
        Happening::ALL
            .iter()
            .filter(|it| is_named(it.1))
            .fold(0, |bits, it| bits | 1 << it.0 as u32)
    });
    *named & 1 << happening as u32 != 0
}

impl Fights {
    /// Runs one script's `@Event`, and gives its result.
    pub(crate) fn tell(
        &self,
        vm: &mut Vm,
        script: ScriptId,
        event: impl Into<EventType>,
        arguments: impl Into<Arguments>,
    ) -> Option<(Kept, bool)> {
        let event = event.into();
        if !is_for(self.stage().fight.members.get_mut(&script)?, || vm.program(script), event) {
            return None;
        }
        self.stage().unsaved.hearings.push(Hearing {
            script,
            event,
            arguments: arguments.into(),
            result: None,
        });
        danmakufu::run_event(vm, script);
        self.stage().unsaved.hearings.pop()?.result
    }

    /// Sends an event to an audience, and gives whether the last to hear it answered true.
    pub(crate) fn announce(
        &self,
        vm: &mut Vm,
        audience: Audience,
        event: impl Into<EventType>,
        arguments: impl Into<Arguments>,
    ) -> bool {
        let (scripts, event, arguments) =
            (self.stage().fight.audience(audience), event.into(), arguments.into());
        scripts.into_iter().fold(false, |_, script| {
            self.tell(vm, script, event, arguments.clone()).is_some_and(|result| result.1)
        })
    }

    pub(crate) fn send_pending(&self, vm: &mut Vm) {
        let pending = std::mem::take(&mut self.stage().fight.pending);
        for Notice { audience, event, arguments } in pending {
            self.announce(vm, audience, event, Arguments::Engines(arguments.into()));
        }
    }
}
