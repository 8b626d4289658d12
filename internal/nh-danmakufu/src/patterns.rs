//! ph3sx's pattern shots: objects that fire a whole fan, ring or other figure at once.

use glam::{DVec2, dvec2};
use nh_core::Vm;
use nh_core::raw::{Context, Fault, danmakufu};
use nh_shots::{FUEL_PER_SHOT, Form, Launch, ObjectId, bearing, direction};
use serde::{Deserialize, Serialize};

use crate::constants::{Act, BlendType, FROM_PARENT, Layout, ObjectType};
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::objects::create_effect;
use crate::shots::{curve, launch_shot, straight};
use crate::transforms::{MOST_STEPS, Step, Transforms};
use crate::values::{GraphicNumber, Rest};

/// Every later release must be able to read this type.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Pattern {
    parent: Option<ObjectId>,
    base: DVec2,
    offset: DVec2,
    radius: f64,
    layout: Layout,
    kind: ObjectType,
    graphic: i32,
    blend: Option<BlendType>,
    delay: u32,
    is_eager: bool,
    ways: u32,
    stacks: u32,
    /// The speeds of the first stack and of the last.
    speeds: [f64; 2],
    angle: f64,
    /// What this means depends on the layout. Mostly it is the angle between ways or between stacks.
    step: f64,
    /// A laser's width and length.
    laser: [f64; 2],
    steps: Vec<Step>,
}

impl Pattern {
    const NEW: Self = Self {
        parent: None,
        base: DVec2::splat(FROM_PARENT),
        offset: DVec2::ZERO,
        radius: 0.0,
        layout: Layout::Fan,
        kind: ObjectType::Shot,
        graphic: -1,
        blend: None,
        delay: 0,
        is_eager: false,
        ways: 1,
        stacks: 1,
        speeds: [1.0; 2],
        angle: 0.0,
        step: 0.0,
        laser: [16.0, 64.0],
        steps: Vec::new(),
    };

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.steps[..])
    }

    /// One shot's angle, its speed, and how much of the radius it starts out at. `angle` is the
    /// pattern's own, aimed if need be, and `random` gives numbers from 0 to 1.
    fn shot(&self, way: u32, stack: u32, angle: f64, mut random: impl FnMut() -> f64) -> [f64; 3] {
        let ([ways, stacks, way, stack], [first, last], step) =
            ([self.ways, self.stacks, way, stack].map(f64::from), self.speeds, self.step);
        let speed_at = |part: f64| first + (last - first) * part;
        let (speed, around) = (speed_at(stack / (stacks - 1.0).max(1.0)), 360.0 / ways * way);
        let toward =
            |point: DVec2, speed: f64| [bearing(point), point.length() * speed, point.length()];
        match self.layout {
            Layout::Fan | Layout::FanAimed => {
                [angle + (way - (ways - 1.0) / 2.0) * step, speed, 1.0]
            }
            Layout::Ring | Layout::RingAimed => [angle + around + stack * step, speed, 1.0],
            Layout::Arrow | Layout::ArrowAimed => {
                let aside = stack - (stacks - 1.0) / 2.0;
                [
                    angle + around + aside * step,
                    speed_at(aside.abs().floor() / ((stacks / 2.0).floor() - 1.0).max(1.0)),
                    1.0,
                ]
            }
            Layout::Polygon | Layout::PolygonAimed => {
                let on_edge = direction(around)
                    .lerp(direction(around + 360.0 / ways * step.round()), stack / stacks);
                toward(direction(angle).rotate(on_edge.with_y(-on_edge.y)), first)
            }
            Layout::Ellipse | Layout::EllipseAimed => toward(
                direction(angle).rotate(direction(around + step) * dvec2(1.0, last / first)),
                first,
            ),
            Layout::ScatterAngle | Layout::ScatterSpeed | Layout::Scatter => {
                let speed = if self.layout == Layout::ScatterAngle && self.stacks > 1 {
                    speed
                } else {
                    speed_at(random())
                };
                [
                    angle
                        + if self.layout == Layout::ScatterSpeed {
                            around + step * stack
                        } else {
                            (2.0 * random() - 1.0) * step
                        },
                    speed,
                    1.0,
                ]
            }
            Layout::Line | Layout::LineAimed => toward(
                direction(angle + step / 2.0).lerp(
                    direction(angle - step / 2.0),
                    if self.ways > 1 { way / (ways - 1.0) } else { 0.5 },
                ),
                speed,
            ),
            Layout::Rose | Layout::RoseAimed => [
                angle + around + stack * step.round() * 360.0 / (ways * stacks),
                speed_at(direction(180.0 / stacks * stack).y),
                1.0,
            ],
        }
    }

    fn is_aimed(&self) -> bool {
        use Layout::*;
        matches!(
            self.layout,
            FanAimed | RingAimed | ArrowAimed | PolygonAimed | EllipseAimed | LineAimed | RoseAimed
        )
    }

    fn form(&self, angle: f64) -> Form {
        let [width, length] = self.laser;
        match self.kind {
            ObjectType::LooseLaser => Form::Loose { length, width },
            ObjectType::StraightLaser => Form::Straight { angle, spin: 0.0, length, width },
            ObjectType::CurveLaser => curve(length, width),
            _ => Form::Bullet,
        }
    }
}

