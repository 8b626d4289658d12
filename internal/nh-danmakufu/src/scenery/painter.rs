//! Sorts what a fight has by priority, and gathers it into runs, within bounds on the renderer's work.

use glam::{Affine2, DVec2, Vec2, vec2};
use nh_shots::{Blend, Field, ObjectId, Scene, ShotView, Sprite};

use super::{Brush, Clip, FindImage, ImageNumber, Lettering, List};
use super::{Purpose, ReadyImage, Run, Scenery, Vertex};
use crate::fight::{Fight, Fights};
use crate::screen::{HIGHEST_PRIORITY, PLAYER_PRIORITY};
use crate::visual::{TextureId, Visual};

/// Once a frame has this many triangles, vertices, runs or bytes of text, no more objects are drawn.
const MOST_TRIANGLES: usize = 1 << 19;
const MOST_VERTICES: usize = 1 << 21;
const MOST_RUNS: usize = 1 << 13;
const MOST_TEXT_BYTES: usize = 1 << 15;
/// The same goes for covering the screen this many times over.
const MOST_SCREENFULS: f32 = 1024.0;

/// What has one priority.
#[derive(Default)]
struct Level<'a> {
    shots: Vec<(ShotView<'a>, Option<&'a Visual>)>,
    items: Vec<(ObjectId, DVec2)>,
    others: Vec<(ObjectId, DVec2)>,
}

pub(super) struct Painter<'a> {
    pub(super) fight: &'a Fight,
    pub(super) field: &'a Field,
    pub(super) ticks: u32,
    /// The images of shot data, in the sheet's order.
    pub(super) sheets: Vec<Option<ReadyImage>>,
    find_image: FindImage<'a>,
    /// The texture that was looked for last, since neighbours mostly share one.
    last_texture: Option<(TextureId, Option<ReadyImage>)>,
    /// Takes what is being drawn through the camera, to the field.
    pub(super) lens: Affine2,
    clip: Clip,
    screen_area: f32,
    area_left: f32,
    vertices: usize,
    text_bytes: usize,
    scenery: Scenery,
}

/// The corners of a rectangle, in the order of a triangle strip.
pub(super) fn corners([from, to]: [Vec2; 2]) -> [Vec2; 4] {
    [from, vec2(to.x, from.y), vec2(from.x, to.y), to]
}

/// A rectangle of a sheet's pixels, as places from 0 to 1.
pub(super) fn part_of(image: ReadyImage, [left, top, right, bottom]: [u16; 4]) -> [Vec2; 2] {
    [[left, top], [right, bottom]].map(|corner| Vec2::from(corner.map(f32::from)) / image.size)
}

pub(super) fn size_of_part([left, top, right, bottom]: [u16; 4]) -> Vec2 {
    vec2(right.abs_diff(left).into(), bottom.abs_diff(top).into())
}

