//! Bevy's states, which scripts read, set and hear of.

use bevy::prelude::*;
use bevy::state::state::FreelyMutableState;
use nh_core::Error;
use nh_core::raw::{Context, Fault, Value};

use super::EcsAccess;
use super::functions::STRUCTURAL_FUEL;
use super::paths::not_exposed;
use crate::reflect::{Builder, ScriptValue, Types, copy, types_of};

type Setter = for<'gc> fn(&mut Context<'_, 'gc>, &Types, Value<'gc>) -> Result<(), Fault>;

/// A type of state that scripts can read, with its Rust type erased.
pub(crate) struct ExposedState {
    name: &'static str,
    types: Types,
    get: fn(&World) -> Option<&dyn PartialReflect>,
    /// `None` if scripts may not set the state.
    set: Option<Setter>,
}

impl ExposedState {
    pub(crate) fn read_only<S: States + ScriptValue>(name: &'static str) -> Self {
        Self {
            name,
            types: types_of::<S>(),
            get: |world| Some(world.get_resource::<State<S>>()?.get()),
            set: None,
        }
    }

    pub(crate) fn writable<S: FreelyMutableState + ScriptValue>(name: &'static str) -> Self {
        let set: Setter = |context, types, value| {
            let state = Builder::new(context, types).finished::<S>(value)?;
            context.with_lent(|_, world: &mut World| {
                let next = world.get_resource_mut::<NextState<S>>();
                let absent = || {
                    Error::runtime("this state does not exist now")
                        .with_help("the game has not added it")
                };
                Ok(next.map(|next| NextState::set(next.into_inner(), state)).ok_or_else(absent)?)
            })
        };
        Self { set: Some(set), ..Self::read_only::<S>(name) }
    }
}

impl EcsAccess {
    fn with_state<T>(
        &self,
        name: Value<'_>,
        work: impl FnOnce(&ExposedState) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let name = name.as_text().ok_or_else(|| Fault::mismatch("a state's name", name))?;
        let mut all = self.states.borrow_mut();
        let states = all.of(self.running.get().of_mod);
        let state = states.iter().rfind(|state| state.name == name);
        work(
            state
                .ok_or_else(|| not_exposed("state", name, states.iter().map(|state| state.name)))?,
        )
    }

    pub(super) fn state<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        name: Value<'gc>,
    ) -> Result<Value<'gc>, Fault> {
        self.with_state(name, |state| {
            context.with_lent(|context, world: &mut World| {
                (state.get)(world).map_or(Ok(Value::NIL), |it| copy(context, it))
            })
        })
    }

    pub(super) fn set_state<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        name: Value<'gc>,
        value: Value<'gc>,
    ) -> Result<(), Fault> {
        context.pay(STRUCTURAL_FUEL)?;
        self.with_state(name, |ExposedState { name, types, set, .. }| {
            let set = set.ok_or_else(|| {
                Error::runtime(format!("`{name}` is read-only"))
                    .with_help("the game does not let scripts change it")
            })?;
            set(context, types, value).map_err(|fault| fault.about(name))
        })
    }
}
