//! Vectors. Components are 32-bit, as glam's are; the working is done in 64 bits.

use glam::{DVec3, Vec2, Vec3};
use nh_compiler::bytecode::TypeTag;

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
    body("cross", |_, args| {
        let product = pair(args).map(|(a, b)| a.cross(b))?;
        Ok(if args[0].has_type(TypeTag::Vec2) { product.z.into() } else { like(args[0], product) })
    }),
    body("polar", |_, args| {
        let (length, (sin, cos)) = (args.float(0)?, libm::sincos(args.float(1)?));
        Ok(Vec2::new((length * cos) as f32, (length * sin) as f32).into())
    }),
    body("reflect", |_, args| {
        let (v, normal) = pair(args)?;
        let is_surface = normal != DVec3::ZERO;
        Ok(if is_surface {
            like(args[0], v - normal * (2.0 * v.dot(normal) / normal.dot(normal)))
        } else {
            args[0]
        })
    }),
    body("limit_length", |_, args| {
        let (v, most) = (vector(args, 0)?, args.float(1)?.max(0.0));
        Ok(if length(v) > most { like(args[0], v * (most / length(v))) } else { args[0] })
    }),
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
pub(super) fn pair(args: &[Value<'_>]) -> Outcome<(DVec3, DVec3)> {
    let pair = (vector(args, 0)?, vector(args, 1)?);
    if args[0].has_type_of(args[1]) { Ok(pair) } else { Err(args.wrong(1, &args[0].described())) }
}

pub(super) fn length(v: DVec3) -> f64 {
    v.dot(v).sqrt()
}

/// `v` with as many dimensions as `model`.
pub(super) fn like<'gc>(model: Value<'gc>, v: DVec3) -> Value<'gc> {
    model.with_components(v.as_vec3().to_array())
}
