//! Numbers. Everything inexact goes through `libm`, which gives the same bits on every platform.

use std::cmp::Ordering;

use nh_compiler::language::Number;

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::Value;
use crate::vm::{Context, Fault, Outcome};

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
    body("math_log", |_, args| {
        let x = args.float(0)?;
        Ok(match args.get(1).map(|_| args.float(1)).transpose()? {
            None => libm::log(x),
            Some(2.0) => libm::log2(x),
            Some(10.0) => libm::log10(x),
            Some(base) => libm::log(x) / libm::log(base),
        }
        .into())
    }),
    body("math_radians", |_, args| Ok(f64::to_radians(args.float(0)?).into())),
    body("math_degrees", |_, args| Ok(f64::to_degrees(args.float(0)?).into())),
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
    body("math_min", |context, args| most_extreme(context, args, Ordering::Less)),
    body("math_max", |context, args| most_extreme(context, args, Ordering::Greater)),
    body("math_wrap", |_, args| {
        Ok(match [args.number(0)?, args.number(1)?, args.number(2)?] {
            [Number::Int(x), Number::Int(low), Number::Int(high)] => {
                let [x, low, high] = [x, low, high].map(i128::from);
                let (low, size) = (low.min(high), (high - low).abs());
                ((low + (x - low).checked_rem_euclid(size).unwrap_or(0)) as i64).into()
            }
            [x, low, high] => wrap(x.to_float(), low.to_float(), high.to_float()).into(),
        })
    }),
    body("math_snap", |_, args| {
        Ok(match (args.number(0)?, args.number(1)?) {
            (x, step) if step.to_float() == 0.0 => x.into(),
            (x, Number::Int(step)) => {
                (libm::round(x.to_float() / step as f64) as i64).saturating_mul(step).into()
            }
            // Dividing by 10 gives the nearest float to 0.3, which multiplying by 0.1 does not.
            (x, Number::Float(step)) if step.recip().fract() == 0.0 => {
                (libm::round(x.to_float() / step) / step.recip()).into()
            }
            (x, Number::Float(step)) => (libm::round(x.to_float() / step) * step).into(),
        })
    }),
    body("math_is_finite", |_, args| Ok(args.float(0)?.is_finite().into())),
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

/// `x` brought round to lie from the lower bound up to, but not including, the higher.
pub(super) fn wrap(x: f64, a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    let wrapped = if (low..high).contains(&x) { x } else { low + (x - low).rem_euclid(high - low) };
    if wrapped >= high || low == high { low } else { wrapped }
}

/// The [`extreme`] of all the arguments, or of the elements of a lone array.
fn most_extreme<'gc>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
    side: Ordering,
) -> Outcome<Value<'gc>> {
    let (Some(array), 1) = (args[0].as_array(), args.len()) else {
        let next = |best, at| args.number(at).map(|number| extreme(best, number, side));
        return (1..args.len()).try_fold(args.number(0)?, next).map(Value::from);
    };
    context.fuel.pay(array.len())?;
    let wrong = |found| Fault::argument(0, "numbers, or an array of them", found);
    let mut numbers = array.iter().map(|item| {
        item.as_number().ok_or_else(|| wrong(format!("an array that holds {}", item.described())))
    });
    let first = numbers.next().ok_or_else(|| wrong("an empty array".to_owned()))??;
    numbers
        .try_fold(first, |best, number| number.map(|number| extreme(best, number, side)))
        .map(Value::from)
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
