//! The player, who moves and shoots.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use super::Arena;

/// The player's speed, in the field's pixels a tick.
const SPEED: f32 = 4.0;
/// The player's speed while Shift is held.
const SLOW_SPEED: f32 = 1.6;
const TICKS_BETWEEN_VOLLEYS: u32 = 4;
const DART_SPEED: f32 = 16.0;
const DART_RADIUS: f32 = 8.0;
/// The damage of one dart. Two darts a volley make 120 a second, about what a Danmakufu player
/// does.
const DART_DAMAGE: f32 = 4.0;
/// How far to each side the pairs of darts leave. The player has the first pair, and gains the others.
const DART_OFFSETS: [f32; 3] = [7.0, 19.0, 31.0];
const POWER_PER_PAIR: i64 = 10;

/// Where the player's shots are.
#[derive(Resource, Default)]
pub(super) struct Darts(pub(super) Vec<Vec2>);

pub(super) fn steer(keys: Option<Res<ButtonInput<KeyCode>>>, mut field: ResMut<ShotField>) {
    let Some(keys) = keys else { return };
    let axis = |less, more| f32::from(keys.pressed(more)) - f32::from(keys.pressed(less));
    let way = Vec2::new(
        axis(KeyCode::ArrowLeft, KeyCode::ArrowRight),
        axis(KeyCode::ArrowUp, KeyCode::ArrowDown),
    );
    let is_slow = keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]);
    let step = way.normalize_or_zero() * if is_slow { SLOW_SPEED } else { SPEED };
    field.player = (field.player + step).clamp(Vec2::ZERO, field.size);
}

pub(super) fn shoot(
    keys: Option<Res<ButtonInput<KeyCode>>>,
    arena: Res<Arena>,
    mut field: ResMut<ShotField>,
    mut darts: ResMut<Darts>,
) {
    let is_firing = field.fights.autoplay
        || keys.as_ref().is_some_and(|keys| keys.any_pressed([KeyCode::KeyZ, KeyCode::Space]));
    if is_firing && arena.tally.ticks.is_multiple_of(TICKS_BETWEEN_VOLLEYS) {
        let extra =
            (field.standing().power / POWER_PER_PAIR).clamp(0, DART_OFFSETS.len() as i64 - 1);
        let sides = DART_OFFSETS[..=extra as usize].iter().flat_map(|&offset| [-offset, offset]);
        darts.0.extend(sides.map(|side| field.player + Vec2::X * side));
    }
    if keys.is_some_and(|keys| keys.pressed(KeyCode::KeyX)) && !field.standing().is_shielded {
        field.bomb();
    }
    darts.0.retain_mut(|dart| {
        dart.y -= DART_SPEED;
        dart.y > DART_RADIUS && !field.strike(*dart, DART_RADIUS, DART_DAMAGE)
    });
}
