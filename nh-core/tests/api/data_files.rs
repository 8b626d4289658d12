//! RON files, against the `ron` crate.

use std::ops::{Range, RangeInclusive};

use nh_core::Vm;
use proptest::collection::vec;
use proptest::prelude::*;
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::{Serialize, Serializer};

use crate::compile;
use crate::properties::holds_for;

/// Prints data so that every type and every digit shows. A name stands before its table.
const SHOW: &str = r#"
    @use "a.ron" as data.
    #show(value) => /type/value | >
        "array" => $"[{/join_with/(/map/value/show)/" "}]"
        "table" => $"{/struct_name/value}\{{/join_with/(/map/(/keys/value)/\(key) => $"{/show/key}:{/show/(value[key])}")/" "}\}"
        "float" => $"{value:e}"
        "string" => $"<{value}>"
        "char" => $"'{value}'"
        _ => /str/value
    <.
    #all() => /show/data."#;

/// Something of each kind in serde's model. It is written as that kind, not as a variant of this.
#[derive(Clone, Debug)]
enum Data {
    Unit,
    Bool(bool),
    Byte(u8),
    Int(i64),
    Unsigned(u64),
    Single(f32),
    Double(f64),
    Char(char),
    Text(String),
    Bytes(Vec<u8>),
    Range(Range<i32>),
    Inclusive(RangeInclusive<f64>),
    List(Vec<Data>),
    Pair(Box<(Data, Data)>),
    Map(Vec<(Data, Data)>),
    Struct(Box<Fields>),
    Optional(Option<Box<Data>>),
    Newtype(Box<Data>),
    Variant(Box<Variant>),
}

#[derive(Clone, Debug, Serialize)]
struct Fields {
    r#true: Data,
    #[serde(rename = "max-hp.2")]
    odd: Data,
    größe: u8,
}

#[derive(Clone, Debug, Serialize)]
enum Variant {
    Idle,
    #[serde(rename = "2d")]
    Flat,
    Wrapped(i32),
    Both(Data, Data),
    Named {
        at: Data,
    },
}

impl Serialize for Data {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Unit => to.serialize_unit(),
            Self::Bool(it) => it.serialize(to),
            Self::Byte(it) => it.serialize(to),
            Self::Int(it) => it.serialize(to),
            Self::Unsigned(it) => it.serialize(to),
            Self::Single(it) => it.serialize(to),
            Self::Double(it) => it.serialize(to),
            Self::Char(it) => it.serialize(to),
            Self::Text(it) => it.serialize(to),
            Self::Bytes(it) => to.serialize_bytes(it),
            Self::Range(it) => it.serialize(to),
            Self::Inclusive(it) => it.serialize(to),
            Self::List(it) => it.serialize(to),
            Self::Pair(it) => it.serialize(to),
            Self::Map(it) => to.collect_map(it.iter().map(|(key, value)| (key, value))),
            Self::Struct(it) => it.serialize(to),
            Self::Optional(it) => it.serialize(to),
            Self::Newtype(it) => to.serialize_newtype_struct("Meters", it),
            Self::Variant(it) => it.serialize(to),
        }
    }
}

