//! The built-in functions and constants of nh.

use super::entry::{Control, Entry, Group, Measured, Shortcut, control, entry};
use crate::language::Literal;

pub(crate) static CONSTANTS: [(&str, Literal); 3] = [
    ("nil", Literal::Nil),
    ("PI", Literal::Float(std::f64::consts::PI)),
    ("TAU", Literal::Float(std::f64::consts::TAU)),
];

pub(super) const GROUPS: &[Group] = &[
    Group { title: "Basics", entries: BASICS },
    Group { title: "Tasks", entries: TASKS },
    Group { title: "Arrays and tables", entries: COLLECTIONS },
    Group { title: "Copying and freezing", entries: COPYING },
    Group { title: "Text", entries: TEXT },
    Group { title: "Maths", entries: MATH },
    Group { title: "Bits", entries: BITS },
    Group { title: "Vectors", entries: VECTORS },
    Group { title: "Random numbers", entries: RANDOM },
    Group { title: "The `ds_` family", entries: LEGACY },
];

#[rustfmt::skip]
const BASICS: &[Entry] = &[
    entry("print", &["values*"], "Prints one line: the values, joined by spaces."),
    entry("console_log", &["value"], "Prints one value as a line."),
    entry("console_log_int", &["value"], "Prints a number as an int, and anything else as `print` does."),
    entry("console_log_float", &["x"], "Prints a number with six decimals."),
    entry("type", &["value"], "The name of the value's type, such as `\"int\"`."),
    entry("struct_name", &["value"], "The name of a table's struct or RON variant, or `\"\"`."),
    entry("str", &["value"], "The value as `print` shows it."),
    entry("int", &["value"], "A number truncated, or a string read as one."),
    entry("float", &["value"], "A number as a float, or a string read as one."),
    entry("assert", &["condition", "message?"], "Fails unless the condition is true; gives it back."),
    entry("panic", &["message?"], "Fails with this message, which `@recover` can catch."),
    entry("time_now", &[], "Whole milliseconds on the host's clock."),
    entry("time_ms", &[], "The same as `time_now`."),
];

#[rustfmt::skip]
const TASKS: &[Entry] = &[
    control("wait", &["ticks"], "Goes on this many ticks later, or at once if it is 0 or less.", Control::Wait),
    control("yield", &[], "Goes on at the next tick.", Control::Yield),
    control("join", &["task"], "Waits for a task and gives its result: nil if it failed or was cancelled.", Control::Join),
    control("cancel", &["task"], "Ends a task and all that it started. Nil and 0 are ignored.", Control::Cancel),
];

#[rustfmt::skip]
const COLLECTIONS: &[Entry] = &[
    entry("len", &["collection"], "How many elements, characters or fields it has.").with(Shortcut::Length(Measured::Either)),
    entry("push", &["array", "value"], "Adds a value at the end; gives the array.").with(Shortcut::Push),
    entry("pop", &["array"], "Removes and gives the last element, or 0 if there is none."),
    entry("insert", &["array", "index", "value"], "Puts a value at an index, moving later ones up; gives the array."),
    entry("remove", &["collection", "key"], "Removes and gives an array's element or a table's field, or 0 if it is absent."),
    entry("keys", &["collection"], "A table's keys in order, or an array's indexes."),
    entry("values", &["collection"], "A new array of a table's or an array's values."),
    entry("has", &["collection", "key"], "Whether the key or index is there. Never fails."),
    entry("get", &["collection", "key", "default?"], "What is at the key or index, or else the default, or 0. Never fails."),
    entry("contains", &["collection", "value"], "Whether an array or a table holds the value, or a string holds the text."),
];

#[rustfmt::skip]
const COPYING: &[Entry] = &[
    entry("copy", &["value"], "A deep copy that is not frozen. What was shared or cyclic within it still is."),
    entry("freeze", &["value"], "Makes it, and all within it, unchangeable; gives it back."),
    entry("with", &["table", "changes"], "A shallow copy of a table or a vector, with these fields set."),
    entry("array_of", &["fill", "length", "lengths*"], "An array, or arrays of arrays, with a copy of `fill` in every place."),
];

#[rustfmt::skip]
const TEXT: &[Entry] = &[
    entry("chars", &["text"], "An array of the string's characters."),
    entry("split", &["text", "separator?"], "The pieces between separators: by default white space, and for `\"\"` each character."),
    entry("join_with", &["array", "separator"], "The elements as `print` shows them, with the separator between."),
    entry("replace", &["text", "old", "new"], "The text with every `old` changed to `new`."),
    entry("trim", &["text"], "The text without white space at either end."),
    entry("upper", &["text"], "A string or a char in upper case."),
    entry("lower", &["text"], "A string or a char in lower case."),
];

