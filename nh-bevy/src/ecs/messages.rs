//! Bevy messages and entity events that scripts hear, and may send.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::ecs::message::MessageCursor;
use bevy::ecs::query::QueryFilter;
use bevy::prelude::*;
use bevy::reflect::structs::DynamicStruct;
use nh_core::raw::{Fault, Value};

use crate::reflect::{Builder, ScriptValue, Types, types_of};

/// Sends a message, or an event that is aimed at the given entity.
type Sending = (Option<Entity>, Box<dyn FnOnce(&mut World)>);
type Maker = for<'gc> fn(&mut Builder<'_, '_, 'gc>, Value<'gc>) -> Result<Sending, Fault>;
/// A copy of a message, or of an event with the entity that it is aimed at.
type Sent = (Option<Entity>, Box<dyn PartialReflect>);
type Reader = Box<dyn FnMut(&World) -> Vec<Sent>>;

/// A type of message or event that scripts can hear, with its Rust type erased.
pub(crate) struct ExposedMessage {
    pub(crate) name: &'static str,
    pub(crate) type_path: &'static str,
    /// Gives copies of the messages that have been sent since it was last called.
    pub(crate) take_unread: Reader,
    pub(super) types: Types,
    /// Builds a message from a script's value, ready to send. `None` if scripts may not send it.
    pub(super) make: Option<Maker>,
}

impl ExposedMessage {
    pub(crate) fn new<M: Message + ScriptValue>(name: &'static str, may_send: bool) -> Self {
        let mut cursor = MessageCursor::<M>::default();
        let take_unread = move |world: &World| {
            let Some(messages) = world.get_resource::<Messages<M>>() else { return Vec::new() };
            cursor
                .read(messages)
                .filter_map(|message| {
                    Some((None, Box::new(M::from_reflect(message)?).into_partial_reflect()))
                })
                .collect()
        };
        let make: Maker = |builder, value| {
            let message: M = builder.finished(value)?;
            Ok((None, Box::new(|world| _ = world.write_message(message))))
        };
        Self {
            name,
            take_unread: Box::new(take_unread),
            type_path: M::type_path(),
            types: types_of::<M>(),
            make: may_send.then_some(make),
        }
    }

    /// The changes of a state, each of which scripts hear as a table of `exited` and `entered`.
    pub(crate) fn changes_of<S: States + ScriptValue>(name: &'static str) -> Self {
        let mut cursor = MessageCursor::<StateTransitionEvent<S>>::default();
        let told = |change: &StateTransitionEvent<S>| -> Sent {
            let mut fields = DynamicStruct::default();
            fields.insert("exited", change.exited.clone());
            fields.insert("entered", change.entered.clone());
            (None, Box::new(fields))
        };
        let take_unread = move |world: &World| {
            let Some(changes) = world.get_resource() else { return Vec::new() };
            let real = cursor.read(changes).filter(|it| {
                it.exited != it.entered || (it.allow_same_state_transitions && it.entered.is_some())
            });
            real.map(told).collect()
        };
        Self {
            name,
            take_unread: Box::new(take_unread),
            type_path: S::type_path(),
            types: types_of::<S>(),
            make: None,
        }
    }

    /// An event that scripts hear. It is observed where it is triggered, and at each entity that it
    /// propagates to, but kept only for targets that pass `Scripted`.
    pub(crate) fn event<E: EntityEvent + ScriptValue, Scripted: QueryFilter + 'static>(
        name: &'static str,
        world: &mut World,
    ) -> Self {
        let unread = Arc::new(Mutex::new(Vec::<Sent>::new()));
        // If the type is exposed again, this one is dropped, and its observer must keep nothing.
        let inbox = Arc::downgrade(&unread);
        world.add_observer(move |event: On<E>, scripted: Query<(), Scripted>| {
            if !scripted.contains(event.event().event_target()) {
                return;
            }
            if let Some((inbox, copy)) = inbox.upgrade().zip(E::from_reflect(event.event())) {
                let mut inbox = inbox.lock().unwrap_or_else(PoisonError::into_inner);
                inbox.push((Some(copy.event_target()), Box::new(copy)));
            }
        });
        let take_unread = move |_: &World| {
            std::mem::take(&mut *unread.lock().unwrap_or_else(PoisonError::into_inner))
        };
        Self {
            name,
            take_unread: Box::new(take_unread),
            type_path: E::type_path(),
            types: types_of::<E>(),
            make: None,
        }
    }

    /// Lets scripts trigger this event, whose type is `E`.
    pub(crate) fn with_trigger<
        E: EntityEvent + ScriptValue + for<'a> Event<Trigger<'a>: Default>,
    >(
        self,
    ) -> Self {
        let make: Maker = |builder, value| {
            let event: E = builder.finished(value)?;
            Ok((Some(event.event_target()), Box::new(|world| world.trigger(event))))
        };
        Self { make: Some(make), ..self }
    }
}
