//! Calls from Rust into a script.
//!
//! [`ScriptWorld`] calls at once, and fails if a script is running. [`ScriptCommands`] puts the
//! call in a queue, where it waits until no script is running and its own script has loaded.

use std::fmt::Display;

use bevy::prelude::*;
use nh_core::{Error, Function, FunctionTime, raw};

use super::host::ScriptHost;
use super::instance::{Instance, Seen};
use super::runner::InstanceRunner;
use super::snapshot::{Purpose, ScriptSnapshot};
use crate::reflect::{Arguments, Reflected, ScriptFunction, ScriptValue};

/// Hands on the result of a call. It is run once the host is back in the world, so that it may call
/// scripts itself.
type Reply = Box<dyn FnOnce(&mut World)>;
/// A queued call. It is given the instance to call, or the reason why there is none.
type Call =
    Box<dyn FnOnce(&mut InstanceRunner<'_>, Result<&Instance, Error>) -> Reply + Send + Sync>;

/// Calls that wait for their script to load, or for the running script to finish.
#[derive(Resource, Default)]
pub(crate) struct QueuedCalls(Vec<(Entity, Call)>);

mod sealed {
    pub trait Sealed {}

    impl Sealed for bevy::ecs::world::World {}
    impl Sealed for bevy::ecs::system::EntityCommands<'_> {}
}

/// Calls a script's functions from a system. A tuple is several arguments, and `()` is none.
///
/// The call is made when the commands are applied, or if the script is still loading, as soon as it
/// has started. Calls to one script keep their order. The function must not wait, unless it is a
/// `@task`.
pub trait ScriptCommands: sealed::Sealed {
    /// Calls a function of this entity's script. A failure is a
    /// [`ScriptFailed`](crate::ScriptFailed).
    fn call_script(&mut self, function: impl Into<String>, args: impl PartialReflect) -> &mut Self;

    /// Does what [`Self::call_script`] does, but nothing if the entity has no script, or the script
    /// has no such function.
    fn try_call_script(
        &mut self,
        function: impl Into<String>,
        args: impl PartialReflect,
    ) -> &mut Self;

    /// Calls a function of this entity's script, and then runs the system `then` with the result or
    /// the error.
    fn call_script_then<R: ScriptValue, Marker>(
        &mut self,
        function: impl Into<String>,
        args: impl PartialReflect,
        then: impl IntoSystem<In<Result<R, Error>>, (), Marker> + Send + Sync + 'static,
    ) -> &mut Self;
}

/// Calls, saves and loads scripts from an exclusive system or a command.
pub trait ScriptWorld: sealed::Sealed {
    /// Calls a function of the script on `entity` now. It is an error if the script has not loaded,
    /// or if a script is running.
    fn call_script<R: ScriptValue>(
        &mut self,
        entity: Entity,
        function: &str,
        args: impl PartialReflect,
    ) -> Result<R, Error>;

    /// Calls a function that a script has handed to a closure, with that script's `self` and limits.
    /// It is an error if the script has ended, or if a script is running.
    fn call_function<R: ScriptValue>(
        &mut self,
        function: &Function,
        args: impl PartialReflect,
    ) -> Result<R, Error>;

    /// The living entities that the script on `carrier` has spawned, oldest first, with those of the
    /// scripts that share its limits. It is an error if a script is running.
    fn spawned_by_script(&mut self, carrier: Entity) -> Result<Vec<Entity>, Error>;

    /// Sets the level that difficulty switches test. It is an error if `level` is not one of the
    /// difficulty letters, or if a script is running.
    fn set_script_difficulty(&mut self, level: char) -> Result<(), Error>;

    /// The time that each function has taken since this was last called, once
    /// [`Vm::set_profiling`](nh_core::Vm::set_profiling) is on. It is an error if a script is
    /// running.
    fn take_script_profile(&mut self) -> Result<Vec<FunctionTime>, Error>;

    /// Saves every script, with its tasks, GL objects and shots, and with the components that
    /// scripts may write of its `self` and of what it has spawned. It is an error if a script is
    /// running.
    fn save_scripts(&mut self) -> Result<ScriptSnapshot, Error>;

    /// Puts back what a snapshot holds, without running `game_init` or `main`. A script whose file
    /// has been edited since is then reloaded, and one that the snapshot lacks runs on. After an
    /// error, nothing has changed.
    ///
    /// Each saved entity is looked for by its id, its [`Name`] and the script that it carries.
    fn restore_scripts(&mut self, snapshot: &ScriptSnapshot) -> Result<(), Error> {
        self.restore_scripts_with(snapshot, |_| None)
    }

    /// Does what [`ScriptWorld::restore_scripts`] does, for a game that restores entities of its
    /// own. `find` is given each entity as it was saved, and may say which entity it is now. If it
    /// gives `None`, the entity is looked for in the usual way.
    fn restore_scripts_with(
        &mut self,
        snapshot: &ScriptSnapshot,
        find: impl FnMut(Entity) -> Option<Entity>,
    ) -> Result<(), Error>;
}

impl ScriptFunction {
    /// Calls the function now, with its script's `self` and limits. A tuple is several arguments. It
    /// is an error if the script has ended, or if a script is running.
    pub fn call<R: ScriptValue>(
        &self,
        world: &mut World,
        args: impl PartialReflect,
    ) -> Result<R, Error> {
        between_scripts(world, "call a function", |host, world| {
            host.split(world).0.call_ticket(self, &args)
        })
    }

    /// Calls the function when the commands are applied, or as soon after that as no script is running.
    /// A failure is a [`ScriptFailed`](crate::ScriptFailed). If its script has ended, nothing happens.
    pub fn queue(&self, commands: &mut Commands<'_, '_>, args: impl PartialReflect) {
        let ticket = self.clone();
        let call: Call = Box::new(move |runner, _| {
            let kept = runner.runtime.values.functions.get(&ticket);
            if let Some(script) = kept.and_then(|(_, function)| {
                runner.runtime.identity_of(runner.world, function.script())
            }) && let Err(error) = runner.call_ticket::<()>(&ticket, &args)
            {
                runner.reporter.failed(runner.world, script.running.carrier, error);
            }
            Box::new(|_| {})
        });
        push_call(commands, Entity::PLACEHOLDER, call);
    }
}

impl InstanceRunner<'_> {
    fn call_ticket<R: ScriptValue>(
        &mut self,
        ticket: &ScriptFunction,
        args: &dyn PartialReflect,
    ) -> Result<R, Error> {
        let kept = self.runtime.values.functions.get(ticket);
        let (_, function) =
            kept.ok_or_else(|| raw::request("this function belongs to another app".to_owned()))?;
        self.call_kept(&function, args)
    }

    fn call_kept<R: ScriptValue>(
        &mut self,
        function: &Function,
        args: &dyn PartialReflect,
    ) -> Result<R, Error> {
        let script = self.runtime.identity_of(self.world, function.script());
        let script =
            script.ok_or_else(|| raw::request("this function's script has ended".to_owned()))?;
        self.attempt(&script, |vm| function.call(vm, Arguments(args)))
            .map(|Reflected(result)| result)
    }

    fn call_by_name<R: ScriptValue>(
        &mut self,
        instance: Result<&Instance, Error>,
        function: &str,
        args: &dyn PartialReflect,
    ) -> Result<R, Error> {
        let instance = instance?;
        let script = instance.script.ok_or_else(|| {
            raw::request(format!("cannot call `{function}`, because the script has not loaded"))
        })?;
        self.attempt(&instance.identity(), |vm| vm.call(script, function, Arguments(args)))
            .map(|Reflected(result)| result)
    }
}

