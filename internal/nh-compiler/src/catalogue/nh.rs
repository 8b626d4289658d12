//! The built-in functions and constants of nh.

use super::entry::{Control, Entry, Group, Measured, Shortcut, control, entry};
use crate::language::Literal;

pub(crate) static CONSTANTS: [(&str, Literal); 4] = [
    ("nil", Literal::Nil),
    ("INF", Literal::Float(f64::INFINITY)),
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
    entry("to_number", &["text"], "The int or float that a string spells, or nil if it spells none."),
    entry("char", &["code"], "The char with this code. `int` gives a char's code."),
    entry("assert", &["condition", "message?"], "Fails unless the condition is true; gives it back."),
    entry("panic", &["message?"], "Fails with this message, which `@recover` can catch."),
    entry("time_now", &[], "Whole milliseconds on the host's clock."),
    entry("time_ms", &[], "The same as `time_now`."),
];

#[rustfmt::skip]
const TASKS: &[Entry] = &[
    control("wait", &["ticks"], "Goes on this many whole ticks later, or at once if that is less than 1.", Control::Wait),
    control("yield", &[], "Goes on at the next tick.", Control::Yield),
    control("join", &["task"], "Waits for a task and gives its result: nil if it failed or was cancelled.", Control::Join),
    control("cancel", &["task"], "Ends a task and all that it started. Nil and 0 are ignored.", Control::Cancel),
    entry("is_running", &["task"], "Whether a task has yet to end. Nil and 0 give false."),
];

