//! What ph3sx adds to the maths: geometry, radians and more random numbers.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec3Swizzles, dvec2};

use super::common::common_table;
use super::types::as_real;
use crate::heap::Value;
use crate::stdlib::{Arguments, Named, body};
use crate::vm::{Context, Outcome, Random};

/// The first `N` arguments as reals. One that is left out is 0.
#[inline]
pub(super) fn reals<const N: usize>(args: &[Value<'_>]) -> Outcome<[f64; N]> {
    let mut reals = [0.0; N];
    for (at, real) in reals.iter_mut().enumerate().take(args.len()) {
        *real = args.typed(at, "a real", as_real)?;
    }
    Ok(reals)
}

#[inline]
pub(super) fn of<'gc, const N: usize, T: Into<Value<'gc>>>(
    args: &[Value<'gc>],
    function: impl Fn([f64; N]) -> T,
) -> Outcome<Value<'gc>> {
    reals(args).map(|reals| function(reals).into())
}

/// The shortest turn between two angles, in units of which `whole` make a circle.
pub(super) fn turn_between(from: f64, to: f64, whole: f64) -> f64 {
    let turn = (to - from).rem_euclid(whole);
    if turn > whole / 2.0 { turn - whole } else { turn }
}

pub(super) fn turned(point: DVec2, degrees: f64) -> DVec2 {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    dvec2(cos, sin).rotate(point)
}

/// A whole number from `a` to `b`, for a `fraction` below 1.
fn whole_between<'gc>(args: &[Value<'gc>], fraction: f64) -> Outcome<Value<'gc>> {
    of(args, |[a, b]| {
        (a.trunc().min(b.trunc()) + (((a.trunc() - b.trunc()).abs() + 1.0) * fraction).floor())
            as i64
    })
}

/// Draws from the second generator, which scripts share. Its state is kept with the common data.
fn second_draw(context: &mut Context<'_, '_>, seed: Option<f64>) -> Outcome<f64> {
    let (table, key) = (common_table(context, "prand")?.into(), Value::ZERO);
    let state = context.entry(table, key)?.and_then(Value::as_int).filter(|_| seed.is_none());
    let mut random = state.map_or_else(
        || Random::mixed([seed.unwrap_or(0.5).to_bits()]),
        |state| Random::seeded(state as u32),
    );
    let fraction = random.fraction();
    context.set_entry(table, key, Some(i64::from(random.state()).into())).map(|()| fraction)
}

fn sine_and_cosine<'gc>(context: &Context<'_, 'gc>, radians: f64) -> Value<'gc> {
    context.array(&<[f64; 2]>::from(libm::sincos(radians)).map(Value::from))
}

pub(super) const SX_MATHS: &[Named] = &[
    body("rand_int", |context, args| whole_between(args, context.state.random.fraction())),
    body("prand", |context, args| {
        second_draw(context, None).and_then(|fraction| of(args, |[a, b]| a + (b - a) * fraction))
    }),
    body("prand_int", |context, args| whole_between(args, second_draw(context, None)?)),
    body("psrand", |context, args| second_draw(context, Some(args.float(0)?)).map(|_| Value::NIL)),
    body("clamp", |_, args| of(args, |[x, low, high]| x.max(low).min(high))),
    body("exp", |_, args| of(args, |[x]| libm::exp(x))),
    body("log2", |_, args| of(args, |[x]| libm::log2(x))),
    body("logn", |_, args| of(args, |[x, base]| libm::log(x) / libm::log(base))),
    body("cbrt", |_, args| of(args, |[x]| libm::cbrt(x))),
    body("nroot", |_, args| of(args, |[x, n]| libm::pow(x, 1.0 / n))),
    body("erf", |_, args| of(args, |[x]| libm::erf(x))),
    body("gamma", |_, args| of(args, |[x]| libm::tgamma(x))),
    body("hypot", |_, args| of(args, |[x, y]| libm::hypot(x, y))),
    body("distance", |_, args| of(args, |[x1, y1, x2, y2]| libm::hypot(x2 - x1, y2 - y1))),
    body("distancesq", |_, args| {
        of(args, |[x1, y1, x2, y2]| dvec2(x2 - x1, y2 - y1).length_squared())
    }),
    body("dottheta", |_, args| {
        of(args, |[x1, y1, x2, y2]| libm::atan2(y2 - y1, x2 - x1).to_degrees())
    }),
    body("rdottheta", |_, args| of(args, |[x1, y1, x2, y2]| libm::atan2(y2 - y1, x2 - x1))),
    body("sincos", |context, args| Ok(sine_and_cosine(context, args.float(0)?.to_radians()))),
    body("rsincos", |context, args| Ok(sine_and_cosine(context, args.float(0)?))),
    body("rsin", |_, args| of(args, |[x]| libm::sin(x))),
    body("rcos", |_, args| of(args, |[x]| libm::cos(x))),
    body("rtan", |_, args| of(args, |[x]| libm::tan(x))),
    body("rasin", |_, args| of(args, |[x]| libm::asin(x))),
    body("racos", |_, args| of(args, |[x]| libm::acos(x))),
    body("ratan", |_, args| of(args, |[x]| libm::atan(x))),
    body("ratan2", |_, args| of(args, |[y, x]| libm::atan2(y, x))),
    body("ToDegrees", |_, args| of(args, |[x]| x.to_degrees())),
    body("ToRadians", |_, args| of(args, |[x]| x.to_radians())),
    body("NormalizeAngle", |_, args| of(args, |[x]| x.rem_euclid(360.0))),
    body("NormalizeAngleR", |_, args| of(args, |[x]| x.rem_euclid(TAU))),
    body("AngularDistance", |_, args| of(args, |[from, to]| turn_between(from, to, 360.0))),
    body("AngularDistanceR", |_, args| of(args, |[from, to]| turn_between(from, to, TAU))),
    body("ReflectAngle", |_, args| {
        of(args, |[ray, surface]| (2.0 * surface - ray).rem_euclid(360.0))
    }),
    body("ReflectAngleR", |_, args| {
        of(args, |[ray, surface]| (2.0 * surface - ray).rem_euclid(TAU))
    }),
    body("Rotate2D", |context, args| {
        let [x, y, angle, origin_x, origin_y] = reals(args)?;
        let origin = dvec2(origin_x, origin_y);
        Ok(context
            .array(&(origin + turned(dvec2(x, y) - origin, angle)).to_array().map(Value::from)))
    }),
    body("Rotate3D", |context, args| {
        let [x, y, z, about_x, about_y, about_z, origin @ ..] = reals::<9>(args)?;
        let mut at = DVec3::new(x, y, z) - DVec3::from(origin);
        at = at.with_xy(turned(at.xy(), about_z));
        at = at.with_yz(turned(at.yz(), about_x));
        at = at.with_zx(turned(at.zx(), about_y));
        Ok(context.array(&(at + DVec3::from(origin)).to_array().map(Value::from)))
    }),
    body("Float_IsNan", |_, args| of(args, |[x]| x.is_nan())),
    body("Float_IsInf", |_, args| of(args, |[x]| x.is_infinite())),
    body("Float_GetSign", |_, args| of(args, |[x]| 1_f64.copysign(x))),
    body("Float_CopySign", |_, args| of(args, |[x, sign]| x.copysign(sign))),
];
