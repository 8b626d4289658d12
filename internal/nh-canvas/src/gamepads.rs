//! Gamepads, as scripts call them. A function that is given no gamepad's number reads them all.

use glam::Vec2;
use nh_core::Vm;

use crate::declare::{Shared, functions};
use crate::input::{Button, Input};
use crate::input_functions::Controls;

/// The buttons of a gamepad, in the order of their codes.
#[rustfmt::skip]
pub const PAD_BUTTONS: [&str; 19] = [
    "SOUTH", "EAST", "NORTH", "WEST", "UP", "DOWN", "LEFT", "RIGHT", "LEFT_BUMPER", "RIGHT_BUMPER",
    "LEFT_TRIGGER", "RIGHT_TRIGGER", "LEFT_STICK", "RIGHT_STICK", "SELECT", "START", "MODE", "C", "Z",
];

/// What a gamepad has besides presses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pad {
    /// The left stick and the right one, with y up.
    pub sticks: [Vec2; 2],
    /// How far each of [`PAD_BUTTONS`] is pressed, from 0 to 1.
    pub pressures: [f32; PAD_BUTTONS.len()],
}

impl Input {
    /// The connected gamepads with their numbers: all of them, or only the one that is `wanted`.
    fn pads_like(&self, wanted: Option<i64>) -> impl Iterator<Item = (u8, &Pad)> {
        let connected =
            (0..=u8::MAX).zip(&self.pads).filter_map(|(at, pad)| Some((at, pad.as_ref()?)));
        connected.filter(move |&(at, _)| wanted.is_none_or(|wanted| wanted == i64::from(at)))
    }

    fn test_pads(&self, code: i64, pad: Option<i64>, test: fn(&Self, Button) -> bool) -> i64 {
        let passes = |code| self.pads_like(pad).any(|(at, _)| test(self, Button::Pad(at, code)));
        u8::try_from(code).is_ok_and(passes).into()
    }

    /// The stick on this side that is pushed furthest.
    fn stick(&self, side: usize, pad: Option<i64>) -> Vec2 {
        let sticks = self.pads_like(pad).map(|(_, pad)| pad.sticks[side]);
        sticks.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared())).unwrap_or_default()
    }

    fn pressure(&self, code: i64, pad: Option<i64>) -> f32 {
        let of = |(_, pad): (_, &Pad)| pad.pressures.get(usize::try_from(code).ok()?).copied();
        self.pads_like(pad).filter_map(of).fold(0.0, f32::max)
    }
}

pub(crate) fn register(vm: &mut Vm, controls: &Shared<Controls>) {
    for (name, code) in PAD_BUTTONS.into_iter().zip(0_i64..) {
        vm.define_constant(&format!("PAD_{name}"), code);
    }
    functions! { vm, controls;
        "An array of the numbers of the connected gamepads, which count from 0."
        fn input_pads() |Controls { input, .. }| input.pads_like(None).map(|(at, _)| at).collect::<Vec<_>>();

        "1 while the button is held on this gamepad, or on any. Name it with a `PAD_` constant."
        fn input_pad_pressed(button: i64, pad: Option<i64>) |Controls { input, .. }|
            input.test_pads(button, pad, Input::is_held);

        "1 in the frame, and in the one tick, after the button went down."
        fn input_pad_just_pressed(button: i64, pad: Option<i64>) |Controls { input, .. }|
            input.test_pads(button, pad, Input::was_just_pressed);

        "1 in the frame, and in the one tick, after the button came up."
        fn input_pad_just_released(button: i64, pad: Option<i64>) |Controls { input, .. }|
            input.test_pads(button, pad, Input::was_just_released);

        "How far a trigger or another button is pressed, from 0 to 1."
        fn input_pad_pressure(button: i64, pad: Option<i64>) |Controls { input, .. }| input.pressure(button, pad);

        "The left stick, as a vec2 whose parts run from -1 to 1, with y up."
        fn input_pad_left_stick(pad: Option<i64>) |Controls { input, .. }| input.stick(0, pad);

        "The right stick, as a vec2 whose parts run from -1 to 1, with y up."
        fn input_pad_right_stick(pad: Option<i64>) |Controls { input, .. }| input.stick(1, pad);
    }
}
