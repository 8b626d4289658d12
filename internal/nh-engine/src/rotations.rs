//! The `quat_` functions, which work out a `Transform`'s rotation. They follow Bevy's axes: y is
//! up, and forward is along negative z.

use glam::{EulerRot, Mat3, Quat, Vec3};
use nh_core::raw::{self, Context, Fault, Kind, Value};
use nh_core::{FromScript, IntoScript, Vm};

const FIELDS: [&str; 4] = ["x", "y", "z", "w"];

/// A rotation as scripts write it: a table of `x`, `y`, `z` and `w`, an array of those, or an angle
/// about the z axis. It goes back to a script as the table, as a `Transform`'s rotation does.
pub struct Rotation(pub Quat);

impl FromScript for Rotation {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        let value = context.contents(value)?;
        let wrong = || Fault::mismatch("a rotation or an angle", value);
        Ok(Self(match value.kind() {
            Kind::Array(_) => Quat::from_script(context, value)?,
            Kind::Table(_) => {
                let part = |name| context.field(value, name).and_then(|part| part.as_f64());
                let [Some(x), Some(y), Some(z), Some(w)] = FIELDS.map(part) else {
                    return Err(wrong());
                };
                Quat::from_array([x, y, z, w].map(|part| part as f32))
            }
            _ => Quat::from_rotation_z(value.as_f64().ok_or_else(wrong)? as f32),
        }))
    }
}

impl IntoScript for Rotation {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        let parts = self.0.to_array();
        let fields = [0, 1, 2, 3].map(|at| (context.name(FIELDS[at]), f64::from(parts[at]).into()));
        context.table(&fields)
    }
}

impl Rotation {
    /// The quaternion at length 1, so that errors of rounding do not build up over many turns.
    fn unit(&self) -> Quat {
        glam::Vec4::from(self.0).try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4)
    }
}

/// The rotation whose forward is `direction`, and whose top is as near to `up` as it can be.
fn looking(direction: Vec3, up: Vec3) -> Quat {
    let back = -direction.try_normalize().unwrap_or(Vec3::NEG_Z);
    let up = up.try_normalize().unwrap_or(Vec3::Y);
    let right = up.cross(back).try_normalize().unwrap_or_else(|| up.any_orthonormal_vector());
    Quat::from_mat3(&Mat3::from_cols(right, back.cross(right), back))
}

pub(crate) fn register(vm: &mut Vm) {
    macro_rules! functions {
        ($($doc:literal fn $name:ident($($param:ident: $type:ty),*) $body:expr;)*) => {$(
            let signature = raw::signature(stringify!($name), &[$(stringify!($param)),*], $doc);
            vm.register(signature, |$($param: $type),*| $body);
        )*};
    }
    functions! {
        "The rotation by an angle, in radians, about an axis."
        fn quat_about(axis: Vec3, angle: f32)
            Rotation(axis.try_normalize().map_or(Quat::IDENTITY, |axis| Quat::from_axis_angle(axis, angle)));

        "The rotation that turns about y by `yaw`, then about its own x by `pitch`, and its own z by `roll`."
        fn quat_euler(yaw: f32, pitch: f32, roll: f32) Rotation(Quat::from_euler(EulerRot::YXZ, yaw, pitch, roll));

        "The rotation that faces along a direction. `up` is the y axis if it is left out."
        fn quat_looking(direction: Vec3, up: Option<Vec3>) Rotation(looking(direction, up.unwrap_or(Vec3::Y)));

        "The product of two rotations, which turns by `b` and then by `a`."
        fn quat_mul(a: Rotation, b: Rotation) Rotation(a.unit() * b.unit());

        "The rotation that undoes this one."
        fn quat_inverse(rotation: Rotation) Rotation(rotation.unit().inverse());

        "The rotation a fraction `t` of the way from `a` to `b`, by the shorter way."
        fn quat_slerp(a: Rotation, b: Rotation, t: f32) Rotation(a.unit().slerp(b.unit(), t));

        "A vec3, turned by a rotation."
        fn quat_rotate(rotation: Rotation, vector: Vec3) rotation.unit() * vector;

        "The direction that a rotation faces in 3D."
        fn quat_forward(rotation: Rotation) rotation.unit() * Vec3::NEG_Z;

        "A rotation's angle in 2D: how far it turns the x axis about z, from -PI to PI."
        fn quat_angle(rotation: Rotation) (rotation.unit() * Vec3::X).truncate().to_angle();
    }
}
