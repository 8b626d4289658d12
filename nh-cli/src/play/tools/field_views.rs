//! Draws over the field: the coming paths of shots while play is paused, and hit shapes.

use bevy::prelude::*;
use nh_bevy::Timeline;
use nh_bevy::prelude::*;
use nh_bevy::raw::{Overlay, survey_scenes};
use nh_canvas::Color;
use nh_shots::{Hitter, Scene, Trail};

use super::{Tools, brush};

const MOST_TRAILS: usize = 600;
/// A trail is this many strokes, of this many ticks each.
const STROKES: usize = 12;
const TICKS_PER_STROKE: usize = 5;
const MOST_HIT_SHAPES: usize = 50_000;

/// The field's own rectangle, and where it is on the canvas.
#[derive(Clone, Copy)]
struct Placement {
    field: Rect,
    corner: Vec2,
    zoom: Vec2,
}

impl Placement {
    fn of(world: &World) -> Self {
        let field = world.resource::<ShotField>();
        let area = field.area_on(world.resource::<Overlay>().canvas.size());
        Self {
            field: Rect::from_corners(Vec2::ZERO, field.size),
            corner: area.min,
            zoom: area.size() / field.size,
        }
    }

    fn on_canvas(self, ends: [Vec2; 2]) -> [Vec2; 2] {
        ends.map(|end| self.corner + end * self.zoom)
    }
}

/// The trails of the tick that is shown, which take too long to work out in every frame.
#[derive(Default)]
pub(super) struct KnownTrails {
    tick: Option<u64>,
    /// How many replays there had been, since one changes the tick's shots.
    replays: bevy::ecs::message::MessageCursor<nh_bevy::Replayed>,
    trails: Vec<Trail>,
}

pub(super) fn paint_trails(world: &mut World, mut known: Local<KnownTrails>) {
    let (tools, timeline) = (world.resource::<Tools>(), world.resource::<Timeline>());
    let is_still = timeline.is_paused() && timeline.progress().is_none() && !tools.is_dragging;
    let tick = (is_still && !tools.hides_trails).then(|| timeline.tick());
    let has_replayed = known.replays.read(world.resource()).count() > 0;
    if std::mem::replace(&mut known.tick, tick) != tick || has_replayed {
        let trails =
            || survey_scenes(world, |scene| scene.trails(MOST_TRAILS, STROKES, TICKS_PER_STROKE));
        known.trails = tick.map(|_| trails()).unwrap_or_default();
    }
    let place = Placement::of(world);
    let canvas = &mut world.resource_mut::<Overlay>().into_inner().canvas;
    for Trail { points, tint } in &known.trails {
        let [red, green, blue] = tint.rgb();
        for (stroke, &ends) in points.array_windows().enumerate() {
            let alpha = (170 * (STROKES - stroke) / STROKES) as u8;
            if ends.iter().all(|&end| place.field.contains(end)) {
                brush::stroke(canvas, place.on_canvas(ends), 0.7, Color([red, green, blue, alpha]));
            }
        }
    }
}

pub(super) fn paint_hit_shapes(world: &mut World) {
    if !world.resource::<Tools>().shows_hit_shapes || !crate::play::arena::has_begun(world) {
        return;
    }
    let (place, shapes) = (Placement::of(world), survey_scenes(world, Scene::hit_shapes));
    let canvas = &mut world.resource_mut::<Overlay>().into_inner().canvas;
    let [min, max] = place.on_canvas([place.field.min, place.field.max]);
    brush::fill(canvas, Rect { min, max }, Color([0, 0, 0, 140]));
    let is_in_view = |shape: &&nh_shots::HitShape| {
        !Rect::from_corners(shape.ends[0], shape.ends[1])
            .inflate(shape.radius)
            .intersect(place.field)
            .is_empty()
    };
    // The player's shapes come last, and must not be the ones left out.
    for shape in shapes[shapes.len().saturating_sub(MOST_HIT_SHAPES)..].iter().filter(is_in_view) {
        let color = match shape.of {
            Hitter::Shot => [255, 60, 60, 210],
            Hitter::Enemy => [80, 255, 120, 90],
            Hitter::Player => [120, 220, 255, 110],
        };
        brush::stroke(
            canvas,
            place.on_canvas(shape.ends),
            shape.radius * place.zoom.x,
            Color(color),
        );
    }
}
