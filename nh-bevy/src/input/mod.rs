//! Copies Bevy's input into the state that scripts read. Every source of input is optional, since a
//! server has none.

mod gamepads;
mod touches;

use bevy::input::keyboard::KeyboardInput;
use bevy::input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseScrollUnit};
use bevy::prelude::*;
use bevy::reflect::enums::Enum;
use bevy::window::PrimaryWindow;
use nh_canvas::{Button, Key, OTHER_KEYS, View};

use self::gamepads::Gamepads;
use self::touches::Fingers;
use crate::scripts::ScriptHost;

/// The pixels that one notch of a mouse wheel scrolls by, as in a browser.
const PIXELS_PER_LINE: f32 = 100.0;

/// Where the canvas is on the screen.
#[derive(Resource)]
pub(crate) struct Screen {
    /// The canvas's size when there is neither a camera's viewport nor a window.
    pub(crate) fallback_size: Vec2,
    /// The camera that the canvas is painted over, with its viewport in logical pixels once that is
    /// known.
    pub(crate) camera: Option<(Entity, Option<Rect>)>,
    /// How that camera saw the world in the last frame.
    pub(crate) view: View,
}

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

fn mouse_button(button: &MouseButton) -> Button {
    Button::Mouse(match *button {
        MouseButton::Left => nh_canvas::MouseButton::Left,
        MouseButton::Right => nh_canvas::MouseButton::Right,
        MouseButton::Middle => nh_canvas::MouseButton::Middle,
        MouseButton::Back => nh_canvas::MouseButton::Back,
        MouseButton::Forward => nh_canvas::MouseButton::Forward,
        MouseButton::Other(number) => nh_canvas::MouseButton::Other(number),
    })
}

fn buttons<'a>(
    keys: impl Iterator<Item = &'a KeyCode>,
    mouse: impl Iterator<Item = &'a MouseButton>,
) -> impl Iterator<Item = Button> {
    keys.flat_map(|code| [button(code), other_key(code)]).flatten().chain(mouse.map(mouse_button))
}

/// The text that a frame's key events type, leaving out shortcuts. A modifier may go down and come
/// up within one frame, so each event is judged by what was held at that moment.
fn typed<'a>(events: &[&'a KeyboardInput], keys: Option<&ButtonInput<KeyCode>>) -> Vec<&'a str> {
    use KeyCode::*;
    let is_held_before = |at: usize, code: KeyCode| {
        let is_about = |event: &&&KeyboardInput| event.key_code == code;
        match (events[..at].iter().rfind(is_about), events[at..].iter().find(is_about)) {
            (Some(earlier), _) => earlier.state.is_pressed(),
            (_, Some(later)) => later.repeat || !later.state.is_pressed(),
            _ => keys.is_some_and(|keys| keys.pressed(code)),
        }
    };
    // AltGr types characters, and some systems report it as Ctrl with the right Alt.
    let is_shortcut = |at| {
        [ControlLeft, ControlRight, SuperLeft, SuperRight]
            .into_iter()
            .any(|code| is_held_before(at, code))
            && !is_held_before(at, AltRight)
    };
    let presses = events.iter().enumerate().filter(|(_, event)| event.state.is_pressed());
    presses.filter_map(|(at, event)| event.text.as_deref().filter(|_| !is_shortcut(at))).collect()
}

/// Copies this frame's input, and the canvas's size and camera, to the engine.
pub(crate) fn read(
    host: NonSend<ScriptHost>,
    screen: Res<Screen>,
    (keys, typing): (Option<Res<ButtonInput<KeyCode>>>, Option<MessageReader<KeyboardInput>>),
    mouse: Option<Res<ButtonInput<MouseButton>>>,
    (scroll, motion): (Option<Res<AccumulatedMouseScroll>>, Option<Res<AccumulatedMouseMotion>>),
    windows: Query<&Window, With<PrimaryWindow>>,
    (mut gamepads, mut touches): (Gamepads, Fingers),
) {
    let mut input = host.runtime.engine.input();
    macro_rules! all {
        ($state:ident) => {
            buttons(
                keys.iter().flat_map(|keys| keys.$state()),
                mouse.iter().flat_map(|mouse| mouse.$state()),
            )
        };
    }
    input.begin_frame(all!(get_pressed));
    all!(get_just_pressed).for_each(|button| input.press(button));
    all!(get_just_released).for_each(|button| input.release(button));

    if let Some(mut typing) = typing {
        let events: Vec<_> = typing.read().collect();
        typed(&events, keys.as_deref()).into_iter().for_each(|text| input.type_text(text));
    }
    if let Some(scroll) = scroll {
        input.scroll(
            -scroll.delta.y
                * if scroll.unit == MouseScrollUnit::Line { PIXELS_PER_LINE } else { 1.0 },
        );
    }

    input.move_mouse(motion.map_or(Vec2::ZERO, |motion| motion.delta));
    gamepads.copy_to(&mut input);

    let window = windows.iter().next();
    let whole = Rect::from_corners(Vec2::ZERO, window.map_or(screen.fallback_size, Window::size));
    let canvas = screen.camera.and_then(|(_, viewport)| viewport).unwrap_or(whole);
    (input.screen, input.view) = (canvas.size(), screen.view);
    touches.copy_to(&mut input, canvas.min);
    if let Some(pointer) = window.and_then(Window::cursor_position) {
        input.pointer = pointer - canvas.min;
    }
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
