//! The built-in functions of Danmakufu script.

use std::f64::consts;

use super::entry::{Control, Entry, Group, Shortcut, Unary, control, entry};
use crate::language::{ARRAY_TYPE, Scalar};

pub(super) const GROUPS: &[Group] = &[
    Group { title: "The script", entries: SCRIPT },
    Group { title: "Arrays", entries: ARRAYS },
    Group { title: "Text", entries: TEXT },
    Group { title: "Maths", entries: MATHS },
    Group { title: "Common data", entries: COMMON_DATA },
    Group { title: "Operators by name", entries: OPERATORS },
    Group { title: "Values in ph3sx", entries: SX_VALUES },
    Group { title: "Maths in ph3sx", entries: SX_MATHS },
];

/// Whether only ph3sx has the built-in of this name.
pub(crate) fn is_sx_built_in(name: &str) -> bool {
    SX_VALUES.iter().chain(SX_MATHS).any(|entry| entry.name == name)
}

/// The value of a constant that the built-ins go with.
pub(crate) fn danmakufu_constant(name: &str) -> Option<f64> {
    const EASINGS: [&str; 5] =
        ["LERP_LINEAR", "LERP_SMOOTH", "LERP_SMOOTHER", "LERP_ACCELERATE", "LERP_DECELERATE"];
    let golden = (1.0 + 5_f64.sqrt()) / 2.0;
    Some(match name {
        "VAR_INT" => (Scalar::Int as u8).into(),
        "VAR_FLOAT" | "VAR_REAL" => (Scalar::Float as u8).into(),
        "VAR_CHAR" => (Scalar::Char as u8).into(),
        "VAR_BOOL" => (Scalar::Bool as u8).into(),
        "VAR_STRING" => (Scalar::String as u8).into(),
        "VAR_ARRAY" => ARRAY_TYPE.into(),
        "INF" => f64::INFINITY,
        "NAN" => f64::NAN,
        "M_PI" => consts::PI,
        "M_PI_2" => consts::FRAC_PI_2,
        "M_PI_4" => consts::FRAC_PI_4,
        "M_PI_X2" => consts::TAU,
        "M_PI_X4" => 2.0 * consts::TAU,
        "M_1_PI" => consts::FRAC_1_PI,
        "M_2_PI" => consts::FRAC_2_PI,
        "M_SQRTPI" => consts::PI.sqrt(),
        "M_1_SQRTPI" => consts::FRAC_2_SQRT_PI / 2.0,
        "M_2_SQRTPI" => consts::FRAC_2_SQRT_PI,
        "M_SQRT2" => consts::SQRT_2,
        "M_SQRT2_2" => consts::FRAC_1_SQRT_2,
        "M_SQRT2_X2" => 2.0 * consts::SQRT_2,
        "M_E" => consts::E,
        "M_LOG2E" => consts::LOG2_E,
        "M_LOG10E" => consts::LOG10_E,
        "M_LN2" => consts::LN_2,
        "M_LN10" => consts::LN_10,
        "M_PHI" => golden,
        "M_1_PHI" => 1.0 / golden,
        // Each digit is the place of a channel in alpha, red, green and blue, counted from 1.
        _ if let Some(order) = name.strip_prefix("COLOR_PERMUTE_") => {
            order.chars().try_fold(0.0, |digits, channel| {
                Some(digits * 10.0 + "ARGB".find(channel)? as f64 + 1.0)
            })?
        }
        _ => EASINGS.iter().position(|&easing| easing == name)? as f64,
    })
}

#[rustfmt::skip]
const SCRIPT: &[Entry] = &[
    control("wait", &["frames"], "Yields this many times.", Control::Wait),
    entry("GetOwnScriptID", &[], "The number of this script."),
    entry("CloseScript", &["id"], "Ends a script at its next turn, when it runs `@Finalize`."),
    entry("IsCloseScript", &["id"], "Whether a script is closing, has closed or never was."),
    entry("GetModuleDirectory", &[], "An empty string, from which paths start at the engine's root."),
    entry("GetDifficulty", &[], "The place of the difficulty among its letters, from 0."),
    entry("SetDifficulty", &["index"], "Sets the difficulty, for this script alone."),
];

#[rustfmt::skip]
const ARRAYS: &[Entry] = &[
    entry("length", &["array"], "How many elements, characters or fields it has.").with(Shortcut::Unary(Unary::Length)),
    entry("append", &["array", "value"], "A new array with one more element."),
    entry("erase", &["array", "index"], "A new array without one element."),
    entry("concatenate", &["a", "b"], "The same as `a ~ b`."),
    entry("slice", &["array", "start", "end"], "The same as `array[start..end]`."),
    entry("compare", &["a", "b"], "-1, 0 or 1, as `a` is less, equal or greater."),
    entry("copy", &["value"], "A deep copy of an array or a table."),
    entry("array", &["text"], "The chars of a string, or the elements of an array, as a new array."),
];

