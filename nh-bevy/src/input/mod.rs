//! Brings Bevy's input to the state that scripts read, as a list of changes that a recording can keep.
//! Every source of input is optional, since a server has none.

mod controls;
mod devices;
mod gamepads;
mod touches;

use bevy::input::keyboard::KeyboardInput;
use bevy::input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseScrollUnit};
use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use nh_canvas::View;

pub(crate) use self::controls::{buttons_of, mouse_button_of};
pub(crate) use self::devices::Devices;
use self::gamepads::Gamepads;
use self::touches::Fingers;
use crate::scripts::ScriptHost;
use crate::tape::{Change, Control, NamedKey};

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

/// The devices as they really are, whatever scripts have been told.
#[derive(Resource, Default)]
pub(crate) struct Sensed {
    pub(crate) devices: Devices,
    /// What has happened that scripts have yet to be told of.
    pub(crate) events: Vec<Change>,
    /// The keys that a tool has taken in this frame, so that they type nothing.
    pub(crate) swallowed: Vec<KeyCode>,
}

impl Sensed {
    /// Takes the changes that bring `told` up to the real devices.
    pub(crate) fn take_changes(&mut self, told: &Devices) -> Vec<Change> {
        let mut changes = std::mem::take(&mut self.events);
        let mut after = told.clone();
        after.follow(&changes);
        changes.extend(after.changes_to(&self.devices));
        changes
    }
}

fn controls<'a>(
    keys: impl Iterator<Item = &'a KeyCode>,
    mouse: impl Iterator<Item = &'a MouseButton>,
) -> impl Iterator<Item = Control> {
    let named = keys.filter(|code| !matches!(code, KeyCode::Unidentified(_)));
    named.map(|&code| Control::Key(NamedKey(code))).chain(mouse.copied().map(controls::of_mouse))
}

/// Reads this frame's input, and the canvas's size.
pub(crate) fn sense(
    (sensed, screen): (ResMut<Sensed>, Res<Screen>),
    (keys, typing): (Option<Res<ButtonInput<KeyCode>>>, Option<MessageReader<KeyboardInput>>),
    mouse: Option<Res<ButtonInput<MouseButton>>>,
    (scroll, motion): (Option<Res<AccumulatedMouseScroll>>, Option<Res<AccumulatedMouseMotion>>),
    windows: Query<&Window, With<PrimaryWindow>>,
    (mut gamepads, mut touches): (Gamepads, Fingers),
) {
    let Sensed { devices, events, swallowed } = sensed.into_inner();
    let swallowed = std::mem::take(swallowed);
    macro_rules! all {
        ($state:ident) => {
            controls(
                keys.iter().flat_map(|keys| keys.$state()),
                mouse.iter().flat_map(|mouse| mouse.$state()),
            )
        };
    }
    devices.held = all!(get_pressed).collect();
    events.extend(all!(get_just_pressed).map(Change::Press));
    events.extend(all!(get_just_released).map(Change::Release));
    gamepads.sense(devices, events);

    if let Some(mut typing) = typing {
        let presses: Vec<_> =
            typing.read().filter(|it| !swallowed.contains(&it.key_code)).collect();
        events.extend(
            typed(&presses, keys.as_deref()).into_iter().map(|text| Change::Type(text.to_owned())),
        );
    }
    if let Some(scroll) = scroll.filter(|scroll| scroll.delta.y != 0.0) {
        let unit = if scroll.unit == MouseScrollUnit::Line { PIXELS_PER_LINE } else { 1.0 };
        events.push(Change::Scroll(-scroll.delta.y * unit));
    }
    events.extend(
        motion.filter(|it| it.delta != Vec2::ZERO).map(|it| Change::Motion(it.delta.into())),
    );

    let window = windows.iter().next();
    let whole = Rect::from_corners(Vec2::ZERO, window.map_or(screen.fallback_size, Window::size));
    let canvas = screen.camera.and_then(|(_, viewport)| viewport).unwrap_or(whole);
    devices.screen = canvas.size();
    events.extend(touches.sense(canvas.min));
    if let Some(pointer) = window.and_then(Window::cursor_position) {
        devices.pointer = pointer - canvas.min;
    }
}

/// Gives scripts what has been sensed, as the input of a new frame.
pub(crate) fn tell(
    mut host: NonSendMut<ScriptHost>,
    (mut sensed, mut told): (ResMut<Sensed>, ResMut<Devices>),
    screen: Res<Screen>,
) {
    let changes = sensed.take_changes(&told);
    told.begin_frame(&changes, screen.view, &mut host.runtime.engine.input());
    host.journal.frame = crate::tape::Frame { changes, ..default() };
}
