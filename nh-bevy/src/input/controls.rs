//! Turns Bevy's keys and mouse buttons into those that scripts know.

use bevy::prelude::*;
use bevy::reflect::enums::Enum;
use nh_canvas::{Button, Key, OTHER_KEYS};

use crate::tape::Control;

/// Bevy's mouse buttons that have names, in the order of [`Control::Mouse`], with nh's own.
const MOUSE_BUTTONS: [(MouseButton, nh_canvas::MouseButton); 5] = [
    (MouseButton::Left, nh_canvas::MouseButton::Left),
    (MouseButton::Right, nh_canvas::MouseButton::Right),
    (MouseButton::Middle, nh_canvas::MouseButton::Middle),
    (MouseButton::Back, nh_canvas::MouseButton::Back),
    (MouseButton::Forward, nh_canvas::MouseButton::Forward),
];

/// The button that scripts know a key as, or `None` if they cannot see that key.
fn button(code: &KeyCode) -> Option<Button> {
    use KeyCode::*;
    const LETTERS: [KeyCode; 26] = [
        KeyA, KeyB, KeyC, KeyD, KeyE, KeyF, KeyG, KeyH, KeyI, KeyJ, KeyK, KeyL, KeyM, KeyN, KeyO,
        KeyP, KeyQ, KeyR, KeyS, KeyT, KeyU, KeyV, KeyW, KeyX, KeyY, KeyZ,
    ];
    const DIGITS: [KeyCode; 10] =
        [Digit0, Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9];
    let among = |codes: &[KeyCode]| codes.iter().position(|other| other == code).map(|at| at as u8);
    Some(Button::Key(match code {
        ShiftLeft | ShiftRight => return Some(Button::Shift),
        ArrowLeft => Key::Left,
        ArrowRight => Key::Right,
        ArrowUp => Key::Up,
        ArrowDown => Key::Down,
        Space => Key::Space,
        Enter | NumpadEnter => Key::Enter,
        Tab => Key::Tab,
        Backspace => Key::Backspace,
        Delete => Key::Delete,
        Home => Key::Home,
        End => Key::End,
        Escape => Key::Escape,
        _ => among(&LETTERS).map(Key::Letter).or(among(&DIGITS).map(Key::Digit))?,
    }))
}

/// The key among [`OTHER_KEYS`]. A key may be there as well as in [`button`], as the left shift is.
fn other_key(code: &KeyCode) -> Option<Button> {
    let at = OTHER_KEYS.iter().position(|&name| name == code.variant_name())?;
    Some(Button::Key(Key::Other(at as u8)))
}

pub(super) fn of_mouse(button: MouseButton) -> Control {
    Control::Mouse(match button {
        MouseButton::Other(number) => u32::from(number) + MOUSE_BUTTONS.len() as u32,
        named => MOUSE_BUTTONS.iter().position(|it| it.0 == named).unwrap_or(0) as u32,
    })
}

/// The button of a [`Control::Mouse`], as Bevy knows it and as scripts do.
pub(crate) fn mouse_button_of(code: u32) -> (MouseButton, nh_canvas::MouseButton) {
    MOUSE_BUTTONS.get(code as usize).copied().unwrap_or_else(|| {
        let number = (code - MOUSE_BUTTONS.len() as u32) as u16;
        (MouseButton::Other(number), nh_canvas::MouseButton::Other(number))
    })
}

/// The buttons that scripts know a control as.
pub(crate) fn buttons_of(control: Control) -> impl Iterator<Item = Button> {
    let both = match control {
        Control::Key(key) => [button(&key.0), other_key(&key.0)],
        Control::Mouse(code) => [Some(Button::Mouse(mouse_button_of(code).1)), None],
        Control::Pad(pad, code) => [Some(Button::Pad(pad, code)), None],
    };
    both.into_iter().flatten()
}

#[cfg(test)]
mod tests {
    use bevy::reflect::Typed;

    use super::*;

    #[test]
    fn every_named_key_is_one_of_bevys() {
        let codes = KeyCode::type_info().as_enum().unwrap();
        assert_eq!(OTHER_KEYS.into_iter().find(|name| !codes.contains_variant(name)), None);
    }
}