impl Data {
    /// What `SHOW` should print once this has been written with `config`.
    fn shown(&self, config: &PrettyConfig) -> String {
        let has_names =
            config.struct_names || config.extensions.contains(Extensions::EXPLICIT_STRUCT_NAMES);
        let name = |name| if has_names { name } else { "" };
        let range_name = |full| if config.compact_ranges { "" } else { name(full) };
        let show = |data: &Self| data.shown(config);
        let list = |items: Vec<String>| format!("[{}]", items.join(" "));
        match self {
            Self::Unit | Self::Optional(None) => "nil".to_owned(),
            Self::Bool(it) => it.to_string(),
            Self::Byte(it) => it.to_string(),
            Self::Int(it) => it.to_string(),
            Self::Unsigned(it) if i64::try_from(*it).is_ok() => it.to_string(),
            Self::Unsigned(it) => format!("{:e}", *it as f64),
            Self::Single(it) if config.number_suffixes => format!("{:e}", f64::from(*it)),
            Self::Single(it) => format!("{it:e}"),
            Self::Double(it) => format!("{it:e}"),
            Self::Char(it) => format!("'{it}'"),
            Self::Text(it) => format!("<{it}>"),
            Self::Bytes(it) => list(it.iter().map(u8::to_string).collect()),
            Self::Range(it) => {
                format!("{}{{<start>:{} <end>:{}}}", range_name("Range"), it.start, it.end)
            }
            Self::Inclusive(it) => format!(
                "{}{{<start>:{:e} <end>:{:e}}}",
                range_name("RangeInclusive"),
                it.start(),
                it.end()
            ),
            Self::List(it) => list(it.iter().map(show).collect()),
            Self::Pair(it) => list(vec![show(&it.0), show(&it.1)]),
            Self::Map(it) => {
                let entries: Vec<_> = it
                    .iter()
                    .map(|(key, value)| format!("{}:{}", show(key), show(value)))
                    .collect();
                format!("{{{}}}", entries.join(" "))
            }
            Self::Struct(it) => format!(
                "{}{{<true>:{} <max-hp.2>:{} <größe>:{}}}",
                name("Fields"),
                show(&it.r#true),
                show(&it.odd),
                it.größe
            ),
            Self::Optional(Some(it)) => show(it),
            Self::Newtype(it) if config.extensions.contains(Extensions::UNWRAP_NEWTYPES) => {
                show(it)
            }
            Self::Newtype(it) if has_names => format!("Meters{{0:{}}}", show(it)),
            Self::Newtype(it) => list(vec![show(it)]),
            Self::Variant(it) => match &**it {
                Variant::Idle => "<Idle>".to_owned(),
                Variant::Flat => "<2d>".to_owned(),
                Variant::Wrapped(n) => format!("Wrapped{{0:{n}}}"),
                Variant::Both(a, b) => format!("Both{{0:{} 1:{}}}", show(a), show(b)),
                Variant::Named { at } => format!("Named{{<at>:{}}}", show(at)),
            },
        }
    }

    /// Whether `unwrap_variant_newtypes` would drop this value's name or parentheses inside `Some`.
    fn may_be_unwrapped(&self) -> bool {
        matches!(self, Self::Struct(_) | Self::Newtype(_) | Self::Range(_) | Self::Inclusive(_))
    }
}

fn data() -> impl Strategy<Value = Data> {
    let variant = |variant| Data::Variant(Box::new(variant));
    let leaf = prop_oneof![
        prop_oneof![
            Just(Data::Unit),
            Just(Data::Optional(None)),
            any::<bool>().prop_map(Data::Bool)
        ],
        prop_oneof![
            any::<u8>().prop_map(Data::Byte),
            any::<i64>().prop_map(Data::Int),
            any::<u64>().prop_map(Data::Unsigned)
        ],
        proptest::num::f32::ANY.prop_map(Data::Single),
        proptest::num::f64::ANY.prop_map(Data::Double),
        any::<char>()
            .prop_filter("a tiny file with a zero byte is taken for UTF-16", |&c| c != '\0')
            .prop_map(Data::Char),
        "[\"#\\\\\n\t/*a-zé弾😀]{0,8}".prop_map(Data::Text),
        vec(
            any::<u8>().prop_filter("a file's line ends are made uniform", |&byte| ![0, b'\r']
                .contains(&byte)),
            0..5
        )
        .prop_map(Data::Bytes),
        any::<[i32; 2]>().prop_map(|[start, end]| Data::Range(start..end)),
        (-9e9..9e9, 0..9).prop_map(|(start, end)| Data::Inclusive(start..=f64::from(end))),
        prop_oneof![
            Just(Variant::Idle),
            Just(Variant::Flat),
            any::<i32>().prop_map(Variant::Wrapped)
        ]
        .prop_map(variant),
    ];
    leaf.prop_recursive(4, 40, 4, move |inner| {
        let two = (inner.clone(), inner.clone());
        // Each later key is numbered, so that no two are equal.
        let numbered = |(at, (key, value))| match at {
            0 => (key, value),
            _ => (Data::Pair(Box::new((Data::Int(at as i64), key))), value),
        };
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Data::List),
            two.clone().prop_map(|pair| Data::Pair(Box::new(pair))),
            vec(two.clone(), 0..4).prop_map(move |entries| Data::Map(
                entries.into_iter().enumerate().map(numbered).collect()
            )),
            two.clone().prop_map(|(a, odd)| Data::Struct(Box::new(Fields {
                r#true: a,
                odd,
                größe: 3
            }))),
            inner.clone().prop_map(|it| Data::Optional(Some(Box::new(if it.may_be_unwrapped() {
                Data::List(vec![it])
            } else {
                it
            })))),
            inner.clone().prop_map(|it| Data::Newtype(Box::new(it))),
            two.prop_map(move |(a, b)| variant(Variant::Both(a, b))),
            inner.prop_map(move |at| variant(Variant::Named { at })),
        ]
    })
}

