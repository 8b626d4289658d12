//! Gamepads, touches, the mouse's motion, and the way from the screen to the world.

use bevy::input::gamepad::{
    GamepadConnection, GamepadConnectionEvent, RawGamepadAxisChangedEvent,
    RawGamepadButtonChangedEvent, RawGamepadEvent,
};
use bevy::input::mouse::MouseMotion;
use bevy::input::touch::TouchPhase;
use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

fn watching(printed: &str) -> Game {
    let mut game = Game::new(&[]);
    game.start(&format!("#game_tick() => /print/{printed}."), ());
    game
}

impl Game {
    fn plug_in(&mut self) -> Entity {
        let pad = self.app.world_mut().spawn_empty().id();
        let connection = GamepadConnection::Connected {
            name: "pad".to_owned(),
            vendor_id: None,
            product_id: None,
        };
        self.app.world_mut().write_message(GamepadConnectionEvent::new(pad, connection));
        self.frames(1);
        pad
    }

    fn push(&mut self, pad: Entity, button: GamepadButton, value: f32) {
        self.app.world_mut().write_message(RawGamepadEvent::Button(
            RawGamepadButtonChangedEvent::new(pad, button, value),
        ));
    }

    fn touch(&mut self, id: u64, phase: TouchPhase, x: f32) {
        let (position, window) = (vec2(x, 5.0), Entity::PLACEHOLDER);
        self.app.world_mut().write_message(TouchInput { phase, position, window, force: None, id });
    }
}

#[test]
fn a_button_is_read_on_one_gamepad_or_on_any() {
    let mut game = watching(
        "(/input_pad_pressed/PAD_SOUTH/0)/(/input_pad_pressed/PAD_SOUTH)/(/input_pad_just_pressed/PAD_SOUTH/1)/(/input_pad_just_released/PAD_SOUTH)",
    );
    let [_, second] = [(); 2].map(|()| game.plug_in());
    game.push(second, GamepadButton::South, 1.0);
    assert_eq!(game.frames(2), "0 1 1 0 0 1 0 0");
    game.push(second, GamepadButton::South, 0.0);
    assert_eq!(game.frames(1), "0 0 0 1");
}

#[test]
fn a_gamepad_keeps_its_number_and_gives_its_sticks_and_triggers() {
    let mut game = watching(
        "(/input_pads/)/(/input_pad_left_stick/1)/(/input_pad_right_stick/)/(/input_pad_pressure/PAD_LEFT_TRIGGER)",
    );
    let [first, second] = [(); 2].map(|()| game.plug_in());
    let world = game.app.world_mut();
    world.write_message(GamepadConnectionEvent::new(first, GamepadConnection::Disconnected));
    world.write_message(RawGamepadEvent::Axis(RawGamepadAxisChangedEvent::new(
        second,
        GamepadAxis::LeftStickY,
        1.0,
    )));
    game.push(second, GamepadButton::LeftTrigger2, 0.5);
    assert_eq!(game.frames(1), "[1] vec2(0.0, 1.0) vec2(0.0, 0.0) 0.5");
    game.plug_in();
    assert!(game.frames(1).starts_with("[0, 1] vec2(0.0, 1.0)"));
}

#[test]
fn fingers_are_followed_and_a_quick_tap_is_not_missed() {
    let mut game = watching(
        "(/input_touches/)/(/input_touch_just_pressed/)/(/input_touch_just_released/)/(/input_touch_position/)->x",
    );
    game.touch(7, TouchPhase::Started, 1.0);
    game.touch(7, TouchPhase::Moved, 2.0);
    assert_eq!(
        game.frames(1),
        "[{id: 7, position: vec2(2.0, 5.0), start: vec2(1.0, 5.0)}] 1 0 2.0"
    );
    game.touch(7, TouchPhase::Canceled, 2.0);
    assert_eq!(game.frames(1), "[] 0 1 2.0");
    game.touch(8, TouchPhase::Started, 9.0);
    game.touch(8, TouchPhase::Ended, 9.0);
    assert_eq!(game.frames(2), "[] 1 1 9.0 [] 0 0 9.0");
}

#[test]
fn the_mouses_motion_reaches_exactly_one_tick() {
    let mut game = watching("(/input_mouse_motion/)->x");
    game.set_frame_time(crate::TICK * 2);
    game.app.world_mut().write_message(MouseMotion { delta: vec2(3.0, 0.0) });
    assert_eq!(game.frames(1), "3.0 0.0");
}

#[test]
fn the_screen_maps_to_a_2d_world_through_the_camera() {
    let mut game = watching("(/screen_to_world/(/vec2/650/350))/(/world_to_screen/(/vec2/120/20))");
    assert_eq!(game.frames(1), "vec2(10.0, 10.0) vec2(760.0, 340.0)");
    let place =
        GlobalTransform::from(Transform::from_xyz(100.0, 0.0, 0.0).with_scale(vec3(2.0, 2.0, 1.0)));
    game.app.world_mut().spawn((Camera2d, CanvasCamera, place));
    assert_eq!(game.frames(1), "vec2(120.0, 20.0) vec2(650.0, 350.0)");
}

#[test]
fn a_ray_into_a_3d_world_is_the_one_that_bevy_gives() {
    let mut game = Game::new(&[]);
    let place =
        GlobalTransform::from(Transform::from_xyz(1.0, 4.0, 6.0).looking_at(Vec3::ZERO, Vec3::Y));
    let mut camera = Camera::default();
    camera.computed.target_info =
        Some(bevy::camera::RenderTargetInfo { physical_size: uvec2(800, 600), scale_factor: 1.0 });
    camera.computed.clip_from_view = Mat4::perspective_infinite_reverse_rh(0.8, 800.0 / 600.0, 0.1);
    let expected = camera.viewport_to_world(&place, vec2(100.0, 50.0)).unwrap();
    game.app.world_mut().spawn((camera, CanvasCamera, place));
    let source = "#ray() => /values/(/screen_to_ray/(/vec2/100/50)). #behind() => /world_to_screen/(/vec3/2/8/12).";
    let (script, _) = game.start(source, ());

    let world = game.app.world_mut();
    let [origin, direction]: [Vec3; 2] = world.call_script(script, "ray", ()).unwrap();
    assert!(
        origin.abs_diff_eq(expected.origin, 1e-4)
            && direction.abs_diff_eq(*expected.direction, 1e-4)
    );
    assert_eq!(world.call_script::<Option<Vec2>>(script, "behind", ()).unwrap(), None);
}
