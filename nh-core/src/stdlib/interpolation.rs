//! Values that go smoothly from one to another: blends, easing and noise.

use std::f64::consts::PI;

use glam::DVec3;

use super::arguments::Arguments;
use super::bodies::{Named, body};
use super::math::wrap;
use super::vectors::{length, like, pair};
use crate::vm::stable_hash;

pub(super) const INTERPOLATION: &[Named] = &[
    body("math_lerp", |_, args| {
        if !args[0].is_vector() {
            return Ok(lerp(args.float(0)?, args.float(1)?, args.float(2)?).into());
        }
        let ((a, b), t) = (pair(args)?, args.float(2)?);
        Ok(like(args[0], [0, 1, 2].map(|axis| lerp(a[axis], b[axis], t)).into()))
    }),
    body("math_inverse_lerp", |_, args| {
        Ok(inverse_lerp(args.float(0)?, args.float(1)?, args.float(2)?).into())
    }),
    body("math_remap", |_, args| {
        let (x, low, high) = (args.float(0)?, args.float(1)?, args.float(2)?);
        Ok(lerp(args.float(3)?, args.float(4)?, inverse_lerp(low, high, x)).into())
    }),
    body("math_smoothstep", |_, args| {
        let (low, high, x) = (args.float(0)?, args.float(1)?, args.float(2)?);
        let t = if low == high {
            f64::from(x >= low)
        } else {
            inverse_lerp(low, high, x).clamp(0.0, 1.0)
        };
        Ok((t * t * (3.0 - 2.0 * t)).into())
    }),
    body("math_move_toward", |_, args| {
        if args[0].is_vector() {
            let ((from, to), step) = (pair(args)?, args.float(2)?);
            let distance = length(to - from);
            let has_arrived = distance <= step.max(0.0);
            return Ok(if has_arrived {
                args[1]
            } else {
                like(args[0], from + (to - from) * (step / distance))
            });
        }
        let (from, to, step) = (args.float(0)?, args.float(1)?, args.float(2)?);
        let moved = if (to - from).abs() <= step { to } else { from + (to - from).signum() * step };
        Ok(if args.iter().all(|arg| arg.is_int()) { (moved as i64).into() } else { moved.into() })
    }),
    body("math_angle_difference", |_, args| Ok(turn(args.float(0)?, args.float(1)?).into())),
    body("math_lerp_angle", |_, args| {
        let from = args.float(0)?;
        Ok((from + turn(from, args.float(1)?) * args.float(2)?).into())
    }),
    body("math_noise", |context, args| {
        let coordinate = |at| if at < args.len() { args.float(at) } else { Ok(0.0) };
        context.fuel.owe(16);
        Ok(noise(DVec3::new(coordinate(0)?, coordinate(1)?, coordinate(2)?)).into())
    }),
];

fn lerp(a: f64, b: f64, t: f64) -> f64 {
    if t == 1.0 { b } else { a + (b - a) * t }
}

/// A range of no size gives 0, so that an empty bar or a still animation is not NaN.
fn inverse_lerp(a: f64, b: f64, x: f64) -> f64 {
    if a == b { 0.0 } else { (x - a) / (b - a) }
}

fn turn(from: f64, to: f64) -> f64 {
    wrap(to - from, -PI, PI)
}

/// Gradient noise: each whole point has a random slope, and the eight around `point` are blended.
/// Scripts depend on these values, so they never change.
fn noise(point: DVec3) -> f64 {
    let cell = DVec3::from(point.to_array().map(libm::floor));
    let inside = point - cell;
    let fade = inside * inside * inside * (inside * (inside * 6.0 - 15.0) + 10.0);
    let from_corner = |corner: u8| {
        let offset = DVec3::from([0, 1, 2].map(|axis| f64::from(corner >> axis & 1)));
        let hash = stable_hash((cell + offset).to_array().map(|at| at as i64 as u64));
        let slope =
            DVec3::from([0, 16, 32].map(|shift| f64::from((hash >> shift) as i16) / 32768.0));
        let weight = offset * fade + (1.0 - offset) * (1.0 - fade);
        slope.dot(inside - offset) * weight.element_product()
    };
    // Few points come near the true bounds, so the values are stretched.
    ((0..8).map(from_corner).sum::<f64>() * 1.5).clamp(-1.0, 1.0) + 0.0
}
