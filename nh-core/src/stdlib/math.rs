//! Numbers. Everything inexact goes through `libm`, which gives the same bits on every platform.

use std::cmp::Ordering;

use super::arguments::Arguments;
use super::builtin::{Builtin, builtin};
use crate::bytecode::Shortcut;
use crate::heap::{Outcome, Value};
use crate::number::Number;

macro_rules! float_function {
    ($name:literal, [$($param:literal $index:literal),*], $doc:literal, $function:expr) => {
        builtin($name, &[$($param),*], $doc, |_, args| Ok($function($(args.float($index)?),*).into()))
    };
}

pub(super) static MATH: &[Builtin] = &[
    float_function!("math_sin", ["radians" 0], "The sine.", libm::sin),
    float_function!("math_cos", ["radians" 0], "The cosine.", libm::cos),
    float_function!("math_tan", ["radians" 0], "The tangent.", libm::tan),
    float_function!("math_asin", ["x" 0], "The angle with this sine.", libm::asin),
    float_function!("math_acos", ["x" 0], "The angle with this cosine.", libm::acos),
    float_function!("math_atan", ["x" 0], "The angle with this tangent.", libm::atan),
    float_function!("math_atan2", ["y" 0, "x" 1], "The angle of the point, from `-PI` to `PI`.", libm::atan2),
    float_function!("math_sqrt", ["x" 0], "The square root.", f64::sqrt).with(Shortcut::SquareRoot),
    float_function!("math_hypot", ["x" 0, "y" 1], "The distance of the point from the origin.", libm::hypot),
    float_function!("math_pow", ["x" 0, "power" 1], "The power, as a float.", libm::pow),
    float_function!("math_exp", ["x" 0], "e to this power.", libm::exp),
    float_function!("math_log", ["x" 0], "The natural logarithm.", libm::log),
    float_function!("math_radians", ["degrees" 0], "Degrees as radians.", f64::to_radians),
    float_function!("math_degrees", ["radians" 0], "Radians as degrees.", f64::to_degrees),
    builtin(
        "math_lerp",
        &["a", "b", "t"],
        "`a` at 0, `b` at 1, and in a line between and beyond.",
        |_, args| {
            let (a, b, t) = (args.float(0)?, args.float(1)?, args.float(2)?);
            Ok(if t == 1.0 { b } else { a + (b - a) * t }.into())
        },
    ),
    builtin("math_floor", &["x"], "The int at or below.", |_, args| rounded(args, libm::floor))
        .with(Shortcut::Floor),
    builtin("math_ceil", &["x"], "The int at or above.", |_, args| rounded(args, libm::ceil)),
    builtin("math_round", &["x"], "The nearest int; halves go away from zero.", |_, args| {
        rounded(args, libm::round)
    }),
    builtin("math_abs", &["x"], "The size, without the sign. An int stays an int.", |_, args| {
        Ok(match args.number(0)? {
            Number::Int(n) => n.wrapping_abs().into(),
            Number::Float(x) => x.abs().into(),
        })
    })
    .with(Shortcut::Absolute),
    builtin("math_sign", &["x"], "-1, 0 or 1.", |_, args| {
        Ok(args.number(0)?.compare(Number::Int(0)).map_or(0, |side| side as i64).into())
    }),
    builtin("math_min", &["a", "b"], "The smaller. Two ints give an int.", |_, args| {
        Ok(extreme(args.number(0)?, args.number(1)?, Ordering::Less).into())
    })
    .with(Shortcut::Least),
    builtin("math_max", &["a", "b"], "The larger. Two ints give an int.", |_, args| {
        Ok(extreme(args.number(0)?, args.number(1)?, Ordering::Greater).into())
    })
    .with(Shortcut::Greatest),
    builtin(
        "math_clamp",
        &["x", "low", "high"],
        "The nearest value within bounds. Ints give an int.",
        |_, args| {
            let at_least = extreme(args.number(0)?, args.number(1)?, Ordering::Greater);
            Ok(extreme(at_least, args.number(2)?, Ordering::Less).into())
        },
    ),
];

pub(super) static BITS: &[Builtin] = &[
    builtin("bit_and", &["a", "b"], "The bits set in both.", |_, args| {
        Ok((args.int(0)? & args.int(1)?).into())
    }),
    builtin("bit_or", &["a", "b"], "The bits set in either.", |_, args| {
        Ok((args.int(0)? | args.int(1)?).into())
    }),
    builtin("bit_xor", &["a", "b"], "The bits set in just one.", |_, args| {
        Ok((args.int(0)? ^ args.int(1)?).into())
    }),
    builtin("bit_not", &["a"], "Every bit flipped.", |_, args| Ok((!args.int(0)?).into())),
    builtin(
        "bit_shl",
        &["a", "places"],
        "Shifted left; negative places shift right.",
        |_, args| Ok(shifted_left(args.int(0)?, args.int(1)?).into()),
    ),
    builtin("bit_shr", &["a", "places"], "Shifted right, keeping the sign.", |_, args| {
        Ok(shifted_left(args.int(0)?, args.int(1)?.saturating_neg()).into())
    }),
];

#[inline(always)]
fn rounded<'gc>(args: &[Value<'gc>], round: fn(f64) -> f64) -> Outcome<Value<'gc>> {
    Ok(match args.number(0)? {
        Number::Int(n) => n.into(),
        Number::Float(x) => (round(x) as i64).into(),
    })
}

/// Whichever is on that `side` of the other; a float if either is one.
#[inline(always)]
fn extreme(a: Number, b: Number, side: Ordering) -> Number {
    let chosen = if b.compare(a) == Some(side) { b } else { a };
    match (a, b) {
        (Number::Int(_), Number::Int(_)) => chosen,
        _ => Number::Float(chosen.to_float()),
    }
}

fn shifted_left(bits: i64, places: i64) -> i64 {
    let distance = places.unsigned_abs().min(64) as u32;
    if places >= 0 { bits.unbounded_shl(distance) } else { bits.unbounded_shr(distance) }
}
