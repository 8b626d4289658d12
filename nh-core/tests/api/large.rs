//! Programs that are long, wide or deep. Each runs on a thread with a small stack, as an asset
//! loader's is.

use std::fmt::Write;

use nh_core::{ErrorKind, Limit, Limits, Vm};

use crate::Game;

pub(crate) fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

fn repeated(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_program_of_twenty_thousand_lines_runs() {
    let mut source = repeated(800, "\n", |n| format!("g{n} := {n}."));
    for n in 0..750 {
        let body = repeated(23, "\n", |line| {
            format!("    total = total + g{} when a gt {line}.", (n + line) % 800)
        });
        write!(source, "\n#f{n}(a) >\n    total := 0.\n{body}\n    << total.\n<").unwrap();
    }
    write!(
        source,
        "\nitems := [{}].\n#sum() => /f749/2 + items[49999].",
        repeated(50_000, ", ", |n| n.to_string())
    )
    .unwrap();
    assert!(source.lines().count() > 20_000);
    on_small_stack(move || {
        assert_eq!(Game::new(&source).call("sum"), (749 + 750 + 49_999).to_string())
    });
}

#[test]
fn flat_chains_are_not_nesting() {
    const LENGTH: usize = 40_000;
    let last = LENGTH - 1;
    for (body, expected) in [
        (format!("<< {}.", repeated(LENGTH, " + ", |_| "one".into())), LENGTH),
        (format!("<< 0{}.", " | _ + one".repeat(LENGTH)), LENGTH),
        (format!("<< /int/({}).", repeated(LENGTH, " and ", |_| "one".into())), 1),
        (
            format!("{} << 0.", repeated(LENGTH, " else ", |n| format!("if n == {n} > << {n}. <"))),
            last,
        ),
        (format!("<< {} 0.", repeated(LENGTH, " ", |k| format!("{k} if n == {k} else"))), last),
        (format!("<< n | > {} <.", repeated(LENGTH, " ", |n| format!("{n} => {n}"))), last),
        (format!("<< /len/{{ {} }}.", repeated(LENGTH, ", ", |n| format!("k{n}: one"))), LENGTH),
        (format!("<< /len/$\"{}\".", "{one}".repeat(LENGTH)), LENGTH),
        (format!("{} << v999.", repeated(1000, " ", |n| format!("v{n} := {n}."))), 999),
    ] {
        let source = format!("#f() > one := 1. n := {last}. {body} <");
        on_small_stack(move || assert_eq!(Game::new(&source).call("f"), expected.to_string()));
    }
    let constants = repeated(LENGTH, "\n", |n| format!("@const C{n} := C{} + 1.", n + 1));
    let source = format!("{constants} @const C{LENGTH} := 0.");
    on_small_stack(move || assert_eq!(Game::new(&source).global("C0"), LENGTH.to_string()));
}

#[test]
fn every_sort_of_nesting_stops_at_the_limit() {
    for (open, close) in [
        ("(", ")"),
        ("[", "]"),
        ("{ a: ", " }"),
        ("- ", ""),
        ("not ", ""),
        ("\\() => ", ""),
        ("\\() > << ", ". <"),
        ("/str/(", ")"),
        ("x | > _ => ", " < "),
        ("$\"{", "}\""),
        ("x ** ", ""),
        ("", "->a"),
        ("x or x and x == x lt x .. x + x * (", ")"),
        ("@async > for i in x > if x > @try > << ", ". < @recover > < < < < "),
    ] {
        on_small_stack(move || {
            let (compiler, mut accepted) = (Vm::new().compiler(), 0);
            for depth in (1..=Limits::default().nesting).chain([100_000]) {
                let source = format!("#f(x) => {}x{}.", open.repeat(depth), close.repeat(depth));
                let mut sources = compiler.sources("a.nh");
                sources.supply(source.as_bytes());
                match compiler
                    .check(sources)
                    .iter()
                    .find(|error| error.kind() != ErrorKind::Warning)
                {
                    None => accepted = depth,
                    Some(error) => {
                        assert_eq!(error.kind(), ErrorKind::Limit(Limit::Nesting), "{error}")
                    }
                }
            }
            assert!((25..200).contains(&accepted), "{open} stopped at {accepted}");
        });
    }
}

#[test]
fn deep_values_are_printed_compared_copied_and_freed() {
    on_small_stack(|| {
        let source = "#f() > a := []. loop 200000 > a = [a]. < b := /freeze/(/copy/a). << [a == b, /len/(/str/b)]. <";
        let mut game = Game::new(source);
        assert_eq!(game.call("f"), "[true, 400002]");
        game.vm.collect_garbage();
    });
}
