//! The input devices, as scripts see them in frames and in ticks.
//!
//! A frame may have no tick, or several, so "just pressed" is tracked twice. Code that runs for a
//! frame sees the presses of that frame. Each press also waits for a tick, and only that one tick
//! sees it, so a task neither misses a press nor sees it twice. Releases work in the same way.

use std::collections::{HashMap, HashSet, VecDeque};
use std::time::Duration;

use glam::Vec2;

use crate::gamepads::Pad;
use crate::touches::Touch;
use crate::view::View;

/// A script that does not read typed characters loses the oldest beyond this many.
const TYPED_CAPACITY: usize = 256;
/// The most presses of one button that wait for a tick, so that they do not pile up while ticks are
/// paused.
const MOST_WAITING_PRESSES: u8 = 4;

/// The keys that scripts can ask about. Letters and digits are positions on the keyboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Key {
    Left,
    Right,
    Up,
    Down,
    Space,
    Enter,
    Tab,
    Backspace,
    Delete,
    Home,
    End,
    Escape,
    /// A letter, counted from 0 for A.
    Letter(u8),
    Digit(u8),
    /// A key by its position in [`OTHER_KEYS`].
    Other(u8),
}

/// The remaining keys, by their names in the W3C's list of key codes, which Bevy follows. A key's
/// position here gives its code in scripts, so add new ones at the end.
#[rustfmt::skip]
pub const OTHER_KEYS: [&str; 146] = [
    "ShiftLeft", "ShiftRight", "ControlLeft", "ControlRight", "AltLeft", "AltRight", "SuperLeft",
    "SuperRight", "Insert", "PageUp", "PageDown", "CapsLock", "NumLock", "ScrollLock",
    "PrintScreen", "Pause", "ContextMenu", "Backquote", "Minus", "Equal", "BracketLeft",
    "BracketRight", "Backslash", "Semicolon", "Quote", "Comma", "Period", "Slash", "IntlBackslash",
    "IntlRo", "IntlYen", "Numpad0", "Numpad1", "Numpad2", "Numpad3", "Numpad4", "Numpad5",
    "Numpad6", "Numpad7", "Numpad8", "Numpad9", "NumpadAdd", "NumpadSubtract", "NumpadMultiply",
    "NumpadDivide", "NumpadDecimal", "NumpadEnter", "NumpadEqual", "NumpadComma", "F1", "F2", "F3",
    "F4", "F5", "F6", "F7", "F8", "F9", "F10", "F11", "F12", "F13", "F14", "F15", "F16", "F17",
    "F18", "F19", "F20", "F21", "F22", "F23", "F24", "Convert", "KanaMode", "Lang1", "Lang2",
    "Lang3", "Lang4", "Lang5", "NonConvert", "Help", "NumpadBackspace", "NumpadClear",
    "NumpadClearEntry", "NumpadHash", "NumpadMemoryAdd", "NumpadMemoryClear", "NumpadMemoryRecall",
    "NumpadMemoryStore", "NumpadMemorySubtract", "NumpadParenLeft", "NumpadParenRight",
    "NumpadStar", "Fn", "FnLock", "BrowserBack", "BrowserFavorites", "BrowserForward",
    "BrowserHome", "BrowserRefresh", "BrowserSearch", "BrowserStop", "Eject", "LaunchApp1",
    "LaunchApp2", "LaunchMail", "MediaPlayPause", "MediaSelect", "MediaStop", "MediaTrackNext",
    "MediaTrackPrevious", "Power", "Sleep", "AudioVolumeDown", "AudioVolumeMute", "AudioVolumeUp",
    "WakeUp", "Meta", "Hyper", "Turbo", "Abort", "Resume", "Suspend", "Again", "Copy", "Cut",
    "Find", "Open", "Paste", "Props", "Select", "Undo", "Hiragana", "Katakana", "F25", "F26", "F27",
    "F28", "F29", "F30", "F31", "F32", "F33", "F34", "F35",
];

/// The buttons of a mouse, in the order of their codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub enum MouseButton {
    Left,
    Right,
    Middle,
    Back,
    Forward,
    /// Any further button, by the number that the system gives it.
    Other(u16),
}

/// Anything that is pressed and released.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Button {
    Key(Key),
    Shift,
    Mouse(MouseButton),
    /// A gamepad's number, and a position in [`PAD_BUTTONS`](crate::PAD_BUTTONS).
    Pad(u8, u8),
    /// Any finger on the screen.
    Touch,
}

/// Whether scripts are running for a frame or for a tick. Each phase has its own view of which
/// buttons were just pressed or released.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Phase {
    #[default]
    Frame,
    Tick,
}

/// The presses of buttons, or their releases. A frame sees those made in that frame; a tick takes,
/// for each button, one that no tick has seen.
#[derive(Clone, Debug, Default)]
struct Edges {
    frame: HashSet<Button>,
    tick: HashSet<Button>,
    /// For each button, how many presses or releases no tick has seen yet.
    waiting: HashMap<Button, u8>,
}

impl Edges {
    fn add(&mut self, button: Button) {
        self.frame.insert(button);
        let waiting = self.waiting.entry(button).or_default();
        *waiting = (*waiting + 1).min(MOST_WAITING_PRESSES);
    }

    fn begin_tick(&mut self) {
        self.tick.clear();
        self.tick.extend(self.waiting.keys());
        self.waiting.retain(|_, waiting| {
            *waiting -= 1;
            *waiting > 0
        });
    }