#[rustfmt::skip]
const TEXT: &[Entry] = &[
    entry("WriteLog", &["values*"], "Prints one line: the values, joined by spaces."),
    entry("RaiseError", &["text"], "Fails with this message."),
    entry("assert", &["condition", "text"], "Fails with `text` unless the condition is true."),
    entry("ToString", &["value"], "The value as `WriteLog` shows it."),
    entry("rtoa", &["x"], "The same as `ToString`."),
    entry("IntToString", &["x"], "A real, truncated, with no decimals."),
    entry("itoa", &["x"], "The same as `IntToString`."),
    entry("atoi", &["text", "base?"], "The whole number that the text starts with, or 0."),
    entry("ator", &["text"], "The real that the text starts with, or 0."),
    entry("rtos", &["pattern", "x"], "A real to a pattern such as `\"00000.00\"`. In ph3, the zeros before the point are the width of the whole text."),
    entry("vtos", &["format", "value"], "A value as C's `printf` shows it, with a format such as `\"03d\"` or `\"5.2f\"`."),
    entry("TrimString", &["text"], "Without the white space at its ends."),
    entry("SplitString", &["text", "separators"], "The parts between any of these characters."),
    entry("string", &["value"], "An array of chars joined, or anything else as `ToString` shows it."),
];

#[rustfmt::skip]
const MATHS: &[Entry] = &[
    entry("round", &["x"], "The nearest whole number. A half goes up."),
    entry("truncate", &["x"], "The whole number toward zero.").with(Shortcut::Unary(Unary::Truncate)),
    entry("trunc", &["x"], "The same as `truncate`.").with(Shortcut::Unary(Unary::Truncate)),
    entry("floor", &["x"], "The whole number below.").with(Shortcut::Unary(Unary::Floor)),
    entry("ceil", &["x"], "The whole number above."),
    entry("absolute", &["x"], "Without its sign.").with(Shortcut::Absolute),
    entry("abs", &["x"], "The same as `absolute`.").with(Shortcut::Absolute),
    entry("min", &["a", "b"], "The lesser.").with(Shortcut::Least),
    entry("max", &["a", "b"], "The greater.").with(Shortcut::Greatest),
    entry("power", &["a", "b"], "`a` to the power of `b`."),
    entry("sqrt", &["x"], "The square root.").with(Shortcut::SquareRoot),
    entry("modc", &["a", "b"], "The remainder, with the sign of `a`."),
    entry("log", &["x"], "The natural logarithm."),
    entry("log10", &["x"], "The logarithm to base 10."),
    entry("sin", &["degrees"], "The sine."),
    entry("cos", &["degrees"], "The cosine."),
    entry("tan", &["degrees"], "The tangent."),
    entry("asin", &["x"], "The angle with this sine, in degrees."),
    entry("acos", &["x"], "The angle with this cosine, in degrees."),
    entry("atan", &["x"], "The angle with this tangent, in degrees."),
    entry("atan2", &["y", "x"], "The angle of a point, from -180 to 180."),
    entry("rand", &["a", "b"], "A real from `a` to `b`, given in either order."),
];

#[rustfmt::skip]
const COMMON_DATA: &[Entry] = &[
    entry("SetCommonData", &["key", "value"], "Stores a value for every script to read."),
    entry("GetCommonData", &["key", "default?"], "A stored value, or `default`."),
    entry("DeleteCommonData", &["key"], "Removes a stored value."),
    entry("ClearCommonData", &[], "Removes all that `SetCommonData` has stored."),
    entry("SetAreaCommonData", &["area", "key", "value"], "Stores a value in a named area."),
    entry("GetAreaCommonData", &["area", "key", "default?"], "A value from an area, or `default`."),
    entry("DeleteAreaCommonData", &["area", "key"], "Removes a value from an area."),
    entry("ClearAreaCommonData", &["area"], "Empties an area."),
    entry("CreateCommonDataArea", &["area"], "Makes an area, unless it exists."),
    entry("IsCommonDataAreaExists", &["area"], "Whether an area has been made."),
    entry("GetCommonDataValueKeyList", &["area"], "An area's keys."),
    entry("GetCommonDataAreaKeyList", &[], "The names of the areas."),
    entry("CopyCommonDataArea", &["to", "from"], "Makes one area a copy of another."),
    entry("DeleteWholeAreaCommonData", &["area"], "Removes an area."),
    entry("LoadCommonDataValuePointer", &["key", "default?"], "A pointer to a stored value, which is set to `default` if there is none."),
    entry("LoadAreaCommonDataValuePointer", &["area", "key", "default?"], "A pointer to a value in an area."),
    entry("IsValidCommonDataValuePointer", &["pointer"], "Whether a pointer leads to a value."),
    entry("SetCommonDataPtr", &["pointer", "value"], "Stores a value where a pointer leads."),
    entry("GetCommonDataPtr", &["pointer", "default?"], "The value that a pointer leads to, or `default`."),
];

