//! Reads the table of options that a script gives with a shot or a change.

use glam::{DVec2, Vec2};
use nh_core::raw::danmakufu::Easing;
use nh_core::raw::{Choice, Context, Fault, Kind, Options, Value, unknown};
use nh_core::{Error, FromScript};

use crate::graphic::{Graphic, Restyle, Scale, Shape, Tint};
use crate::motion::{Axis, Change, Heading, Motion, direction};
use crate::sheet::Sheet;
use crate::shot::Launch;

/// The options that a shot may be fired with.
const FIRING: &[&str] =
    &["shape", "color", "size", "accel", "limit", "turn", "gravity", "delay", "life", "may_leave"];
/// The options that `shot_change` takes.
const CHANGING: &[&str] =
    &["shape", "color", "accel", "limit", "turn", "gravity", "speed", "angle", "rotate", "aim"];

/// The options that a script has given with a shot or a change.
#[derive(Default)]
pub(crate) struct Style {
    pub(crate) look: Restyle,
    /// Whether any option other than `shape` and `color` was given.
    has_movement: bool,
    scale: Scale,
    acceleration: f64,
    limit: Option<f64>,
    pub(crate) turn: f64,
    gravity: Option<DVec2>,
    pub(crate) delay: Option<u32>,
    life: Option<u32>,
    may_leave: bool,
    speed: Option<f64>,
    heading: Option<Heading>,
}

