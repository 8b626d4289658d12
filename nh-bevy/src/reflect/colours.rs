//! Colours as scripts write and mix them.

use bevy::color::{ColorToComponents, Oklaba};
use bevy::prelude::*;
use bevy::reflect::{TypeInfo, Typed};
use nh_core::raw::{Context, Fault, Value};
use nh_core::{Error, FromScript, Vm};
use nh_engine::ColorFunction;

use super::{Builder, Types, copy, types_of};

thread_local! {
    static TYPES: Types = types_of::<Color>();
}

/// Converts to sRGB. Bevy's gamma curve leaves a full channel one step short of 1, which is put right.
pub(crate) fn srgba(colour: Color) -> Srgba {
    let exact = |part: f32| if part == 1.0_f32.next_down() { 1.0 } else { part };
    Srgba::from_f32_array(colour.to_srgba().to_f32_array().map(exact))
}

fn colour<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Color, Fault> {
    TYPES.with(|types| Builder::new(context, types).finished(value))
}

/// Makes a value of the type `info`, if that is a colour and `value` is one in another form: text
/// such as `"#FF8800"`, or a whole `Color` for a field that holds one colour space.
pub(super) fn converted<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
    info: &TypeInfo,
) -> Result<Option<Box<dyn PartialReflect>>, Fault> {
    if !(info.is::<Color>() || info.is::<Srgba>() || info.is::<LinearRgba>()) {
        return Ok(None);
    }
    let names_space = |(key, _): (Value<'gc>, _)| {
        key.as_text()
            .zip(Color::type_info().as_enum().ok())
            .is_some_and(|(name, all)| all.contains_variant(name))
    };
    let colour = match value.as_text() {
        Some(text) => {
            Srgba::hex(text).ok().filter(|_| text.starts_with('#')).map(Color::from).ok_or_else(
                || {
                    Error::runtime("this text is not a colour")
                        .with_help("write it as `\"#RRGGBB\"` or `\"#RRGGBBAA\"`")
                },
            )?
        }
        None if !info.is::<Color>() && value.entries().take(1).any(names_space) => {
            colour(context, value)?
        }
        None => return Ok(None),
    };
    Ok(Some(match info {
        _ if info.is::<Srgba>() => Box::new(srgba(colour)),
        _ if info.is::<LinearRgba>() => Box::new(colour.to_linear()),
        _ => Box::new(colour),
    }))
}

fn call<'gc>(
    function: ColorFunction,
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Result<Value<'gc>, Fault> {
    let colour_at = |context: &mut _, at: usize| {
        colour(context, args[at]).map_err(|fault| fault.at_argument(at))
    };
    let number = |context: &mut _, at: usize| {
        Option::<f32>::from_arguments(context, args, at).map(|given| given.unwrap_or(1.0))
    };
    let made = match function {
        ColorFunction::Rgb => Color::srgba(
            number(context, 0)?,
            number(context, 1)?,
            number(context, 2)?,
            number(context, 3)?,
        ),
        ColorFunction::Hsl => Color::hsla(
            number(context, 0)?.rem_euclid(360.0),
            number(context, 1)?,
            number(context, 2)?,
            number(context, 3)?,
        ),
        ColorFunction::Mix => {
            let (a, b) =
                (Oklaba::from(colour_at(context, 0)?), Oklaba::from(colour_at(context, 1)?));
            a.mix(&b, number(context, 2)?).into()
        }
        ColorFunction::WithAlpha => colour_at(context, 0)?.with_alpha(number(context, 1)?),
        ColorFunction::Lighten => {
            let was = Oklaba::from(colour_at(context, 0)?);
            was.with_lightness((was.lightness + number(context, 1)?).clamp(0.0, 1.0)).into()
        }
        ColorFunction::Hex => {
            let text = srgba(colour_at(context, 0)?).to_hex();
            return Ok(context.text(&text));
        }
    };
    copy(context, &Color::Srgba(srgba(made)))
}

pub(crate) fn register_colour_functions(vm: &mut Vm) {
    ColorFunction::register_all(vm, call);
}
