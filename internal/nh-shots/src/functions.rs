//! Shots, as nh scripts fire and steer them.

use crate::declare::scene_functions;
use glam::DVec2;
use nh_core::raw::{self, Context, Fault, Kind, Value, signature};
use nh_core::{Error, FromScript, Limit, Signature, Vm};

use crate::field::{Field, FieldFull};
use crate::ids::{ObjectId, ShotId};
use crate::laser::Form;
use crate::motion::{Motion, bearing};
use crate::sheet::Sheet;
use crate::shot::Launch;
use crate::shots::Shots;
use crate::style::Style;

/// The fuel that a script pays for each shot that it fires or changes.
pub const FUEL_PER_SHOT: usize = 40;
/// How long a straight laser shows its warning line, unless the script says.
const WARNING_TICKS: u32 = 40;

impl From<FieldFull> for Fault {
    fn from(_: FieldFull) -> Self {
        Error::limit(Limit::Shots, "the field is full of shots")
            .with_help(
                "a loop that fires needs a wait; or fire fewer, or limit how long slow ones last",
            )
            .into()
    }
}

/// Registers functions, each written `"doc" fn name(params) [+ style] |context, field| body;`. With
/// `+ style`, a function takes an optional table of options as its last argument.
macro_rules! raw_functions {
    ($vm:ident, $shots:ident; $($doc:literal fn $name:ident($($param:ident: $type:ty),*) $(+ $style:ident)? |$context:ident, $field:ident| $body:expr;)*) => {$(
        let (shots, required) = ($shots.clone(), [$(stringify!($param)),*]);
        let params = required.into_iter()$(.chain([stringify!($style)]))?;
        let arity = (required.len(), Some(params.clone().count()));
        let options = params.clone().last().and_then(Style::options_for);
        raw::register($vm, Signature::new(stringify!($name)).with_params(params).with_doc($doc).with_options(options), arity, move |$context, args| {
            let ($field, mut position) = (&mut *shots.field(), 0..);
            $(let $param = <$type>::read($context, &$field.sheet, args, position.next().unwrap_or(0))?;)*
            $(let $style = Style::for_firing($context, &$field.sheet, args.get(position.start))?;)?
            $body
        });
    )*};
}

/// A parameter type of `raw_functions!`. Unlike with `FromScript`, reading one may consult the
/// sheet, for the names of the game's shapes.
trait Argument<'gc>: Sized {
    fn read(
        context: &mut Context<'_, 'gc>,
        sheet: &Sheet,
        args: &[Value<'gc>],
        position: usize,
    ) -> Result<Self, Fault>;
}

impl<'gc, T: FromScript> Argument<'gc> for T {
    fn read(
        context: &mut Context<'_, 'gc>,
        _: &Sheet,
        args: &[Value<'gc>],
        position: usize,
    ) -> Result<Self, Fault> {
        T::from_arguments(context, args, position)
    }
}

/// The table of options that `shot_change` takes.
struct Changes(Style);

impl<'gc> Argument<'gc> for Changes {
    fn read(
        context: &mut Context<'_, 'gc>,
        sheet: &Sheet,
        args: &[Value<'gc>],
        position: usize,
    ) -> Result<Self, Fault> {
        Style::for_changing(context, sheet, args[position]).map(Self)
    }
}

/// One shot, or an array of them.
struct Group(Vec<ShotId>);

impl FromScript for Group {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        let ids = match value.kind() {
            Kind::Array(_) => Vec::<i64>::from_script(context, value)?,
            Kind::Int(id) => vec![id],
            _ => return Err(Fault::mismatch("a shot, or an array of shots", value)),
        };
        context.pay(FUEL_PER_SHOT * ids.len())?;
        Ok(Self(ids.into_iter().map(ShotId).collect()))
    }
}

/// Pays for one shot and fires it. Gives its id.
fn one<'gc>(
    context: &mut Context<'_, 'gc>,
    field: &mut Field,
    launch: Launch,
) -> Result<Value<'gc>, Fault> {
    context.pay(FUEL_PER_SHOT)?;
    Ok(field.fire(&launch)?.0.into())
}

/// Fires `count` shots, and gives an array of their ids. `launch` is called with each index.
fn many<'gc>(
    context: &mut Context<'_, 'gc>,
    field: &mut Field,
    count: u32,
    launch: impl Fn(f64) -> Launch,
) -> Result<Value<'gc>, Fault> {
    let ids: Vec<_> =
        (0..count).map(|at| one(context, field, launch(at.into()))).collect::<Result<_, _>>()?;
    Ok(context.array(&ids))
}