impl Painter<'_> {
    pub(super) fn has_room(&self) -> bool {
        self.area_left > 0.0
            && self.scenery.triangles.len() < MOST_TRIANGLES
            && self.scenery.runs.len() < MOST_RUNS
            && self.vertices < MOST_VERTICES
    }

    /// Counts vertices that have been looked at, whether or not they show.
    pub(super) fn visit(&mut self, vertices: usize) {
        self.vertices += vertices.max(1);
    }

    pub(super) fn texture(&mut self, id: TextureId) -> Option<ReadyImage> {
        if self.last_texture.is_none_or(|last| last.0 != id) {
            let (path, size) = self.fight.textures.get(id)?;
            self.last_texture = Some((id, (self.find_image)(path, Purpose::Drawn(size))));
        }
        self.last_texture?.1
    }

    /// Adds the thing at position `at` of a list to the last run, or starts a run with it.
    fn join_run(&mut self, (list, at): (List, usize), image: Option<ImageNumber>, blend: Blend) {
        let blend = if matches!(blend, Blend::Add | Blend::AddRgb) { Blend::Alpha } else { blend };
        match self.scenery.runs.last_mut() {
            Some(run)
                if (run.list, run.blend, run.clip) == (list, blend, self.clip)
                    && run.image.zip(image).is_none_or(|(old, new)| old == new) =>
            {
                (run.range.end, run.image) = (at + 1, run.image.or(image));
            }
            _ => {
                let run = Run { list, range: at..at + 1, image, blend, clip: self.clip };
                self.scenery.runs.push(run);
            }
        }
    }

    /// Adds a triangle whose corners have yet to go through the camera.
    pub(super) fn triangle(&mut self, brush: Brush, corners: [Vertex; 3]) {
        let corners = corners.map(|it| Vertex { at: self.lens.transform_point2(it.at), ..it });
        let [a, b, c] = corners.map(|corner| corner.at);
        let area = (b - a).perp_dot(c - a).abs() / 2.0;
        if area > 0.0 && area.is_finite() && corners.iter().any(|corner| corner.color[3] > 0) {
            self.area_left -= area.min(self.screen_area);
            self.join_run(
                (List::Triangles, self.scenery.triangles.len()),
                brush.image,
                brush.blend,
            );
            self.scenery.triangles.push((brush, corners));
        }
    }

    /// Adds four corners that are in the order of a strip.
    pub(super) fn quad(&mut self, brush: Brush, [a, b, c, d]: [Vertex; 4]) {
        self.triangle(brush, [a, b, c]);
        self.triangle(brush, [c, b, d]);
    }

    /// Adds a part of an image, stretched over the rectangle `over` and then moved by `place`.
    pub(super) fn rectangle(
        &mut self,
        brush: Brush,
        (part, color): ([Vec2; 2], [u8; 4]),
        (over, place): ([Vec2; 2], Affine2),
    ) {
        let (uvs, places) = (corners(part), corners(over));
        let vertex = |n: usize| Vertex { at: place.transform_point2(places[n]), uv: uvs[n], color };
        self.quad(Brush { is_cutout: true, ..brush }, std::array::from_fn(vertex));
    }

    /// Adds a square of one colour, turned by `angle` radians.
    pub(super) fn square(&mut self, at: Vec2, side: f32, angle: f32, color: [u8; 4]) {
        let (half, place) = (Vec2::splat(side / 2.0), Affine2::from_angle_translation(angle, at));
        self.rectangle(Brush::default(), ([Vec2::ZERO; 2], color), ([-half, half], place));
    }

    pub(super) fn shape(&mut self, sprite: Sprite) {
        /// The most that the camera enlarges a shape. Shapes are always drawn, since their shots hit.
        const MOST_ZOOM: f32 = 4.0;
        let turned = self.lens.transform_vector2(sprite.facing);
        self.join_run((List::Shapes, self.scenery.shapes.len()), None, Blend::Alpha);
        self.scenery.shapes.push(Sprite {
            center: self.lens.transform_point2(sprite.center),
            facing: turned.normalize_or(Vec2::X),
            half_size: sprite.half_size * turned.length().min(MOST_ZOOM),
            ..sprite
        });
    }

    pub(super) fn lettering(&mut self, lettering: Lettering) {
        let (text, to_field) = (&lettering.text, self.lens * lettering.to_field);
        let letter_area = (text.size + 2.0 * text.border_width).powi(2) as f32
            * to_field.matrix2.determinant().abs();
        self.text_bytes += text.plain.len();
        self.area_left -= letter_area.min(self.screen_area) * text.plain.len() as f32;
        if letter_area > 0.0 && self.text_bytes <= MOST_TEXT_BYTES && self.has_room() {
            self.join_run((List::Texts, self.scenery.texts.len()), None, lettering.blend);
            self.scenery.texts.push(Lettering { to_field, ..lettering });
        }
    }

    /// Points the camera for what has this priority. Gives `false` if that is not to be drawn.
    pub(super) fn aim(&mut self, priority: u8, ignores_camera: bool) -> bool {
        let (screen, is_game) = (&self.fight.screen, self.fight.is_game());
        let is_in_field = screen.is_in_field(priority);
        self.clip = if is_in_field || !is_game { Clip::Field } else { Clip::Screen };
        self.lens = if !is_in_field || ignores_camera {
            Affine2::from_translation(-screen.corner.as_vec2())
        } else if is_game {
            screen.lens(priority, self.field.size).as_affine2()
        } else {
            Affine2::IDENTITY
        };
        // A game with a player of its own draws that, and all the screen, beneath the fight.
        is_game || is_in_field && priority >= PLAYER_PRIORITY
    }
}

impl Fight {
    /// The screen's corners, measured from the field's top left, if the fight has a screen of its own.
    pub fn screen(&self) -> Option<[Vec2; 2]> {
        let corners = [-self.screen.corner, self.screen.size - self.screen.corner];
        self.is_game().then(|| corners.map(|corner| corner.as_vec2()))
    }

    /// Whether the scene needs [`Fights::scenery`]. Otherwise its field's own sprites are all there is.
    pub fn has_scenery(&self, scene: &Scene) -> bool {
        self.is_on() || !scene.field.sheet.pictures.is_empty()
    }
}

impl Fights {
    /// What the scene at `at` looks like now.
    pub fn scenery(&self, at: usize, find_image: FindImage<'_>) -> Scenery {
        let mut stage = self.stage_of(at);
        let mut levels: Vec<Level<'_>> = (0..=HIGHEST_PRIORITY).map(|_| Level::default()).collect();
        for (id, priority, at) in stage.shown_objects() {
            let level = &mut levels[usize::from(priority.min(HIGHEST_PRIORITY))];
            let is_item = stage.fight.items.all.contains_key(&id);
            if is_item { &mut level.items } else { &mut level.others }.push((id, at));
        }
        let (scene, fight) = (&*stage.scene, &*stage.fight);
        for shot in scene.field.views() {
            let visual = fight.visuals.get(&shot.id());
            let priority = visual.and_then(|it| it.priority).unwrap_or(fight.screen.shot_priority);
            if visual.is_none_or(|it| !it.is_hidden) {
                levels[usize::from(priority.min(HIGHEST_PRIORITY))].shots.push((shot, visual));
            }
        }
        let images = scene.field.sheet.images.iter();
        let sheets = images.map(|(_, path)| find_image(path, Purpose::Shots)).collect();
        let screen_area = fight.screen.size.element_product() as f32;
        let mut painter = Painter {
            fight,
            field: &scene.field,
            ticks: scene.ticks as u32,
            sheets,
            find_image,
            last_texture: None,
            lens: Affine2::IDENTITY,
            clip: Clip::Field,
            screen_area,
            area_left: MOST_SCREENFULS * screen_area,
            vertices: 0,
            text_bytes: 0,
            scenery: Scenery::default(),
        };
        for (priority, Level { shots, items, others }) in (0..).zip(levels) {
            let is_shown = painter.aim(priority, false);
            painter.shots(shots);
            items.into_iter().filter(|_| is_shown).for_each(|(id, at)| painter.item(id, at));
            others.into_iter().for_each(|(id, at)| painter.object(scene, id, priority, at));
        }
        for (path, size) in fight.textures.all() {
            (painter.find_image)(path, Purpose::Named(size));
        }
        painter.scenery
    }
}
