//! Bevy systems as script functions.

use std::cell::RefCell;

use bevy::ecs::system::{
    ExclusiveSystemParamFunction, FromInput, RunSystemError, SystemParamFunction,
};
use bevy::prelude::*;
use nh_core::raw::{self, Context, Fault, Value};
use nh_core::{Error, Pending, Signature, Vm};

use super::inputs::Inputs;
use crate::reflect::{ScriptValue, copy, quick_into};

/// The fuel that it costs to run a system, apart from converting its arguments.
const FUEL: usize = 64;

/// What a [`ScriptFn`] returns: a reflected value, a [`Pending`] one, or a `Result` of either.
/// Implementing it is not supported.
pub trait ScriptOutput<Marker>: 'static {
    #[doc(hidden)]
    fn into_value<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault>;
}

impl<T: PartialReflect> ScriptOutput<()> for T {
    #[inline]
    fn into_value<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        if let Some(value) = quick_into(&self) {
            return Ok(value);
        }
        // A `Result` whose error is reflected, such as a `String`, comes this way too.
        let is_result = self.reflect_type_path().starts_with("core::result::Result<");
        match self
            .reflect_ref()
            .as_enum()
            .ok()
            .filter(|_| is_result)
            .and_then(|result| Some((result.variant_name(), result.field_at(0)?)))
        {
            Some(("Ok", value)) => copy(context, value),
            Some((_, error)) => Err(Error::runtime(
                copy(context, error)?.as_text().map_or_else(|| format!("{error:?}"), str::to_owned),
            )
            .into()),
            None => copy(context, &self),
        }
    }
}

impl<T: ScriptOutput<Marker>, Marker> ScriptOutput<Pending<Marker>> for Pending<T> {
    fn into_value<'gc>(self, _: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        Err(self.suspend(T::into_value))
    }
}

impl<T: ScriptOutput<Marker>, Marker> ScriptOutput<(Error, Marker)> for Result<T, Error> {
    fn into_value<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        self?.into_value(context)
    }
}

impl<T: ScriptOutput<Marker>, Marker> ScriptOutput<(BevyError, Marker)> for Result<T> {
    fn into_value<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        self.map_err(|error| script_error(&error))?.into_value(context)
    }
}

/// Turns a system's error into a script's. Only the first line of a Bevy error is kept, since a
/// backtrace may follow it.
fn script_error(error: &BevyError) -> Error {
    error
        .downcast_ref::<Error>()
        .cloned()
        .unwrap_or_else(|| Error::runtime(error.to_string().lines().next().unwrap_or_default()))
}

/// A system's input: nothing, or `In<T>`.
pub trait ScriptInput: SystemInput + 'static {
    /// The type that the script's arguments are converted to.
    type Data: ScriptValue;

    /// Turns the converted arguments into the system's input.
    fn wrap(data: Self::Data) -> Self::Inner<'static>;
}

impl ScriptInput for () {
    type Data = ();

    fn wrap((): ()) {}
}

impl<T: ScriptValue> ScriptInput for In<T> {
    type Data = T;

    fn wrap(data: T) -> T {
        data
    }
}

/// A function that is a Bevy system, and that scripts can call. Implementing it is not supported.
///
/// The system's `In<T>` is the script's argument or, if `T` is a tuple, its arguments. A script may
/// leave out `Option`s at the end. The system's commands are applied before the script goes on.
pub trait ScriptFn<Marker> {
    #[doc(hidden)]
    fn register(self, place: Registration<'_>);
}

/// Where a system is to be registered, and under what name. Other crates cannot name this type,
/// which seals [`ScriptFn`].
pub struct Registration<'a> {
    vm: &'a mut Vm,
    signature: Signature,
}

impl<F, Params: 'static, Output> ScriptFn<((), Params, Output)> for F
where
    F: SystemParamFunction<Params, In: ScriptInput + FromInput<F::In>, Out: ScriptOutput<Output>>,
{
    fn register(self, place: Registration<'_>) {
        place.install::<F::In, Output>(IntoSystem::<
            F::In,
            F::Out,
            (bevy::ecs::system::IsFunctionSystem, Params),
        >::into_system(self))
    }
}

impl<F, Params: 'static, Output> ScriptFn<(World, Params, Output)> for F
where
    F: ExclusiveSystemParamFunction<Params, In: ScriptInput, Out: ScriptOutput<Output>>,
{
    fn register(self, place: Registration<'_>) {
        place.install::<F::In, Output>(IntoSystem::<
            F::In,
            F::Out,
            (bevy::ecs::system::IsExclusiveFunctionSystem, Params, F::Out),
        >::into_system(self))
    }
}

impl Registration<'_> {
    fn install<I: ScriptInput, Marker>(
        self,
        system: impl System<In = I, Out: ScriptOutput<Marker>>,
    ) {
        let (state, inputs) = (RefCell::new((system, false)), Inputs::<I::Data>::new());
        raw::register(self.vm, self.signature, inputs.arity(), move |context, args| {
            raw::guarded(|| {
                context.pay(FUEL)?;
                let input = <I as ScriptInput>::wrap(inputs.make(context, args)?);
                let output = context.with_lent(|_, world: &mut World| {
                    let (system, is_ready) = &mut *state.borrow_mut();
                    if !std::mem::replace(is_ready, true) {
                        system.initialize(world);
                    }
                    let output = system.run_without_applying_deferred(input, world);
                    if system.has_deferred() || system.is_exclusive() {
                        system.apply_deferred(world);
                        world.flush();
                    }
                    output.map_err(cannot_run)
                })?;
                output.into_value(context)
            })
        });
    }
}

#[cold]
fn cannot_run(error: RunSystemError) -> Fault {
    let error = match error {
        RunSystemError::Skipped(reason) => Error::runtime(reason.to_string()),
        RunSystemError::Failed(error) => script_error(&error),
    };
    error.with_help("the game cannot run this function now").into()
}

pub(crate) fn register_system<Marker>(
    vm: &mut Vm,
    signature: Signature,
    system: impl ScriptFn<Marker>,
) {
    system.register(Registration { vm, signature });
}