/// Gives each of the lasers the form that `change` makes of its own.
fn reform<'gc>(
    field: &mut Field,
    lasers: Group,
    change: impl Fn(Form) -> Form,
) -> Result<Value<'gc>, Fault> {
    for id in lasers.0 {
        if let Some(form) = field.get(id).map(|laser| laser.form()) {
            field.reform(id, change(form))?;
        }
    }
    Ok(Value::NIL)
}

/// How far along shot `at` of `count` is, from 0 to 1. A lone shot is in the middle.
fn fraction(at: f64, count: u32) -> f64 {
    if count > 1 { at / f64::from(count - 1) } else { 0.5 }
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    shots.register_firing(vm);
    shots.register_steering(vm);
    shots.register_queries(vm);
    scene_functions! { vm, shots;
        "Moves a shot, or an array of them, in a straight line, to stop there after `ticks`. An easing such as \"smooth\" sets the pace."
        fn shot_glide(group: Group, to: DVec2, ticks: u32, easing: Option<String>) |_, scene|
            group.0.into_iter().try_for_each(|id| scene.glide(id.into(), to, ticks, easing.as_deref()))?;

        "Makes shots or enemies move with a shot or an enemy, and go around it by `spin` degrees a tick. With nil for a parent, it sets them free."
        fn shot_attach(group: Group, parent: Option<i64>, spin: Option<f64>) |context, scene| {
            context.pay(scene.followers.len() / 2)?;
            let children = group.0.into_iter().map(ObjectId::from).collect();
            scene.attach(children, parent.map_or(ObjectId::INVALID, ObjectId), spin.unwrap_or(0.0))
        };

        "The way that a straight laser points, or zero for anything else."
        fn laser_angle(laser: i64) |_, scene| scene.field.get(ShotId(laser)).and_then(|it| it.form().angle()).unwrap_or(0.0);
    }
}

impl Shots {
    fn register_firing(&self, vm: &mut Vm) {
        raw_functions! { vm, self;
            "Fires one shot, and gives it."
            fn shot_fire(at: DVec2, speed: f64, angle: f64) + style |context, field| one(context, field, style.launch(at, speed, angle));

            "Fires shots evenly all around, the first at `angle`. Gives an array of them."
            fn shot_ring(at: DVec2, count: u32, speed: f64, angle: f64) + style |context, field|
                many(context, field, count, |i| style.launch(at, speed, angle + 360.0 * i / f64::from(count)));

            "Fires shots across `spread` degrees, centred on `angle`. Gives an array of them."
            fn shot_fan(at: DVec2, count: u32, speed: f64, angle: f64, spread: f64) + style |context, field|
                many(context, field, count, |i| style.launch(at, speed, angle + spread * (fraction(i, count) - 0.5)));

            "Fires a line of shots at the player, at speeds from `slowest` to `fastest`. Gives an array of them."
            fn shot_burst(at: DVec2, count: u32, slowest: f64, fastest: f64) + style |context, field| {
                let angle = bearing(field.player.position - at);
                many(context, field, count, |i| style.launch(at, slowest + (fastest - slowest) * fraction(i, count), angle))
            };

            "Fires shots that leave one a tick, each `step` degrees on from the last. Gives an array of them."
            fn shot_spiral(at: DVec2, count: u32, speed: f64, angle: f64, step: f64) + style |context, field|
                many(context, field, count, |i| Launch { delay: style.delay.unwrap_or(0).saturating_add(i as u32), ..style.launch(at, speed, angle + step * i) });

            "Shows a warning line, then a fixed beam for `ticks`. The style's `turn` sweeps it."
            fn laser_straight(at: DVec2, angle: f64, length: f64, width: f64, ticks: u32) + style |context, field| {
                style.check_for_straight_laser()?;
                let (form, delay) = (Form::Straight { angle, spin: style.turn, length, width }, style.delay.unwrap_or(WARNING_TICKS));
                one(context, field, Launch { form, delay, life: Some(ticks), motion: Motion::straight(0.0, angle), ..style.launch(at, 0.0, angle) })
            };

            "Fires a beam that flies like a shot."
            fn laser_loose(at: DVec2, speed: f64, angle: f64, length: f64, width: f64) + style |context, field|
                one(context, field, Launch { form: Form::Loose { length, width }, ..style.launch(at, speed, angle) });

            "Fires a beam that lies along the last `ticks` of its head's path."
            fn laser_curve(at: DVec2, speed: f64, angle: f64, ticks: u16, width: f64) + style |context, field|
                one(context, field, Launch { form: Form::Curve { positions: usize::from(ticks).max(2), width }, ..style.launch(at, speed, angle) });
        }
    }

