//! ph3sx's `Interpolate_` functions.

use std::f64::consts::{PI, TAU};

use glam::dvec2;
use serde::{Deserialize, Serialize};

use super::sx_math::{of, reals, turn_between, turned};
use crate::heap::{Array, Value};
use crate::stdlib::{Arguments, Named, body};
use crate::vm::{Context, Outcome};

/// How a change is spread over its time. The variants are in the order of the `LERP_` constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Easing {
    Linear,
    Smooth,
    Smoother,
    Accelerate,
    Decelerate,
}

impl Easing {
    /// The easing of a `LERP_` constant. Any other number is linear.
    pub fn numbered(number: f64) -> Self {
        let all = [Self::Linear, Self::Smooth, Self::Smoother, Self::Accelerate, Self::Decelerate];
        all.get(number as usize).copied().unwrap_or(Self::Linear)
    }

    /// How much of the change is made when `t` of its time has passed.
    pub fn weight(self, t: f64) -> f64 {
        match self {
            Self::Linear => t,
            Self::Smooth => t * t * (3.0 - 2.0 * t),
            Self::Smoother => t * t * t * (t * (6.0 * t - 15.0) + 10.0),
            Self::Accelerate => t * t,
            Self::Decelerate => 1.0 - (1.0 - t) * (1.0 - t),
        }
    }
}

/// The first two arguments, mixed by `weight`. They are reals, or arrays of them.
fn mix<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
    weight: f64,
) -> Outcome<Value<'gc>> {
    let Some((a, b)) = args[0].as_array().zip(args[1].as_array()) else {
        return of(args, |[a, b]| a + (b - a) * weight);
    };
    context.fuel.pay(a.len())?;
    let real = |value: Value<'_>| value.as_f64().unwrap_or(0.0);
    let mixed =
        a.iter().zip(b.iter()).map(|(a, b)| (real(a) + (real(b) - real(a)) * weight).into());
    Ok(Array::collect(&context.heap, a.len().min(b.len()), mixed)?.into())
}

fn eased<'gc, const EASING: u8>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    mix(context, args, Easing::numbered(EASING.into()).weight(args.float(2)?))
}

/// The weight for a time and an easing that are the third and fourth arguments.
fn weight(args: &[Value<'_>]) -> Outcome<f64> {
    Ok(Easing::numbered(args.float(3)?).weight(args.float(2)?))
}

fn angle<'gc>(args: &[Value<'gc>], whole: f64) -> Outcome<Value<'gc>> {
    let weight = weight(args)?;
    of(args, |[a, b]| (a + turn_between(a, b, whole) * weight).rem_euclid(whole))
}

pub(super) const EASING: &[Named] = &[
    body("Interpolate_Linear", eased::<{ Easing::Linear as u8 }>),
    body("Interpolate_Smooth", eased::<{ Easing::Smooth as u8 }>),
    body("Interpolate_Smoother", eased::<{ Easing::Smoother as u8 }>),
    body("Interpolate_Accelerate", eased::<{ Easing::Accelerate as u8 }>),
    body("Interpolate_Decelerate", eased::<{ Easing::Decelerate as u8 }>),
    body("Interpolate_X", |context, args| mix(context, args, weight(args)?)),
    body("Interpolate_X_Angle", |_, args| angle(args, 360.0)),
    body("Interpolate_X_AngleR", |_, args| angle(args, TAU)),
    body("Interpolate_X_PackedInt", |_, args| {
        let (a, b, weight) =
            (args.int(0)?.to_le_bytes(), args.int(1)?.to_le_bytes(), weight(args)?);
        let byte =
            |at: usize| (f64::from(a[at]) + (f64::from(b[at]) - f64::from(a[at])) * weight) as u8;
        Ok(i64::from_le_bytes(std::array::from_fn(byte)).into())
    }),
    body("Interpolate_X_Array", |context, args| {
        let (array, at) = (args.array(0)?, args.float(1)?);
        let item =
            |at: f64| array.get(at.rem_euclid(array.len() as f64) as usize).unwrap_or(Value::ZERO);
        mix(
            context,
            &[item(at), item(at + 1.0)],
            Easing::numbered(args.float(2)?).weight(at - at.floor()),
        )
    }),
    body("Interpolate_Modulate", |_, args| {
        of(args, |[a, b, strength, t]| a + (b - a) * (t + strength * libm::sin(TAU * t) / TAU))
    }),
    body("Interpolate_Overshoot", |_, args| {
        of(args, |[a, b, strength, t]| a + (b - a) * (t + strength * libm::sin(PI * t) / PI))
    }),
    body("Interpolate_QuadraticBezier", |_, args| {
        of(args, |[a, b, control, t]| {
            a * (1.0 - t) * (1.0 - t) + 2.0 * control * t * (1.0 - t) + b * t * t
        })
    }),
    body("Interpolate_CubicBezier", |_, args| {
        of(args, |[a, b, first, second, t]| {
            let rest = 1.0 - t;
            rest * rest * (a * rest + 3.0 * first * t) + t * t * (3.0 * second * rest + b * t)
        })
    }),
    body("Interpolate_Hermite", |context, args| {
        let [x1, y1, x2, y2, speed1, angle1, speed2, angle2, t] = reals(args)?;
        let (leaving, arriving) =
            (turned(dvec2(speed1, 0.0), angle1), turned(dvec2(speed2, 0.0), angle2));
        let straight = dvec2(x1, y1).lerp(dvec2(x2, y2), Easing::Smooth.weight(t));
        let at = straight + (leaving * (1.0 - t) - arriving * t) * t * (1.0 - t);
        Ok(context.array(&at.to_array().map(Value::from)))
    }),
];
