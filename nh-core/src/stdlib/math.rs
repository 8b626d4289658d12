//! Numbers. Everything inexact goes through `libm`, which gives the same bits on every platform.

use std::cmp::Ordering;

use nh_compiler::language::Number;

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::Value;
use crate::vm::Outcome;

pub(super) const MATH: &[Named] = &[
    body("math_sin", |_, args| Ok(libm::sin(args.float(0)?).into())),
    body("math_cos", |_, args| Ok(libm::cos(args.float(0)?).into())),
    body("math_tan", |_, args| Ok(libm::tan(args.float(0)?).into())),
    body("math_asin", |_, args| Ok(libm::asin(args.float(0)?).into())),
    body("math_acos", |_, args| Ok(libm::acos(args.float(0)?).into())),
    body("math_atan", |_, args| Ok(libm::atan(args.float(0)?).into())),
    body("math_atan2", |_, args| Ok(libm::atan2(args.float(0)?, args.float(1)?).into())),
    body("math_sqrt", |_, args| Ok(f64::sqrt(args.float(0)?).into())),
    body("math_hypot", |_, args| Ok(libm::hypot(args.float(0)?, args.float(1)?).into())),
    body("math_pow", |_, args| Ok(libm::pow(args.float(0)?, args.float(1)?).into())),
    body("math_exp", |_, args| Ok(libm::exp(args.float(0)?).into())),
    body("math_log", |_, args| Ok(libm::log(args.float(0)?).into())),
    body("math_radians", |_, args| Ok(f64::to_radians(args.float(0)?).into())),
    body("math_degrees", |_, args| Ok(f64::to_degrees(args.float(0)?).into())),
    body("math_lerp", |_, args| {
        let (a, b, t) = (args.float(0)?, args.float(1)?, args.float(2)?);
        Ok(if t == 1.0 { b } else { a + (b - a) * t }.into())
    }),
    body("math_floor", |_, args| rounded(args, libm::floor)),
    body("math_ceil", |_, args| rounded(args, libm::ceil)),
    body("math_round", |_, args| rounded(args, libm::round)),
    body("math_abs", |_, args| {
        Ok(match args.number(0)? {
            Number::Int(n) => n.wrapping_abs().into(),
            Number::Float(x) => x.abs().into(),
        })
    }),
    body("math_sign", |_, args| {
        Ok(args.number(0)?.compare(Number::Int(0)).map_or(0, |side| side as i64).into())
    }),
    body(
        "math_min",
        |_, args| Ok(extreme(args.number(0)?, args.number(1)?, Ordering::Less).into()),
    ),
    body("math_max", |_, args| {
        Ok(extreme(args.number(0)?, args.number(1)?, Ordering::Greater).into())
    }),
    body("math_clamp", |_, args| {
        let at_least = extreme(args.number(0)?, args.number(1)?, Ordering::Greater);
        Ok(extreme(at_least, args.number(2)?, Ordering::Less).into())
    }),
];

pub(super) const BITS: &[Named] = &[
    body("bit_and", |_, args| Ok((args.int(0)? & args.int(1)?).into())),
    body("bit_or", |_, args| Ok((args.int(0)? | args.int(1)?).into())),
    body("bit_xor", |_, args| Ok((args.int(0)? ^ args.int(1)?).into())),
    body("bit_not", |_, args| Ok((!args.int(0)?).into())),
    body("bit_shl", |_, args| Ok(shifted_left(args.int(0)?, args.int(1)?).into())),
    body("bit_shr", |_, args| Ok(shifted_left(args.int(0)?, args.int(1)?.saturating_neg()).into())),
];

/// The first argument as an int, with a float rounded by `round`.
#[inline(always)]
fn rounded<'gc>(args: &[Value<'gc>], round: fn(f64) -> f64) -> Outcome<Value<'gc>> {
    Ok(match args.number(0)? {
        Number::Int(n) => n.into(),
        Number::Float(x) => (round(x) as i64).into(),
    })
}

/// The lesser of two numbers if `side` is `Less`, or the greater if it is `Greater`. The result is
/// a float if either number is.
#[inline(always)]
fn extreme(a: Number, b: Number, side: Ordering) -> Number {
    let chosen = if b.compare(a) == Some(side) { b } else { a };
    match (a, b) {
        (Number::Int(_), Number::Int(_)) => chosen,
        _ => Number::Float(chosen.to_float()),
    }
}

/// Shifts left, or right if `places` is negative. A shift of 64 or more moves every bit out.
fn shifted_left(bits: i64, places: i64) -> i64 {
    let distance = places.unsigned_abs().min(64) as u32;
    if places >= 0 { bits.unbounded_shl(distance) } else { bits.unbounded_shr(distance) }
}