    fn has(&self, phase: Phase, button: Button) -> bool {
        match phase {
            Phase::Frame => self.frame.contains(&button),
            Phase::Tick => self.tick.contains(&button),
        }
    }
}

#[derive(Clone, Debug, Default)]
struct Motion {
    frame: Vec2,
    tick: Vec2,
    waiting: Vec2,
}

/// How much of the typing and scrolling one script has consumed. Each script has its own cursor, so
/// that none can take input from another.
#[derive(Clone, Debug, Default)]
pub struct InputCursor {
    typed: u64,
    scrolled: f64,
}

/// The state of the input devices and the screen.
#[derive(Clone, Debug, Default)]
pub struct Input {
    /// The size of the screen's canvas, in logical pixels.
    pub screen: Vec2,
    /// Where the pointer was last seen, on the canvas.
    pub pointer: Vec2,
    /// The camera that the canvas is painted over.
    pub view: View,
    /// The gamepads by their numbers. One that has been unplugged leaves a gap.
    pub pads: Vec<Option<Pad>>,
    /// The fingers on the screen, in the order that they came down.
    pub touches: Vec<Touch>,
    /// Where a finger was last seen, on the canvas.
    pub last_touch: Vec2,
    /// How far the mouse has moved in this frame, before this tick, and since the last tick.
    motion: Motion,
    /// Whether scripts are now running for a frame or for a tick.
    pub phase: Phase,
    /// The length of a tick, if the host has said what it is.
    pub tick_length: Option<Duration>,
    held: HashSet<Button>,
    presses: Edges,
    releases: Edges,
    /// The latest characters typed, oldest first.
    typed: VecDeque<char>,
    /// How many characters have ever been typed. A cursor is a position in this count.
    typed_ever: u64,
    scrolled_ever: f64,
}

impl Input {
    /// Starts a frame with these buttons held. Report the frame's presses and releases afterwards.
    pub fn begin_frame(&mut self, held: impl IntoIterator<Item = Button>) {
        self.held.clear();
        self.held.extend(held);
        self.presses.frame.clear();
        self.releases.frame.clear();
        self.motion.frame = Vec2::ZERO;
    }

    /// Reports one more button that is held in this frame.
    pub fn hold(&mut self, button: Button) {
        self.held.insert(button);
    }

    /// Gives the coming tick its presses and releases.
    pub fn begin_tick(&mut self) {
        self.presses.begin_tick();
        self.releases.begin_tick();
        self.motion.tick = std::mem::take(&mut self.motion.waiting);
    }

    /// Reports how far the mouse itself has moved, which goes on at the edge of the screen.
    pub fn move_mouse(&mut self, by: Vec2) {
        self.motion.frame += by;
        self.motion.waiting += by;
    }

    pub(crate) fn mouse_motion(&self) -> Vec2 {
        match self.phase {
            Phase::Frame => self.motion.frame,
            Phase::Tick => self.motion.tick,
        }
    }

    /// Reports that a button went down in this frame.
    pub fn press(&mut self, button: Button) {
        self.presses.add(button);
    }

    /// Reports that a button came up in this frame.
    pub fn release(&mut self, button: Button) {
        self.releases.add(button);
    }

    /// Reports typed text, of which the printable characters are queued.
    pub fn type_text(&mut self, text: &str) {
        for character in text.chars().filter(|c| !c.is_control()) {
            if self.typed.len() == TYPED_CAPACITY {
                self.typed.pop_front();
            }
            self.typed.push_back(character);
            self.typed_ever += 1;
        }
    }

    /// Reports scrolling in pixels, positive down.
    pub fn scroll(&mut self, pixels: f32) {
        self.scrolled_ever += f64::from(pixels);
    }

    pub(crate) fn is_held(&self, button: Button) -> bool {
        self.held.contains(&button)
    }

    pub(crate) fn was_just_pressed(&self, button: Button) -> bool {
        self.presses.has(self.phase, button)
    }

    pub(crate) fn was_just_released(&self, button: Button) -> bool {
        self.releases.has(self.phase, button)
    }

    /// The cursor of a script that starts now, and so has missed what was typed before.
    pub fn cursor_at_end(&self) -> InputCursor {
        InputCursor { typed: self.typed_ever, scrolled: self.scrolled_ever }
    }

    pub(crate) fn has_typed(&self, cursor: &InputCursor) -> bool {
        cursor.typed < self.typed_ever
    }

    /// Gives the oldest queued character that `cursor` has not passed, and moves the cursor on.
    pub(crate) fn take_typed(&self, cursor: &mut InputCursor) -> Option<char> {
        let oldest = self.typed_ever - self.typed.len() as u64;
        cursor.typed = cursor.typed.max(oldest);
        self.typed.get((cursor.typed - oldest) as usize).copied().inspect(|_| cursor.typed += 1)
    }

    /// The whole pixels of scrolling that `cursor` has not consumed.
    pub(crate) fn scrolled(&self, cursor: &InputCursor) -> i64 {
        (self.scrolled_ever - cursor.scrolled) as i64
    }

    /// Consumes the scrolling so far. Only whole pixels are taken, so that slow scrolling on a
    /// touchpad still adds up.
    pub(crate) fn clear_scroll(&self, cursor: &mut InputCursor) {
        cursor.scrolled += self.scrolled(cursor) as f64;
    }
}
