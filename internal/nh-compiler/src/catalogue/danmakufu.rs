//! The built-in functions of Danmakufu script.

use super::entry::{Control, Entry, Group, control, entry};

pub(super) const GROUPS: &[Group] = &[
    Group { title: "The script", entries: SCRIPT },
    Group { title: "Arrays", entries: ARRAYS },
    Group { title: "Text", entries: TEXT },
    Group { title: "Maths", entries: MATHS },
    Group { title: "Common data", entries: COMMON_DATA },
];

#[rustfmt::skip]
const SCRIPT: &[Entry] = &[
    control("wait", &["frames"], "Yields this many times.", Control::Wait),
    entry("GetOwnScriptID", &[], "The number of this script."),
    entry("CloseScript", &["id"], "Ends this script at the next frame. Another's number is ignored."),
    entry("IsCloseScript", &["id"], "Whether this script is closing. True for any other."),
    entry("GetModuleDirectory", &[], "An empty string, from which paths start at the engine's root."),
    entry("GetDifficulty", &[], "The place of the difficulty among its letters, from 0."),
    entry("SetDifficulty", &["index"], "Sets the difficulty, for this script alone."),
];

#[rustfmt::skip]
const ARRAYS: &[Entry] = &[
    entry("length", &["array"], "How many elements, characters or fields it has."),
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
    entry("atoi", &["text"], "The whole number that the text starts with, or 0."),
    entry("ator", &["text"], "The real that the text starts with, or 0."),
    entry("rtos", &["pattern", "x"], "A real padded with zeros to a pattern such as `\"000.00\"`."),
    entry("vtos", &["format", "value"], "A value as C's `printf` shows it, with a format such as `\"03d\"` or `\"5.2f\"`."),
    entry("TrimString", &["text"], "Without the white space at its ends."),
    entry("SplitString", &["text", "separators"], "The parts between any of these characters."),
    entry("string", &["value"], "An array of chars joined, or anything else as `ToString` shows it."),
];

#[rustfmt::skip]
const MATHS: &[Entry] = &[
    entry("round", &["x"], "The nearest whole number. A half goes up."),
    entry("truncate", &["x"], "The whole number toward zero."),
    entry("trunc", &["x"], "The same as `truncate`."),
    entry("floor", &["x"], "The whole number below."),
    entry("ceil", &["x"], "The whole number above."),
    entry("absolute", &["x"], "Without its sign."),
    entry("abs", &["x"], "The same as `absolute`."),
    entry("min", &["a", "b"], "The lesser."),
    entry("max", &["a", "b"], "The greater."),
    entry("power", &["a", "b"], "`a` to the power of `b`."),
    entry("sqrt", &["x"], "The square root."),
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
];
