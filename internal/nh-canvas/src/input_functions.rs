//! The input, as scripts call it. A yes or a no is given as the int 1 or 0.

use nh_core::Vm;

use crate::declare::{Shared, functions};
use crate::input::{Button, Input, InputCursor, Key};

/// The key code of A. The other letters follow in order.
const FIRST_LETTER: i64 = 100;
/// The key code of 0. The other digits follow in order.
const FIRST_DIGIT: i64 = 200;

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
        _ => return None,
    }))
}

/// What the input functions read.
#[derive(Default)]
pub struct Controls {
    /// The input that all scripts see, for the host to fill.
    pub input: Input,
    /// How much of the input the running script has consumed.
    pub cursor: InputCursor,
}

/// Registers the input functions and the `KEY_` constants.
pub fn register_input(vm: &mut Vm, controls: &Shared<Controls>) {
    let letters = ('A'..='Z').map(String::from).zip(FIRST_LETTER..);
    let digits = ('0'..='9').map(String::from).zip(FIRST_DIGIT..);
    let named = FIRST_KEYS.iter().map(|(name, _)| (*name).to_owned()).zip(0..);
    for (name, code) in letters.chain(digits).chain(named) {
        vm.define_constant(&format!("KEY_{name}"), code);
    }

    functions! { vm, controls;
        "1 while the key is held. Name it with a `KEY_` constant."
        fn input_key_pressed(code: i64) |Controls { input, .. }| i64::from(key(code).is_some_and(|key| input.is_held(key)));

        "1 in the frame, and in the one tick, after the key went down."
        fn input_key_just_pressed(code: i64) |Controls { input, .. }|
            i64::from(key(code).is_some_and(|key| input.was_just_pressed(key)));

        "1 in the frame, and in the one tick, after the key came up."
        fn input_key_just_released(code: i64) |Controls { input, .. }|
            i64::from(key(code).is_some_and(|key| input.was_just_released(key)));

        "1 while either shift key is held."
        fn input_shift_held() |Controls { input, .. }| i64::from(input.is_held(Button::Shift));

        "Takes the code of the next typed character, or gives 0."
        fn input_get_char() |Controls { input, cursor }| input.take_typed(cursor).map_or(0, u32::from);

        "1 if a typed character is waiting."
        fn input_has_char() |Controls { input, cursor }| i64::from(input.has_typed(cursor));

        "The pointer's distance from the left of the canvas."
        fn input_mouse_x() |Controls { input, .. }| input.pointer.x.floor() as i64;

        "The pointer's distance from the top of the canvas."
        fn input_mouse_y() |Controls { input, .. }| input.pointer.y.floor() as i64;

        "1 while the left button is held."
        fn input_mouse_down() |Controls { input, .. }| i64::from(input.is_held(Button::LeftMouse));

        "1 in the frame, and in the one tick, after the left button went down."
        fn input_mouse_just_pressed() |Controls { input, .. }| i64::from(input.was_just_pressed(Button::LeftMouse));

        "1 in the frame, and in the one tick, after the left button came up."
        fn input_mouse_just_released() |Controls { input, .. }| i64::from(input.was_just_released(Button::LeftMouse));

        "Pixels scrolled since the last `input_scroll_clear`, positive down."
        fn input_scroll_delta() |Controls { input, cursor }| input.scrolled(cursor);

        "Sets the scroll delta back to 0."
        fn input_scroll_clear() |Controls { input, cursor }| input.clear_scroll(cursor);
    }
}
