//! Random programs give the same results and the same errors with optimisations on and off.

use std::cell::Cell;

use nh_core::raw::testing::Stress;
use nh_core::{ErrorKind, Limits, Vm, raw};
use proptest::prelude::*;
use proptest::sample::select;

use crate::Game;
use crate::properties::holds_for;

const LITERALS: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "7",
    "(-1)",
    "97",
    "9007199254740993",
    "9223372036854775807",
    "0.0",
    "(-0.0)",
    "0.5",
    "2.0",
    "(-2.5)",
    "1e300",
    "(0.0 / 0.0)",
    "true",
    "false",
    "nil",
    "'a'",
    "'z'",
    "\"\"",
    "\"a\"",
    "\"x\"",
    "\"héllo\"",
    "\"plain\"",
    "K",
    "(/vec2/1/2)",
    "(/vec3/1/-2/3)",
    "[]",
    "[3, 1, 2]",
    "{ x: 1, k: 2 }",
    "{ k: 3 }",
    "(/Pair/)",
];
const VARIABLES: &[&str] = &["a", "b", "n", "x", "list", "table", "text", "global", "captured"];
const OPERATORS: &[&str] =
    &["+", "+", "-", "*", "/", "%", "**", "==", "==", "!=", "lt", "le", "gt", "ge", "and", "or"];
const UNARY: &[&str] = &[
    "len",
    "math_sqrt",
    "math_abs",
    "math_floor",
    "ds_strlen",
    "ds_list_len",
    "type",
    "str",
    "pop",
    "sort",
    "slowly",
];
const BINARY: &[&str] = &[
    "math_min",
    "math_max",
    "push",
    "ds_list_get",
    "ds_string_at",
    "has",
    "remove",
    "dot",
    "vec2",
    "helper",
];
const TYPES: &[&str] =
    &["int", "float", "nil", "bool", "char", "string", "array", "table", "vec3", "function"];
const FIELDS: &[&str] = &["x", "y", "k", "other"];

fn word(words: &'static [&'static str]) -> impl Strategy<Value = String> + Clone {
    select(words).prop_map(str::to_owned)
}

fn expression() -> BoxedStrategy<String> {
    let leaf = prop_oneof![2 => word(LITERALS), 3 => word(VARIABLES)];
    leaf.prop_recursive(3, 10, 3, |e| {
        let e = || e.clone();
        prop_oneof![
            8 => (e(), word(OPERATORS), e()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            1 => (select(&["-", "not "]), e()).prop_map(|(op, a)| format!("({op}{a})")),
            2 => (word(UNARY), e()).prop_map(|(f, a)| format!("(/{f}/{a})")),
            3 => (word(BINARY), e(), e()).prop_map(|(f, a, b)| format!("(/{f}/{a}/{b})")),
            2 => (word(VARIABLES), e()).prop_map(|(a, index)| format!("{a}[{index}]")),
            2 => (word(VARIABLES), word(FIELDS)).prop_map(|(a, field)| format!("{a}->{field}")),
            2 => (e(), e(), e()).prop_map(|(a, test, b)| format!("({a} if {test} else {b})")),
            1 => (e(), select(&["==", "!="]), word(TYPES)).prop_map(|(a, op, name)| format!("(1 if /type/{a} {op} \"{name}\" else 2)")),
            1 => (word(VARIABLES), e()).prop_map(|(name, value)| format!("({name} = {value})")),
            1 => (e(), e()).prop_map(|(a, b)| format!("({a} | > 0 => 1 'a' => 2 \"a\" => 3 nil => 4 1..3 => _ 0.5 => 6 _ => {b} <)")),
            1 => (e(), e()).prop_map(|(a, b)| format!("({a} | /math_max/{b})")),
        ]
    })
    .boxed()
}

fn statements() -> BoxedStrategy<String> {
    let expression = expression();
    let e = move || expression.clone();
    let target = prop_oneof![
        word(VARIABLES),
        (word(VARIABLES), word(FIELDS)).prop_map(|(name, field)| format!("{name}->{field}")),
        (word(VARIABLES), select(&["0", "1", "n", "\"k\"", "text"]))
            .prop_map(|(name, index)| format!("{name}[{index}]")),
    ];
    let simple = prop_oneof![
        3 => e().prop_map(|value| format!("/print/{value}.")),
        3 => (target, select(&["=", "+=", "-=", "*=", "%="]), e()).prop_map(|(target, op, value)| format!("{target} {op} {value}.")),
        1 => Just("/wait/n.".to_owned()),
    ];
    let heads = select(&[
        "for n in 0..3",
        "for n in 5..0 by -2",
        "for n in 0..6 by 2 reversed",
        "for x in 0..1 by 0.5",
        "for a in list",
        "for n, a in list reversed",
        "for n, a in list",
        "for a in text",
        "for n, a in text",
        "for a, b in table",
        "for a in /count/",
        "loop 2",
    ]);
    let block = |statement: BoxedStrategy<String>| {
        let guarded = statement.prop_map(|statement| {
            format!("@try > {statement} < @recover e > /print/e->message/e->line. <\n")
        });
        proptest::collection::vec(guarded, 1..6).prop_map(|lines| lines.concat())
    };
    let statement = simple.prop_recursive(2, 12, 4, move |inner| {
        prop_oneof![
            (e(), block(inner.clone()), block(inner.clone())).prop_map(
                |(test, then, otherwise)| format!("if {test} > {then} < else > {otherwise} <")
            ),
            (heads.clone(), block(inner.clone()), e())
                .prop_map(|(head, body, test)| format!("{head} > {body} >> when {test} == 2. <")),
            (block(inner.clone()), block(inner))
                .prop_map(|(cleanup, body)| format!("@defer > {cleanup} < {body}")),
        ]
    });
    block(statement.boxed()).boxed()
}

fn program(body: &str) -> String {
    format!(
        "@const K := 4. @struct Pair {{ x: 1, y: 2.5 }}. global := 3.
         @generator #count() > @yield 1. @yield 'b'. <
         #helper(a, b) => a if a == b else [b].
         #slowly(a) > /yield/. << a. <
         #main() >
             a := 5. b := 1.5. n := 1. x := /vec2/3/4. list := [4, 2.0, \"x\"]. table := {{ k: 1, x: 2 }}. text := \"ab\".
             captured := 0. bump := \\() => (captured += 1).
             loop 2 > {body} /print/a/b/n/x/list/table/text/global/captured. <
         <"
    )
}

/// What it prints, unless a limit stops it, which need not happen at the same place.
fn output(source: &str, optimises: bool) -> Option<Vec<String>> {
    let (mut vm, mut limits) = (Vm::new(), Limits::default());
    (limits.fuel_per_frame, limits.memory_bytes) = (Some(100_000), 1 << 20);
    vm.set_limits(limits);
    if !optimises {
        raw::testing::set_stress(&mut vm, Stress::Unoptimised);
    }
    let mut game = Game::in_vm(vm, source);
    let errors: Vec<_> = (0..100).flat_map(|_| game.vm.tick()).collect();
    assert!(errors.iter().all(|error| matches!(error.kind(), ErrorKind::Limit(_))), "{errors:?}");
    errors.is_empty().then(|| game.printed.take())
}

#[test]
fn optimisations_change_no_result() {
    let compared = Cell::new(0);
    holds_for(3000, statements(), |body| {
        let source = program(&body);
        if let Some((optimised, plain)) = output(&source, true).zip(output(&source, false)) {
            assert_eq!(optimised, plain);
            compared.set(compared.get() + 1);
        }
    });
    assert!(compared.get() > 2500, "only {} programs were compared", compared.get());
}
