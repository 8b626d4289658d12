//! Vectors. Components are 32-bit, as glam's are; the working is done in 64 bits.

use glam::{DVec3, Vec2, Vec3};

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::Value;
use crate::vm::Outcome;

pub(super) const VECTORS: &[Named] = &[
    body("vec2", |_, args| Ok(Vec2::new(args.float(0)? as f32, args.float(1)? as f32).into())),
    body("vec3", |_, args| {
        Ok(DVec3::new(args.float(0)?, args.float(1)?, args.float(2)?).as_vec3().into())
    }),
    body("length", |_, args| Ok(length(vector(args, 0)?).into())),
    body("normalize", |_, args| {
        let v = vector(args, 0)?;
        Ok(like(args[0], if length(v) > 0.0 { v / length(v) } else { DVec3::ZERO }))
    }),
    body("dot", |_, args| pair(args).map(|(a, b)| a.dot(b).into())),
    body("distance", |_, args| pair(args).map(|(a, b)| length(a - b).into())),
    body("rotate", |_, args| {
        let (v, (sin, cos)) = (vector(args, 0)?, libm::sincos(args.float(1)?));
        Ok(like(args[0], DVec3::new(v.x * cos - v.y * sin, v.x * sin + v.y * cos, v.z)))
    }),
    body("angle", |_, args| vector(args, 0).map(|v| libm::atan2(v.y, v.x).into())),
];

/// Argument `index` as a 64-bit vector. A vec2's `z` is zero.
#[inline]
fn vector(args: &[Value<'_>], index: usize) -> Outcome<DVec3> {
    args.typed(index, "a vector", Value::components)
        .map(|components| Vec3::from(components).as_dvec3())
}

/// The first two arguments, which must be vectors of one size.
#[inline]
fn pair(args: &[Value<'_>]) -> Outcome<(DVec3, DVec3)> {
    let pair = (vector(args, 0)?, vector(args, 1)?);
    if args[0].has_type_of(args[1]) { Ok(pair) } else { Err(args.wrong(1, &args[0].described())) }
}

fn length(v: DVec3) -> f64 {
    v.dot(v).sqrt()
}

/// `v` with as many dimensions as `model`.
fn like<'gc>(model: Value<'gc>, v: DVec3) -> Value<'gc> {
    model.with_components(v.as_vec3().to_array())
}
