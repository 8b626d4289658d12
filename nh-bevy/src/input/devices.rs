//! The part of the input that lasts from frame to frame, and how changes act on it.

use bevy::prelude::*;
use nh_canvas::{Button, Input, Pad, Touch, View};

use super::controls::buttons_of;
use crate::tape::{Change, Control, Finger, PadState};

/// The most controls that are held, and fingers that are down, whatever a recording says.
const MOST_HELD: usize = 1024;

/// The state of the devices. As a resource, it is the state that scripts have been told of.
#[derive(Resource, Clone, Default)]
pub(crate) struct Devices {
    pub(crate) held: Vec<Control>,
    pub(crate) pointer: Vec2,
    pub(crate) screen: Vec2,
    pub(super) pads: Box<[Option<PadState>]>,
}

impl Devices {
    pub(super) fn follow(&mut self, changes: &[Change]) {
        for change in changes {
            match *change {
                Change::Press(it) | Change::Hold(it) if !self.held.contains(&it) => {
                    self.held.extend((self.held.len() < MOST_HELD).then_some(it));
                }
                Change::Release(it) | Change::LetGo(it) => self.held.retain(|&held| held != it),
                Change::Pointer(at) => self.pointer = at.into(),
                Change::Screen(size) => self.screen = size.into(),
                Change::Pads(ref pads) => self.pads = pads.clone(),
                _ => {}
            }
        }
    }

    /// The changes that would make these devices like `other`.
    pub(super) fn changes_to(&self, other: &Self) -> Vec<Change> {
        let lacking = |from: &Self, held: &[Control], change: fn(Control) -> Change| {
            held.iter()
                .filter(|it| !from.held.contains(it))
                .copied()
                .map(change)
                .collect::<Vec<_>>()
        };
        let mut changes = lacking(self, &other.held, Change::Hold);
        changes.extend(lacking(other, &self.held, Change::LetGo));
        changes
            .extend((self.pointer != other.pointer).then(|| Change::Pointer(other.pointer.into())));
        changes.extend((self.screen != other.screen).then(|| Change::Screen(other.screen.into())));
        changes.extend((self.pads != other.pads).then(|| Change::Pads(other.pads.clone())));
        changes
    }

    /// Follows a frame's changes, and begins that frame in the input that scripts read.
    pub(crate) fn begin_frame(&mut self, changes: &[Change], view: View, input: &mut Input) {
        self.follow(changes);
        input.begin_frame(self.held.iter().copied().flat_map(buttons_of));
        (input.pointer, input.screen, input.view) = (self.pointer, self.screen, view);
        let pad =
            |PadState { sticks, pressures }| Pad { sticks: sticks.map(Vec2::from), pressures };
        input.pads = self.pads.iter().map(|state| state.map(pad)).collect();
        for change in changes {
            match *change {
                Change::Press(control) => buttons_of(control).for_each(|it| input.press(it)),
                Change::Release(control) => buttons_of(control).for_each(|it| input.release(it)),
                Change::Type(ref text) => input.type_text(text),
                Change::Scroll(pixels) => input.scroll(pixels),
                Change::Motion(by) => input.move_mouse(by.into()),
                Change::Touch(finger, id, at) => touch(input, finger, id, at.into()),
                _ => {}
            }
        }
    }
}

fn touch(input: &mut Input, finger: Finger, id: u64, position: Vec2) {
    input.last_touch = position;
    if finger != Finger::Moved {
        input.touches.retain(|touch| touch.id != id);
    }
    match finger {
        Finger::Down => {
            input.touches.truncate(MOST_HELD);
            input.touches.push(Touch { id, position, start: position });
            input.press(Button::Touch);
        }
        Finger::Moved => {
            input.touches.iter_mut().filter(|it| it.id == id).for_each(|it| it.position = position);
        }
        Finger::Up => input.release(Button::Touch),
    }
}
