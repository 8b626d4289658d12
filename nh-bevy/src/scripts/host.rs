//! The host, which owns the VM and every instance of a script.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;

use bevy::ecs::entity::EntityHashMap;
use bevy::platform::time::Instant;
use bevy::prelude::*;
use nh_core::{Compiler, Limits, Program, Vm, escape_controls};
use nh_engine::Engine;
use serde::{Deserialize, Serialize};

use super::between;
use super::clock::Clock;
use super::component::ScriptCanvas;
use super::delivery::Unread;
use super::instance::Instance;
use super::journal::Journal;
use super::reporter::Reporter;
use super::runner::InstanceRunner;
use super::runtime::Runtime;
use crate::assets::FightSources;
use crate::ecs::{EcsAccess, Pool, Remains};
use crate::reflect::{HostValues, register_colour_functions};
use crate::running::SharedRunning;
use crate::settings::Settings;
use crate::{NhScript, Script, Scripts};

/// The log shows this many bytes of a printed line.
const LONGEST_LOG_LINE: usize = 16 << 10;

/// The times that scripts see. They follow the game's, but loading a snapshot sets them.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Times {
    /// The real time that had passed at the start of the frame.
    pub(super) real: Duration,
    /// The sum of the time steps given to `game_update`, plus the fraction of a millisecond that is
    /// carried to the next step.
    pub(super) game: Duration,
}

/// The VM and its instances. It is a non-send resource, because a VM stays on one thread.
pub(crate) struct ScriptHost {
    pub(crate) vm: Vm,
    pub(crate) runtime: Rc<Runtime>,
    pub(crate) reporter: Reporter,
    pub(crate) settings: Rc<Settings>,
    /// What every mod starts out with: nh's own functions and constants, and none of the game's.
    pub(crate) plain: Compiler,
    /// The pool of each mod, at its id less one.
    pub(super) mod_pools: Vec<Rc<Pool>>,
    /// Finds the `Script`s that have no instance yet.
    pub(super) unattached: QueryState<Entity, (With<Script>, Without<ScriptCanvas>)>,
    pub(crate) retries_failed_hooks: bool,
    /// Every instance, in the order that they run.
    pub(super) instances: Vec<Instance>,
    /// The position in `instances` of each carrier's instance.
    pub(super) positions: EntityHashMap<usize>,
    /// How many instances have been made, which gives each its serial number.
    pub(super) attached_ever: u64,
    /// The last program of each asset that an instance has loaded. New instances start with it
    /// while the asset is broken or half saved.
    pub(super) last_good: HashMap<AssetId<NhScript>, Program>,
    pub(super) clock: Rc<RefCell<Clock>>,
    pub(crate) journal: Journal,
    /// The messages that have been gathered, and wait for the next delivery.
    pub(super) unread: Unread,
    pub(super) times: Times,
    /// The game's real time when `times` last followed it.
    pub(super) last_real_time: Duration,
    /// Something that scripts need is still loading, so none may start or reload.
    pub(crate) holds_starts: bool,
    /// The time spent inside [`ScriptHost::scope`] so far in this frame.
    pub(super) time_spent: Duration,
}

impl ScriptHost {
    pub(crate) fn new(
        world: &mut World,
        limits: Limits,
        error_overlay: bool,
        may_despawn_any: bool,
    ) -> Self {
        let (mut vm, clock) = (Vm::new(), Rc::<RefCell<Clock>>::default());
        let engine = Engine::install(&mut vm);
        Remains::install::<(Script, Scripts)>(world);
        let script_clock = clock.clone();
        vm.set_limits(limits)
            .on_print(|_, line| log(line))
            .set_clock(move || script_clock.borrow_mut().read());
        let running = SharedRunning::default();
        let runtime = Rc::new(Runtime {
            engine,
            ecs: EcsAccess::install(&mut vm, world, running.clone(), may_despawn_any),
            values: HostValues::install(&mut vm, world, running.clone()),
            started: default(),
        });
        between::register(&mut vm, runtime.clone());
        register_colour_functions(&mut vm);
        let settings = Settings::install(&mut vm, running.clone());
        runtime.engine.fights().host().files = Some(Rc::new(super::fight_files::FightFiles {
            listed: default(),
            values: runtime.values.clone(),
            sources: world.get_resource_or_init::<FightSources>().clone(),
            running,
            settings: settings.clone(),
        }));
        Self {
            runtime,
            settings,
            plain: vm.compiler(),
            mod_pools: Vec::new(),
            unattached: world.query_filtered(),
            retries_failed_hooks: false,
            vm,
            reporter: Reporter::new(error_overlay),
            instances: Vec::new(),
            positions: EntityHashMap::new(),
            attached_ever: 0,
            last_good: HashMap::new(),
            clock,
            journal: default(),
            unread: default(),
            times: Times::default(),
            last_real_time: Duration::ZERO,
            holds_starts: false,
            time_spent: Duration::ZERO,
        }
    }

    /// Takes the host out of the world for `work`, so that both can be changed. If the host is out
    /// already, as it is while a script runs, `work` is not called.
    pub(crate) fn scope(world: &mut World, work: impl FnOnce(&mut Self, &mut World)) {
        if let Some(mut host) = world.remove_non_send::<Self>() {
            let started = Instant::now();
            work(&mut host, world);
            host.time_spent += started.elapsed();
            world.insert_non_send(host);
        }
    }

    /// The pool of the instance on `carrier`.
    pub(crate) fn pool_of(&self, carrier: Entity) -> Option<&Rc<Pool>> {
        Some(&self.instances[*self.positions.get(&carrier)?].pool)
    }

    /// Borrows the host as a runner and its instances, so that both can be used at once.
    pub(super) fn split<'a>(
        &'a mut self,
        world: &'a mut World,
    ) -> (InstanceRunner<'a>, &'a mut [Instance]) {
        let Self { vm, runtime, reporter, instances, .. } = self;
        let retries_failed_hooks = self.retries_failed_hooks;
        (InstanceRunner { vm, runtime, reporter, world, retries_failed_hooks }, instances)
    }

    /// Runs `work` on each instance whose entity still has its script.
    pub(super) fn for_each(
        &mut self,
        world: &mut World,
        mut work: impl FnMut(&mut InstanceRunner<'_>, &mut Instance),
    ) {
        let (mut runner, instances) = self.split(world);
        for instance in instances {
            if instance.is_attached(runner.world) {
                work(&mut runner, instance);
            }
        }
    }
}

/// Writes a line that a script has printed to Bevy's log.
fn log(line: &str) {
    let shown = &line[..line.floor_char_boundary(LONGEST_LOG_LINE)];
    info!(target: "nh_script", "{}{}", escape_controls(shown), if shown.len() < line.len() { "…" } else { "" });
}
