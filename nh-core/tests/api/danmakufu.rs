//! Danmakufu script through the Rust API: code pages, nesting, damaged text and reloads.

use nh_core::raw::testing::Stress;
use nh_core::{ErrorKind, Limit, Limits, Vm, raw};
use proptest::prelude::*;

use crate::Game;
use crate::large::on_small_stack;
use crate::properties::holds_for;
use crate::reload_frames::after_edit;

#[test]
fn a_guess_at_the_code_page_of_danmakufu_script_is_named() {
    let compiler = Vm::new().compiler();
    let cases: [(&[u8], &[&str]); 3] = [
        (b"\x92\x65\x96\x8B", &[]),
        (b"\xB5\xAF\xC4\xBB", &["GBK"]),
        (b"caf\xE9", &["Windows-1252"]),
    ];
    for (word, names) in cases {
        let mut sources = compiler.sources("a.dnh");
        sources.supply(&[b"\nWriteLog(\"", word, b"\");"].concat());
        let warnings = compiler.check(sources);
        assert_eq!(warnings.len(), names.len());
        for (warning, name) in warnings.iter().zip(names) {
            assert!(warning.message().contains(name) && warning.line() == Some(2), "{warning}");
        }
    }
}

#[test]
fn every_sort_of_danmakufu_nesting_stops_at_the_limit() {
    let expressions = [
        ("(", ")"),
        ("[", "]"),
        ("- ", ""),
        ("!", ""),
        ("f(", ")"),
        ("x[", "]"),
        ("(|", "|)"),
        ("x ^ ", ""),
    ];
    let statements = [
        ("local {", "}"),
        ("if (x) ", ""),
        ("loop(2) {", "}"),
        ("function g {", "}"),
        ("alternative (x) case (1) {", "}"),
    ];
    let expressions = expressions.map(|(open, close)| ("return ", open, "x", close, ";"));
    let statements = statements.map(|(open, close)| ("", open, "x = 1;", close, ""));
    for (start, open, middle, close, end) in expressions.into_iter().chain(statements) {
        on_small_stack(move || {
            let compiler = Vm::new().compiler();
            for depth in (1..=Limits::default().nesting).chain([100_000]) {
                let body =
                    format!("{start}{}{middle}{}{end}", open.repeat(depth), close.repeat(depth));
                let source = format!("#TouhouDanmakufu\nfunction f(x) {{ {body} }}");
                match compiler.compile("a.dnh", source) {
                    Ok(_) => assert!(depth < 100_000, "{open}"),
                    Err(error) => assert!(
                        depth > 25 && error.kind() == ErrorKind::Limit(Limit::Nesting),
                        "{open} {error}"
                    ),
                }
            }
        });
    }
}

const DANMAKUFU_SAMPLE: &str = r#"let log = [ 1 , 2 ] ; let name = "é" ~ "b" ; @Initialize { Fly ( 3 ) ; } @MainLoop { yield ; }
function twice ( x ) { result = x * 2 ; return result ; } sub note { log = log ~ [ length ( name ) ] ; }
task Fly ( n ) { ascent ( i in 0 .. n ) { alternative ( i ) case ( 0 , 1 ) { note ; } others { break ; }
if ( i == 1 && ! false ) { log [ 0 ] += twice ( - i ) ; } else { local { let b = log [ 0 .. 1 ] ; n -- ; } }
loop ( 2 ) { yield ; } } while ( n > 0 ) { n -= 1 ; function inner { return n ; } WriteLog ( inner ) ; } }"#;

#[test]
fn damaged_danmakufu_script_gives_errors_not_panics() {
    let words: Vec<_> = DANMAKUFU_SAMPLE.split(' ').collect();
    let edit = (0..words.len(), proptest::option::of(0..words.len()));
    holds_for(3000, (proptest::collection::vec(edit, 1..4), any::<bool>()), |(edits, is_ph3)| {
        let mut damaged = words.clone();
        for (at, replacement) in edits {
            damaged[at] = replacement.map_or("", |other| words[other]);
        }
        let (mut vm, mut limits) = (Vm::new(), Limits::default());
        (limits.fuel_per_frame, limits.memory_bytes) = (Some(2000), 1 << 20);
        raw::testing::set_stress(vm.set_limits(limits), Stress::TinyCollections);
        let header = if is_ph3 { "#TouhouDanmakufu[Single]\n" } else { "" };
        let mut game = Game::of_file(vm, "main.dnh", &format!("{header}{DANMAKUFU_SAMPLE}"));
        let mut errors =
            Vec::from_iter(game.try_edit(&format!("{header}{}", damaged.join(" "))).err());
        errors.extend((0..8).flat_map(|_| game.vm.tick()));
        assert!(errors.iter().all(|error| !error.to_string().contains("bug in nh")), "{errors:?}");
    });
}

const DANMAKU: &str = "#TouhouDanmakufu[Single]
@Initialize { Count(1); }
@MainLoop { yield; }
task Count(step) {
    let n = 0;
    loop {
        n += step;
        WriteLog(IntToString(n));
        pause(1);
    }
}
function pause(frames) { loop(frames) { yield; } }";

#[test]
fn danmakufu_script_moves_by_the_same_rules() {
    let check = |edits: &[_], expected: &str, restarts| {
        let (printed, reasons) = after_edit("main.dnh", DANMAKU, edits);
        assert_eq!((printed.as_str(), reasons.len()), (expected, restarts));
    };
    check(&[("n += step", "n += step * 10")], "14 24 34", 0);
    check(&[("WriteLog(IntToString(n));", "let m = -n; WriteLog(IntToString(m));")], "-5 -6 -7", 0);
    check(&[("pause(1);", "pause(1); WriteLog(\"b\"); yield;")], "b 5 b", 0);
    check(&[("{ yield; } }", "{ yield; WriteLog(\"y\"); } }")], "y 5 y 6 y 7", 0);
    check(&[("Count", "Tally")], "5 6 7", 0);
    check(&[("n = 0", "n = 50")], "51 52 53", 1);
    let counted = DANMAKU.replace("loop {", "loop(8) {");
    assert_eq!(after_edit("main.dnh", &counted, &[("(8)", "(5)")]), ("5".to_owned(), Vec::new()));
}
