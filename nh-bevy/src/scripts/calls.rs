//! Calls from Rust into a script.

use bevy::prelude::*;
use nh_core::Error;

use super::host::ScriptHost;
use super::instance::{Instance, Runner, Seen};
use crate::reflect::{Arguments, Reflected, ScriptValue};

/// What a call gives back, to be handed on once the host is in the world again.
type Reply = Box<dyn FnOnce(&mut World)>;
type Call = Box<dyn FnOnce(&mut Runner<'_>, Result<&Instance, Error>) -> Reply + Send + Sync>;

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
    /// Calls a function of this entity's script. A failure is a [`ScriptFailed`](crate::ScriptFailed).
    fn call_script(&mut self, function: impl Into<String>, args: impl PartialReflect) -> &mut Self;

    /// Likewise, and runs the system `then` with the result or the error.
    fn call_script_then<R: ScriptValue, Marker>(
        &mut self,
        function: impl Into<String>,
        args: impl PartialReflect,
        then: impl IntoSystem<In<Result<R, Error>>, (), Marker> + Send + Sync + 'static,
    ) -> &mut Self;
}

/// Calls a script's functions from an exclusive system.
pub trait ScriptWorld: sealed::Sealed {
    /// Calls a function of the script on `entity` now. It is an error if the script has not loaded,
    /// or if a script is running.
    fn call_script<R: ScriptValue>(
        &mut self,
        entity: Entity,
        function: &str,
        args: impl PartialReflect,
    ) -> Result<R, Error>;

    /// Sets the level that difficulty switches test. It is an error if that is not one of the
    /// letters, or if a script is running.
    fn set_script_difficulty(&mut self, level: char) -> Result<(), Error>;
}

impl Runner<'_> {
    fn call_function<R: ScriptValue>(
        &mut self,
        instance: Result<&Instance, Error>,
        function: &str,
        args: &dyn PartialReflect,
    ) -> Result<R, Error> {
        let instance = instance?;
        let script = instance.script.ok_or_else(|| {
            Error::runtime(format!("cannot call `{function}`, because the script has not loaded"))
        })?;
        self.attempt(instance, |vm| vm.call(script, function, Arguments(args)))
            .map(|Reflected(result)| result)
    }
}

fn enqueue<R: ScriptValue>(
    commands: &mut EntityCommands<'_>,
    (function, args): (String, impl PartialReflect),
    reply: impl FnOnce(&mut World, Result<R, Error>) + Send + Sync + 'static,
) {
    let entity = commands.id();
    let call: Call = Box::new(move |runner, instance| {
        let result = runner.call_function(instance, &function, &args);
        Box::new(|world| reply(world, result))
    });
    commands.commands().queue(move |world: &mut World| {
        // Earlier calls go first, at the next of the plugin's systems.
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

impl ScriptWorld for World {
    fn set_script_difficulty(&mut self, level: char) -> Result<(), Error> {
        let host = self.get_non_send_mut::<ScriptHost>();
        let mut host = host
            .ok_or_else(|| Error::runtime("cannot set the difficulty while a script is running"))?;
        host.vm.set_difficulty(level)
    }

    fn call_script<R: ScriptValue>(
        &mut self,
        entity: Entity,
        function: &str,
        args: impl PartialReflect,
    ) -> Result<R, Error> {
        let mut result = None;
        ScriptHost::scope(self, |host, world| {
            let found = host.bring_up(world, entity);
            let (mut runner, instances) = host.split(world);
            result = Some(runner.call_function(found.map(|at| &instances[at]), function, &args));
        });
        result.unwrap_or_else(|| {
            Err(Error::runtime(format!("cannot call `{function}` while a script is running"))
                .with_help("use `Commands`, whose calls wait their turn"))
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