/// Queues a call of the entity's script, whose result goes to `reply`.
fn enqueue<R: ScriptValue>(
    commands: &mut EntityCommands<'_>,
    (function, args): (String, impl PartialReflect),
    reply: impl FnOnce(&mut World, Result<R, Error>) + Send + Sync + 'static,
) {
    let entity = commands.id();
    push_call(
        commands.commands_mut(),
        entity,
        Box::new(move |runner, instance| {
            let result = runner.call_by_name(instance, &function, &args);
            Box::new(|world| reply(world, result))
        }),
    );
}

fn push_call(commands: &mut Commands<'_, '_>, entity: Entity, call: Call) {
    commands.queue(move |world: &mut World| {
        // If earlier calls are waiting, this one waits behind them for the plugin's next system.
        let mut queue = world.get_resource_or_init::<QueuedCalls>();
        let is_first = queue.0.is_empty();
        queue.0.push((entity, call));
        if is_first {
            run_queued(world);
        }
    });
}

impl ScriptCommands for EntityCommands<'_> {
    fn call_script(&mut self, function: impl Into<String>, args: impl PartialReflect) -> &mut Self {
        let entity = self.id();
        enqueue(self, (function.into(), args), move |world, result: Result<(), Error>| {
            if let Err(error) = result {
                ScriptHost::scope(world, |host, world| host.reporter.failed(world, entity, error));
            }
        });
        self
    }

    fn try_call_script(
        &mut self,
        function: impl Into<String>,
        args: impl PartialReflect,
    ) -> &mut Self {
        let (function, entity) = (function.into(), self.id());
        push_call(
            self.commands_mut(),
            entity,
            Box::new(move |runner, instance| {
                if let Ok(instance) = instance
                    && let Some(script) = instance.script
                    && runner
                        .vm
                        .program(script)
                        .is_some_and(|program| program.has_function(&function))
                {
                    runner.run::<()>(instance, |vm| vm.call(script, &function, Arguments(&args)));
                }
                Box::new(|_| {})
            }),
        );
        self
    }

    fn call_script_then<R: ScriptValue, Marker>(
        &mut self,
        function: impl Into<String>,
        args: impl PartialReflect,
        then: impl IntoSystem<In<Result<R, Error>>, (), Marker> + Send + Sync + 'static,
    ) -> &mut Self {
        enqueue(self, (function.into(), args), |world, result| {
            if let Err(error) =
                bevy::ecs::system::RunSystemOnce::run_system_once_with(world, then, result)
            {
                error!("cannot run the system that was waiting for a script's result: {error}");
            }
        });
        self
    }
}