    fn register_steering(&self, vm: &mut Vm) {
        raw_functions! { vm, self;
            "Gives a shot, or an array of them, a new movement after it has moved for `ticks`."
            fn shot_change(shots: Group, ticks: u32, change: Changes) |_context, field| {
                let (look, change) = (change.0.look, change.0.change()?);
                shots.0.into_iter().try_for_each(|id| field.change(id, ticks, change, look))?;
                Ok(Value::NIL)
            };

            "Points a straight laser, or an array of them, at a new angle, which then changes by `turn` in each tick."
            fn laser_aim(lasers: Group, angle: f64, turn: f64) |_context, field| reform(field, lasers, |form| match form {
                Form::Straight { length, width, .. } => Form::Straight { angle, spin: turn, length, width },
                other => other,
            });

            "Gives a laser, or an array of them, a new length and width. A curved laser's length is in ticks."
            fn laser_resize(lasers: Group, length: f64, width: f64) |_context, field|
                reform(field, lasers, |form| form.with_length(length).with_width(width));

            "Makes a shot, or an array of them, harmless, and fades it out."
            fn shot_fade(shots: Group) |_context, field| {
                shots.0.into_iter().for_each(|id| _ = field.get(id).map(|mut shot| shot.fade()));
                Ok(Value::NIL)
            };

            "Removes a shot, or an array of them, at once."
            fn shot_delete(shots: Group) |_context, field| {
                shots.0.into_iter().for_each(|id| field.delete(id));
                Ok(Value::NIL)
            };
        }
        let shots = self.clone();
        raw::register(
            vm,
            signature("field_shots", &[], "An array of every shot, oldest first."),
            (0, Some(0)),
            move |context, _| {
                let field = shots.field();
                context.pay(field.bodies.len())?;
                Ok(context.array(&field.ids().map(|id| id.0.into()).collect::<Vec<_>>()))
            },
        );
        let shots = self.clone();
        let declaration = signature(
            "shot_steer",
            &["shot", "speed", "angle"],
            "Sends a shot straight on at a new speed and angle.",
        );
        vm.register(declaration, move |id: i64, speed: f64, angle: f64| {
            _ = shots
                .field()
                .get(ShotId(id))
                .map(|mut shot| shot.set_motion(Motion::straight(speed, angle)));
        });
        let shots = self.clone();
        vm.register(
            signature("shot_move", &["shot", "to"], "Puts a shot somewhere else."),
            move |id: i64, to: DVec2| {
                _ = shots.field().get(ShotId(id)).map(|mut shot| shot.set_position(to));
            },
        );
    }

    fn register_queries(&self, vm: &mut Vm) {
        macro_rules! queries {
            ($($doc:literal fn $name:ident($($param:ident: $type:ty),*) |$field:ident| $body:expr;)*) => {$(
                let shots = self.clone();
                vm.register(signature(stringify!($name), &[$(stringify!($param)),*], $doc), move |$($param: $type),*| {
                    let $field = &mut *shots.field();
                    $body
                });
            )*};
        }
        queries! {
            "Whether a shot is still there."
            fn shot_alive(shot: i64) |field| field.get(ShotId(shot)).is_some();

            "Where a shot is, or zero once it has gone."
            fn shot_position(shot: i64) |field| field.get(ShotId(shot)).map_or(DVec2::ZERO, |shot| shot.position());

            "A shot's speed, or zero once it has gone."
            fn shot_speed(shot: i64) |field| field.get(ShotId(shot)).map_or(0.0, |shot| shot.motion().speed());

            "A shot's angle, or zero once it has gone."
            fn shot_angle(shot: i64) |field| field.get(ShotId(shot)).map_or(0.0, |shot| shot.motion().angle());

            "The angle from a point to the player."
            fn shot_aim(from: DVec2) |field| bearing(field.player.position - from);

            "Where the player is."
            fn field_player() |field| field.player.position;

            "The field's width and height, as a vec2."
            fn field_size() |field| field.size;
        }
    }
}
