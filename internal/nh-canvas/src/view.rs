//! Converts between the canvas and the game's world, through the camera.
//!
//! A camera projects the world into *clip space*, where the picture runs from -1 to 1 with y up. As
//! in Bevy, depth there is 1 at the near plane and falls with distance.

use glam::{DMat4, DVec2, DVec3, Mat4, Vec2, Vec3};
use nh_core::raw::{Context, Fault, Kind, Value};
use nh_core::{FromScript, IntoScript, Vm};

use crate::declare::{Shared, functions};
use crate::input::Input;
use crate::input_functions::Controls;

/// How far a 2D camera sees in front of itself, and behind.
const FLAT_DEPTH: f64 = 1000.0;

/// A camera. The default is a 2D one at the origin.
#[derive(Clone, Copy, Debug, Default)]
pub struct View {
    /// The camera's place in the world.
    pub world_from_view: Mat4,
    /// The camera's projection. `None` is that of a 2D camera, with one unit to a pixel.
    pub clip_from_view: Option<Mat4>,
}

struct Ray {
    origin: DVec3,
    direction: DVec3,
}

impl IntoScript for Ray {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        context.table(&[
            (context.name("origin"), self.origin.as_vec3().into()),
            (context.name("direction"), self.direction.as_vec3().into()),
        ])
    }
}

/// A point of the world. A vec2 stands for one whose z is 0.
struct Place(Vec3);

impl FromScript for Place {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        match value.kind() {
            Kind::Vec2(flat) => Ok(Self(flat.extend(0.0))),
            _ => Vec3::from_script(context, value).map(Self),
        }
    }
}

impl Input {
    fn half_screen(&self) -> DVec2 {
        self.screen.max(Vec2::ONE).as_dvec2() / 2.0
    }

    fn clip_from_world(&self) -> DMat4 {
        let DVec2 { x, y } = self.half_screen();
        let flat = || DMat4::orthographic_rh(-x, x, -y, y, FLAT_DEPTH, -FLAT_DEPTH);
        let projection = self.view.clip_from_view.map_or_else(flat, |it| it.as_dmat4());
        projection * inverse(self.view.world_from_view.as_dmat4())
    }

    fn ray(&self, point: Vec2) -> Ray {
        let clip = (point.as_dvec2() / self.half_screen() - 1.0) * DVec2::new(1.0, -1.0);
        let world_from_clip = inverse(self.clip_from_world());
        let [origin, further] =
            [1.0, 0.5].map(|depth| projected(world_from_clip, clip.extend(depth)));
        Ray { origin, direction: (further - origin).normalize_or_zero() }
    }

    /// Where the ray through a point of the canvas meets the plane whose z is 0.
    fn to_world(&self, point: Vec2) -> Vec2 {
        let Ray { origin, direction } = self.ray(point);
        let distance = if direction.z == 0.0 { 0.0 } else { -origin.z / direction.z };
        (origin + direction * distance).truncate().as_vec2()
    }

    fn to_screen(&self, place: Vec3) -> Option<Vec2> {
        let clip = self.clip_from_world() * place.as_dvec3().extend(1.0);
        let point = (DVec2::new(clip.x, -clip.y) / clip.w + 1.0) * self.half_screen();
        (clip.w > 0.0).then(|| point.as_vec2())
    }
}

/// A script may scale its camera to nothing, which leaves no inverse.
fn inverse(matrix: DMat4) -> DMat4 {
    if matrix.determinant().is_normal() { matrix.inverse() } else { DMat4::IDENTITY }
}

fn projected(matrix: DMat4, point: DVec3) -> DVec3 {
    let scaled = matrix * point.extend(1.0);
    scaled.truncate() / scaled.w
}

pub(crate) fn register(vm: &mut Vm, controls: &Shared<Controls>) {
    functions! { vm, controls;
        "Where the pointer is in a 2D world, as a vec2."
        fn input_mouse_world() |Controls { input, .. }| input.to_world(input.pointer);

        "Where a point of the canvas is in a 2D world, as a vec2."
        fn screen_to_world(point: Vec2) |Controls { input, .. }| input.to_world(point);

        "The `origin` and `direction` of the ray that the camera sees along at a point of the canvas."
        fn screen_to_ray(point: Vec2) |Controls { input, .. }| input.ray(point);

        "Where a vec2 or a vec3 of the world is on the canvas, or `nil` if it is behind the camera."
        fn world_to_screen(place: Place) |Controls { input, .. }| input.to_screen(place.0);
    }
}