impl Stage<'_> {
    fn pattern(&mut self, id: ObjectId) -> Option<&mut Pattern> {
        self.fight.patterns.get_mut(&id)
    }

    fn fire_pattern(
        &mut self,
        context: &mut Context<'_, '_>,
        id: ObjectId,
    ) -> Result<Vec<ObjectId>, Fault> {
        let Some(it) = self.pattern(id).filter(|it| it.graphic >= 0 && it.ways > 0).cloned() else {
            return Ok(Vec::new());
        };
        let parent = it.parent.and_then(|parent| self.position(parent)).unwrap_or(it.base);
        let from =
            DVec2::select(it.base.cmpeq(DVec2::splat(FROM_PARENT)), parent, it.base) + it.offset;
        let angle =
            it.angle + if it.is_aimed() { bearing(self.field.player.position - from) } else { 0.0 };
        let stacks = if matches!(it.layout, Layout::Ellipse | Layout::EllipseAimed) {
            it.stacks.min(1)
        } else {
            it.stacks
        };
        let mut shots = Vec::new();
        for count in 0..u64::from(it.ways) * u64::from(stacks) {
            let (way, stack) =
                ((count / u64::from(stacks)) as u32, (count % u64::from(stacks)) as u32);
            let [heading, speed, reach] = it.shot(way, stack, angle, || danmakufu::random(context));
            let at = from + direction(heading) * it.radius * reach;
            let shot = launch_shot(
                self,
                context,
                Launch { form: it.form(heading), ..straight(at.x, at.y, speed, heading) },
                GraphicNumber::Given(it.graphic),
                it.delay,
            )?;
            self.mover(shot)
                .filter(|_| it.is_eager)
                .into_iter()
                .for_each(|mut shot| shot.set_eager(true));
            if it.blend.is_some() {
                self.visual(shot).into_iter().for_each(|visual| visual.blend = it.blend);
            }
            if !it.steps.is_empty() {
                self.reserve(context, it.bytes())?;
                context.pay(FUEL_PER_SHOT * it.steps.len())?;
                let transforms = Transforms::new(&it.steps, it.delay, danmakufu::random(context));
                self.edit_traits(shot, |traits| traits.transforms = Some(transforms));
            }
            shots.push(shot);
        }
        Ok(shots)
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights, sx;
        "Makes a pattern, which fires many shots at once."
        fn ObjPatternShot_Create() |context, stage| {
            let pattern = create_effect(stage, context, Some(ObjectType::Pattern))?;
            stage.fight.patterns.insert(pattern, Pattern::NEW);
            pattern
        };
        "Fires it."
        fn ObjPatternShot_Fire(pattern: ObjectId) |context, stage| drop(stage.fire_pattern(context, pattern)?);
        "Fires it, and gives an array of the shots."
        fn ObjPatternShot_FireReturn(pattern: ObjectId) |context, stage| stage.fire_pattern(context, pattern)?;
        "Sets the object that it fires from."
        fn ObjPatternShot_SetParentObject(pattern: ObjectId, parent: ObjectId) |_, stage| stage.pattern(pattern).map(|it| it.parent = Some(parent));
        "Sets its figure, by a `PATTERN_` constant."
        fn ObjPatternShot_SetPatternType(pattern: ObjectId, _type: Option<Layout>) |_, stage| stage.pattern(pattern).zip(_type).map(|(it, layout)| it.layout = layout);
        "Sets whether it fires `OBJ_SHOT` or a kind of laser."
        fn ObjPatternShot_SetShotType(pattern: ObjectId, _type: Option<ObjectType>) |_, stage| stage.pattern(pattern).zip(_type).map(|(it, kind)| it.kind = kind);
        "Sets its shots' `BLEND_` mode."
        fn ObjPatternShot_SetInitialBlendMode(pattern: ObjectId, blend: Option<BlendType>) |_, stage| stage.pattern(pattern).map(|it| it.blend = blend);
        "Sets how many ways it fires, and how many shots go each way."
        fn ObjPatternShot_SetShotCount(pattern: ObjectId, ways: u32, stacks: u32) |_, stage| stage.pattern(pattern).map(|it| (it.ways, it.stacks) = (ways, stacks));
        "Sets the speeds of the first and the last shot of a way."
        fn ObjPatternShot_SetSpeed(pattern: ObjectId, first: f64, last: f64) |_, stage| stage.pattern(pattern).map(|it| it.speeds = [first, last]);
        "Sets its angle, and the step between its ways or its stacks."
        fn ObjPatternShot_SetAngle(pattern: ObjectId, angle: f64, step: f64) |_, stage| stage.pattern(pattern).map(|it| (it.angle, it.step) = (angle, step));
        "Sets where it fires from. `PATTERN_BASEPOINT_RESET` stands for its parent."
        fn ObjPatternShot_SetBasePoint(pattern: ObjectId, x: f64, y: f64) |_, stage| stage.pattern(pattern).map(|it| it.base = dvec2(x, y));
        "Shifts that point."
        fn ObjPatternShot_SetBasePointOffset(pattern: ObjectId, x: f64, y: f64) |_, stage| stage.pattern(pattern).map(|it| it.offset = dvec2(x, y));
        "Shifts that point by an angle and a distance."
        fn ObjPatternShot_SetBasePointOffsetCircle(pattern: ObjectId, angle: f64, distance: f64) |_, stage| stage.pattern(pattern).map(|it| it.offset = direction(angle) * distance);
        "Sets how far out each shot starts."
        fn ObjPatternShot_SetShootRadius(pattern: ObjectId, radius: f64) |_, stage| stage.pattern(pattern).map(|it| it.radius = radius);
        "Sets its shots' delay."
        fn ObjPatternShot_SetDelay(pattern: ObjectId, frames: u32) |_, stage| stage.pattern(pattern).map(|it| it.delay = frames);
        "Whether its shots move during their delay."
        fn ObjPatternShot_SetDelayMotion(pattern: ObjectId, moves: bool) |_, stage| stage.pattern(pattern).map(|it| it.is_eager = moves);
        "Sets its shots' graphic. It fires nothing without one."
        fn ObjPatternShot_SetGraphic(pattern: ObjectId, graphic: f64) |_, stage| stage.pattern(pattern).map(|it| it.graphic = graphic as i32);
        "Sets its lasers' width and length."
        fn ObjPatternShot_SetLaserParameter(pattern: ObjectId, width: f64, length: f64) |_, stage| stage.pattern(pattern).map(|it| it.laser = [width, length]);
        "Adds a `TRANSFORM_` to those that each shot goes through."
        fn ObjPatternShot_AddTransform(pattern: ObjectId, act: Option<Act>, values: Rest) |context, stage| {
            stage.reserve(context, size_of::<Step>())?;
            stage.pattern(pattern).filter(|it| it.steps.len() < MOST_STEPS).map(|it| it.steps.push(Step::new(act, &values.0)))
        };
        "Replaces a transform, counted from 0."
        fn ObjPatternShot_SetTransform(pattern: ObjectId, index: u32, act: Option<Act>, values: Rest) |context, stage| {
            let index = index as usize;
            stage.reserve(context, size_of::<Step>() * index.min(MOST_STEPS))?;
            stage.pattern(pattern).filter(|_| index < MOST_STEPS).map(|it| {
                it.steps.resize(it.steps.len().max(index + 1), Step::new(None, &[]));
                it.steps[index] = Step::new(act, &values.0);
            })
        };
    }
}