#[rustfmt::skip]
const COLLECTIONS: &[Entry] = &[
    entry("len", &["collection"], "How many elements, characters or fields it has.").with(Shortcut::Length(Measured::Either)),
    entry("push", &["array", "value"], "Adds a value at the end; gives the array.").with(Shortcut::Push),
    entry("pop", &["array"], "Removes and gives the last element, or 0 if there is none."),
    entry("last", &["array"], "The last element, or 0 if there is none."),
    entry("insert", &["array", "index", "value"], "Puts a value at an index, moving later ones up; gives the array."),
    entry("remove", &["collection", "key"], "Removes and gives an array's element or a table's field, or 0 if it is absent."),
    entry("keys", &["collection"], "A table's keys in order, or an array's indexes."),
    entry("values", &["collection"], "A new array of a table's or an array's values."),
    entry("has", &["collection", "key"], "Whether the key or index is there. Never fails."),
    entry("get", &["collection", "key", "default?"], "What is at the key or index, or else the default, or 0. Never fails."),
    entry("contains", &["collection", "value"], "Whether an array or a table holds the value, or a string holds the text."),
    entry("find", &["collection", "value", "start?"], "The index of a value in an array or of text in a string, from `start` on; or -1."),
    entry("find_last", &["collection", "value"], "Like `find`, but the last place."),
    entry("count", &["collection", "value"], "How often an array holds the value, or a string the text."),
    entry("extend", &["collection", "more"], "Adds the elements of an array to an array, or the fields of a table to a table; gives the first."),
    entry("clear", &["collection"], "Empties an array or a table, and gives it."),
    entry("reverse", &["array"], "Reverses an array in place, and gives it. A string gives a new string."),
    entry("sum", &["array"], "Its numbers or vectors added up, or 0 if it is empty."),
    entry("to_table", &["pairs"], "A table from an array of `[key, value]` arrays."),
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
    entry("trim_start", &["text"], "The text without white space at its start."),
    entry("trim_end", &["text"], "The text without white space at its end."),
    entry("upper", &["text"], "A string or a char in upper case."),
    entry("lower", &["text"], "A string or a char in lower case."),
    entry("starts_with", &["text", "prefix"], "Whether the text starts with this string or char."),
    entry("ends_with", &["text", "suffix"], "Whether the text ends with this string or char."),
    entry("repeat", &["text", "times"], "A string or a char, or the elements of an array, this many times over."),
    entry("format", &["value", "spec"], "The value as `$\"{value:spec}\"` shows it, for a spec that is not known beforehand."),
    entry("to_json", &["value", "indent?"], "The value as JSON: on one line, or with this many spaces for each level."),
    entry("from_json", &["text"], "The value that JSON text describes. `null` is nil."),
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
    entry("math_log", &["x", "base?"], "The logarithm; with no base, the natural one."),
    entry("math_radians", &["degrees"], "Degrees as radians."),
    entry("math_degrees", &["radians"], "Radians as degrees."),
    entry("math_lerp", &["a", "b", "t"], "`a` at 0, `b` at 1, and in a line between and beyond. It takes numbers or vectors."),
    entry("math_floor", &["x"], "The int at or below.").with(Shortcut::Floor),
    entry("math_ceil", &["x"], "The int at or above."),
    entry("math_round", &["x"], "The nearest int; halves go away from zero."),
    entry("math_abs", &["x"], "The size, without the sign. An int stays an int.").with(Shortcut::Absolute),
    entry("math_sign", &["x"], "-1, 0 or 1."),
    entry("math_min", &["a", "more*"], "The smallest of the numbers, or of one array of them. Ints give an int.").with(Shortcut::Least),
    entry("math_max", &["a", "more*"], "The largest of the numbers, or of one array of them. Ints give an int.").with(Shortcut::Greatest),
    entry("math_clamp", &["x", "low", "high"], "The nearest value within bounds. Ints give an int."),
    entry("math_wrap", &["x", "low", "high"], "`x` brought round to be from `low` up to, but not including, `high`. Ints give an int."),
    entry("math_snap", &["x", "step"], "The nearest multiple of `step`. An int step gives an int."),
    entry("math_is_finite", &["x"], "Whether the number is neither infinite nor NaN."),
    entry("math_inverse_lerp", &["a", "b", "x"], "How far `x` is from `a` to `b`: 0 at `a` and 1 at `b`."),
    entry("math_remap", &["x", "from_low", "from_high", "to_low", "to_high"], "`x` carried from one range to another. It is not clamped."),
    entry("math_smoothstep", &["low", "high", "x"], "0 up to `low` and 1 from `high` on, with an S-curve between."),
    entry("math_move_toward", &["from", "to", "step"], "A number or a vector moved toward `to` by at most `step`."),
    entry("math_angle_difference", &["from", "to"], "The shortest turn between two angles, in radians from `-PI` up to `PI`."),
    entry("math_lerp_angle", &["from", "to", "t"], "Like `math_lerp`, for angles in radians, by the shortest turn."),
    entry("math_noise", &["x", "y?", "z?"], "Smooth noise from -1 to 1, the same in every run. It is 0 where all three are whole."),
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
    entry("cross", &["a", "b"], "The cross product: a vec3 for two vec3s, and a number for two vec2s."),
    entry("distance", &["a", "b"], "How far apart two points are."),
    entry("rotate", &["v", "radians"], "Turned from the x axis toward the y axis."),
    entry("angle", &["v"], "Its direction in radians, from the x axis toward the y axis."),
    entry("polar", &["length", "radians"], "The vec2 with this length and direction."),
    entry("reflect", &["v", "normal"], "`v` after bouncing off a surface that faces along `normal`."),
    entry("limit_length", &["v", "most"], "`v`, shortened if it is longer than `most`."),
];

#[rustfmt::skip]
const RANDOM: &[Entry] = &[
    entry("rng_seed", &["seed"], "Starts this script's random numbers again from an int. Small seeds give much the same first draws."),
    entry("rng_reseed", &["value"], "Starts them again from any number or string, well mixed."),
    entry("rng_randomize", &[], "Starts them again so that they differ at each launch, unless the game has fixed a seed."),
    entry("rng_int", &["n", "max?"], "An int from 0 to `n - 1`; or with two arguments, from `n` to `max` inclusive."),
    entry("rng_float", &["low?", "high?"], "A float from 0 up to, but not including, 1; or from 0 to one number; or between two."),
    entry("rng_normal", &["mean", "deviation"], "A float from a bell curve."),
    entry("rng_weighted", &["weights"], "An index of an array of weights, or a key of a table of them, as likely as its weight."),
    entry("choose", &["array"], "One element, or one char of a string, at random; or 0 if there is none."),
    entry("shuffle", &["array"], "Puts an array in a random order, and gives it."),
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
