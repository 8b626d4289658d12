//! The transforms of a pattern's shot: a list of changes of movement and look, with waits between them.

use nh_core::raw::Value;
use nh_shots::{Change, Heading, ObjectId, Restyle, bearing};
use serde::{Deserialize, Serialize};

use crate::constants::{Act, BlendType, TO_PLAYER};
use crate::fight::Stage;
use crate::moves::{ZERO, polar};
use crate::values::{GraphicNumber, NO_CHANGE, real};

pub(crate) const MOST_STEPS: usize = 64;
/// The most times that one step slows a shot down and sends it off again.
const MOST_REPEATS: u32 = 16;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Step {
    act: Option<Act>,
    values: [f64; 8],
}

impl Step {
    pub(crate) fn new(act: Option<Act>, values: &[Value<'_>]) -> Self {
        Self { act, values: std::array::from_fn(|at| values.get(at).copied().map_or(0.0, real)) }
    }
}

/// Every later release must be able to read this type.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Transforms {
    /// The steps that are left, last first.
    steps: Vec<Step>,
    frames_to_wait: u32,
    /// A number from 0 to 1 that was drawn when the shot was fired, from which its random angles come.
    luck: f64,
}

impl Transforms {
    pub(crate) fn new(steps: &[Step], delay: u32, luck: f64) -> Self {
        Self { steps: steps.iter().rev().copied().collect(), frames_to_wait: delay, luck }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.steps[..])
    }

    fn random(&mut self) -> f64 {
        self.luck = (self.luck * 9973.0 + 0.618).fract();
        self.luck
    }
}

fn kept(number: f64) -> Option<f64> {
    (number != NO_CHANGE).then_some(number)
}

impl Stage<'_> {
    /// Takes each shot through the steps that are due.
    pub(crate) fn transform_shots(&mut self) {
        let all: Vec<_> = self
            .fight
            .shot_traits
            .iter_mut()
            .filter_map(|(&id, traits)| Some((id, traits.transforms.take()?)))
            .collect();
        for (id, mut transforms) in all {
            while transforms.frames_to_wait == 0
                && let Some(step) = transforms.steps.pop()
            {
                self.take_step(id, step, &mut transforms);
            }
            transforms.frames_to_wait = transforms.frames_to_wait.saturating_sub(1);
            if !transforms.steps.is_empty() {
                self.edit_traits(id, |traits| traits.transforms = Some(transforms));
            }
        }
    }

    fn look_of(&mut self, id: ObjectId, graphic: f64) -> Restyle {
        let (side, script) = (self.side_of(id), self.fight.members.keys().next().copied());
        let script = script.filter(|_| graphic != NO_CHANGE);
        script
            .map(|script| self.restyle(script, side, GraphicNumber::Given(graphic as i32)))
            .unwrap_or_default()
    }

    fn take_step(
        &mut self,
        id: ObjectId,
        Step { act, values }: Step,
        transforms: &mut Transforms,
    ) -> Option<()> {
        let (at, motion) = self.mover(id).map(|shot| (shot.position(), shot.motion()))?;
        let ([first, a, b, c, d, e, f, g], speed) = (values, motion.speed());
        let (frames, mut look) = (first as u32, Restyle::default());
        let rates = |rates| polar(None, None, rates, None);
        let changes = match act? {
            Act::Wait => {
                transforms.frames_to_wait = frames;
                Vec::new()
            }
            Act::Blend => {
                return self.visual(id).map(|visual| visual.blend = BlendType::numbered(first));
            }
            Act::Graphic => {
                look = self.look_of(id, first);
                vec![(0, Change::Keep)]
            }
            Act::AddSpeedAngle => vec![
                (a as u32, rates([Some(b), Some(c), Some(speed + b * first)])),
                ((a + first) as u32, rates([ZERO, ZERO, None])),
            ],
            Act::Turn => {
                vec![(0, rates([None, Some(a), None])), (frames, rates([None, ZERO, None]))]
            }
            Act::SlowAndChange => {
                let repeats = (a as u32).min(MOST_REPEATS);
                transforms.frames_to_wait = frames.saturating_mul(repeats);
                let once = |count: u32| {
                    let heading = match b as u8 {
                        0 => Heading::Fixed(d),
                        1 => Heading::Turned(d),
                        2 => Heading::Aimed((2.0 * transforms.random() - 1.0) * d),
                        3 => Heading::Aimed(d),
                        4 => Heading::Fixed(360.0 * transforms.random()),
                        _ => Heading::Turned(0.0),
                    };
                    let slowing =
                        polar(Some(speed), None, [Some(-speed / first.max(1.0)), None, ZERO], None);
                    let leaving = Change::Polar {
                        speed: Some(c),
                        heading,
                        acceleration: ZERO,
                        limit: ZERO,
                        turn: None,
                        target: None,
                    };
                    [
                        (frames.saturating_mul(count), slowing),
                        (frames.saturating_mul(count + 1), leaving),
                    ]
                };
                (0..repeats).flat_map(once).collect()
            }
            Act::ToSpeedAngle => {
                let angle = if b == TO_PLAYER {
                    bearing(self.field.player.position - at)
                } else {
                    kept(b).unwrap_or(motion.angle())
                };
                let turn =
                    ((angle - motion.angle() + 180.0).rem_euclid(360.0) - 180.0) / first.max(1.0);
                vec![
                    (
                        0,
                        rates([
                            kept(a).map(|to| (to - speed) / first.max(1.0)),
                            Some(turn),
                            kept(a),
                        ]),
                    ),
                    (frames, rates([ZERO, ZERO, None])),
                ]
            }
            Act::PolarSimple => vec![(frames, polar(kept(a), kept(b), [ZERO; 3], None))],
            Act::Polar => {
                look = self.look_of(id, f);
                let target = Some(ObjectId(g as i64)).filter(|&target| self.exists(target));
                self.field.targets.extend(target.map(|target| (target, glam::DVec2::ZERO)));
                vec![(frames, polar(kept(a), kept(b), [c, e, d].map(kept), target))]
            }
            Act::XySimple => vec![(
                frames,
                Change::Xy { speed: [a, b].map(kept), acceleration: [ZERO; 2], limit: [ZERO; 2] },
            )],
            Act::Xy => {
                look = self.look_of(id, g);
                vec![(
                    frames,
                    Change::Xy {
                        speed: [a, b].map(kept),
                        acceleration: [c, d].map(kept),
                        limit: [e, f].map(kept),
                    },
                )]
            }
        };
        // On a full field the shot goes on as it is, since no script is running to be told.
        changes.into_iter().try_for_each(|(frame, change)| {
            self.field.change(id.as_shot(), frame, change, look).ok()
        })
    }
}
