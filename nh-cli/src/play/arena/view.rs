//! Draws the field, the player, the enemies and the bosses' life, as plain sprites.

use std::f32::consts::FRAC_PI_4;

use bevy::prelude::*;
use nh_bevy::ShotItemKind;
use nh_bevy::prelude::*;

use super::Arena;
use super::hud::Label;
use super::player::Darts;

/// Marks a sprite of the arena. The sprites are a pool: each frame gives them new looks and places.
#[derive(Component)]
pub(super) struct Piece;

/// Turns the field's pixels into the camera's.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    pub(super) zoom: f32,
    /// The field's top left, from the middle of the picture.
    corner: Vec2,
}

impl Lens {
    pub(super) fn new(arena: &Arena, field: &ShotField, windows: &Query<&Window>) -> Self {
        let picture = windows.iter().next().map_or(arena.size, Window::size);
        let area = field.area_on(picture);
        Self { zoom: area.width() / field.size.x, corner: area.min - picture / 2.0 }
    }

    pub(super) fn place(self, at: Vec2, depth: f32) -> Transform {
        Transform::from_translation(
            ((self.corner + at * self.zoom) * Vec2::new(1.0, -1.0)).extend(depth),
        )
    }

    fn bar(self, area: Rect, color: Color, depth: f32) -> (Sprite, Transform) {
        (Sprite::from_color(color, area.size() * self.zoom), self.place(area.center(), depth))
    }

    fn diamond(self, at: Vec2, side: f32, color: Color, depth: f32) -> (Sprite, Transform) {
        let (sprite, place) = self.bar(Rect::from_center_size(at, Vec2::splat(side)), color, depth);
        (sprite, place.with_rotation(Quat::from_rotation_z(FRAC_PI_4)))
    }
}

fn pieces(lens: Lens, arena: &Arena, field: &ShotField, darts: &Darts) -> Vec<(Sprite, Transform)> {
    if field.fight_runs_player() {
        return Vec::new();
    }
    let (whole, color) = (Rect::from_corners(Vec2::ZERO, field.size), Color::srgb_u8);
    let is_safe = arena.tally.recovery > 0 || field.standing().is_shielded;
    let ship = if is_safe { color(230, 60, 60) } else { color(60, 150, 200) };
    let mut pieces = vec![lens.bar(whole, color(13, 12, 30), -100.0)];
    if field.standing().lives == Some(0) {
        pieces.push(lens.diamond(field.player, 11.0, color(70, 70, 80), 100.0));
    } else {
        pieces.push(lens.diamond(field.player, 11.0, ship, 100.0));
        pieces.push(lens.diamond(field.player, 4.0, Color::WHITE, 101.0));
    }
    for item in field.items().iter().filter(|item| whole.contains(item.position)) {
        let own = match item.kind {
            ShotItemKind::Power => color(225, 45, 45),
            ShotItemKind::Life => color(220, 70, 220),
            ShotItemKind::Bomb => color(50, 190, 70),
            _ => color(50, 80, 235),
        };
        let square = |side| Rect::from_center_size(item.position, Vec2::splat(side));
        pieces
            .extend([lens.bar(square(11.0), Color::WHITE, 94.0), lens.bar(square(8.0), own, 95.0)]);
    }
    let dart =
        |&at| lens.bar(Rect::from_center_size(at, Vec2::new(3.0, 14.0)), color(70, 110, 140), 98.0);
    pieces.extend(darts.0.iter().filter(|_| field.standing().lives != Some(0)).map(dart));
    for enemy in field.enemies().iter().filter(|it| !it.has_picture && whole.contains(it.position))
    {
        let side = if enemy.is_boss { 30.0 } else { 14.0 };
        pieces.push(lens.diamond(enemy.position, side, color(150, 60, 130), 90.0));
        pieces.push(lens.diamond(enemy.position, side * 0.6, color(250, 210, 240), 91.0));
    }
    for (row, boss) in (0..4_u8).zip(field.enemies().iter().filter(|enemy| enemy.is_boss)) {
        let (top, width) = (6.0 + 6.0 * f32::from(row), field.size.x - 52.0);
        let bar = |part: f32| Rect::new(8.0, top, 8.0 + width * part, top + 3.0);
        pieces.push(lens.bar(bar(1.0), color(50, 40, 70), 102.0));
        let left = if boss.life > 0.0 { (boss.life / boss.full_life).min(1.0) } else { 0.0 };
        pieces.push(lens.bar(bar(left), color(255, 150, 170), 103.0));
    }
    pieces
}

pub(super) fn draw(
    mut commands: Commands,
    (arena, field, darts): (Res<Arena>, Res<ShotField>, Res<Darts>),
    windows: Query<&Window>,
    mut drawn: Query<(Entity, &mut Sprite, &mut Transform), With<Piece>>,
) {
    let mut wanted =
        pieces(Lens::new(&arena, &field, &windows), &arena, &field, &darts).into_iter();
    for (entity, mut sprite, mut transform) in &mut drawn {
        match wanted.next() {
            Some(piece) => (*sprite, *transform) = piece,
            None => commands.entity(entity).despawn(),
        }
    }
    commands.spawn_batch(wanted.map(|piece| (Piece, piece)).collect::<Vec<_>>());
}

type OfTheArena = Or<(With<Piece>, With<Label>)>;

/// Takes the arena away, after a rewind to before it began.
pub(super) fn hide(mut commands: Commands, drawn: Query<Entity, OfTheArena>) {
    drawn.iter().for_each(|entity| commands.entity(entity).despawn());
}
