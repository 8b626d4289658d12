//! Follows the fingers on the screen.

use bevy::ecs::system::SystemParam;
use bevy::input::touch::TouchPhase;
use bevy::prelude::*;

use crate::tape::{Change, Finger};

/// Bevy's `Touches` has no order, so this reads the messages that it is made from.
#[derive(SystemParam)]
pub(crate) struct Fingers<'w, 's>(Option<MessageReader<'w, 's, TouchInput>>);

impl Fingers<'_, '_> {
    /// `origin` is where the canvas begins in the window.
    pub(super) fn sense(&mut self, origin: Vec2) -> impl Iterator<Item = Change> {
        self.0.iter_mut().flat_map(MessageReader::read).map(move |touch| {
            let finger = match touch.phase {
                TouchPhase::Started => Finger::Down,
                TouchPhase::Moved => Finger::Moved,
                TouchPhase::Ended | TouchPhase::Canceled => Finger::Up,
            };
            Change::Touch(finger, touch.id, (touch.position - origin).into())
        })
    }
}
