//! `ObjRender_`: where an object is drawn, and how.

use glam::{DVec3, dvec3};
use nh_core::Vm;
use nh_core::raw::Value;
use nh_core::raw::danmakufu::from_hsv;
use nh_shots::{Object, ObjectId, ObjectKind};

use crate::constants::{BlendType, Filter, ObjectType};
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::moves::reposition;
use crate::screen::priority;
use crate::values::{Maybe, Whole, colour, spread};
use crate::visual::Pose;

impl Stage<'_> {
    pub(crate) fn place(&mut self, id: ObjectId, edit: impl FnOnce(DVec3) -> DVec3) {
        match self.objects.get_mut(&id) {
            Some(Object { kind: ObjectKind::Effect(position), .. }) => *position = edit(*position),
            _ => _ = reposition(self, id, |at| edit(at.extend(0.0)).truncate()),
        }
    }

    fn whereabouts(&mut self, id: ObjectId) -> DVec3 {
        match self.objects.get(&id) {
            Some(Object { kind: ObjectKind::Effect(position), .. }) => *position,
            _ => self.position(id).unwrap_or_default().extend(0.0),
        }
    }

    fn pose(&mut self, id: ObjectId) -> Option<&mut Pose> {
        self.visual(id).map(|visual| &mut visual.pose)
    }

    fn set_filter(&mut self, id: ObjectId, filter: Option<Filter>) -> Option<()> {
        self.visual(id)?.is_pixelated = matches!(filter?, Filter::None | Filter::Point);
        Some(())
    }

    /// Edits an object's colour, which outside a list is that of every vertex. Gives how many those are.
    fn tint(&mut self, id: ObjectId, edit: impl Fn(&mut [u8; 4])) -> usize {
        let Some(visual) = self.visual(id) else { return 0 };
        edit(&mut visual.pose.color);
        let is_list = visual.kind == Some(ObjectType::SpriteList);
        let points = visual.mesh.iter_mut().filter(|_| !is_list).flat_map(|mesh| &mut mesh.points);
        points.map(|point| edit(&mut point.color)).count()
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Shows or hides an object. A hidden shot still hits."
        fn Obj_SetVisible(object: ObjectId, shows: bool) |_, stage| stage.visual(object).map(|it| it.is_hidden = !shows);
        "Whether it is shown."
        fn Obj_IsVisible(object: ObjectId) |_, stage| stage.look(object, |it| !it.is_hidden).unwrap_or(false);
        "Sets its priority, from 0 to 100. A higher one is drawn on top."
        fn Obj_SetRenderPriorityI(object: ObjectId, level: f64) |_, stage| stage.visual(object).map(|it| it.priority = Some(priority(level)));
        "Sets its priority, from 0 to 1."
        fn Obj_SetRenderPriority(object: ObjectId, level: f64) |_, stage| stage.visual(object).map(|it| it.priority = Some(priority((level * 100.0).round())));
        "Its priority, from 0 to 100."
        fn Obj_GetRenderPriorityI(object: ObjectId) |_, stage| stage.exists(object).then(|| Whole::of(stage.priority_of(object)));
        "Its priority, from 0 to 1."
        fn Obj_GetRenderPriority(object: ObjectId) |_, stage| stage.exists(object).then(|| f64::from(stage.priority_of(object)) / 100.0);
        "Places any object."
        fn ObjRender_SetPosition(object: ObjectId, x: Value, y: Maybe<f64>, z: Maybe<f64>) |_, stage| stage.place(object, |_| spread(x, &[y, z]).into());
        "Places it along x."
        fn ObjRender_SetX(object: ObjectId, x: f64) |_, stage| stage.place(object, |at| at.with_x(x));
        "Places it along y."
        fn ObjRender_SetY(object: ObjectId, y: f64) |_, stage| stage.place(object, |at| at.with_y(y));
        "Places it along z."
        fn ObjRender_SetZ(object: ObjectId, z: f64) |_, stage| stage.place(object, |at| at.with_z(z));
        "Any object's x."
        fn ObjRender_GetX(object: ObjectId) |_, stage| stage.whereabouts(object).x;
        "Any object's y."
        fn ObjRender_GetY(object: ObjectId) |_, stage| stage.whereabouts(object).y;
        "Any object's z."
        fn ObjRender_GetZ(object: ObjectId) |_, stage| stage.whereabouts(object).z;
        "Turns its picture about each axis."
        fn ObjRender_SetAngleXYZ(object: ObjectId, x: Value, y: Maybe<f64>, z: Maybe<f64>) |_, stage| stage.pose(object).map(|it| it.angles = spread(x, &[y, z]).into());
        "Turns its picture about x."
        fn ObjRender_SetAngleX(object: ObjectId, angle: f64) |_, stage| stage.pose(object).map(|it| it.angles.x = angle);
        "Turns its picture about y."
        fn ObjRender_SetAngleY(object: ObjectId, angle: f64) |_, stage| stage.pose(object).map(|it| it.angles.y = angle);
        "Turns its picture on the screen."
        fn ObjRender_SetAngleZ(object: ObjectId, angle: f64) |_, stage| stage.pose(object).map(|it| it.angles.z = angle);
        "Its picture's angle about x."
        fn ObjRender_GetAngleX(object: ObjectId) |_, stage| stage.look(object, |it| it.pose.angles.x);
        "Its picture's angle about y."
        fn ObjRender_GetAngleY(object: ObjectId) |_, stage| stage.look(object, |it| it.pose.angles.y);
        "Its picture's angle on the screen."
        fn ObjRender_GetAngleZ(object: ObjectId) |_, stage| stage.look(object, |it| it.pose.angles.z);
        "Scales its picture, but not where it hits. One number serves for all three."
        fn ObjRender_SetScaleXYZ(object: ObjectId, x: Value, y: Maybe<f64>, z: Maybe<f64>) |_, stage| stage.pose(object).map(|it| it.scale = match x.as_f64() {
            Some(x) => dvec3(x, y.0.unwrap_or(x), z.0.unwrap_or(x)),
            None => spread(x, &[y, z]).into(),
        });
        "Scales its picture along x."
        fn ObjRender_SetScaleX(object: ObjectId, scale: f64) |_, stage| stage.pose(object).map(|it| it.scale.x = scale);
        "Scales its picture along y."
        fn ObjRender_SetScaleY(object: ObjectId, scale: f64) |_, stage| stage.pose(object).map(|it| it.scale.y = scale);
        "Scales its picture along z."
        fn ObjRender_SetScaleZ(object: ObjectId, scale: f64) |_, stage| stage.pose(object).map(|it| it.scale.z = scale);
        "Its scale along x."
        fn ObjRender_GetScaleX(object: ObjectId) |_, stage| stage.look(object, |it| it.pose.scale.x);
        "Its scale along y."
        fn ObjRender_GetScaleY(object: ObjectId) |_, stage| stage.look(object, |it| it.pose.scale.y);
        "Its scale along z."
        fn ObjRender_GetScaleZ(object: ObjectId) |_, stage| stage.look(object, |it| it.pose.scale.z);
        "Tints it. Each channel is from 0 to 255."
        fn ObjRender_SetColor(object: ObjectId, red: Value, green: Maybe<f64>, blue: Maybe<f64>) |context, stage| {
            let rgb = colour(red, green, blue);
            context.pay(stage.tint(object, |color| color[..3].copy_from_slice(&rgb)))?
        };
        "Tints it by a hue in degrees, and a saturation and a value from 0 to 255."
        fn ObjRender_SetColorHSV(object: ObjectId, hue: f64, saturation: f64, value: f64) |context, stage| {
            let rgb = from_hsv([hue, saturation, value]);
            context.pay(stage.tint(object, |color| color[..3].copy_from_slice(&rgb)))?
        };
        "Sets how opaque it is, from 0 to 255."
        fn ObjRender_SetAlpha(object: ObjectId, alpha: f64) |context, stage| context.pay(stage.tint(object, |color| color[3] = alpha as u8))?;
        "Sets its `BLEND_` mode."
        fn ObjRender_SetBlendType(object: ObjectId, blend: Option<BlendType>) |_, stage| stage.visual(object).map(|it| it.blend = blend);
        "Its `BLEND_` mode."
        fn ObjRender_GetBlendType(object: ObjectId) |_, stage| stage.look(object, |it| it.blend.unwrap_or(BlendType::Alpha).number());
        "Whether the field's place and the 2D camera move it."
        fn ObjRender_SetPermitCamera(object: ObjectId, permits: bool) |_, stage| stage.visual(object).map(|it| it.ignores_camera = !permits);
        "Whether a straight laser has a cloud at its base."
        fn ObjStLaser_SetSource(laser: ObjectId, shows: bool) |_, stage| stage.visual(laser).map(|it| it.shot.hides_source = !shows);
        "Sets the `BLEND_` mode of a shot's cloud."
        fn ObjShot_SetSourceBlendType(shot: ObjectId, blend: Option<BlendType>) |_, stage| stage.visual(shot).map(|it| it.shot.cloud_blend = blend);
        "Sets how much a curve laser fades toward its ends, from 0 to 1."
        fn ObjCrLaser_SetTipDecrement(laser: ObjectId, fade: f64) |_, stage| stage.visual(laser).map(|it| it.shot.tip_fade = Some(fade as f32));
    }
    functions! { vm, fights, sx;
        "The same as `ObjShot_SetSourceBlendType`."
        fn ObjShot_SetDelayBlendType(shot: ObjectId, blend: Option<BlendType>) |_, stage| stage.visual(shot).map(|it| it.shot.cloud_blend = blend);
        "Sets the colour of a shot's cloud, as one number."
        fn ObjShot_SetDelayColor(shot: ObjectId, color: Value) |_, stage| stage.visual(shot).map(|it| it.shot.cloud_color = Some(colour(color, Maybe(None), Maybe(None))));
        "Sets the degrees that a shot's picture spins in a frame."
        fn ObjShot_SetSpinAngularVelocity(shot: ObjectId, spin: f64) |_, stage| stage.visual(shot).map(|it| it.shot.spin = Some(spin));
        "Whether a shot's picture stays upright, whichever way it goes."
        fn ObjShot_SetFixedAngle(shot: ObjectId, is_fixed: bool) |_, stage| stage.visual(shot).map(|it| it.shot.has_fixed_angle = Some(is_fixed));
        "Sets how its image is enlarged. `FILTER_POINT` and `FILTER_NONE` keep its pixels sharp."
        fn ObjRender_SetTextureFilterMag(object: ObjectId, filter: Option<Filter>) |_, stage| stage.set_filter(object, filter);
        "Like `ObjRender_SetTextureFilterMag`, which is given `enlarged`."
        fn ObjRender_SetTextureFilter(object: ObjectId, _shrunk: Value, enlarged: Option<Filter>, _mipmaps: Maybe<Value>) |_, stage| stage.set_filter(object, enlarged);
        "Takes it off the screen, unless `target` is empty. Render targets are not drawn."
        fn ObjRender_SetRenderTarget(object: ObjectId, target: Value) |_, stage| stage.visual(object).filter(|it| it.kind.is_some())
            .map(|it| it.is_offscreen = target.as_text().is_some_and(|name| !name.is_empty()));
        "How opaque it is."
        fn ObjRender_GetAlpha(object: ObjectId) |_, stage| stage.look(object, |it| Whole::of(it.pose.color[3]));
        "Its tint, as `[red, green, blue]`."
        fn ObjRender_GetColor(object: ObjectId) |_, stage| {
            let [rgb @ .., _] = stage.look(object, |it| it.pose.color).unwrap_or([255; 4]);
            rgb.map(Whole::of)
        };
        "Its tint, as one number."
        fn ObjRender_GetColorHex(object: ObjectId) |_, stage| stage.look(object, |it| Whole::of(u32::from_be_bytes(it.pose.color) >> 8));
    }
}
