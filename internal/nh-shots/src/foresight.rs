//! What an author's tools draw over the field: where shots are going, and where things hit.

use std::collections::HashMap;

use glam::Vec2;

use crate::graphic::Tint;
use crate::scene::Scene;

/// The places that one shot is to pass through, from where it is now.
#[derive(Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Trail {
    pub points: Vec<Vec2>,
    pub tint: Tint,
}

/// What a [`HitShape`] is a part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Hitter {
    Shot,
    Enemy,
    Player,
}

/// Everything within `radius` of a segment, which for a circle has no length.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct HitShape {
    pub ends: [Vec2; 2],
    pub radius: f32,
    pub of: Hitter,
}

impl Scene {
    /// The paths of up to `most` shots, evenly chosen, if no script steered them. Each has a point for
    /// every `stride` ticks, `steps` times.
    pub fn trails(&self, most: usize, steps: usize, stride: usize) -> Vec<Trail> {
        let scripts: Vec<_> = self.encounters.keys().copied().collect();
        let Ok(copy) = self.save(&scripts).restore(self) else { return Vec::new() };
        let mut copy = copy.with_scripts(&scripts);
        let chosen = self.field.views().step_by(self.field.alive().div_ceil(most).max(1));
        let (mut trails, mut places) = (Vec::new(), HashMap::new());
        for shot in chosen {
            places.insert(shot.id().0, trails.len());
            trails.push(Trail { points: vec![shot.bullet().center], tint: shot.bullet().tint });
        }
        for _ in 0..steps {
            (0..stride).for_each(|_| copy.tick(&mut Vec::new()));
            for shot in copy.field.views() {
                if let Some(&at) = places.get(&shot.id().0) {
                    trails[at].points.push(shot.bullet().center);
                }
            }
        }
        trails
    }

    /// Where shots can hit the player now, where enemies can be hit, and where the player can.
    pub fn hit_shapes(&self) -> Vec<HitShape> {
        let circle = |center: glam::DVec2, radius: f64, of| HitShape {
            ends: [center.as_vec2(); 2],
            radius: radius as f32,
            of,
        };
        let mut shapes = Vec::new();
        for body in self.field.bodies.iter().filter(|body| body.can_hit && body.is_flying()) {
            let detail = &self.field.details[body.slot as usize];
            match &detail.laser {
                _ if detail.is_harmless() => {}
                Some(laser) => shapes.extend(laser.harmful_parts().map(|ends| HitShape {
                    ends: ends.map(|end| end.as_vec2()),
                    radius: laser.hit_radius() as f32,
                    of: Hitter::Shot,
                })),
                None if body.radius > 0.0 => {
                    shapes.push(circle(body.position, body.radius.into(), Hitter::Shot))
                }
                None => {}
            }
        }
        let weak_spots = self.enemies().flat_map(|enemy| enemy.weak_spots);
        shapes.extend(weak_spots.map(|spot| circle(spot.center, spot.radius, Hitter::Enemy)));
        let player = self.field.player;
        shapes.extend(
            [player.graze_radius, player.hit_radius]
                .map(|radius| circle(player.position, radius, Hitter::Player)),
        );
        shapes
    }
}
