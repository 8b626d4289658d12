//! ph3sx's functions for colours. A channel runs from 0 to 255, and a hue is in degrees.

use super::sx_math::reals;
use crate::heap::Value;
use crate::stdlib::{Arguments, Named, body};
use crate::vm::Context;

/// The red, green and blue of a hue, a saturation and a value.
pub fn from_hsv([hue, saturation, value]: [f64; 3]) -> [u8; 3] {
    let (saturation, value) = (saturation.clamp(0.0, 255.0) / 255.0, value.clamp(0.0, 255.0));
    [5.0, 3.0, 1.0].map(|start: f64| {
        let sixth = (start + hue / 60.0).rem_euclid(6.0);
        (value * (1.0 - saturation * sixth.min(4.0 - sixth).clamp(0.0, 1.0))).round() as u8
    })
}

fn to_hsv(rgb: [f64; 3]) -> [i64; 3] {
    let [red, green, blue] = rgb;
    let (value, least) = (red.max(green).max(blue), red.min(green).min(blue));
    let sixths = match value - least {
        0.0 => 0.0,
        range if value == red => (green - blue) / range,
        range if value == green => 2.0 + (blue - red) / range,
        range => 4.0 + (red - green) / range,
    };
    [(60.0 * sixths).rem_euclid(360.0), 255.0 * (value - least) / value.max(1.0), value]
        .map(|it| it.round() as i64)
}

fn ints<'gc>(
    context: &Context<'_, 'gc>,
    channels: impl IntoIterator<Item = impl Into<i64>>,
) -> Value<'gc> {
    context.array(&channels.into_iter().map(|it| it.into().into()).collect::<Vec<_>>())
}

fn packed<'gc>(channels: impl IntoIterator<Item = u8>) -> Value<'gc> {
    channels.into_iter().fold(0, |hex, channel| hex << 8 | i64::from(channel)).into()
}

pub(super) const COLOURS: &[Named] = &[
    body("ColorARGBToHex", |_, args| {
        let listed: Vec<_> = args[0].items().take(4).collect();
        Ok(packed(reals::<4>(if listed.is_empty() { args } else { &listed })?.map(|it| it as u8)))
    }),
    body("ColorHexToARGB", |context, args| {
        let channels = (args.int(0)? as u32).to_be_bytes();
        let order = if args.len() > 1 { args.int(1)? } else { 1234 }.to_string();
        let chosen: Vec<_> = order
            .bytes()
            .filter_map(|digit| channels.get(usize::from(digit.wrapping_sub(b'1'))).copied())
            .collect();
        Ok(if let [only] = chosen[..] { packed([only]) } else { ints(context, chosen) })
    }),
    body("ColorHSVtoRGB", |context, args| Ok(ints(context, from_hsv(reals(args)?)))),
    body("ColorHSVtoHexRGB", |_, args| Ok(packed(from_hsv(reals(args)?)))),
    body("ColorRGBtoHSV", |context, args| Ok(ints(context, to_hsv(reals(args)?)))),
    body("ColorHexRGBtoHSV", |context, args| {
        let [_, rgb @ ..] = (args.int(0)? as u32).to_be_bytes();
        Ok(ints(context, to_hsv(rgb.map(f64::from))))
    }),
];
