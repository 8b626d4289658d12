//! Seeded property tests.

use nh_core::raw::testing::Stress;
use nh_core::{Limits, Vm, raw};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::Game;

pub(crate) fn holds_for<S: Strategy>(cases: u32, strategy: S, check: impl Fn(S::Value)) {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&strategy, |value| {
        check(value);
        Ok(())
    });
    outcome.unwrap();
}

const SAMPLE: &str = r#"@struct Shot { pos : /vec2/ 0 / 0 , n : 1 } . @enum { A , B : 4 } . log := [ ] . t := { k : 1 } .
@generator #count ( n ) > @defer > /push/ log / "é" . < for i in 0 .. n by 2 > @yield i . < <
@task #fly ( s ) > @try > s -> pos -> x += 1.5 . /wait/ 2 . /panic/ $"{ s }" . < @recover e > t [ e -> line ] = e . < <
#main ( ) > f := \ ( x ) => x * B . for a , b in /count/ 9 , "xyz" reversed > >< when a == 2 . /fly/ ( /Shot/ ) . <
n := log | /map/ len | > 0 => A _ => /f/ 3 < . loop when n lt 20 > n += 1 . /yield/ . < @finally > /print/ t . < <"#;

#[test]
fn damaged_source_gives_errors_not_panics() {
    let words: Vec<_> = SAMPLE.split(' ').collect();
    let edit = (0..words.len(), proptest::option::of(0..words.len()));
    holds_for(4000, proptest::collection::vec(edit, 1..4), |edits| {
        let mut damaged = words.clone();
        for (at, replacement) in edits {
            damaged[at] = replacement.map_or("", |other| words[other]);
        }
        let (mut vm, mut limits, source) = (Vm::new(), Limits::default(), damaged.join(" "));
        (limits.fuel_per_frame, limits.memory_bytes) = (Some(2000), 1 << 20);
        raw::testing::set_stress(vm.set_limits(limits), Stress::TinyCollections);
        let mut sources = vm.compiler().sources("main.nh");
        sources.supply(source.as_bytes());
        let mut errors = vm.compiler().check(sources);

        let mut game = Game::in_vm(vm, SAMPLE);
        errors.extend(game.try_edit(&source).err());
        errors.extend(game.vm.start(game.script, "main", ()).err());
        errors.extend((0..4).flat_map(|_| game.vm.tick()));
        for text in errors.iter().map(ToString::to_string) {
            assert!(!text.contains("bug in nh") && !text.contains("was changed while"), "{text}");
        }
    });
}

#[test]
fn any_bytes_give_a_located_error_or_a_program() {
    let text = prop_oneof![any::<Vec<u8>>(), "[ -~\n\té“]{0,60}".prop_map(String::into_bytes)];
    holds_for(3000, (text, any::<bool>()), |(bytes, is_data)| {
        let compiler = Vm::new().compiler();
        let mut sources = compiler.sources("a.nh");
        sources.supply(if is_data { b"@use \"b.ron\" as b." } else { b"@use \"b.nh\"." });
        sources.supply(&bytes);
        if let Err(error) = compiler.compile_sources(sources) {
            assert!(error.to_string().contains("--> b."), "{error}");
        }
    });
}

#[test]
fn folded_immediate_and_general_operators_agree() {
    let number = prop_oneof![
        any::<i64>().prop_map(|n| n.to_string()),
        (-3..4_i64).prop_map(|n| n.to_string()),
        (-8..8_i32).prop_map(|n| format!("{:?}", f64::from(n) / 2.0)),
        Just("9007199254740992.0".to_owned()),
        Just("9007199254740993".to_owned()),
    ];
    let operator = proptest::sample::select(&[
        "+", "-", "*", "/", "%", "**", "==", "!=", "lt", "le", "gt", "ge",
    ]);
    holds_for(2000, (number.clone(), operator, number), |(a, op, b)| {
        let (a, b) = (format!("({a})"), format!("({b})"));
        let forms = [
            format!("{a} {op} {b}"),
            format!("a {op} {b}"),
            format!("{a} {op} b"),
            format!("a {op} b"),
        ];
        let results = forms.map(|form| {
            let source = format!("#f() > a := {a}. b := {b}. @try > << [{form}, 1 if {form} else 0]. < @recover e > << e->message. < <");
            Game::new(&source).call("f")
        });
        assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    });
}

#[test]
fn a_table_behaves_as_an_ordered_map() {
    holds_for(300, proptest::collection::vec((0..40_usize, any::<bool>()), 0..200), |steps| {
        let (mut model, mut body) = (Vec::<(String, usize)>::new(), String::new());
        for (value, (key, removes)) in steps.into_iter().enumerate() {
            let (shown, written) = if key < 30 {
                (format!("k{key}"), format!("\"k{key}\""))
            } else {
                (key.to_string(), key.to_string())
            };
            let at = model.iter().position(|entry| entry.0 == shown);
            match (removes && value % 3 > 0, at) {
                (true, _) => model.retain(|entry| entry.0 != shown),
                (false, Some(at)) => model[at].1 = value,
                (false, None) => model.push((shown, value)),
            }
            body += &if removes && value % 3 > 0 {
                format!("/remove/t/{written}.")
            } else {
                format!("t[{written}] = {value}.")
            };
        }
        let entries: Vec<_> = model.iter().map(|(key, value)| format!("{key}: {value}")).collect();
        assert_eq!(
            Game::new(&format!("#f() > t := {{}}. {body} << t. <")).call("f"),
            format!("{{{}}}", entries.join(", "))
        );
    });
}