fn config() -> impl Strategy<Value = PrettyConfig> {
    (any::<[bool; 10]>(), 0..16_usize, 0..6_usize).prop_map(|(on, extensions, depth)| {
        PrettyConfig::new()
            .depth_limit(depth)
            .extensions(Extensions::from_bits_truncate(extensions))
            .struct_names(on[0])
            .separate_tuple_members(on[1])
            .enumerate_arrays(on[2])
            .escape_strings(on[3])
            .compact_arrays(on[4])
            .compact_structs(on[5])
            .compact_maps(on[6])
            .compact_ranges(on[7])
            .number_suffixes(on[8])
            .new_line(if on[9] { "\r\n" } else { "\n" })
    })
}

/// What a script sees in the file, and the lines and messages of the warnings.
fn read(text: &str) -> (String, Vec<(usize, String)>) {
    let mut vm = Vm::new();
    let program = compile(&vm, &[("main.nh", SHOW), ("a.ron", text)]).unwrap();
    let warnings =
        program.warnings().iter().map(|it| (it.line().unwrap(), it.message().to_owned()));
    let script = vm.load(&program).unwrap();
    (vm.call(script, "all", ()).unwrap(), warnings.collect())
}

#[test]
fn whatever_the_crate_writes_is_read_back() {
    holds_for(1500, (data(), config()), |(data, config)| {
        let pretty = ron::ser::to_string_pretty(&data, config.clone()).unwrap();
        assert_eq!(read(&pretty), (data.shown(&config), vec![]), "{pretty}");
        let plain = ron::to_string(&data).unwrap();
        assert_eq!(read(&plain), (data.shown(&PrettyConfig::new()), vec![]), "{plain}");
    });
}

#[test]
fn a_sloppy_file_loads_with_a_warning() {
    for (text, shown, line, warning) in [
        ("(hp: 1,\nhp: 2)", "{<hp>:2}", 2, "given twice"),
        ("{1: 1,\n1.0: 2}", "{1:2}", 2, "given twice"),
        ("[1]\n/* and so on", "[1]", 2, "never ends"),
        (r#""\xe9""#, "<é>", 1, "not UTF-8"),
        ("#![enable(anything)]\n1", "1", 1, "unknown attribute"),
        ("Some(1, 2)", "Some{0:1 1:2}", 1, "holds one value"),
        ("(1st: 0)", "{<1st>:0}", 1, "starts with a letter"),
        ("[1,\u{a0}2]", "[1 2]", 1, "unusual space"),
        ("-infinity", "-inf", 1, "unusual number"),
    ] {
        let (found, warnings) = read(text);
        assert_eq!(found, shown);
        assert!(
            matches!(&warnings[..], [(at, message)] if *at == line && message.contains(warning)),
            "{text}: {warnings:?}"
        );
    }
}

#[test]
fn a_number_must_fit_its_suffix() {
    assert_eq!(read("[255u8, -128i8]").0, "[255 -128]");
    for text in ["256u8", "-1u32", "128i8", "1.5u8", "1..=", "b'é'"] {
        assert!(compile(&Vm::new(), &[("main.nh", SHOW), ("a.ron", text)]).is_err(), "{text}");
    }
}
