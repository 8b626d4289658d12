//! Input, sent as the messages that a window system sends.

use std::time::Duration;

use bevy::input::ButtonState;
use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::input::mouse::{MouseButtonInput, MouseScrollUnit, MouseWheel};
use bevy::input::touch::TouchPhase;
use bevy::prelude::*;
use bevy::window::PrimaryWindow;

use crate::{Game, TICK};

fn playing(source: &str) -> Game {
    let mut game = Game::new(&[("a.nh", source)]);
    game.attach("a.nh");
    game.frames(1);
    game
}

impl Game {
    pub(crate) fn key(&mut self, key_code: KeyCode, state: ButtonState, text: Option<&str>) {
        let (logical_key, window) = (Key::Dead(None), Entity::PLACEHOLDER);
        let text = text.map(Into::into);
        self.app.world_mut().write_message(KeyboardInput {
            key_code,
            logical_key,
            state,
            text,
            repeat: false,
            window,
        });
    }

    fn tap(&mut self, key_code: KeyCode, text: Option<&str>) {
        self.key(key_code, ButtonState::Pressed, text);
        self.key(key_code, ButtonState::Released, None);
    }
}

#[test]
fn a_press_holds_for_its_whole_frame_and_for_exactly_one_tick() {
    let mut game = playing(
        "#say(word) > /print/word when /input_key_just_pressed/KEY_SPACE. <
         #game_tick() => /say/\"tick\". #game_update() => /say/\"update\". #game_render() => /say/\"render\".",
    );
    game.set_frame_time(TICK * 3);
    game.tap(KeyCode::Space, None);
    assert_eq!(game.frames(2), "tick update render");

    game.set_frame_time(Duration::ZERO);
    for _ in 0..2 {
        game.tap(KeyCode::Space, None);
        assert_eq!(game.frames(2), "update render");
    }
    game.set_frame_time(TICK * 3);
    assert_eq!(game.frames(2), "tick tick");
}

#[test]
fn every_key_has_its_codes() {
    use KeyCode::*;
    let mut game = playing(
        "#game_update() > for code in -1..300 > /print/code when /input_key_pressed/code. < <",
    );
    let keys = [
        ArrowLeft, ArrowRight, ArrowUp, ArrowDown, Space, Enter, Tab, Backspace, Delete, Home, End,
        Escape,
    ];
    let keys = keys.into_iter().chain([KeyW, KeyA, KeyS, KeyD, KeyZ, Digit0, Digit9, F1]);
    let codes = keys.map(|key| {
        game.key(key, ButtonState::Pressed, None);
        let codes = game.frames(1);
        game.key(key, ButtonState::Released, None);
        codes
    });
    assert_eq!(
        codes.collect::<Vec<_>>().join(","),
        "0,1,2,3,4,5,10,11,12,13,14,15,6 122,7 100,8 118,9 103,125,200,209,"
    );
}

#[test]
fn releases_and_shift_are_seen() {
    let mut game =
        playing("#game_tick() => /print/(/input_shift_held/)/(/input_key_just_released/KEY_Q).");
    game.key(KeyCode::ShiftRight, ButtonState::Pressed, None);
    game.tap(KeyCode::KeyQ, None);
    assert_eq!(game.frames(2), "1 1 1 0");
}

#[test]
fn typed_characters_wait_in_a_bounded_queue_for_each_script() {
    let mut game = playing("#game_update() > /print/(/input_get_char/) when /input_has_char/. <");
    game.attach("a.nh");
    game.frames(1);
    [Some("é"), Some("\r"), Some(" "), None]
        .into_iter()
        .for_each(|text| game.tap(KeyCode::KeyE, text));
    assert_eq!(game.frames(5), "233 233 32 32");
    game.tap(KeyCode::KeyE, Some(&"e".repeat(1000)));
    assert_eq!(game.frames(300).split(' ').count(), 2 * 256);
}

#[test]
fn the_mouse_and_the_wheel() {
    let mut game = playing(
        "#game_update() >
            /print/(/input_mouse_x/)/(/input_mouse_y/)/(/input_mouse_down/)/(/input_mouse_just_pressed/)/(/input_mouse_just_released/).
            /print/(/input_scroll_delta/)/(/get_screen_width/).
            /input_scroll_clear/ when /input_mouse_just_released/.
        <",
    );
    let mut window = Window { resolution: (400, 300).into(), ..default() };
    window.set_cursor_position(Some(Vec2::new(12.7, 34.0)));
    let window = game.app.world_mut().spawn((window, PrimaryWindow)).id();
    let mut act = |state| {
        let wheel = MouseWheel {
            unit: MouseScrollUnit::Pixel,
            x: 0.0,
            y: -5.0,
            window,
            phase: TouchPhase::Moved,
        };
        game.app.world_mut().write_message(wheel);
        game.app.world_mut().write_message(MouseButtonInput {
            button: MouseButton::Left,
            state,
            window,
        });
        game.frames(2)
    };
    assert_eq!(act(ButtonState::Pressed), "12 34 1 1 0 5 400 12 34 1 0 0 5 400");
    assert_eq!(act(ButtonState::Released), "12 34 0 0 1 10 400 12 34 0 0 0 0 400");
}

#[test]
fn a_shortcut_types_nothing_even_within_one_frame() {
    let mut game = playing(
        "#game_update() > for i in 0..4 > /print/(/input_get_char/) when /input_has_char/. < <",
    );
    game.tap(KeyCode::KeyA, Some("a"));
    game.key(KeyCode::ControlLeft, ButtonState::Pressed, None);
    game.tap(KeyCode::KeyB, Some("b"));
    game.key(KeyCode::ControlLeft, ButtonState::Released, None);
    game.tap(KeyCode::KeyC, Some("c"));
    game.key(KeyCode::ControlRight, ButtonState::Pressed, None);
    assert_eq!(game.frames(1), "97 99");
}

#[test]
fn scripts_see_the_whole_keyboard_and_mouse_and_the_length_of_a_tick() {
    let mut game = playing(
        "#game_update() > for key in [KEY_F12, KEY_PAGE_UP, KEY_NUMPAD_1, KEY_SHIFT_LEFT, KEY_COMMA] > /print/(/input_key_pressed/key). <
            /print/(/input_shift_held/)/(/input_mouse_down/MOUSE_RIGHT)/(/input_mouse_down/)/(/tick_length/). <",
    );
    for code in [KeyCode::F12, KeyCode::PageUp, KeyCode::Numpad1, KeyCode::ShiftLeft] {
        game.key(code, ButtonState::Pressed, None);
    }
    let (button, state, window) = (MouseButton::Right, ButtonState::Pressed, Entity::PLACEHOLDER);
    game.app.world_mut().write_message(MouseButtonInput { button, state, window });
    game.app.insert_resource(Time::<Fixed>::from_seconds(0.25));
    assert_eq!(game.frames(1), "1 1 1 1 0 1 1 0 0.25");
}
