//! The input, as scripts call it. A yes or a no is given as the int 1 or 0.

use nh_core::Vm;
use std::collections::HashSet;

use crate::declare::{Shared, functions};
use crate::input::{Button, Input, InputCursor, Key, MouseButton, OTHER_KEYS};
use crate::{gamepads, touches, view};

/// The key code of A. The other letters follow in order.
const FIRST_LETTER: i64 = 100;
/// The key code of 0. The other digits follow in order.
const FIRST_DIGIT: i64 = 200;

/// The key code of the first of [`OTHER_KEYS`]. The rest follow in order.
const FIRST_OTHER: i64 = 300;
/// The length of a tick where no host sets it.
const USUAL_TICK_SECONDS: f64 = 1.0 / 60.0;

/// The mouse's buttons, in the order of their codes.
const MOUSE_BUTTONS: [(&str, MouseButton); 5] = [
    ("LEFT", MouseButton::Left),
    ("RIGHT", MouseButton::Right),
    ("MIDDLE", MouseButton::Middle),
    ("BACK", MouseButton::Back),
    ("FORWARD", MouseButton::Forward),
];

const fn letter(letter: u8) -> Key {
    Key::Letter(letter - b'A')
}

/// The keys with the codes 0 to 15. W, A, S and D also have their codes as letters.
const FIRST_KEYS: [(&str, Key); 16] = [
    ("LEFT", Key::Left),
    ("RIGHT", Key::Right),
    ("UP", Key::Up),
    ("DOWN", Key::Down),
    ("SPACE", Key::Space),
    ("ENTER", Key::Enter),
    ("W", letter(b'W')),
    ("A", letter(b'A')),
    ("S", letter(b'S')),
    ("D", letter(b'D')),
    ("TAB", Key::Tab),
    ("BACKSPACE", Key::Backspace),
    ("DELETE", Key::Delete),
    ("HOME", Key::Home),
    ("END", Key::End),
    ("ESCAPE", Key::Escape),
];

fn key(code: i64) -> Option<Button> {
    Some(Button::Key(match code {
        0..16 => FIRST_KEYS[code as usize].1,
        FIRST_LETTER..126 => Key::Letter((code - FIRST_LETTER) as u8),
        FIRST_DIGIT..210 => Key::Digit((code - FIRST_DIGIT) as u8),
        FIRST_OTHER.. => Key::Other(u8::try_from(code - FIRST_OTHER).ok()?),
        _ => return None,
    }))
}

/// The mouse button with this code, or the left one if no code is given.
fn mouse(code: Option<i64>) -> Option<Button> {
    let code = u16::try_from(code.unwrap_or(0)).ok()?;
    let named = MOUSE_BUTTONS.get(usize::from(code));
    Some(Button::Mouse(named.map_or(MouseButton::Other(code), |named| named.1)))
}

/// Spells `PageUp` as `PAGE_UP`, and `Numpad1` as `NUMPAD_1`, but `F1` as it is.
fn constant_case(name: &str) -> String {
    let mut spelt = String::new();
    for (before, next) in " ".chars().chain(name.chars()).zip(name.chars()) {
        if before.is_ascii_lowercase() && !next.is_ascii_lowercase() {
            spelt.push('_');
        }
        spelt.push(next.to_ascii_uppercase());
    }
    spelt
}

/// What the input functions read.
#[derive(Default)]
pub struct Controls {
    /// The input that all scripts see, for the host to fill.
    pub input: Input,
    /// How much of the input the running script has consumed.
    pub cursor: InputCursor,
    /// The keys that scripts have asked about.
    pub interests: Interests,
}

/// The keys that scripts have shown an interest in, so that a tool can keep off them.
#[derive(Debug, Default)]
pub struct Interests {
    /// The keys that have been asked about by their codes.
    pub keys: HashSet<Button>,
    /// Whether typed text has been asked for.
    pub has_typing: bool,
}

impl Controls {
    /// Whether the key with one of the `KEY_` codes is held.
    pub fn is_code_held(&mut self, code: i64) -> bool {
        self.test_key(code, Input::is_held) != 0
    }

