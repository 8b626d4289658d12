//! Short scripts that ask for a great deal of work or memory. Work is seen as the fuel that it burns.

use nh_core::{ErrorKind, Limit, Limits, Vm};

use crate::Game;

fn numbered(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn a_source_that_would_swell_is_refused() {
    let (defers, exits) = ("@defer > x = 1. < ".repeat(150), "<<. ".repeat(10_000));
    let (locals, uses) =
        (numbered(15_000, |n| format!("v{n} := 1. ")), numbered(15_000, |n| format!("v{n}, ")));
    let lambdas = "\\() => ".repeat(80);
    let name = "n".repeat(1025);
    for (file, source, words) in [
        ("a.nh", format!("#f(x) > {defers} {exits} <"), "ways out of deferred blocks"),
        ("a.nh", format!("#f() > {locals} << {lambdas} [{uses}]. <"), "capture 1000000 variables"),
        ("a.nh", format!("{name} := 1."), "longer than 1024 bytes"),
        ("a.dnh", format!("let {name} = 1;"), "longer than 1024 bytes"),
    ] {
        let error = Vm::new().load_source(file, source).unwrap_err();
        assert!(error.message().contains(words), "{}", error.message());
        assert_eq!(error.line(), Some(1));
    }
    let name = &name[1..];
    assert_eq!(Game::new(&format!("{name} := 7. #f() => {name}.")).call("f"), "7");
}

#[test]
fn a_long_constant_is_stored_once() {
    let users =
        numbered(5000, |n| format!("@const B{n} := A. #f{n}() => (/len/A) + (/len/B{n}).\n"));
    let mut game = Game::new(&format!("@const A := \"{}\".\n{users}", "a".repeat(1 << 20)));
    assert_eq!(game.call("f4999"), (2 << 20).to_string());
}

#[test]
fn hidden_work_burns_fuel() {
    let (field, fields) =
        ("f".repeat(44), numbered(64, |n| format!("{}{n:02}: 0, ", "g".repeat(44))));
    for (file, source) in [
        ("a.nh", "#main() > t := {}. for i in 0..20000 > t[i] = 1. < for i in 0..9000 > /remove/t/i. < loop 2000 > /contains/t/1. < <".to_owned()),
        ("a.nh", format!("@struct S {{ {fields} }}. #get(s, key) => s[key]. #main() > loop 100 > @try > /get/(/S/)/\"{field}\". < @recover > < < <")),
        ("a.dnh", "let s = \"0\"; loop(20) { s = s ~ s; } loop(100) { rtos(s, 1); }".to_owned()),
        ("a.dnh", "loop(5000) { vtos(\".256f\", 10 ** 300); }".to_owned()),
    ] {
        let (mut vm, mut limits) = (Vm::new(), Limits::default());
        limits.fuel_per_frame = Some(2_000_000);
        let ran = vm.set_limits(limits).load_source(file, &source);
        let started = ran.and_then(|script| if file == "a.nh" { vm.start(script, "main", ()).map(drop) } else { Ok(()) });
        let error = started.err().into_iter().chain(vm.take_errors()).chain(vm.tick()).next();
        assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Limit(Limit::Fuel)), "{source}");
    }
}

#[test]
fn memory_errors_cannot_force_collections_without_end() {
    let (mut vm, mut limits) = (Vm::new(), Limits::default());
    (limits.fuel_per_frame, limits.memory_bytes) = (Some(1_000_000), 4 << 20);
    vm.set_limits(limits);
    let source = "kept := /array_of/0/150000. tries := 0.
        @task #grab() > tries += 1. /array_of/0/150000. <
        #main() > /yield/. loop > /grab/. < <";
    let mut game = Game::in_vm(vm, source);
    let errors = game.vm.tick();
    assert_eq!(errors[0].kind(), ErrorKind::Limit(Limit::Memory));
    assert_eq!(errors[errors.len() - 1].kind(), ErrorKind::Limit(Limit::Fuel));
    assert!(game.global("tries").parse::<u32>().unwrap() < 40);
}

#[test]
fn a_deep_task_with_many_handlers_is_cancelled() {
    let handlers = "@try > n += 1. < @recover > < ".repeat(10_000);
    let source = format!(
        "#down(n) > << /wait/9 when n == 0. << 1 + /down/(n - 1) when n gt 0. {handlers} <
        #main() > deep := @async > @defer > /print/\"left\". < /down/5000. <. /cancel/deep. <"
    );
    assert_eq!(Game::new(&source).ticks(1), "left");
}

#[test]
fn a_snapshot_cannot_be_swollen_by_names() {
    let locals = numbered(4, |n| format!("{}{n} := n. ", "v".repeat(1000)));
    let source =
        format!("#down(n) > {locals} /down/(n - 1) when n. /wait/9. < #main() > /down/99000. <");
    let mut game = Game::new(&source);
    let error = game.vm.save(&[game.script]).unwrap_err();
    assert!(error.message().contains("limit of 256 MiB"), "{}", error.message());
}

#[test]
fn many_lambdas_and_structs_are_reloaded() {
    let source = |extra: &str| {
        let structs =
            numbered(200, |n| format!("@struct S{n} {{ a: 1{extra} }}. s{n} := /S{n}/.\n"));
        let tasks = "@async > /wait/2. done += 1. <\n".repeat(10_000);
        format!("done := 0. {structs} #main() >\n{tasks}<")
    };
    let mut game = Game::new(&source(""));
    let reload = game.edit(&source(", b: 2"));
    assert_eq!((reload.tasks_kept, reload.added.len()), (10_000, 200));
    game.ticks(2);
    assert_eq!(game.global("done"), "10000");
}
