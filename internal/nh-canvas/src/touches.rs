//! Fingers on the screen, as scripts call them.

use glam::Vec2;
use nh_core::raw::{Context, Fault, Value};
use nh_core::{IntoScript, Vm};

use crate::declare::{Shared, functions};
use crate::input::Button;
use crate::input_functions::Controls;

/// A finger on the screen. Its places are on the canvas.
#[derive(Clone, Copy, Debug)]
pub struct Touch {
    /// Tells this finger from the others, for as long as it is down.
    pub id: u64,
    /// Where the finger is.
    pub position: Vec2,
    /// Where the finger came down.
    pub start: Vec2,
}

impl IntoScript for Touch {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        context.table(&[
            (context.name("id"), self.id.cast_signed().into()),
            (context.name("position"), self.position.into()),
            (context.name("start"), self.start.into()),
        ])
    }
}

pub(crate) fn register(vm: &mut Vm, controls: &Shared<Controls>) {
    functions! { vm, controls;
        "An array of the fingers on the screen, oldest first, each with an `id`, a `position` and a `start`."
        fn input_touches() |Controls { input, .. }| input.touches.clone();

        "1 in the frame, and in the one tick, after a finger came down."
        fn input_touch_just_pressed() |Controls { input, .. }| i64::from(input.was_just_pressed(Button::Touch));

        "1 in the frame, and in the one tick, after a finger was lifted."
        fn input_touch_just_released() |Controls { input, .. }| i64::from(input.was_just_released(Button::Touch));

        "Where a finger was last seen on the canvas, as a vec2, even if it has been lifted."
        fn input_touch_position() |Controls { input, .. }| input.last_touch;
    }
}
