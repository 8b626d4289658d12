//! Bevy systems as script functions.

use std::cell::RefCell;
use std::rc::Rc;

use bevy::ecs::system::{
    BoxedSystem, ExclusiveSystemParamFunction, FromInput, RunSystemError, SystemParamFunction,
};
use bevy::prelude::*;
use bevy::reflect::tuple::{DynamicTuple, Tuple};
use bevy::reflect::{Reflectable, TypeInfo, Typed};
use nh_core::raw::{self, Context, Fault, Value};
use nh_core::{Error, Pending, Signature, Vm};

use super::EcsAccess;
use crate::reflect::{Builder, ScriptValue, Types, copy, is_option, set_number, types_of};

/// The fuel that it costs to run a system, apart from converting its arguments.
const FUEL: usize = 64;

/// The entity that the calling script knows as `self`. Read it in a [`ScriptFn`]; at any other time
/// it is stale or missing.
#[derive(Resource, Clone, Copy, Debug, Deref)]
pub struct CallingScript(Entity);

/// What a [`ScriptFn`] returns: a reflected value, a [`Pending`] one, or a `Result` of either.
/// Implementing it is not supported.
pub trait ScriptOutput<Marker>: 'static {
    #[doc(hidden)]
    fn into_value<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault>;
}

impl<T: PartialReflect> ScriptOutput<()> for T {
    fn into_value<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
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
    fn into_body(self) -> Body;
}

/// Runs a system, given the script's arguments and its `self`.
type Call =
    dyn for<'gc> Fn(&mut Context<'_, 'gc>, &[Value<'gc>], Entity) -> Result<Value<'gc>, Fault>;

/// A system with its types erased, ready to register. Other crates cannot name this type, which
/// seals [`ScriptFn`].
pub struct Body {
    parameters: &'static TypeInfo,
    call: Box<Call>,
}

impl<F, Params: 'static, Output> ScriptFn<((), Params, Output)> for F
where
    F: SystemParamFunction<Params, In: ScriptInput + FromInput<F::In>, Out: ScriptOutput<Output>>,
{
    fn into_body(self) -> Body {
        body::<F::In, F::Out, Output>(Box::new(IntoSystem::<
            F::In,
            F::Out,
            (bevy::ecs::system::IsFunctionSystem, Params),
        >::into_system(self)))
    }
}

impl<F, Params: 'static, Output> ScriptFn<(World, Params, Output)> for F
where
    F: ExclusiveSystemParamFunction<Params, In: ScriptInput, Out: ScriptOutput<Output>>,
{
    fn into_body(self) -> Body {
        body::<F::In, F::Out, Output>(Box::new(IntoSystem::<
            F::In,
            F::Out,
            (bevy::ecs::system::IsExclusiveFunctionSystem, Params, F::Out),
        >::into_system(self)))
    }
}

/// Makes a system's input from a script's arguments.
struct Inputs {
    types: Types,
    info: &'static TypeInfo,
    /// The last call's arguments, which the next call can overwrite without allocating if they are
    /// numbers or vectors.
    spare: RefCell<DynamicTuple>,
}

impl Inputs {
    fn make<'gc, T: ScriptValue>(
        &self,
        context: &mut Context<'_, 'gc>,
        args: &[Value<'gc>],
    ) -> Result<T, Fault> {
        let mut builder = Builder::new(context, &self.types);
        let mut args = args.iter().copied().chain(std::iter::repeat(Value::NIL));
        let Ok(fields) = self.info.as_tuple() else {
            return builder.finished(args.next().unwrap_or(Value::NIL));
        };
        let spare = &mut *self.spare.borrow_mut();
        let overwrite = |(at, value)| {
            spare
                .field_mut(at)
                .and_then(PartialReflect::try_as_reflect_mut)
                .is_some_and(|field| set_number(field.as_any_mut(), value))
        };
        if !(0..fields.field_len()).zip(args.clone()).all(overwrite) {
            *spare = builder.make_tuple(args, fields.iter())?;
        }
        let made = T::from_reflect(spare);
        if builder.bytes > 0 {
            *spare = default();
        }
        made.ok_or_else(|| {
            Error::runtime(format!("a script cannot make a `{}`", T::short_type_path())).into()
        })
    }
}

fn body<I: ScriptInput, O: ScriptOutput<Marker>, Marker>(system: BoxedSystem<I, O>) -> Body
where
    I::Data: Reflectable,
{
    let (state, parameters) = (RefCell::new((system, false)), <I::Data as Typed>::type_info());
    let inputs = Inputs { types: types_of::<I::Data>(), info: parameters, spare: default() };
    let call: Box<Call> = Box::new(move |context, args, caller| {
        context.pay(FUEL)?;
        let input = <I as ScriptInput>::wrap(inputs.make(context, args)?);
        let output = context.with_lent(|_, world: &mut World| {
            let (system, is_ready) = &mut *state.borrow_mut();
            if !std::mem::replace(is_ready, true) {
                system.initialize(world);
            }
            match world.get_resource_mut::<CallingScript>() {
                Some(mut calling) => calling.0 = caller,
                None => world.insert_resource(CallingScript(caller)),
            }
            let output = system.run(input, world).map_err(|error| match error {
                RunSystemError::Skipped(reason) => Error::runtime(reason.to_string()),
                RunSystemError::Failed(error) => script_error(&error),
            });
            world.flush();
            Ok(output.map_err(|error| error.with_help("the game cannot run this function now"))?)
        })?;
        output.into_value(context)
    });
    Body { parameters, call }
}

/// Registers a system as a script function. Any `Option`s that end its input are optional
/// arguments.
pub(crate) fn register_system<Marker>(
    vm: &mut Vm,
    ecs: Rc<EcsAccess>,
    signature: Signature,
    system: impl ScriptFn<Marker>,
) {
    let Body { parameters, call } = system.into_body();
    let parameters: Vec<_> = match parameters.as_tuple() {
        Ok(fields) => fields.iter().map(|field| field.type_info()).collect(),
        Err(_) => vec![Some(parameters)],
    };
    let least =
        parameters.iter().rposition(|info| !info.is_some_and(is_option)).map_or(0, |last| last + 1);
    raw::register(vm, signature, (least, Some(parameters.len())), move |context, args| {
        raw::guarded(|| call(context, args, ecs.running.get().this))
    });
}
