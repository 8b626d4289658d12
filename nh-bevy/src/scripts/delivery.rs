//! Hands messages, events and the news of the field to the scripts that have a hook for them.

use std::cell::Cell;
use std::sync::Arc;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use nh_core::raw::{Context, Fault, Hook, Value};
use nh_core::{FromScript, IntoScript, Program, ScriptId};

use super::host::ScriptHost;
use super::instance::Instance;
use super::runner::InstanceRunner;
use crate::mods::ModId;
use crate::reflect::{Data, One};
use crate::tape::{Change, Heard};

/// What has been sent of one type since the last delivery.
#[derive(Clone)]
struct Batch {
    /// Whether the type counts as input, which a timeline records.
    is_input: bool,
    /// The mod that the type is exposed to.
    of_mod: ModId,
    /// The type's position among those of its mod.
    position: usize,
    hook: String,
    for_all: Vec<Arc<dyn PartialReflect>>,
    /// The events, by their target.
    aimed: EntityHashMap<Vec<Arc<dyn PartialReflect>>>,
}

/// The messages and events sent since the last delivery, grouped by type.
#[derive(Clone, Default)]
pub(crate) struct Unread(Vec<Batch>);

impl ScriptHost {
    /// Adds what has been sent to `self.unread`. Input is left out unless it `is_live`.
    pub(crate) fn gather_unread(&mut self, world: &World, is_live: bool) {
        let (batches, mut by_mod) = (&mut self.unread.0, self.runtime.ecs.messages.borrow_mut());
        for (of_mod, own) in (0..).map(ModId).zip(&mut by_mod.0) {
            for (position, exposed) in own.iter_mut().enumerate() {
                let unread = (exposed.take_unread)(world);
                let is_input =
                    !unread.is_empty() && self.journal.inputs.contains(&exposed.type_path);
                if unread.is_empty() || is_input && !is_live {
                    continue;
                }
                let key = (is_input, of_mod.0, position);
                let found = batches
                    .binary_search_by_key(&key, |it| (it.is_input, it.of_mod.0, it.position));
                let at = found.unwrap_or_else(|at| {
                    let (hook, for_all) =
                        (format!("{}{}", Hook::MESSAGE_PREFIX, exposed.name), Vec::new());
                    batches.insert(
                        at,
                        Batch { is_input, of_mod, position, hook, for_all, aimed: default() },
                    );
                    at
                });
                for (target, message) in unread {
                    match target {
                        Some(target) => {
                            batches[at].aimed.entry(target).or_default().push(message.into())
                        }
                        None => batches[at].for_all.push(message.into()),
                    }
                }
            }
        }
    }

    /// Drops what has been sent since scripts last ran, as while a timeline holds them still.
    pub(crate) fn ignore_sent(&mut self, world: &World) {
        let kept = std::mem::take(&mut self.unread);
        self.gather_unread(world, false);
        self.unread = kept;
    }
}

/// An argument, of which a copy is left in the cell.
struct Noted<'a>(One<'a>, &'a Cell<Option<Data>>);

impl IntoScript for Noted<'_> {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        let value = self.0.into_script(context)?;
        self.1.set(Data::from_script(context, value).ok());
        Ok(value)
    }
}

/// One instance, for as long as its hooks are being called.
struct Hearer<'a> {
    instance: &'a Instance,
    script: ScriptId,
    program: Program,
}

impl<'a> Hearer<'a> {
    fn new(runner: &InstanceRunner<'_>, instance: &'a Instance) -> Option<Self> {
        let script = instance.script?;
        Some(Self { instance, script, program: runner.vm.program(script)? })
    }

    /// Calls a hook, with `argument` if it takes one. Gives `false` if that leaves the instance
    /// detached, as by despawning its entity.
    fn tell(&self, runner: &mut InstanceRunner<'_>, hook: &str, argument: impl IntoScript) -> bool {
        runner.run::<()>(self.instance, |vm| match self.program.parameter_count(hook) {
            Some(0) => vm.call(self.script, hook, ()),
            _ => vm.call(self.script, hook, (argument,)),
        });
        self.instance.is_attached(runner.world)
    }
}

impl Unread {
    /// Calls the hook of the instance at `at` for each message, and for each event that is aimed at its
    /// `self`. Those that are input are added to `noted`. Gives `false`, and stops, if a hook leaves the
    /// instance detached.
    pub(super) fn deliver(
        &self,
        runner: &mut InstanceRunner<'_>,
        (at, instance): (usize, &Instance),
        noted: &mut Vec<Change>,
    ) -> bool {
        let Some(hearer) = (!self.0.is_empty()).then(|| Hearer::new(runner, instance)).flatten()
        else {
            return true;
        };
        let is_heard = |batch: &&Batch| {
            batch.of_mod == instance.pool.of_mod() && hearer.program.has_function(&batch.hook)
        };
        self.0.iter().filter(is_heard).all(|Batch { hook, for_all, aimed, is_input, .. }| {
            aimed.get(&instance.this).unwrap_or(for_all).iter().all(|message| {
                if !is_input {
                    return hearer.tell(runner, hook, One(&**message));
                }
                let copy = Cell::new(None);
                let goes_on = hearer.tell(runner, hook, Noted(One(&**message), &copy));
                let (hook, this) = (hook.clone(), instance.this.to_bits());
                noted.push(Change::Heard(Box::new(Heard {
                    script: at,
                    hook,
                    this,
                    value: copy.take(),
                })));
                goes_on
            })
        })
    }
}

/// Does what [`Unread::deliver`] does, for the input that a recorded frame holds.
pub(super) fn deliver_recorded(
    runner: &mut InstanceRunner<'_>,
    (at, instance): (usize, &Instance),
    changes: &[Change],
) -> bool {
    changes.iter().all(|change| match change {
        Change::Heard(heard)
            if heard.script == at && heard.hook.starts_with(Hook::MESSAGE_PREFIX) =>
        {
            let hearer =
                Hearer::new(runner, instance).filter(|it| it.program.has_function(&heard.hook));
            let mut value = heard.value.clone().unwrap_or(Data::Nil);
            value.map_entities(&mut (
                Entity::try_from_bits(heard.this).unwrap_or(Entity::PLACEHOLDER),
                instance.this,
            ));
            hearer.is_none_or(|hearer| hearer.tell(runner, &heard.hook, &value))
        }
        _ => true,
    })
}

/// Tells an nh script what has happened on its mod's field since the last tick. A hook that has the name
/// of one of the game's own messages is left to that message.
pub(super) fn tell_news(runner: &mut InstanceRunner<'_>, instance: &Instance) {
    let (runtime, of_mod) = (runner.runtime, instance.pool.of_mod());
    let scenes = runtime.engine.shots().scenes();
    let news = &scenes[of_mod.0].play.news;
    let hearer = (!news.is_empty()).then(|| Hearer::new(runner, instance)).flatten();
    let Some(hearer) = hearer.filter(|it| !it.program.is_danmakufu()) else { return };
    let is_the_games = |hook: &str| {
        let exposed = runtime.ecs.messages.borrow();
        let mut own = exposed.0.get(of_mod.0).into_iter().flatten();
        own.any(|it| Some(it.name) == hook.strip_prefix(Hook::MESSAGE_PREFIX))
    };
    let is_heard = |hook| hearer.program.has_function(hook) && !is_the_games(hook);
    let heard: Vec<_> = news.iter().copied().filter(|news| is_heard(news.hook())).collect();
    drop(scenes);
    _ = heard.into_iter().all(|news| hearer.tell(runner, news.hook(), news));
}