#[rustfmt::skip]
const OPERATORS: &[Entry] = &[
    entry("add", &["a", "b"], "The same as `a + b`."),
    entry("subtract", &["a", "b"], "The same as `a - b`."),
    entry("multiply", &["a", "b"], "The same as `a * b`."),
    entry("divide", &["a", "b"], "The same as `a / b`."),
    entry("remainder", &["a", "b"], "The same as `a % b`."),
    entry("negative", &["x"], "The same as `-x`."),
    entry("not", &["x"], "The same as `!x`."),
    entry("successor", &["x"], "The next real or char, or true."),
    entry("predecessor", &["x"], "The real or char before, or false."),
];

#[rustfmt::skip]
const SX_VALUES: &[Entry] = &[
    entry("as_int", &["value"], "Converts to an int, truncating."),
    entry("as_float", &["value"], "Converts to a float."),
    entry("as_char", &["value"], "Converts to a char."),
    entry("as_bool", &["value"], "Converts to a bool."),
    entry("as_string", &["value"], "Converts to a string."),
    entry("as_x", &["value", "type"], "Converts to the type of a `VAR_` constant."),
    entry("as_int_array", &["array"], "Converts each element to an int."),
    entry("as_float_array", &["array"], "Converts each element to a float."),
    entry("as_char_array", &["array"], "Converts each element to a char."),
    entry("as_bool_array", &["array"], "Converts each element to a bool."),
    entry("as_x_array", &["array", "type"], "Converts each element to the type of a `VAR_` constant."),
    entry("typeof", &["value"], "The value's `VAR_` constant."),
    entry("ftypeof", &["value"], "The `VAR_` constant of an array's innermost elements."),
    entry("contains", &["array", "value"], "Whether an array has this element, or a string this text."),
    entry("insert", &["array", "index", "value"], "A new array with an element put in before `index`."),
    entry("remove", &["array", "value", "more*"], "A new array without any element that equals one of the values."),
    entry("replace", &["array", "old", "new"], "A new array with `new` for each element that equals `old`."),
    entry("resize", &["array", "length", "fill?"], "A new array, cut short or filled out."),
    entry("bit_not", &["x"], "The same as `~x`."),
    entry("bit_and", &["a", "b"], "The same as `a & b`."),
    entry("bit_or", &["a", "b"], "The bits that either has."),
    entry("bit_xor", &["a", "b"], "The same as `a ^^ b`."),
    entry("bit_left", &["a", "b"], "The same as `a << b`."),
    entry("bit_right", &["a", "b"], "The same as `a >> b`."),
    entry("StringFormat", &["format", "types", "values*"], "Values as C's `printf` shows them. `types` is not needed."),
    entry("SplitString2", &["text", "separator"], "The parts between each of a whole separator."),
];

