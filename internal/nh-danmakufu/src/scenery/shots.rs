//! Draws shots and lasers from their records of shot data. One with no picture is a built-in shape.

use std::collections::VecDeque;

use glam::{Affine2, DVec2, Vec2, Vec2Swizzles, vec2};
use nh_shots::{Blend, Form, Look, Manner, Picture, Shape, ShotView, Sprite, direction};

use super::painter::{Painter, part_of, size_of_part};
use super::{Brush, ReadyImage, Vertex};
use crate::constants::BlendType;
use crate::visual::Visual;

/// The part of its width that a straight laser has during its delay.
const WARNING_WIDTH: f32 = 0.05;
/// How wide the cloud at a straight laser's base is, over the laser's own width.
const SOURCE_WIDTH: f32 = 4.0 / 3.0;
/// The most that a script's scale enlarges a built-in shape.
const MOST_SHAPE_SCALE: f32 = 4.0;

/// A shot whose picture can be drawn.
#[derive(Clone, Copy)]
struct Pictured<'a> {
    shot: ShotView<'a>,
    visual: &'a Visual,
    picture: &'a Picture,
    image: ReadyImage,
}

fn picture_of<'a>(painter: &Painter<'a>, shot: ShotView<'_>) -> Option<&'a Picture> {
    let Look::Solid(shape) = shot.bullet().look else { return None };
    painter.field.sheet.picture_of(shape)
}

impl Pictured<'_> {
    fn manner(&self) -> Option<&Manner> {
        self.picture.manner.as_deref()
    }

    fn blend(&self) -> Blend {
        let otherwise = if self.picture.glows { Blend::Add } else { Blend::Alpha };
        let own = self.manner().map_or(otherwise, |manner| manner.blend);
        self.visual.blend_or(if self.shot.laser().is_some() { Blend::Add } else { own })
    }

    fn cloud_blend(&self) -> Blend {
        let set = self.visual.shot.cloud_blend.and_then(BlendType::blend);
        set.unwrap_or(self.manner().map_or(Blend::Add, |manner| manner.cloud_blend))
    }

    fn brush(&self, blend: Blend) -> Brush {
        let is_pixelated = self.visual.is_pixelated;
        Brush { image: Some(self.image.number), blend, is_cutout: false, is_pixelated }
    }

    /// The shot's colour, faded. `BLEND_ADD_RGB` has no use for alpha, so there fading darkens.
    fn color(&self, opacity: f32) -> [u8; 4] {
        let [rgb @ .., alpha] = self.visual.pose.color;
        let own = self.manner().map_or(1.0, |manner| f32::from(manner.alpha) / 255.0);
        let opacity = opacity * own * self.shot.bullet().opacity * f32::from(alpha) / 255.0;
        let light = if self.blend() == Blend::AddRgb { opacity } else { 1.0 };
        let [red, green, blue] = rgb.map(|channel| (f32::from(channel) * light) as u8);
        [red, green, blue, (opacity * 255.0) as u8]
    }

    /// The degrees that the picture spins in a frame. One from a range is drawn from the shot's id, so
    /// that looks never use up the fight's random numbers.
    fn spin(&self) -> f64 {
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let [least, most] = self.manner().map_or([0; 2], |manner| manner.spin).map(f64::from);
        let fraction = ((self.shot.id().0 as u64).wrapping_mul(MIXER) >> 48) as f64 / 65536.0;
        self.visual.shot.spin.unwrap_or((least + (most - least) * fraction) / 1000.0)
    }
}

/// Takes x across `facing`, and y back along it, since the top of a picture is its front.
fn pointing(facing: Vec2, at: Vec2) -> Affine2 {
    Affine2::from_cols(facing.perp(), -facing, at)
}

