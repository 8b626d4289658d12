//! What nh has for the functions that other languages' libraries name differently.

use crate::catalogue::Family;

/// The prefixes of nh's families of functions, which other languages leave off.
const PREFIXES: [&str; 3] = ["math_", "rng_", "bit_"];

/// For each of nh's names, the names that it goes by elsewhere: in lower case, and without `_`.
#[rustfmt::skip]
const SYNONYMS: &[(&str, &[&str])] = &[
    ("find", &["indexof", "index", "search", "strfind"]),
    ("find_last", &["rfind", "lastindexof"]),
    ("find_by", &["findcustom", "findfirst"]),
    ("len", &["size", "strlen", "getn"]),
    ("push", &["append", "pushback", "add"]),
    ("pop", &["popback"]),
    ("remove", &["erase", "delete", "removeat", "popat"]),
    ("extend", &["appendarray", "merge", "update", "addall"]),
    ("contains", &["includes", "in"]),
    ("has", &["haskey", "containskey"]),
    ("copy", &["clone", "duplicate", "deepcopy"]),
    ("last", &["back"]),
    ("reverse", &["invert", "rev"]),
    ("sort", &["sorted", "sortby", "sortcustom"]),
    ("reduce", &["fold"]),
    ("any", &["some"]),
    ("all", &["every"]),
    ("choose", &["choice", "pick", "pickrandom", "sample"]),
    ("array_of", &["fill", "create", "resize"]),
    ("str", &["tostring", "string"]),
    ("to_number", &["tonumber", "isvalidint", "isvalidfloat"]),
    ("int", &["toint", "parseint", "trunc", "ord", "byte"]),
    ("float", &["tofloat", "parsefloat"]),
    ("char", &["chr", "fromcharcode"]),
    ("type", &["typeof"]),
    ("print", &["println", "printf", "echo", "puts"]),
    ("panic", &["error", "throw", "raise"]),
    ("wait", &["sleep", "delay", "await"]),
    ("format", &["sprintf", "padleft", "padright", "padstart", "padend", "padzeros", "lpad", "rpad", "tofixed"]),
    ("join_with", &["concat"]),
    ("replace", &["gsub", "replaceall"]),
    ("repeat", &["rep"]),
    ("starts_with", &["startswith", "beginswith", "hasprefix"]),
    ("ends_with", &["endswith", "hassuffix"]),
    ("trim", &["strip", "stripedges"]),
    ("trim_start", &["lstrip", "ltrim", "trimleft"]),
    ("trim_end", &["rstrip", "rtrim", "trimright"]),
    ("upper", &["toupper", "touppercase", "uppercase"]),
    ("lower", &["tolower", "tolowercase", "lowercase"]),
    ("to_json", &["jsonencode", "stringify", "dumps"]),
    ("from_json", &["jsondecode", "parsejson", "parsestring", "loads"]),
    ("rng_float", &["rand", "random", "randf", "randfrange", "uniform", "mathrandom"]),
    ("rng_int", &["randi", "randint", "randirange", "randrange"]),
    ("rng_normal", &["randfn", "gauss"]),
    ("rng_reseed", &["seed", "randomseed", "srand"]),
    ("math_radians", &["rad", "degtorad", "deg2rad", "toradians"]),
    ("math_degrees", &["deg", "radtodeg", "rad2deg", "todegrees"]),
    ("math_wrap", &["mod", "fmod", "posmod", "fposmod", "wrapi", "wrapf"]),
    ("math_snap", &["snapped", "stepify"]),
    ("math_min", &["mini", "minf"]),
    ("math_max", &["maxi", "maxf"]),
    ("math_clamp", &["clampi", "clampf"]),
    ("math_lerp", &["lerpf", "mix"]),
    ("math_log", &["ln", "log2", "log10"]),
    ("length", &["magnitude"]),
    ("normalize", &["normalized", "normalise", "unit"]),
    ("distance", &["distanceto", "dist"]),
    ("rotate", &["rotated"]),
    ("reflect", &["bounce"]),
    ("polar", &["fromangle"]),
    ("vec2", &["vector2"]),
    ("vec3", &["vector3", "vector"]),
    ("bit_and", &["band"]),
    ("bit_or", &["bor"]),
    ("bit_xor", &["bxor"]),
    ("bit_shl", &["lshift"]),
    ("bit_shr", &["rshift", "arshift"]),
    ("INF", &["inf", "infinity", "huge"]),
    ("PI", &["pi"]),
];

/// The advice for an unknown name that is a function elsewhere.
pub(crate) fn foreign_function_help(name: &str) -> Option<String> {
    let plain = name.to_lowercase().replace('_', "");
    let idiom = match plain.as_str() {
        "sub" | "substr" | "substring" | "slice" | "left" | "right" => {
            "write a slice: `s[2..5]`, `s[2..]` or `s[..5]`"
        }
        "popfront" | "shift" => "write `/remove/array/0`",
        "pushfront" | "unshift" => "write `/insert/array/0/value`",
        "isempty" | "empty" => "write `/len/a == 0`",
        "pairs" | "ipairs" | "enumerate" | "items" => "write `for key, value in collection > … <`",
        "pcall" => "write `@try > … < @recover err > … <`",
        _ => {
            let listed = SYNONYMS.iter().find(|(_, others)| others.contains(&plain.as_str()));
            let is_prefixed = |ours: &&str| {
                let stem = PREFIXES.iter().find_map(|prefix| ours.strip_prefix(prefix));
                stem.is_some_and(|stem| stem.replace('_', "") == plain)
            };
            let ours =
                listed.map(|entry| entry.0).or_else(|| Family::Nh.names().find(is_prefixed))?;
            return Some(format!("did you mean `{ours}`?"));
        }
    };
    Some(idiom.to_owned())
}