/// Picks from `named` by name, or by a number that wraps around, so that a loop's counter can
/// choose.
fn choose<T: Copy>(what: &str, named: &[(&'static str, T)], value: Value<'_>) -> Result<T, Fault> {
    match (value.as_text(), value.as_f64()) {
        (Some(name), _) => by_name("a shot", what, named, name),
        (_, Some(number)) => {
            Ok(named[(number.floor() as i64).rem_euclid(named.len() as i64) as usize].1)
        }
        _ => Err(Fault::mismatch("a name or a number", value)),
    }
}

/// Picks a shape by name or number. The names of sheets come before the built-in ones.
fn choose_shape(sheet: &Sheet, value: Value<'_>) -> Result<Shape, Fault> {
    let built_in = Shape::NAMED.iter().map(|entry| entry.0);
    let others = sheet.names.keys().chain(sheet.loaded_names.keys()).map(String::as_str);
    match value.as_text() {
        Some(name) if let Some(shape) = sheet.named(name) => Ok(shape),
        Some(name) if !built_in.clone().any(|other| other == name) => {
            Err(unknown("a shot", "shape", name, built_in.chain(others)))
        }
        _ => choose("shape", Shape::NAMED, value),
    }
}

/// Picks a colour by name or number, or mixes it from `"#rrggbb"` or a vec3.
fn choose_tint(value: Value<'_>) -> Result<Tint, Fault> {
    match value.kind() {
        Kind::Vec3(rgb) => Ok(Tint::Mixed(rgb.to_array().map(|part| part.round() as u8))),
        Kind::String(text) if let Some(digits) = text.strip_prefix('#') => {
            let is_hex = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
            let bits = u32::from_str_radix(digits, 16).ok().filter(|_| is_hex);
            let bits =
                bits.ok_or_else(|| Fault::mismatch("six hex digits, as in \"#ff8000\"", value))?;
            let [_, rgb @ ..] = bits.to_be_bytes();
            Ok(Tint::Mixed(rgb))
        }
        _ => choose("colour", Tint::NAMED, value),
    }
}

fn choose_scale(value: Value<'_>) -> Result<Scale, Fault> {
    let factor = value.as_f64().map(|factor| factor as f32).filter(|it| Scale::RANGE.contains(it));
    factor.map(Scale::new).ok_or_else(|| Fault::mismatch("a number from 0.1 to 16", value))
}

/// The pace of a move, as a script names it. Without a name, the pace is even.
pub(crate) fn easing(name: Option<&str>) -> Result<Easing, Fault> {
    const NAMED: [(&str, Easing); 5] = [
        ("linear", Easing::Linear),
        ("smooth", Easing::Smooth),
        ("smoother", Easing::Smoother),
        ("accelerate", Easing::Accelerate),
        ("decelerate", Easing::Decelerate),
    ];
    name.map_or(Ok(Easing::Linear), |name| by_name("a move", "easing", &NAMED, name))
}

/// Picks from `named`, or fails with the nearest name.
pub(crate) fn by_name<T: Copy>(
    owner: &str,
    what: &str,
    named: &[(&str, T)],
    name: &str,
) -> Result<T, Fault> {
    let found = named.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
    found.ok_or_else(|| unknown(owner, what, name, named.iter().map(|entry| entry.0)))
}

impl Style {
    /// What the checker may hold a function's last parameter to, going by that parameter's name.
    /// Shapes are left out, because a game adds its own.
    pub(crate) fn options_for(parameter: &str) -> Option<Options> {
        let (_, names) =
            [("style", FIRING), ("change", CHANGING)].into_iter().find(|it| it.0 == parameter)?;
        let colours = Choice {
            option: "color",
            noun: "colour",
            names: Tint::NAMED.iter().map(|it| it.0).collect(),
        };
        Some(Options { owner: "a shot", names, choices: vec![colours] })
    }

    pub(crate) fn for_firing<'gc>(
        context: &mut Context<'_, 'gc>,
        sheet: &Sheet,
        table: Option<&Value<'gc>>,
    ) -> Result<Self, Fault> {
        table
            .map_or_else(|| Ok(Self::default()), |&table| Self::read(context, sheet, table, FIRING))
    }

    pub(crate) fn for_changing<'gc>(
        context: &mut Context<'_, 'gc>,
        sheet: &Sheet,
        table: Value<'gc>,
    ) -> Result<Self, Fault> {
        Self::read(context, sheet, table, CHANGING)
    }

    fn read<'gc>(
        context: &mut Context<'_, 'gc>,
        sheet: &Sheet,
        table: Value<'gc>,
        allowed: &[&'static str],
    ) -> Result<Self, Fault> {
        if !matches!(table.kind(), Kind::Table(_) | Kind::Nil) {
            return Err(
                Fault::mismatch("a table, such as `{ color: \"blue\" }`", table).about("style")
            );
        }
        let mut style = Self::default();
        for (key, value) in table.entries() {
            let name = key.as_text().unwrap_or_default();
            if !allowed.contains(&name) {
                return Err(unknown("a shot", "option", name, allowed.iter().copied()));
            }
            style.set(context, sheet, name, value).map_err(|fault| fault.about(name))?;
        }
        if style.gravity.is_some() && (style.acceleration != 0.0 || style.turn != 0.0) {
            return Err(Error::runtime("a shot with `gravity` cannot have `accel` or `turn`")
                .with_help("use `shot_change` to switch from one to the other")
                .into());
        }
        Ok(style)
    }

    /// Reads one option, whose name the caller has checked.
    fn set<'gc>(
        &mut self,
        context: &mut Context<'_, 'gc>,
        sheet: &Sheet,
        name: &str,
        value: Value<'gc>,
    ) -> Result<(), Fault> {
        self.has_movement |= !matches!(name, "shape" | "color");
        match name {
            "angle" | "rotate" | "aim" if self.heading.is_some() => {
                return Err(Error::runtime("this gives the shot two directions")
                    .with_help("use just one of `angle`, `rotate` and `aim`")
                    .into());
            }
            "shape" => self.look.shape = Some(choose_shape(sheet, value)?),
            "color" => self.look.tint = Some(choose_tint(value)?),
            "size" => self.scale = choose_scale(value)?,
            "gravity" => self.gravity = Some(Vec2::from_script(context, value)?.as_dvec2()),
            "may_leave" => self.may_leave = bool::from_script(context, value)?,
            "delay" => self.delay = Some(u32::from_script(context, value)?),
            "life" => self.life = Some(u32::from_script(context, value)?),
            "accel" => self.acceleration = f64::from_script(context, value)?,
            "limit" => self.limit = Some(f64::from_script(context, value)?),
            "turn" => self.turn = f64::from_script(context, value)?,
            "speed" => self.speed = Some(f64::from_script(context, value)?),
            "angle" => self.heading = Some(Heading::Fixed(f64::from_script(context, value)?)),
            "rotate" => self.heading = Some(Heading::Turned(f64::from_script(context, value)?)),
            _ => self.heading = Some(Heading::Aimed(f64::from_script(context, value)?)),
        }
        Ok(())
    }

    /// The speed at which acceleration stops. With no `limit` option, a shot that speeds up never
    /// stops doing so, and one that slows comes to rest.
    fn limit(&self) -> f64 {
        self.limit.unwrap_or(if self.acceleration > 0.0 { f64::INFINITY } else { 0.0 })
    }

    /// The speeds along x and y at which `gravity` stops accelerating a shot.
    fn fall_limit(&self, gravity: DVec2) -> DVec2 {
        gravity.signum() * self.limit.unwrap_or(f64::INFINITY)
    }

    /// Refuses the options that a straight laser cannot have: it stays where it is, and lasts as
    /// long as its own argument says.
    pub(crate) fn check_for_straight_laser(&self) -> Result<(), Fault> {
        if self.acceleration != 0.0
            || self.limit.is_some()
            || self.gravity.is_some()
            || self.life.is_some()
        {
            let error =
                Error::runtime("a straight laser has no `accel`, `limit`, `gravity` or `life`");
            return Err(error.with_help("use `laser_loose` for one that flies").into());
        }
        Ok(())
    }

    pub(crate) fn launch(&self, position: DVec2, speed: f64, angle: f64) -> Launch {
        let motion = match self.gravity {
            Some(gravity) => {
                let (velocity, limit) = (direction(angle) * speed, self.fall_limit(gravity));
                Motion::Xy([0, 1].map(|at| Axis {
                    speed: velocity[at],
                    acceleration: gravity[at],
                    limit: limit[at],
                }))
            }
            None => Motion::Polar {
                along: Axis { speed, acceleration: self.acceleration, limit: self.limit() },
                angle,
                turn: self.turn,
            },
        };
        let (graphic, delay) = (
            self.look.applied_to(Graphic { scale: self.scale, ..Graphic::default() }),
            self.delay.unwrap_or(0),
        );
        Launch {
            graphic,
            delay,
            life: self.life,
            may_leave: self.may_leave,
            ..Launch::new(position, motion)
        }
    }

    pub(crate) fn change(&self) -> Result<Change, Fault> {
        let (speed, heading) = (self.speed, self.heading.unwrap_or(Heading::Turned(0.0)));
        match self.gravity {
            _ if !self.has_movement => Ok(Change::Keep),
            Some(gravity) if speed.is_none() && self.heading.is_none() => Ok(Change::Xy {
                speed: [None; 2],
                acceleration: gravity.to_array().map(Some),
                limit: self.fall_limit(gravity).to_array().map(Some),
            }),
            Some(_) => {
                Err(Error::runtime("a change with `gravity` cannot set the speed or the direction")
                    .with_help("set those in a change one tick earlier")
                    .into())
            }
            None => Ok(Change::Polar {
                speed,
                heading,
                acceleration: Some(self.acceleration),
                limit: Some(self.limit()),
                turn: Some(self.turn),
                target: None,
            }),
        }
    }
}