/// Runs `work` with the host, or fails if a script is running. `action` names the work in that
/// error.
pub(crate) fn between_scripts<T>(
    world: &mut World,
    action: impl Display,
    work: impl FnOnce(&mut ScriptHost, &mut World) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut result = None;
    ScriptHost::scope(world, |host, world| result = Some(work(host, world)));
    result.unwrap_or_else(|| {
        Err(raw::request(format!("cannot {action} while a script is running"))
            .with_help("use `Commands`, which wait their turn"))
    })
}

impl ScriptWorld for World {
    fn call_function<R: ScriptValue>(
        &mut self,
        function: &Function,
        args: impl PartialReflect,
    ) -> Result<R, Error> {
        between_scripts(self, "call a function", |host, world| {
            host.split(world).0.call_kept(function, &args)
        })
    }

    fn spawned_by_script(&mut self, carrier: Entity) -> Result<Vec<Entity>, Error> {
        between_scripts(self, "list entities", |host, world| {
            let spawned = host.pool_of(carrier).map(|pool| pool.spawned(world)).unwrap_or_default();
            Ok(spawned.into_iter().map(|(_, entity)| entity).collect())
        })
    }

    fn take_script_profile(&mut self) -> Result<Vec<FunctionTime>, Error> {
        between_scripts(self, "take the profile", |host, _| Ok(host.vm.take_profile()))
    }

    fn save_scripts(&mut self) -> Result<ScriptSnapshot, Error> {
        between_scripts(self, "save", |host, world| host.save(world, Purpose::Game))
    }

    fn restore_scripts_with(
        &mut self,
        snapshot: &ScriptSnapshot,
        mut find: impl FnMut(Entity) -> Option<Entity>,
    ) -> Result<(), Error> {
        between_scripts(self, "load", |host, world| {
            host.load(world, (snapshot, Purpose::Game), &mut find)
        })
    }

    fn set_script_difficulty(&mut self, level: char) -> Result<(), Error> {
        between_scripts(self, "set the difficulty", |host, _| host.vm.set_difficulty(level))
    }

    fn call_script<R: ScriptValue>(
        &mut self,
        entity: Entity,
        function: &str,
        args: impl PartialReflect,
    ) -> Result<R, Error> {
        between_scripts(self, format_args!("call `{function}`"), |host, world| {
            let found = host.bring_up(world, entity);
            let (mut runner, instances) = host.split(world);
            runner.call_by_name(found.map(|at| &instances[at]), function, &args)
        })
    }
}

/// Makes the queued calls whose scripts are no longer loading. Those that they queue in turn wait
/// for the next round, so two scripts cannot keep each other going for ever.
pub(crate) fn run_queued(world: &mut World) {
    if world.get_resource::<QueuedCalls>().is_none_or(|queue| queue.0.is_empty()) {
        return;
    }
    let mut replies = Vec::new();
    ScriptHost::scope(world, |host, world| {
        let mut waiting = Vec::new();
        for (entity, call) in std::mem::take(&mut world.resource_mut::<QueuedCalls>().0) {
            let found = host.bring_up(world, entity);
            let (mut runner, instances) = host.split(world);
            match found.map(|at| &instances[at]) {
                Ok(instance) if instance.seen == Seen::Nothing => waiting.push((entity, call)),
                instance => replies.push(call(&mut runner, instance)),
            }
        }
        world.resource_mut::<QueuedCalls>().0.splice(..0, waiting);
    });
    replies.into_iter().for_each(|reply| reply(world));
}