    fn test_key(&mut self, code: i64, test: fn(&Input, Button) -> bool) -> i64 {
        let Some(key) = key(code) else { return 0 };
        self.interests.keys.insert(key);
        test(&self.input, key).into()
    }

    fn typing(&mut self) -> (&Input, &mut InputCursor) {
        self.interests.has_typing = true;
        (&self.input, &mut self.cursor)
    }
}

/// Registers the input functions and their constants.
pub fn register_input(vm: &mut Vm, controls: &Shared<Controls>) {
    let letters = ('A'..='Z').map(String::from).zip(FIRST_LETTER..);
    let digits = ('0'..='9').map(String::from).zip(FIRST_DIGIT..);
    let named = FIRST_KEYS.iter().map(|(name, _)| (*name).to_owned()).zip(0..);
    let others = OTHER_KEYS.into_iter().map(constant_case).zip(FIRST_OTHER..);
    for (name, code) in letters.chain(digits).chain(named).chain(others) {
        vm.define_constant(&format!("KEY_{name}"), code);
    }
    for ((name, _), code) in MOUSE_BUTTONS.into_iter().zip(0_i64..) {
        vm.define_constant(&format!("MOUSE_{name}"), code);
    }

    functions! { vm, controls;
        "1 while the key is held. Name it with a `KEY_` constant."
        fn input_key_pressed(code: i64) |controls| controls.test_key(code, Input::is_held);

        "1 in the frame, and in the one tick, after the key went down."
        fn input_key_just_pressed(code: i64) |controls| controls.test_key(code, Input::was_just_pressed);

        "1 in the frame, and in the one tick, after the key came up."
        fn input_key_just_released(code: i64) |controls| controls.test_key(code, Input::was_just_released);

        "1 while either shift key is held."
        fn input_shift_held() |Controls { input, .. }| i64::from(input.is_held(Button::Shift));

        "Takes the code of the next typed character, or gives 0."
        fn input_get_char() |controls| {
            let (input, cursor) = controls.typing();
            input.take_typed(cursor).map_or(0, u32::from)
        };

        "1 if a typed character is waiting."
        fn input_has_char() |controls| {
            let (input, cursor) = controls.typing();
            i64::from(input.has_typed(cursor))
        };

        "The pointer's distance from the left of the canvas."
        fn input_mouse_x() |Controls { input, .. }| input.pointer.x.floor() as i64;

        "The pointer's distance from the top of the canvas."
        fn input_mouse_y() |Controls { input, .. }| input.pointer.y.floor() as i64;

        "1 while the button is held: the left one, or one named by a `MOUSE_` constant."
        fn input_mouse_down(button: Option<i64>) |Controls { input, .. }|
            i64::from(mouse(button).is_some_and(|button| input.is_held(button)));

        "1 in the frame, and in the one tick, after the button went down."
        fn input_mouse_just_pressed(button: Option<i64>) |Controls { input, .. }|
            i64::from(mouse(button).is_some_and(|button| input.was_just_pressed(button)));

        "1 in the frame, and in the one tick, after the button came up."
        fn input_mouse_just_released(button: Option<i64>) |Controls { input, .. }|
            i64::from(mouse(button).is_some_and(|button| input.was_just_released(button)));

        "How far the mouse has moved in this frame or tick, as a vec2, even at the edge of the screen."
        fn input_mouse_motion() |Controls { input, .. }| input.mouse_motion();

        "The length of a tick, in seconds."
        fn tick_length() |Controls { input, .. }| input.tick_length.map_or(USUAL_TICK_SECONDS, |length| length.as_secs_f64());

        "Pixels scrolled since the last `input_scroll_clear`, positive down."
        fn input_scroll_delta() |Controls { input, cursor, .. }| input.scrolled(cursor);

        "Sets the scroll delta back to 0."
        fn input_scroll_clear() |Controls { input, cursor, .. }| input.clear_scroll(cursor);
    }
    gamepads::register(vm, controls);
    touches::register(vm, controls);
    view::register(vm, controls);
}