#[rustfmt::skip]
const SX_MATHS: &[Entry] = &[
    entry("rand_int", &["a", "b"], "An int from `a` to `b`, both included."),
    entry("prand", &["a", "b"], "Like `rand`, from a second generator that leaves the first alone."),
    entry("prand_int", &["a", "b"], "Like `rand_int`, from the second generator."),
    entry("psrand", &["seed"], "Seeds the second generator."),
    entry("clamp", &["x", "low", "high"], "`x`, brought between two bounds."),
    entry("exp", &["x"], "`e` to this power."),
    entry("log2", &["x"], "The logarithm to base 2."),
    entry("logn", &["x", "base"], "The logarithm to any base."),
    entry("cbrt", &["x"], "The cube root."),
    entry("nroot", &["x", "n"], "The `n`th root."),
    entry("erf", &["x"], "The error function."),
    entry("gamma", &["x"], "The gamma function."),
    entry("hypot", &["x", "y"], "The length of a vector."),
    entry("distance", &["x1", "y1", "x2", "y2"], "The distance between two points."),
    entry("distancesq", &["x1", "y1", "x2", "y2"], "That distance, squared."),
    entry("dottheta", &["x1", "y1", "x2", "y2"], "The angle from the first point to the second."),
    entry("rdottheta", &["x1", "y1", "x2", "y2"], "That angle in radians."),
    entry("sincos", &["degrees"], "The sine and the cosine, as an array."),
    entry("rsincos", &["radians"], "Like `sincos`, in radians."),
    entry("rsin", &["radians"], "The sine, in radians."),
    entry("rcos", &["radians"], "The cosine, in radians."),
    entry("rtan", &["radians"], "The tangent, in radians."),
    entry("rasin", &["x"], "Like `asin`, in radians."),
    entry("racos", &["x"], "Like `acos`, in radians."),
    entry("ratan", &["x"], "Like `atan`, in radians."),
    entry("ratan2", &["y", "x"], "Like `atan2`, in radians."),
    entry("ToDegrees", &["radians"], "Radians as degrees."),
    entry("ToRadians", &["degrees"], "Degrees as radians."),
    entry("NormalizeAngle", &["degrees"], "The same angle, from 0 to 360."),
    entry("NormalizeAngleR", &["radians"], "Like `NormalizeAngle`, in radians."),
    entry("AngularDistance", &["from", "to"], "The shortest turn between two angles, from -180 to 180."),
    entry("AngularDistanceR", &["from", "to"], "Like `AngularDistance`, in radians."),
    entry("ReflectAngle", &["ray", "surface"], "The angle of a ray that has bounced off a surface."),
    entry("ReflectAngleR", &["ray", "surface"], "Like `ReflectAngle`, in radians."),
    entry("Rotate2D", &["x", "y", "angle", "origin_x?", "origin_y?"], "A point turned about another, as `[x, y]`."),
    entry("Rotate3D", &["x", "y", "z", "angle_x", "angle_y", "angle_z", "origin_x?", "origin_y?", "origin_z?"], "A point turned about each axis in turn, as `[x, y, z]`."),
    entry("Interpolate_Linear", &["a", "b", "t"], "From `a` to `b` as `t` goes from 0 to 1. They may be arrays."),
    entry("Interpolate_Smooth", &["a", "b", "t"], "Like `Interpolate_Linear`, slow at both ends."),
    entry("Interpolate_Smoother", &["a", "b", "t"], "Like `Interpolate_Smooth`, but more so."),
    entry("Interpolate_Accelerate", &["a", "b", "t"], "Like `Interpolate_Linear`, slow at the start."),
    entry("Interpolate_Decelerate", &["a", "b", "t"], "Like `Interpolate_Linear`, slow at the end."),
    entry("Interpolate_X", &["a", "b", "t", "easing"], "Interpolates as a `LERP_` constant says."),
    entry("Interpolate_X_Angle", &["a", "b", "t", "easing"], "Like `Interpolate_X`, the short way round."),
    entry("Interpolate_X_AngleR", &["a", "b", "t", "easing"], "Like `Interpolate_X_Angle`, in radians."),
    entry("Interpolate_X_PackedInt", &["a", "b", "t", "easing"], "Like `Interpolate_X`, for each byte of an int."),
    entry("Interpolate_X_Array", &["array", "at", "easing"], "Interpolates between an array's elements, going round at its end."),
    entry("Interpolate_Modulate", &["a", "b", "strength", "t"], "Like `Interpolate_Linear`, with one wave on the way."),
    entry("Interpolate_Overshoot", &["a", "b", "strength", "t"], "Like `Interpolate_Linear`, going past `b` and back."),
    entry("Interpolate_QuadraticBezier", &["a", "b", "control", "t"], "Along a curve with one control value."),
    entry("Interpolate_CubicBezier", &["a", "b", "control1", "control2", "t"], "Along a curve with two control values."),
    entry("Interpolate_Hermite", &["x1", "y1", "x2", "y2", "speed1", "angle1", "speed2", "angle2", "t"], "Along a curve with a velocity at each end, as `[x, y]`."),
    entry("Float_IsNan", &["x"], "Whether it is not a number."),
    entry("Float_IsInf", &["x"], "Whether it is infinite."),
    entry("Float_GetSign", &["x"], "1 or -1."),
    entry("Float_CopySign", &["x", "sign"], "`x` with the sign of another."),
    entry("ColorARGBToHex", &["alpha", "red?", "green?", "blue?"], "Packs a colour, given as four numbers or one array, into an int."),
    entry("ColorHexToARGB", &["hex", "order?"], "Unpacks a colour, as a `COLOR_PERMUTE_` constant says."),
    entry("ColorHSVtoRGB", &["hue", "saturation", "value"], "A colour as `[red, green, blue]`. All but the hue are from 0 to 255."),
    entry("ColorHSVtoHexRGB", &["hue", "saturation", "value"], "That colour as an int."),
    entry("ColorRGBtoHSV", &["red", "green", "blue"], "A colour as `[hue, saturation, value]`."),
    entry("ColorHexRGBtoHSV", &["hex"], "Like `ColorRGBtoHSV`, from an int."),
];
