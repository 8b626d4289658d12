//! Numbers Bevy's gamepads, and copies their state.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use nh_canvas::PAD_BUTTONS;

use super::Devices;
use crate::tape::{Change, Control, PadState};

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
    pub(super) fn sense(&mut self, devices: &mut Devices, events: &mut Vec<Change>) {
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
            self.connected
                .get(pad)
                .ok()
                .map(|(_, pad)| sense(pad, number, &mut devices.held, events))
        });
        devices.pads = pads.collect();
    }
}

/// Adds a gamepad's buttons to `held` and `events`, and gives the rest of its state.
fn sense(pad: &Gamepad, number: u8, held: &mut Vec<Control>, events: &mut Vec<Change>) -> PadState {
    for (code, own) in (0..).zip(BUTTONS) {
        let control = Control::Pad(number, code);
        held.extend(pad.pressed(own).then_some(control));
        events.extend(pad.just_pressed(own).then_some(Change::Press(control)));
        events.extend(pad.just_released(own).then_some(Change::Release(control)));
    }
    PadState {
        sticks: [pad.left_stick().into(), pad.right_stick().into()],
        pressures: BUTTONS.map(|own| pad.get(own).unwrap_or(0.0)),
    }
}
