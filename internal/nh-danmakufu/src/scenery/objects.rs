//! Draws sprites, primitives, lists and texts, and stands in for an enemy or a player with no picture.

use std::f32::consts::FRAC_PI_4;

use glam::{Affine3A, DVec2, Vec2, dvec2};
use nh_shots::{Blend, ObjectId, ObjectKind, Scene};

use super::painter::Painter;
use super::{Brush, Lettering, Vertex};
use crate::constants::{BlendType, ObjectType, PlayerState, Topology};
use crate::fight::{Fight, Stage};
use crate::text::{Alignment, Text};
use crate::visual::{Mesh, Point, Visual};

impl Stage<'_> {
    /// The id, the priority and the position of each object that shows, apart from shots, oldest first.
    pub(super) fn shown_objects(&mut self) -> Vec<(ObjectId, u8, DVec2)> {
        let has_player = self.fight.is_game()
            && matches!(self.fight.pilot.state, PlayerState::Normal | PlayerState::Hit);
        let player = has_player.then_some(ObjectId::PLAYER);
        let ids: Vec<_> = player.into_iter().chain(self.objects.keys().copied()).collect();
        let shown = |id| {
            let is_hidden =
                self.fight.visuals.get(&id).is_some_and(|it| it.is_hidden || it.is_offscreen);
            if is_hidden || self.mover(id).is_some_and(|body| body.is_inert()) {
                return None;
            }
            Some((id, self.priority_of(id), self.position(id)?))
        };
        ids.into_iter().filter_map(shown).collect()
    }
}

impl Fight {
    /// Whether a script has given an object a picture, and that has been found.
    pub fn has_picture(&self, id: ObjectId) -> bool {
        let mesh = self.visuals.get(&id).and_then(|visual| visual.mesh.as_ref());
        mesh.is_some_and(|mesh| mesh.texture.is_some())
    }
}

impl Visual {
    pub(super) fn blend_or(&self, usual: Blend) -> Blend {
        self.blend.and_then(BlendType::blend).unwrap_or(usual)
    }
}

/// Multiplies two colours.
pub(super) fn tinted(color: [u8; 4], tint: [u8; 4]) -> [u8; 4] {
    std::array::from_fn(|n| (u16::from(color[n]) * u16::from(tint[n]) / 255) as u8)
}

