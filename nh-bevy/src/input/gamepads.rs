//! Numbers Bevy's gamepads, and copies their state.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use nh_canvas::{Button, Input, PAD_BUTTONS, Pad};

/// Bevy's name for each of [`PAD_BUTTONS`].
#[rustfmt::skip]
const BUTTONS: [GamepadButton; PAD_BUTTONS.len()] = {
    use GamepadButton::*;
    [
        South, East, North, West, DPadUp, DPadDown, DPadLeft, DPadRight, LeftTrigger, RightTrigger,
        LeftTrigger2, RightTrigger2, LeftThumb, RightThumb, Select, Start, Mode, C, Z,
    ]
};

#[derive(SystemParam)]
pub(crate) struct Gamepads<'w, 's> {
    connected: Query<'w, 's, (Entity, &'static Gamepad)>,
    /// The gamepad that has each number. A new one takes the lowest that is free, so the other
    /// players keep theirs when one is unplugged.
    numbered: Local<'s, Vec<Entity>>,
}

impl Gamepads<'_, '_> {
    pub(super) fn copy_to(&mut self, input: &mut Input) {
        let mut new: Vec<_> = self
            .connected
            .iter()
            .map(|pad| pad.0)
            .filter(|pad| !self.numbered.contains(pad))
            .collect();
        new.sort_unstable_by_key(|pad| pad.index_u32());
        for pad in new {
            match self.numbered.iter_mut().find(|earlier| !self.connected.contains(**earlier)) {
                Some(free) => *free = pad,
                None => self.numbered.push(pad),
            }
        }
        let pads = (0..=u8::MAX).zip(self.numbered.iter());
        let pads = pads.map(|(number, &pad)| {
            self.connected.get(pad).ok().map(|(_, pad)| copy(pad, number, input))
        });
        input.pads = pads.collect();
    }
}

/// Reports a gamepad's buttons to `input`, and gives the rest of its state.
fn copy(pad: &Gamepad, number: u8, input: &mut Input) -> Pad {
    for (code, own) in (0..).zip(BUTTONS) {
        let reports = [
            (pad.pressed(own), Input::hold as fn(&mut Input, Button)),
            (pad.just_pressed(own), Input::press),
            (pad.just_released(own), Input::release),
        ];
        for (_, report) in reports.into_iter().filter(|report| report.0) {
            report(input, Button::Pad(number, code));
        }
    }
    Pad {
        sticks: [pad.left_stick(), pad.right_stick()],
        pressures: BUTTONS.map(|own| pad.get(own).unwrap_or(0.0)),
    }
}
