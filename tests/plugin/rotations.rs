//! The `quat_` functions, against Bevy's own transforms.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

#[test]
fn rotations_agree_with_bevy() {
    let mut game = Game::new(&[]);
    game.app.expose_to_scripts::<Transform>();
    let (start, aim) = (Quat::from_rotation_x(0.4), Vec3::new(1.0, 2.0, 3.0));
    let looking = |direction, up| Transform::IDENTITY.looking_to(direction, up).rotation;
    for (expression, expected) in [
        ("/quat_about/(/vec3/0/2/0)/0.5", Quat::from_rotation_y(0.5)),
        ("/quat_euler/0.1/0.2/0.3", Quat::from_euler(EulerRot::YXZ, 0.1, 0.2, 0.3)),
        ("/quat_looking/(/vec3/1/2/3)", looking(aim, Vec3::Y)),
        ("/quat_looking/(/vec3/1/2/3)/(/vec3/0/0/1)", looking(aim, Vec3::Z)),
        ("/quat_looking/(/vec3/0/1/0)", looking(Vec3::Y, Vec3::Y)),
        ("/quat_looking/(/quat_forward/turn)", start),
        ("/quat_looking/(/quat_rotate/turn/(/vec3/1/2/3))", looking(start * aim, Vec3::Y)),
        ("/quat_mul/1/turn", Quat::from_rotation_z(1.0) * start),
        ("/quat_inverse/turn", start.inverse()),
        ("/quat_slerp/0/turn/0.5", Quat::from_rotation_x(0.2)),
        ("/quat_angle/(/quat_mul/1/1.5)", Quat::from_rotation_z(2.5)),
    ] {
        let statements =
            format!("turn := self->Transform->rotation. self->Transform->rotation = {expression}.");
        let (entity, printed) = game.run(&statements, Transform::from_rotation(start));
        let found = game.app.world().get::<Transform>(entity).unwrap().rotation;
        assert!(
            printed.is_empty() && found.abs_diff_eq(expected, 1e-5),
            "{expression}: {found} {printed}"
        );
    }
}
