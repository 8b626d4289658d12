//! Bevy messages that scripts hear, and may send.

use bevy::ecs::message::MessageCursor;
use bevy::prelude::*;
use nh_core::raw::{Fault, Value};

use crate::reflect::{Builder, ScriptValue, Types, types_of};

type Sending = Box<dyn FnOnce(&mut World)>;
type Maker = for<'gc> fn(&mut Builder<'_, '_, 'gc>, Value<'gc>) -> Result<Sending, Fault>;
type Reader = Box<dyn FnMut(&World) -> Vec<Box<dyn PartialReflect>>>;

/// A type of message that scripts can hear, with its Rust type erased.
pub(crate) struct ExposedMessage {
    pub(crate) name: &'static str,
    /// Gives copies of the messages that have been sent since it was last called.
    pub(crate) take_unread: Reader,
    pub(super) types: Types,
    /// Builds a message from a script's value, ready to send. `None` if scripts may not send it.
    pub(super) make: Option<Maker>,
}

impl ExposedMessage {
    pub(crate) fn new<M: Message + ScriptValue>(may_send: bool) -> Self {
        let mut cursor = MessageCursor::<M>::default();
        let take_unread = move |world: &World| {
            let Some(messages) = world.get_resource::<Messages<M>>() else { return Vec::new() };
            cursor
                .read(messages)
                .filter_map(|message| {
                    Some(Box::new(M::from_reflect(message)?).into_partial_reflect())
                })
                .collect()
        };
        let make: Maker = |builder, value| {
            let message: M = builder.finished(value)?;
            Ok(Box::new(|world| _ = world.write_message(message)))
        };
        Self {
            name: M::short_type_path(),
            take_unread: Box::new(take_unread),
            types: types_of::<M>(),
            make: may_send.then_some(make),
        }
    }
}
