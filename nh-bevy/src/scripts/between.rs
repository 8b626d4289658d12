//! `ecs_call`: calls from one script to another.
//!
//! The callee runs as it would in a hook, with its own `self`, canvas and limits. Within a mod,
//! values pass as they are. The game's scripts may call a mod's, and then values are copied. A mod
//! can call nothing but its own.

use std::rc::Rc;

use bevy::prelude::*;
use nh_core::raw::{self, Context, Fault, Kept, Value};
use nh_core::{Args, Error, ErrorKind, FromScript, IntoScript, Limit, ScriptId, Vm};
use nh_engine::CallFunction;

use super::component::{Script, ScriptCanvas, Scripts};
use super::runtime::{Identity, Runtime};
use crate::mods::ModId;
use crate::reflect::{Data, entity_of};

const FUEL: usize = 64;

/// A value on its way from one script to another.
enum Passed {
    Itself(Kept),
    Copy(Data),
}

impl IntoScript for Passed {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        match self {
            Self::Itself(kept) => kept.get(context),
            Self::Copy(data) => data.into_script(context),
        }
    }
}

/// An array, whose elements are the arguments.
impl Args for Passed {
    fn push_to<'gc>(
        self,
        context: &mut Context<'_, 'gc>,
        values: &mut Vec<Value<'gc>>,
    ) -> Result<(), Fault> {
        self.into_script(context).map(|array| values.extend(array.items()))
    }
}

impl Runtime {
    /// The first script with the function `name`, of those whose `self` is `entity` and that the
    /// running script may call. The error says why there is none.
    fn callee(
        &self,
        world: &World,
        entity: Entity,
        name: &str,
    ) -> Result<(ScriptId, Identity), Error> {
        let failure = |problem: String, help| {
            Error::runtime(format!("cannot call `{name}`: {problem}")).with_help(help)
        };
        let mut reason = match world.get_entity(entity) {
            Ok(_) => None,
            Err(_) => Some(failure(
                format!("entity {entity} has been despawned"),
                "`ecs_alive` tells whether it is still there",
            )),
        };
        let others = world.get::<Scripts>(entity).into_iter().flat_map(Scripts::iter);
        let caller = self.ecs.running.get().of_mod;
        for carrier in
            std::iter::once(entity).chain(others).filter(|&it| world.get::<Script>(it).is_some())
        {
            let script = world.get::<ScriptCanvas>(carrier).and_then(|canvas| canvas.script);
            reason = Some(
                match script.and_then(|script| Some((script, self.identity_of(world, script)?))) {
                    None => failure(
                        format!("the script of entity {entity} has not started"),
                        "it starts in a later frame; give it `ScriptGlobals`, or wait until `ecs_can_call` is true",
                    ),
                    Some((_, callee))
                        if caller != ModId::NONE && callee.running.of_mod != caller =>
                    {
                        failure(
                            format!("the script of entity {entity} is not one of this mod's"),
                            "a mod can call only its own scripts",
                        )
                    }
                    Some(found) if self.has_function(found.0, name) => return Ok(found),
                    Some(_) => failure(
                        format!("the script of entity {entity} has no such function"),
                        "`ecs_can_call` tells whether it has",
                    ),
                },
            );
        }
        Err(reason.unwrap_or_else(|| {
            failure(
                format!("entity {entity} has no script"),
                "`ecs_can_call` tells whether it has one",
            )
        }))
    }

    fn has_function(&self, script: ScriptId, name: &str) -> bool {
        self.started.borrow().get(&script).is_some_and(|started| started.program.has_function(name))
    }

    fn call<'gc>(
        self: Rc<Self>,
        function: CallFunction,
        context: &mut Context<'_, 'gc>,
        args: &[Value<'gc>],
    ) -> Result<Value<'gc>, Fault> {
        let name = args[1]
            .as_text()
            .ok_or_else(|| Fault::mismatch("a function's name", args[1]).at_argument(1))?;
        context.pay(FUEL + name.len() / 8)?;
        let find =
            |_: &mut _, world: &mut World| Ok(self.callee(world, entity_of(args[0])?, name)?);
        let found = context.with_lent(find);
        if function == CallFunction::CanCall {
            return Ok(found.is_ok().into());
        }
        let ((script, callee), caller) = (found?, self.identity_of_running());
        let (arguments, is_copied) =
            (context.array(&args[2..]), callee.running.of_mod != caller.running.of_mod);
        let arguments = match is_copied {
            true => Passed::Copy(
                Data::from_script(context, arguments).map_err(|fault| fault.at_argument(2))?,
            ),
            false => Passed::Itself(Kept::new(context, arguments)),
        };
        let name = name.to_owned();
        Err(raw::reenter(move |vm| {
            let call = |vm: &mut Vm| match is_copied {
                true => vm.call(script, &name, arguments).map(Passed::Copy),
                false => vm.call(script, &name, arguments).map(Passed::Itself),
            };
            let result = raw::with_lent(vm, |vm, world| {
                self.leave(world, &caller);
                let result = self.run_as(vm, world, &callee, call);
                self.enter(vm, world, &caller);
                result.map_err(|error| seen_by_caller(error, &name))
            });
            Box::new(move |context| result.transpose()?.into_script(context))
        }))
    }

    fn identity_of_running(&self) -> Identity {
        Identity { running: self.ecs.running.get(), pool: self.ecs.running_pool() }
    }
}

/// Running out of fuel or memory cannot be caught, but here it is the callee that has run out.
fn seen_by_caller(error: Error, name: &str) -> Error {
    if !matches!(error.kind(), ErrorKind::Limit(Limit::Fuel | Limit::Memory)) {
        return error;
    }
    let place = error.file().zip(error.line()).map(|(file, line)| format!(" at {file}:{line}"));
    let own = Error::runtime(format!(
        "`{name}` failed{}: {}",
        place.unwrap_or_default(),
        error.message()
    ));
    error.help().into_iter().fold(own, Error::with_help)
}

pub(super) fn register(vm: &mut Vm, runtime: Rc<Runtime>) {
    CallFunction::register_all(vm, move |function, context, args| {
        runtime.clone().call(function, context, args)
    });
}
