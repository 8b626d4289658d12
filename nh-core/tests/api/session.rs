//! Entries typed at a prompt.

use nh_core::{Printed, Session, Vm};

/// What each entry gives, or the message it fails with.
fn check(entries: &[(&str, &str)]) {
    let (mut vm, mut session) = (Vm::new(), Session::default());
    for (text, expected) in entries {
        let task = session.enter(&mut vm, text, |sources| sources.supply(b"FROM_FILE := 8."));
        let errors = [vm.take_errors(), vm.tick()].concat();
        let shown = match task {
            Err(error) => error.message().to_owned(),
            Ok(_) if !errors.is_empty() => errors[0].message().to_owned(),
            Ok(task) => vm
                .result::<Option<Printed>>(&task)
                .unwrap()
                .flatten()
                .map_or(String::new(), |v| v.to_string()),
        };
        assert_eq!(shown, *expected, "{text}");
    }
}

#[test]
fn names_last_and_can_be_declared_again() {
    check(&[
        ("x := 2", ""),
        ("y := x * 10. x := x + 1", ""),
        ("[x, y]", "[3, 20]"),
        ("#f() => x. #g() => /f/ * 2.", ""),
        ("#f() => 50", ""),
        ("/g/", "100"),
        ("@struct P { n: 1 }. @const K := 4. /P/K", "P {n: 4}"),
        ("@use \"file.nh\". FROM_FILE", "8"),
    ]);
}

#[test]
fn a_bad_entry_loses_nothing() {
    check(&[
        ("x := 1", ""),
        ("x := nope", "undefined name `nope`"),
        ("x / 0", "division by zero"),
        ("x", "1"),
    ]);
}

#[test]
fn tasks_and_lambdas_outlive_their_entry() {
    check(&[
        ("n := 0. @async > loop > /yield/. n += 1. < <. f := \\() => n", ""),
        ("g := f. f := \\() => 0", ""),
        ("/g/", "2"),
    ]);
}

#[test]
fn an_open_construct_waits_for_more() {
    for text in ["#f() >", "x := [1,", "\"open", "if x > /f/. < else >", "1 +", "/* note", "v | >"]
    {
        assert!(Session::is_unfinished(text), "{text}");
    }
    for text in ["1 + 2", "#f() > <", "a > b", "<", "\"a >\"", "// >"] {
        assert!(!Session::is_unfinished(text), "{text}");
    }
}
