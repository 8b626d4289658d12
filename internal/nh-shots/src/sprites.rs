//! What a renderer draws for each shot.

use std::collections::VecDeque;

use glam::{DVec2, Vec2, vec2};

use crate::field::Field;
use crate::graphic::{Shape, Tint};
use crate::ids::ObjectId;
use crate::laser::{Form, Laser, WIDENING_TICKS};
use crate::shot::{Body, Detail, FADE_TICKS, State};

/// A delayed shot shows as a glow, which shrinks over this many of its last ticks.
const GLOW_TICKS: u32 = 20;

/// How a sprite is filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    /// A bullet.
    Solid(Shape),
    /// A bullet that is still delayed.
    Glow,
    /// A laser that narrows to both ends.
    Beam,
    /// A piece of a curve laser.
    Band,
}

/// One quad, in the field's pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Sprite {
    pub center: Vec2,
    /// A unit vector along the sprite's length.
    pub facing: Vec2,
    pub half_size: Vec2,
    /// How many times its own size a picture is drawn. `half_size` is scaled already.
    pub scale: f32,
    pub look: Look,
    pub tint: Tint,
    pub opacity: f32,
}

impl Body {
    #[inline]
    fn sprite(&self) -> Sprite {
        let (shape, tint, scale) =
            (self.graphic.shape, self.graphic.tint, self.graphic.scale.factor());
        Sprite {
            center: self.position.as_vec2(),
            facing: self.facing,
            half_size: shape.half_size() * scale,
            scale,
            look: Look::Solid(shape),
            tint,
            opacity: 1.0,
        }
    }
}

/// Draws a sprite for each segment of a laser, with the tint and opacity of `base`.
fn laser_sprites(laser: &Laser, detail: &Detail, base: Sprite, draw: &mut impl FnMut(Sprite)) {
    let along = |(a, b): (DVec2, DVec2), look, width: f32| Sprite {
        center: a.midpoint(b).as_vec2(),
        facing: (b - a).as_vec2().normalize_or(Vec2::X),
        half_size: vec2(a.distance(b) as f32, width) / 2.0,
        look,
        ..base
    };
    let (width, count) = (laser.form.width() as f32, laser.line.len() as f32);
    for (at, segment) in laser.segments().enumerate() {
        draw(match laser.form {
            Form::Straight { .. } if detail.delay > 0 => {
                Sprite { opacity: 0.6 * base.opacity, ..along(segment, Look::Band, 1.5) }
            }
            Form::Straight { .. } => along(
                segment,
                Look::Beam,
                width * base.opacity * (laser.age as f32 / WIDENING_TICKS as f32).clamp(0.1, 1.0),
            ),
            Form::Curve { .. } => {
                let from_middle = 2.0 * (at as f32 + 1.0) / count - 1.0;
                along(segment, Look::Band, width * (1.0 - from_middle * from_middle).sqrt())
            }
            Form::Loose { .. } | Form::Bullet => along(segment, Look::Beam, width),
        });
    }
}

/// A shot, as a renderer that has pictures of its own needs it.
#[derive(Clone, Copy)]
pub struct ShotView<'a> {
    field: &'a Field,
    body: &'a Body,
}

impl<'a> ShotView<'a> {
    fn detail(self) -> &'a Detail {
        &self.field.details[self.body.slot as usize]
    }

    /// The shot's id.
    pub fn id(self) -> ObjectId {
        self.field.id(self.body.slot).into()
    }

    /// The shot as a plain bullet, with its fade.
    pub fn bullet(self) -> Sprite {
        let opacity = f32::from(self.detail().fade.unwrap_or(FADE_TICKS)) / f32::from(FADE_TICKS);
        Sprite { opacity, ..self.body.sprite() }
    }

    /// The ticks since the shot was made.
    pub fn age(self) -> u32 {
        self.field.now.wrapping_sub(self.detail().born)
    }

    /// The ticks that are left of its delay.
    pub fn delay(self) -> u32 {
        self.detail().delay
    }

    /// A laser's form, its centre line from the head, and how much of its width it has reached.
    pub fn laser(self) -> Option<(Form, &'a VecDeque<DVec2>, f32)> {
        let laser = self.detail().laser.as_ref()?;
        Some((laser.form, &laser.line, (laser.age as f32 / WIDENING_TICKS as f32).min(1.0)))
    }

    /// Calls `draw` for each sprite of the shot's built-in look.
    pub fn sprites(self, draw: &mut impl FnMut(Sprite)) {
        let (detail, sprite) = (self.detail(), self.bullet());
        match &detail.laser {
            Some(laser) if detail.delay == 0 || laser.is_straight() => {
                laser_sprites(laser, detail, sprite, draw)
            }
            _ if detail.delay > GLOW_TICKS => {}
            _ if detail.delay > 0 => {
                let left = detail.delay as f32 / GLOW_TICKS as f32;
                let half_size = Vec2::splat(sprite.half_size.max_element() * (1.0 + 1.5 * left));
                draw(Sprite {
                    half_size,
                    look: Look::Glow,
                    opacity: sprite.opacity * (1.0 - 0.8 * left),
                    ..sprite
                });
            }
            _ => draw(sprite),
        }
    }
}

impl Field {
    /// Every shot that is to be seen, oldest first.
    pub fn views(&self) -> impl Iterator<Item = ShotView<'_>> {
        let flying = self.bodies.iter().filter(|body| body.is_flying());
        flying.map(|body| ShotView { field: self, body })
    }

    /// Calls `draw` for everything to be seen, oldest first.
    #[inline]
    pub fn sprites(&self, mut draw: impl FnMut(Sprite)) {
        for body in &self.bodies {
            match body.state {
                State::Coasting => draw(body.sprite()),
                State::Inert | State::Gone => {}
                State::Busy => ShotView { field: self, body }.sprites(&mut draw),
            }
        }
    }
}