#[rustfmt::skip]
const MATH: &[Entry] = &[
    entry("math_sin", &["radians"], "The sine."),
    entry("math_cos", &["radians"], "The cosine."),
    entry("math_tan", &["radians"], "The tangent."),
    entry("math_asin", &["x"], "The angle with this sine."),
    entry("math_acos", &["x"], "The angle with this cosine."),
    entry("math_atan", &["x"], "The angle with this tangent."),
    entry("math_atan2", &["y", "x"], "The angle of the point, from `-PI` to `PI`."),
    entry("math_sqrt", &["x"], "The square root.").with(Shortcut::SquareRoot),
    entry("math_hypot", &["x", "y"], "The distance of the point from the origin."),
    entry("math_pow", &["x", "power"], "The power, as a float."),
    entry("math_exp", &["x"], "e to this power."),
    entry("math_log", &["x"], "The natural logarithm."),
    entry("math_radians", &["degrees"], "Degrees as radians."),
    entry("math_degrees", &["radians"], "Radians as degrees."),
    entry("math_lerp", &["a", "b", "t"], "`a` at 0, `b` at 1, and in a line between and beyond."),
    entry("math_floor", &["x"], "The int at or below.").with(Shortcut::Floor),
    entry("math_ceil", &["x"], "The int at or above."),
    entry("math_round", &["x"], "The nearest int; halves go away from zero."),
    entry("math_abs", &["x"], "The size, without the sign. An int stays an int.").with(Shortcut::Absolute),
    entry("math_sign", &["x"], "-1, 0 or 1."),
    entry("math_min", &["a", "b"], "The smaller. Two ints give an int.").with(Shortcut::Least),
    entry("math_max", &["a", "b"], "The larger. Two ints give an int.").with(Shortcut::Greatest),
    entry("math_clamp", &["x", "low", "high"], "The nearest value within bounds. Ints give an int."),
];

#[rustfmt::skip]
const BITS: &[Entry] = &[
    entry("bit_and", &["a", "b"], "The bits set in both."),
    entry("bit_or", &["a", "b"], "The bits set in either."),
    entry("bit_xor", &["a", "b"], "The bits set in just one."),
    entry("bit_not", &["a"], "Every bit flipped."),
    entry("bit_shl", &["a", "places"], "Shifted left; negative places shift right."),
    entry("bit_shr", &["a", "places"], "Shifted right, keeping the sign."),
];

#[rustfmt::skip]
const VECTORS: &[Entry] = &[
    entry("vec2", &["x", "y"], "A vector in two dimensions."),
    entry("vec3", &["x", "y", "z"], "A vector in three dimensions."),
    entry("length", &["v"], "A vector's length. For an array or a string, use `len`."),
    entry("normalize", &["v"], "The same direction with length 1. Zero stays zero."),
    entry("dot", &["a", "b"], "The dot product."),
    entry("distance", &["a", "b"], "How far apart two points are."),
    entry("rotate", &["v", "radians"], "Turned from the x axis toward the y axis."),
    entry("angle", &["v"], "Its direction in radians, from the x axis toward the y axis."),
];

#[rustfmt::skip]
const RANDOM: &[Entry] = &[
    entry("rng_seed", &["seed"], "Starts this script's random numbers again from a seed."),
    entry("rng_int", &["n", "max?"], "An int from 0 to `n - 1`; or with two arguments, from `n` to `max` inclusive."),
    entry("rng_float", &[], "A float from 0 up to, but not including, 1."),
];

#[rustfmt::skip]
const LEGACY: &[Entry] = &[
    entry("ds_strlen", &["s"], "A string's length in characters.").with(Shortcut::Length(Measured::String)),
    entry("ds_string_length", &["s"], "The same as `ds_strlen`.").with(Shortcut::Length(Measured::String)),
    entry("ds_streq", &["a", "b"], "1 if the strings are equal, else 0."),
    entry("ds_string_concat", &["a", "b"], "Two strings joined."),
    entry("ds_string_at", &["s", "index"], "The code of a character, or 0.").with(Shortcut::CharCode),
    entry("ds_char_to_string", &["code"], "A string of one character; `\"\"` for code 0."),
    entry("ds_substring", &["s", "start", "length"], "Part of a string, cut to fit."),
    entry("ds_string_insert_char", &["s", "position", "code"], "The string with a character put in; the position is clamped."),
    entry("ds_string_delete_char", &["s", "position"], "The string without one character; unchanged if there is none there."),
    entry("ds_int_to_string", &["n"], "An int as text; true gives `\"1\"`."),
    entry("ds_val_to_string", &["value"], "Any value as text: strings quoted but not escaped, bools as 1 and 0, `...` past depth 10."),
    entry("ds_json_encode", &["value"], "The same as `ds_val_to_string`."),
    entry("ds_list_to_string", &["list"], "The same as `ds_val_to_string`."),
    entry("ds_object_to_string", &["object"], "The same as `ds_val_to_string`."),
    entry("ds_list_create", &[], "A new, empty array."),
    entry("ds_list_push", &["list", "value"], "Adds a value at the end of an array."),
    entry("ds_list_get", &["list", "index"], "An array's element, or 0.").with(Shortcut::Element),
    entry("ds_list_len", &["list"], "An array's length, or 0.").with(Shortcut::Length(Measured::Array)),
    entry("ds_object_create", &["zero?"], "A new, empty table."),
    entry("ds_object_get", &["object", "key"], "A table's field, or 0."),
    entry("ds_set_prop", &["object", "key", "value"], "Sets a table's field, if it may be set."),
    entry("ds_is_list", &["value"], "1 for an array, else 0."),
    entry("ds_is_object", &["value"], "1 for a table, else 0."),
    entry("ds_is_string", &["value"], "1 for a string, else 0."),
    entry("ds_is_string_like", &["value"], "The same as `ds_is_string`."),
    entry("ds_div", &["a", "b"], "`a / b`, or 0 if `b` is zero."),
    entry("ds_mod", &["a", "b"], "`a % b`, or 0 if `b` is zero."),
];
