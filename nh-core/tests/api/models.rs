//! Strings, arrays and tables share and reuse their memory. Whatever a script does, they must behave
//! as plain copies would.

use std::fmt::Write;

use nh_core::Vm;
use nh_core::raw::testing::{Stress, set_stress};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::Game;
use crate::properties::holds_for;

/// Steps, each as a choice of operation, two variables and two sizes.
fn steps(most: usize) -> impl Strategy<Value = Vec<(u8, usize, usize, usize, usize)>> {
    vec((0..10_u8, 0..3_usize, 0..3_usize, 0..400_usize, 0..400_usize), 1..most)
}

#[test]
fn strings_match_a_list_of_chars() {
    holds_for(200, steps(60), |steps| {
        let (mut model, mut source) = ([const { Vec::<char>::new() }; 3], String::new());
        let mut expected = Vec::new();
        for (op, to, from, a, b) in steps {
            let piece = ["x", "é", "弾y", "😀"][a % 4].repeat(b % 90);
            let (old, new) = (model[from].clone(), piece.chars().collect::<Vec<_>>());
            let cut = |at: usize| at.min(old.len());
            let (code, value) = match op {
                0..3 => (format!("s{from} + \"{piece}\""), [old, new].concat()),
                3 => (format!("\"{piece}\" + s{from}"), [new, old].concat()),
                4 => (format!("$\"{piece}{{s{from}}}!\""), [new, old, vec!['!']].concat()),
                5 if old.len() < 2000 => {
                    (format!("s{from} + s{to}"), [old, model[to].clone()].concat())
                }
                6 => (format!("s{from}[{}..]", a % 50), old[cut(a % 50)..].to_vec()),
                _ => (
                    format!("s{from}[{}..{b}]", a % 9),
                    old[cut(a % 9).min(cut(b))..cut(b)].to_vec(),
                ),
            };
            let found =
                value.iter().skip(a).position(|&c| c == 'é').map_or(-1, |at| (a + at) as i64);
            expected.push(format!("{} {} {found}", value.len(), value.get(b).unwrap_or(&'-')));
            _ = writeln!(
                source,
                "s{to} = {code}. /print/(/len/s{to})/(/get/s{to}/{b}/'-')/(/find/s{to}/'é'/{a})."
            );
            model[to] = value;
        }
        expected.extend(model.iter().map(String::from_iter));
        let mut game =
            Game::new(&format!("#main() > s0 := s1 := s2 := \"\". {source} /print/s0/s1/s2. <"));
        assert_eq!(game.ticks(0), expected.join(" "));
    });
}

#[test]
fn an_array_edited_at_both_ends_matches_a_vec_while_it_is_being_marked() {
    holds_for(12, steps(16), |steps| {
        let (mut model, mut source, mut next) = (Vec::from_iter(0..600), String::new(), 600);
        for (op, side, _, distance, count) in steps {
            let distance = if side == 2 { distance } else { distance % 3 };
            let place = if side == 1 {
                format!("/math_max/0/(/len/a - {distance})")
            } else {
                format!("/math_min/{distance}/(/len/a)")
            };
            let edit = if op < 6 { "/insert/a/at/[next]. next += 1." } else { "/remove/a/at." };
            _ = writeln!(source, "loop {count} > at := {place}. {edit} <");
            for _ in 0..count {
                let at = if side == 1 {
                    model.len().saturating_sub(distance)
                } else {
                    distance.min(model.len())
                };
                if op < 6 {
                    model.insert(at, next);
                    next += 1;
                } else if at < model.len() {
                    model.remove(at);
                }
            }
        }
        let mut vm = Vm::new();
        set_stress(&mut vm, Stress::TinyCollections);
        let source = format!(
            "#run() > a := /map/(0..600)/\\(n) => [n]. next := 600. {source} << /map/a/\\(it) => it[0]. <"
        );
        assert_eq!(Game::in_vm(vm, &source).call("run"), format!("{model:?}"));
    });
}