impl Painter<'_> {
    pub(super) fn object(&mut self, scene: &Scene, id: ObjectId, priority: u8, at: DVec2) {
        let visual = self.fight.visuals.get(&id);
        if !self.aim(priority, visual.is_some_and(|it| it.ignores_camera)) || !self.has_room() {
            return;
        }
        let mesh = visual.and_then(|visual| visual.mesh.as_deref());
        let kind = scene.objects.get(&id).map(|object| &object.kind);
        match (kind, visual) {
            (None | Some(ObjectKind::Enemy(_)), _) if !self.fight.has_picture(id) => {
                self.stand_in(kind, mesh.is_some_and(|mesh| mesh.lacks_texture), at.as_vec2());
            }
            (_, Some(visual)) if let Some(text) = &visual.text => self.text(visual, text, at),
            (_, Some(visual)) if let Some(mesh) = mesh => self.mesh(visual, mesh, at),
            _ => {}
        }
    }

    /// Draws the player or an enemy as a diamond. A lesser enemy that was never given a picture is
    /// meant to be unseen.
    fn stand_in(&mut self, kind: Option<&ObjectKind>, lacks_texture: bool, at: Vec2) {
        const OF_ENEMY: [[u8; 4]; 2] = [[150, 60, 130, 255], [250, 210, 240, 255]];
        const OF_PLAYER: [[u8; 4]; 2] = [[60, 150, 200, 255], [255; 4]];
        let (sides, colors) = match kind {
            _ if !self.fight.is_game() => return,
            None => ([11.0, 4.0], OF_PLAYER),
            Some(ObjectKind::Enemy(enemy)) if enemy.is_boss => ([30.0, 18.0], OF_ENEMY),
            Some(_) if lacks_texture => ([14.0, 8.0], OF_ENEMY),
            Some(_) => return,
        };
        for (side, color) in sides.into_iter().zip(colors) {
            self.square(at, side, FRAC_PI_4, color);
        }
    }

    fn text(&mut self, visual: &Visual, text: &Text, at: DVec2) {
        if text.plain.is_empty() || visual.pose.color[3] == 0 {
            return;
        }
        self.visit(text.plain.len());
        let (half, width) = (text.extent() / 2.0, text.max_width.unwrap_or(0.0));
        let pivot = match text.alignment {
            _ if !text.pivots_on_middle => text.pivot,
            Alignment::Left => half,
            Alignment::Center => dvec2(width / 2.0, half.y),
            Alignment::Right => dvec2(width - half.x, half.y),
        };
        let from_pivot = glam::Affine2::from_translation(-pivot.as_vec2());
        self.lettering(Lettering {
            text: text.clone(),
            to_field: visual.pose.flat(at + pivot) * from_pivot,
            tint: visual.pose.color,
            blend: visual.blend_or(Blend::Alpha),
        });
    }

    fn mesh(&mut self, visual: &Visual, mesh: &Mesh, at: DVec2) {
        let image = match mesh.texture.map(|texture| self.texture(texture)) {
            Some(Some(image)) => Some(image.number),
            // An image that is missing is often a render target, and would hide the fight as a white sheet.
            None if !mesh.lacks_texture => None,
            _ => return,
        };
        let brush = Brush {
            image,
            blend: visual.blend_or(Blend::Alpha),
            is_cutout: !visual.is_primitive(),
            is_pixelated: visual.is_pixelated,
        };
        let own = visual.pose.solid(at);
        match visual.kind {
            Some(ObjectType::SpriteList) if !mesh.is_closed => {
                self.points(brush, mesh, (Affine3A::IDENTITY, [255; 4]));
            }
            Some(ObjectType::Particles) => {
                for (at, pose) in &mesh.instances {
                    if self.has_room() {
                        self.points(brush, mesh, (own * pose.solid(*at), pose.color));
                    }
                }
            }
            Some(
                ObjectType::Sprite
                | ObjectType::SpriteList
                | ObjectType::Primitive
                | ObjectType::Spell,
            )
            | None => self.points(brush, mesh, (own, [255; 4])),
            Some(_) => {}
        }
    }

    /// Joins a mesh's points as its topology says.
    fn points(&mut self, brush: Brush, mesh: &Mesh, (place, tint): (Affine3A, [u8; 4])) {
        let count = if mesh.indices.is_empty() { mesh.points.len() } else { mesh.indices.len() };
        let vertex = |n: usize| {
            let index = mesh.indices.get(n).map_or(n, |&index| index.into());
            let Point { position, uv, color } = *mesh.points.get(index).unwrap_or(&Point::BLANK);
            Vertex {
                at: place.transform_point3(position).truncate(),
                uv,
                color: tinted(color, tint),
            }
        };
        let topology = mesh.topology.unwrap_or(Topology::Triangles);
        let (step, corners) = match topology {
            Topology::Points => (1, 1),
            Topology::Lines => (2, 2),
            Topology::LineStrip => (1, 2),
            Topology::Triangles => (3, 3),
            Topology::Strip | Topology::Fan => (1, 3),
        };
        self.visit(count);
        for first in (0..(count + 1).saturating_sub(corners)).step_by(step) {
            match topology {
                _ if !self.has_room() => return,
                Topology::Fan => self.triangle(brush, [0, first + 1, first + 2].map(vertex)),
                Topology::Triangles | Topology::Strip => {
                    self.triangle(brush, [first, first + 1, first + 2].map(vertex));
                }
                _ => self.line(brush, [first, first + corners - 1].map(vertex)),
            }
        }
    }

    /// Draws a line one pixel wide, or for two ends that are the same, a dot.
    fn line(&mut self, brush: Brush, [from, to]: [Vertex; 2]) {
        let along = (to.at - from.at).normalize_or(Vec2::X) / 2.0;
        let corner = |end: Vertex, offset: Vec2| Vertex { at: end.at + offset, ..end };
        let side = along.perp();
        let [a, b] = [-side, side].map(|side| corner(from, side - along));
        let [c, d] = [-side, side].map(|side| corner(to, side + along));
        self.quad(brush, [a, b, c, d]);
    }
}
