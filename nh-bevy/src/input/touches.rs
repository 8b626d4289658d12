//! Follows the fingers on the screen.

use bevy::ecs::system::SystemParam;
use bevy::input::touch::TouchPhase;
use bevy::prelude::*;
use nh_canvas::{Button, Input, Touch};

/// Bevy's `Touches` has no order, so this reads the messages that it is made from.
#[derive(SystemParam)]
pub(crate) struct Fingers<'w, 's>(Option<MessageReader<'w, 's, TouchInput>>);

impl Fingers<'_, '_> {
    /// `origin` is where the canvas begins in the window.
    pub(super) fn copy_to(&mut self, input: &mut Input, origin: Vec2) {
        for &TouchInput { phase, id, position, .. } in
            self.0.iter_mut().flat_map(MessageReader::read)
        {
            let position = position - origin;
            input.last_touch = position;
            if phase != TouchPhase::Moved {
                input.touches.retain(|touch| touch.id != id);
            }
            match phase {
                TouchPhase::Started => {
                    input.touches.push(Touch { id, position, start: position });
                    input.press(Button::Touch);
                }
                TouchPhase::Moved => input
                    .touches
                    .iter_mut()
                    .filter(|it| it.id == id)
                    .for_each(|it| it.position = position),
                TouchPhase::Ended | TouchPhase::Canceled => input.release(Button::Touch),
            }
        }
    }
}