#[test]
fn a_loop_over_a_changing_table_matches_one_over_a_copy_of_its_keys() {
    let source = "
        #run(seed, copies, is_reversed) >
            /rng_reseed/seed.
            t := {}.
            seen := [].
            size := /choose/[6, 20, 90].
            change := \\() >
                loop /choose/[0, 0, 1, 3, size] >
                    key := /rng_int/size.
                    if /rng_int/5 lt 2 > t[key] = seed. < else > /remove/t/key. <
                <
            <.
            visit := \\(key) > /push/seen/key when /has/t/key. << /has/t/key and (/change/ or /rng_int/9 == 0). <.
            loop 12 >
                loop size > t[/rng_int/size] = 0. <
                /change/.
                keys := /keys/t if copies else t.
                if is_reversed > for key in keys reversed > >> when /visit/key. < <
                else > for key in keys > >> when /visit/key. < <
            <
            << /str/[seen, t].
        <";
    let mut game = Game::new(source);
    for seed in 0..300 {
        let [copied, walked] = [true, false].map(|copies| {
            game.vm.call::<String>(game.script, "run", (seed, copies, seed % 2 == 0)).unwrap()
        });
        assert_eq!(copied, walked, "seed {seed}");
    }
}

#[test]
fn ph3_arrays_stay_values() {
    const ROUTINES: &str = "#TouhouDanmakufu[Single]
        let a0 = [1]; let a1 = [2]; let a2 = [3];
        function Size(items) { return length(items); }
        function Same(items) { return items; }
        function Changed(items) { items[0] = 77; return items; }
        function Grow(items) { a0 = a0 ~ [5]; return Size(items); }
        function All() { return [a0, a1, a2]; }";
    holds_for(300, steps(30), |steps| {
        let (mut model, mut source) = ([vec![1], vec![2], vec![3]], ROUTINES.to_owned());
        for (op, to, from, a, b) in steps {
            let (mut own, other) = (model[to].clone(), model[from].clone());
            let at = a % own.len();
            let value = match (op, b % 3) {
                (0, _) => (format!("a{to} ~ [Size(a{from})]"), own.push(other.len())),
                (1, _) => (format!("append(a{to}, {b})"), own.push(b)),
                (2, _) if own.len() > 1 => (format!("erase(a{to}, {at})"), _ = own.remove(at)),
                (3, _) if own.len() < 99 => {
                    (format!("a{from} ~ a{to}"), own = [other, own].concat())
                }
                (4, _) if own.len() < 99 => {
                    (format!("a{to} ~ [0] ~ a{from}"), own = [own, vec![0], other].concat())
                }
                (5, _) => (format!("a{to}[{at}..length(a{to})]"), own = own[at..].to_vec()),
                (6, 0) => (format!("a{from}"), own = other),
                (6, _) => (format!("Same(a{from})"), own = other),
                (7, _) => (format!("Changed(a{from})"), own = [&[77], &other[1..]].concat()),
                (8, _) => {
                    model[0].push(5);
                    (format!("a{to} ~ [Grow(a{from})]"), own.push(other.len()))
                }
                _ => {
                    _ = write!(source, "a{to}[{at}] = {b};");
                    model[to][at] = b;
                    continue;
                }
            };
            _ = writeln!(source, "a{to} = {};", value.0);
            model[to] = own;
        }
        let mut game = Game::of_file(Vm::new(), "a.dnh", &source);
        let arrays: Vec<Vec<usize>> = game.vm.call(game.script, "All", ()).unwrap();
        assert_eq!(arrays, model, "{source}");
    });
}

#[test]
fn format_specs_give_what_rust_gives() {
    macro_rules! both {
        ($value:ident: $($spec:literal)*) => {
            [$(($spec, format!(concat!("{:", $spec, "}"), $value))),*]
        };
    }
    holds_for(200, (any::<i64>(), -1e6..1e6_f64, "[a-zé弾]{0,9}"), |(n, x, text)| {
        let mut game = Game::new("#show(value, spec) => /format/value/spec.");
        let (vm, script, n) = (&mut game.vm, game.script, n >> (n & 63));
        for (spec, expected) in both!(n: "" "+" "07" "+#012x" "X" "_<9" "^+9" "#b" "#o" "<07") {
            assert_eq!(vm.call::<String>(script, "show", (n, spec)).unwrap(), expected, "{spec}");
        }
        for (spec, expected) in both!(x: ".0" ".3" "+012.2" "é^15.1" "e" ".2E" "<12.4e") {
            assert_eq!(vm.call::<String>(script, "show", (x, spec)).unwrap(), expected, "{spec}");
        }
        for (spec, expected) in both!(text: "6" ">6" "-^7.3" ".0" "06") {
            assert_eq!(
                vm.call::<String>(script, "show", (&*text, spec)).unwrap(),
                expected,
                "{spec}"
            );
        }
    });
}
