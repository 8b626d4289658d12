//! Maths, in degrees.

use crate::heap::Value;
use crate::stdlib::{Arguments, Named, body};
use crate::vm::Outcome;

pub(super) const MATHS: &[Named] = &[
    body("round", |_, args| of_one(args, |x| (x + 0.5).floor())),
    body("truncate", |_, args| of_one(args, f64::trunc)),
    body("trunc", |_, args| of_one(args, f64::trunc)),
    body("floor", |_, args| of_one(args, f64::floor)),
    body("ceil", |_, args| of_one(args, f64::ceil)),
    body("absolute", |_, args| of_one(args, f64::abs)),
    body("abs", |_, args| of_one(args, f64::abs)),
    body("min", |_, args| of_two(args, f64::min)),
    body("max", |_, args| of_two(args, f64::max)),
    body("power", |_, args| of_two(args, libm::pow)),
    body("sqrt", |_, args| of_one(args, f64::sqrt)),
    body("modc", |_, args| of_two(args, libm::fmod)),
    body("log", |_, args| of_one(args, libm::log)),
    body("log10", |_, args| of_one(args, libm::log10)),
    body("sin", |_, args| of_one(args, |degrees| libm::sin(degrees.to_radians()))),
    body("cos", |_, args| of_one(args, |degrees| libm::cos(degrees.to_radians()))),
    body("tan", |_, args| of_one(args, |degrees| libm::tan(degrees.to_radians()))),
    body("asin", |_, args| of_one(args, |x| libm::asin(x).to_degrees())),
    body("acos", |_, args| of_one(args, |x| libm::acos(x).to_degrees())),
    body("atan", |_, args| of_one(args, |x| libm::atan(x).to_degrees())),
    body("atan2", |_, args| of_two(args, |y, x| libm::atan2(y, x).to_degrees())),
    body("rand", |context, args| {
        let (a, b) = (args.float(0)?, args.float(1)?);
        Ok((a.min(b) + (a - b).abs() * context.state.random.fraction()).into())
    }),
];

#[inline(always)]
fn of_one<'gc>(args: &[Value<'gc>], function: impl Fn(f64) -> f64) -> Outcome<Value<'gc>> {
    Ok(function(args.float(0)?).into())
}

#[inline(always)]
fn of_two<'gc>(args: &[Value<'gc>], function: impl Fn(f64, f64) -> f64) -> Outcome<Value<'gc>> {
    Ok(function(args.float(0)?, args.float(1)?).into())
}