impl Painter<'_> {
    /// Draws the shots of one priority. Those that add light go beneath the rest.
    pub(super) fn shots(&mut self, shots: Vec<(ShotView<'_>, Option<&Visual>)>) {
        let (plain, mut pictured) = (Visual::default(), Vec::new());
        for (shot, visual) in shots {
            let (visual, picture) = (visual.unwrap_or(&plain), picture_of(self, shot));
            let image = picture.and_then(|it| *self.sheets.get(usize::from(it.image?))?);
            match picture.zip(image) {
                Some((picture, image)) => pictured.push(Pictured { shot, visual, picture, image }),
                None => self.built_in(shot, visual, picture),
            }
        }
        pictured.sort_by_cached_key(|it| {
            let blend = if it.shot.delay() > 0 { it.cloud_blend() } else { it.blend() };
            (blend == Blend::Alpha, blend, it.image.number)
        });
        for it in pictured {
            match it.shot.laser() {
                _ if !self.has_room() => self.built_in(it.shot, &plain, Some(it.picture)),
                Some((Form::Straight { width, .. }, line, widened)) => {
                    self.straight_laser(it, [line[1], line[0]], width as f32, widened);
                }
                Some((Form::Curve { width, .. }, line, _)) => {
                    self.curve_laser(it, line, width as f32);
                    self.delay_cloud(it, line.back().map(|tail| tail.as_vec2()));
                }
                _ if it.shot.delay() > 0 => self.delay_cloud(it, None),
                Some((form, line, _)) => self.beam(it, [line[0], line[1]], form.width() as f32),
                None => self.bullet(it),
            }
        }
    }

    fn built_in(&mut self, shot: ShotView<'_>, visual: &Visual, picture: Option<&Picture>) {
        let (alpha, scale) = (f32::from(visual.pose.color[3]) / 255.0, visual.pose.scale.as_vec3());
        let scale = scale.truncate().yx().abs().min(Vec2::splat(MOST_SHAPE_SCALE));
        shot.sprites(&mut |sprite| {
            let half_size = match (sprite.look, picture) {
                (Look::Solid(Shape::Blank), _) => return,
                // About the size of the picture that is missing.
                (Look::Solid(_), Some(picture)) => {
                    let half = size_of_part(picture.rect).yx() * 0.4;
                    half.clamp(Vec2::splat(2.5), Vec2::splat(64.0)) * scale
                }
                (Look::Solid(_), None) => sprite.half_size * scale,
                _ => sprite.half_size,
            };
            self.shape(Sprite { half_size, opacity: sprite.opacity * alpha, ..sprite });
        });
    }

    fn bullet(&mut self, it: Pictured<'_>) {
        let (Sprite { center, facing, scale, .. }, age) = (it.shot.bullet(), it.shot.age());
        let is_fixed = it.visual.shot.has_fixed_angle.unwrap_or(it.picture.has_fixed_angle);
        let facing = match it.picture.points_right {
            _ if is_fixed => Vec2::NEG_Y,
            true => -facing.perp(),
            false => facing,
        };
        let spun = direction(it.spin() * f64::from(age)).as_vec2().rotate(facing);
        let (rect, place) = (it.picture.rect_at(age), it.visual.pose.flat(DVec2::ZERO));
        let half = size_of_part(rect) / 2.0 * scale;
        self.rectangle(
            it.brush(it.blend()),
            (part_of(it.image, rect), it.color(1.0)),
            ([-half, half], pointing(spun, center) * place),
        );
    }

    /// Draws a cloud whose size `half_size` works out from that of its picture. Gives `false` if the
    /// shot's record has none.
    fn cloud(&mut self, it: Pictured<'_>, at: Vec2, half_size: impl Fn(Vec2) -> Vec2) -> bool {
        let Some((rect, manner)) = it.manner().and_then(|it| Some((it.cloud?, it))) else {
            return false;
        };
        let [red, green, blue] = it.visual.shot.cloud_color.unwrap_or(manner.cloud_color);
        let color = [red, green, blue, (it.shot.bullet().opacity * 255.0) as u8];
        let half = half_size(size_of_part(rect) / 2.0);
        self.rectangle(
            it.brush(it.cloud_blend()),
            (part_of(it.image, rect), color),
            ([-half, half], pointing(it.shot.bullet().facing, at)),
        );
        true
    }

    /// Draws the cloud of a shot that is delayed, at `at` or else where the shot is.
    fn delay_cloud(&mut self, it: Pictured<'_>, at: Option<Vec2>) {
        let most = if it.shot.laser().is_some() { 3.5 } else { 2.0 };
        let scale = (0.5 + it.shot.delay() as f32 / 15.0).min(most);
        let at = at.unwrap_or(it.shot.bullet().center);
        if it.shot.delay() > 0 && !self.cloud(it, at, |half| half * scale) {
            self.built_in(it.shot, it.visual, Some(it.picture));
        }
    }

    /// Stretches the picture from a laser's tip to its base.
    fn beam(&mut self, it: Pictured<'_>, ends: [DVec2; 2], width: f32) {
        let [tip, base] = ends.map(|end| end.as_vec2());
        let half = width * it.visual.pose.scale.x as f32 / 2.0;
        self.rectangle(
            it.brush(it.blend()),
            (part_of(it.image, it.picture.rect_at(it.shot.age())), it.color(1.0)),
            (
                [vec2(-half, 0.0), vec2(half, tip.distance(base))],
                pointing((tip - base).normalize_or_zero(), tip),
            ),
        );
    }

    fn straight_laser(&mut self, it: Pictured<'_>, ends: [DVec2; 2], width: f32, widened: f32) {
        let part = if it.shot.delay() > 0 { WARNING_WIDTH } else { widened.max(WARNING_WIDTH) };
        self.beam(it, ends, width * part);
        if !it.visual.shot.hides_source {
            self.cloud(it, ends[1].as_vec2(), |_| Vec2::splat(width * SOURCE_WIDTH / 2.0));
        }
    }

    /// Lays the picture along a line, from its head. It fades toward both ends.
    fn curve_laser(&mut self, it: Pictured<'_>, line: &VecDeque<DVec2>, width: f32) {
        let Some(last) = line.len().checked_sub(1).filter(|&last| last > 0) else { return };
        let [from, to] = part_of(it.image, it.picture.rect_at(it.shot.age()));
        let inset = 0.5 / it.image.size;
        let (from, to, brush) = (from + inset, to - inset, it.brush(it.blend()));
        let rib = |n: usize| {
            let along = line[n.saturating_sub(1)] - line[(n + 1).min(last)];
            let side = along.as_vec2().normalize_or_zero().perp() * width / 2.0;
            let fraction = n as f32 / last as f32;
            let fade = it.visual.shot.tip_fade.unwrap_or(1.0) * (2.0 * fraction - 1.0).abs();
            let (v, color) = (from.lerp(to, fraction).y, it.color((1.0 - fade).clamp(0.0, 1.0)));
            [(-side, from.x), (side, to.x)].map(|(side, u)| Vertex {
                at: line[n].as_vec2() + side,
                uv: vec2(u, v),
                color,
            })
        };
        (1..=last).map(rib).fold(rib(0), |[a, b], [c, d]| {
            self.quad(brush, [a, b, c, d]);
            [c, d]
        });
    }
}
