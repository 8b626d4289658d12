//! Once a script fires a shot, gives it a field and a player who dodges with the arrow keys.

use bevy::prelude::*;
use nh_bevy::prelude::*;

const SPEED: f32 = 4.0;
/// With Shift held.
const SLOW_SPEED: f32 = 1.6;
/// For this long after a hit the player is red, and cannot be hit again.
const RECOVERY_TICKS: u32 = 60;

#[derive(Component, Clone, Copy)]
enum Piece {
    Ground,
    Ship,
    Heart,
}

#[derive(Resource)]
struct Arena {
    /// The picture's size when there is no window.
    size: Vec2,
    recovery: u32,
}

pub(super) fn add(app: &mut App, size: Vec2) {
    let has_begun = |field: Res<ShotField>| field.shots_fired() > 0;
    app.add_plugins(ShotsPlugin)
        .insert_resource(Arena { size, recovery: 0 })
        .add_systems(FixedUpdate, steer.before(NhSystems::Tick).run_if(has_begun))
        .add_systems(
            Update,
            (build.run_if(not(any_with_component::<Piece>)), place).chain().run_if(has_begun),
        );
}

fn steer(
    keys: Option<Res<ButtonInput<KeyCode>>>,
    mut field: ResMut<ShotField>,
    mut arena: ResMut<Arena>,
    mut hits: MessageReader<PlayerHit>,
) {
    arena.recovery =
        if hits.read().count() > 0 { RECOVERY_TICKS } else { arena.recovery.saturating_sub(1) };
    field.is_vulnerable = arena.recovery == 0;
    let Some(keys) = keys else { return };
    let axis = |less, more| f32::from(keys.pressed(more)) - f32::from(keys.pressed(less));
    let way = Vec2::new(
        axis(KeyCode::ArrowLeft, KeyCode::ArrowRight),
        axis(KeyCode::ArrowUp, KeyCode::ArrowDown),
    );
    let speed = if keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]) {
        SLOW_SPEED
    } else {
        SPEED
    };
    field.player = (field.player + way.normalize_or_zero() * speed).clamp(Vec2::ZERO, field.size);
}

fn build(mut commands: Commands) {
    commands.spawn_batch(
        [Piece::Ground, Piece::Ship, Piece::Heart].map(|piece| (piece, Sprite::default())),
    );
}

fn place(
    field: Res<ShotField>,
    arena: Res<Arena>,
    windows: Query<&Window>,
    mut pieces: Query<(&Piece, &mut Sprite, &mut Transform)>,
) {
    let zoom = field.area_on(windows.iter().next().map_or(arena.size, Window::size)).width()
        / field.size.x;
    let player = (field.player - field.size / 2.0) * Vec2::new(zoom, -zoom);
    let diamond = |depth| {
        Transform::from_translation(player.extend(depth))
            .with_rotation(Quat::from_rotation_z(std::f32::consts::FRAC_PI_4))
    };
    let ship =
        if arena.recovery > 0 { Color::srgb_u8(230, 60, 60) } else { Color::srgb_u8(60, 150, 200) };
    for (piece, mut sprite, mut transform) in &mut pieces {
        let (size, color, place) = match piece {
            Piece::Ground => {
                (field.size, Color::srgb_u8(13, 12, 30), Transform::from_xyz(0.0, 0.0, -100.0))
            }
            Piece::Ship => (Vec2::splat(11.0), ship, diamond(100.0)),
            Piece::Heart => (Vec2::splat(4.0), Color::WHITE, diamond(101.0)),
        };
        (*sprite, *transform) = (Sprite::from_color(color, size * zoom), place);
    }
}
