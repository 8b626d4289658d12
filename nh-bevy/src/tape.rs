//! What scripts are given from outside, frame by frame. A run is a function of this, the scripts' source
//! and the seed.
//!
//! **Recordings store these types, so every later release must read what they have written.**

use std::time::Duration;

use bevy::prelude::*;
use bevy::reflect::enums::{DynamicEnum, DynamicVariant, Enum};
use nh_canvas::PAD_BUTTONS;
use serde::{Deserialize, Serialize};

use crate::reflect::Data;

/// One frame of the scripts. It is stored as a tuple of its fields, with the times in nanoseconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredFrame", into = "StoredFrame")]
pub(crate) struct Frame {
    /// How far `time_now` moved on.
    pub(crate) real: Duration,
    /// The time step of `game_update`.
    pub(crate) game: Duration,
    pub(crate) ticks: u32,
    pub(crate) changes: Vec<Change>,
}

type StoredFrame = (u64, u64, u32, Vec<Change>);

impl From<StoredFrame> for Frame {
    fn from((real, game, ticks, changes): StoredFrame) -> Self {
        Self { real: Duration::from_nanos(real), game: Duration::from_nanos(game), ticks, changes }
    }
}

impl From<Frame> for StoredFrame {
    fn from(Frame { real, game, ticks, changes }: Frame) -> Self {
        (real.as_nanos() as u64, game.as_nanos() as u64, ticks, changes)
    }
}

/// Something that has happened since the last frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Change {
    Press(Control),
    Release(Control),
    /// A control is found to be down, though no press was seen.
    Hold(Control),
    /// A control is found to be up, though no release was seen.
    LetGo(Control),
    Type(String),
    /// Pixels of scrolling, positive down.
    Scroll(f32),
    /// How far the mouse itself has moved.
    Motion([f32; 2]),
    /// Where the pointer is on the canvas.
    Pointer([f32; 2]),
    /// The size of the canvas.
    Screen([f32; 2]),
    Pads(Box<[Option<PadState>]>),
    Touch(Finger, u64, [f32; 2]),
    /// From this reading of the clock in the frame on, it is this many milliseconds past the frame's start.
    Clock(u32, u32),
    Heard(Box<Heard>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Control {
    Key(NamedKey),
    /// Left, right, middle, back and forward are 0 to 4. Any further button is 5 more than its own number.
    Mouse(u32),
    /// A gamepad's number, and a position in [`PAD_BUTTONS`].
    Pad(u8, u8),
}

/// A key, which is stored by its name in the W3C's list.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct NamedKey(pub(crate) KeyCode);

impl From<NamedKey> for String {
    fn from(key: NamedKey) -> Self {
        key.0.variant_name().to_owned()
    }
}

impl TryFrom<String> for NamedKey {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        use bevy::reflect::Typed;
        let variants = KeyCode::type_info().as_enum().ok();
        let is_plain = variants
            .and_then(|it| it.variant(&name))
            .is_some_and(|it| it.as_unit_variant().is_ok());
        let code =
            is_plain.then(|| KeyCode::from_reflect(&DynamicEnum::new(name, DynamicVariant::Unit)));
        code.flatten().map(Self).ok_or("there is no such key")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PadState {
    pub(crate) sticks: [[f32; 2]; 2],
    pub(crate) pressures: [f32; PAD_BUTTONS.len()],
}

/// What a finger has done.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Finger {
    Down,
    Moved,
    Up,
}

/// A message or an event that counts as input, as one script heard it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Heard {
    /// The script's position among those that were running.
    pub(crate) script: usize,
    pub(crate) hook: String,
    /// The script's `self`, which has another id in another run.
    pub(crate) this: u64,
    /// The argument, unless the hook took none.
    pub(crate) value: Option<Data>,
}

impl Frame {
    /// The memory that the frame holds beyond its own size.
    pub(crate) fn held_bytes(&self) -> usize {
        /// What the allocator adds to a block.
        const BLOCK: usize = 32;
        let of = |change: &Change| match change {
            Change::Type(text) => BLOCK + text.len(),
            Change::Pads(pads) => BLOCK + size_of_val(&**pads),
            Change::Heard(heard) => 8 * BLOCK + 2 * heard.value.as_ref().map_or(0, Data::weight),
            _ => 0,
        };
        let own = self.changes.capacity() * size_of::<Change>();
        own + if own > 0 { BLOCK } else { 0 } + self.changes.iter().map(of).sum::<usize>()
    }
}
