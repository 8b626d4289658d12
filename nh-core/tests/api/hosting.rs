//! What a Rust host hands to scripts, and keeps from them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use glam::{Vec2, vec2};
use nh_core::{
    Caller, Error, ErrorKind, Function, Object, Pending, ScriptId, Serde, StartingValues, Table,
    Variadic, Vm,
};
use serde::{Deserialize, Serialize};

fn load(vm: &mut Vm, source: &str) -> ScriptId {
    vm.load_source("a.nh", source).unwrap()
}

/// The value of an expression as text, or its error.
fn show(vm: &mut Vm, expression: &str) -> String {
    let shown = vm
        .load_source("a.nh", format!("#f() => {expression}."))
        .and_then(|script| vm.call::<nh_core::Printed>(script, "f", ()));
    shown.map_or_else(|error| format!("! {}", error.message()), |text| text.to_string())
}

#[test]
fn closures_take_optional_and_variadic_arguments_and_may_fail() {
    let mut vm = Vm::new();
    vm.register("pad", |text: String, width: Option<usize>| {
        format!("{text:>0$}", width.unwrap_or(3))
    })
    .register("total", |first: f64, rest: Variadic<f64>| first + rest.0.iter().sum::<f64>())
    .register("number", |text: String| text.parse::<u8>())
    .register("flip", |(point, tags): (Vec2, HashMap<String, Vec<i32>>)| (point.perp().y, tags));
    assert_eq!(
        show(&mut vm, "[/pad/\"a\", /pad/\"a\"/2, /total/1, /total/1/2/3]"),
        r#"["  a", " a", 1.0, 6.0]"#
    );
    assert_eq!(show(&mut vm, "/flip/[/vec2/1/0, { a: [1] }]"), "[1.0, {a: [1]}]");
    assert_eq!(show(&mut vm, "/number/\"300\""), "! number too large to fit in target type");
    assert!(show(&mut vm, "/total/1/2/[]").contains("needs a number"));
}

#[test]
fn serde_types_cross_both_ways() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    enum Shape {
        Dot,
        Ring(f32),
        Box { sides: (u8, u8) },
    }
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Level {
        name: String,
        boss: Option<u32>,
        shapes: Vec<Shape>,
    }
    let mut vm = Vm::new();
    let script = load(
        &mut vm,
        "#edit(level) > level->boss = level->shapes[2]->Box->sides[1]. << level. < #bad() => { name: 1 }. #cycle() > a := []. /push/a/a. << a. <",
    );
    let level = Level {
        name: "x".to_owned(),
        boss: None,
        shapes: vec![Shape::Dot, Shape::Ring(0.5), Shape::Box { sides: (1, 2) }],
    };
    let Serde(edited): Serde<Level> = vm.call(script, "edit", (Serde(level.clone()),)).unwrap();
    assert_eq!(edited, Level { boss: Some(2), ..level });
    assert!(vm.call::<Serde<Level>>(script, "bad", ()).is_err());

    #[derive(Deserialize)]
    struct Nest(#[expect(dead_code, reason = "only its shape matters")] Vec<Nest>);
    assert!(vm.call::<Serde<Nest>>(script, "cycle", ()).is_err());
}

#[test]
fn objects_have_fields_and_methods() {
    struct Ship(Vec2);
    let mut vm = Vm::new();
    vm.class::<Ship>("Ship")
        .getter("at", |ship| ship.0)
        .setter("at", |ship, at| ship.0 = at)
        .getter("kind", |_| "scout")
        .method("nudge", |ship: Object<Ship>, by: f32| ship.borrow_mut().0.x += by);
    let script = load(
        &mut vm,
        "#fly(ship) > ship->at = /vec2/1/1. ship->at->y += 2. /ship->nudge/4. << ship->kind. < #rename(ship) > ship->kind = 1. <",
    );
    let ship = Object::new(Ship(Vec2::ZERO));
    assert_eq!(vm.call::<String>(script, "fly", (ship.clone(),)).unwrap(), "scout");
    assert_eq!(ship.borrow().0, vec2(5.0, 3.0));
    assert_eq!(
        vm.call::<()>(script, "rename", (ship,)).unwrap_err().message(),
        "`kind` of `Ship` is read-only"
    );
}

#[test]
fn handles_outlive_collections_and_belong_to_one_vm() {
    let source = "#counter() > n := 0. << \\() > n += 1. << n. <. < #state() => { hp: 3 }. #churn() > for i in 0..200000 > a := [i]. < < #id(x) => x.";
    let (mut vm, mut other) = (Vm::new(), Vm::new());
    let (script, stranger) = (load(&mut vm, source), load(&mut other, source));
    let (next, state): (Function, Table) =
        (vm.call(script, "counter", ()).unwrap(), vm.call(script, "state", ()).unwrap());
    for count in 1..4 {
        vm.call::<()>(script, "churn", ()).unwrap();
        assert_eq!(next.call::<i64>(&mut vm, ()).unwrap(), count);
    }
    state.set(&mut vm, "hp", 9).unwrap();
    assert_eq!(state.get::<i64>(&mut vm, "hp").unwrap(), 9);

    assert!(
        next.call::<i64>(&mut other, ()).is_err() && state.get::<i64>(&mut other, "hp").is_err()
    );
    assert!(
        other.call::<()>(stranger, "id", (state.clone(),)).is_err()
            && other.call::<()>(script, "id", (1,)).is_err()
    );
    vm.unload(script);
    assert!(next.call::<i64>(&mut vm, ()).is_err());
}

#[test]
fn context_is_lent_for_one_call() {
    let mut vm = Vm::new();
    vm.register("gain", |caller: &mut Caller, points: i64| {
        caller.context::<i64>().map(|score| *score += points)
    });
    let (script, mut score) = (load(&mut vm, "#f() => /gain/2."), 1_i64);
    vm.with_context(&mut score, |vm| vm.call::<()>(script, "f", ())).unwrap();
    assert_eq!(score, 3);
    assert!(vm.call::<()>(script, "f", ()).is_err());
    assert!(vm.with_context(&mut "wrong type", |vm| vm.call::<()>(script, "f", ())).is_err());
}

#[test]
fn the_host_calls_back_to_a_bounded_depth() {
    let mut vm = Vm::new();
    vm.register("twice", |vm: &mut Vm, f: Function, x: i64| {
        f.call::<i64>(vm, (x,)).and_then(|x| f.call::<i64>(vm, (x,)))
    });
    let script = load(
        &mut vm,
        "#add(x) => x + 1. #four(x) => /twice/add/x. #f() => /twice/four/0. #deep(x) => /twice/deep/x. #slow(x) => /wait/1. #g() => /twice/slow/0.",
    );
    assert_eq!(vm.call::<i64>(script, "f", ()).unwrap(), 4);
    assert!(
        vm.call::<i64>(script, "deep", (0,)).is_err() && vm.call::<i64>(script, "g", ()).is_err()
    );
    assert_eq!(vm.call::<i64>(script, "f", ()).unwrap(), 4);
}

#[test]
fn a_task_waits_for_the_host() {
    let (mut vm, answers) = (Vm::new(), Rc::new(RefCell::new(Vec::new())));
    let asked = answers.clone();
    vm.register("ask", move || {
        let (pending, answer) = Pending::<i64>::new();
        asked.borrow_mut().push(answer);
        pending
    });
    let script = load(&mut vm, "#f() => 1 + /ask/.");
    let [first, _second] = [(); 2].map(|()| vm.start(script, "f", ()).unwrap());
    assert!(vm.tick().is_empty() && !vm.has_ended(&first));
    answers.borrow_mut().remove(0).give(4);
    answers.borrow_mut().clear();
    let errors = vm.tick();
    assert_eq!((vm.result(&first).unwrap(), errors.len(), errors[0].line()), (Some(5), 1, Some(1)));

    vm.start(script, "f", ()).unwrap();
    vm.unload(script);
    assert!(!answers.borrow()[0].is_awaited());
}

#[test]
fn a_panic_in_the_host_leaves_the_vm_usable() {
    let mut vm = Vm::new();
    vm.register("check", |n: i64| assert!(n > 0, "too small"))
        .register("again", |_: &mut Vm| -> i64 { panic!("inside") });
    assert_eq!(show(&mut vm, "/check/0"), "! the host's function panicked: too small");
    assert_eq!(show(&mut vm, "/again/"), "! the host's function panicked: inside");
    assert_eq!(show(&mut vm, "[/check/1]"), "[nil]");
}

#[test]
fn a_warning_comes_once_for_each_place() {
    let mut vm = Vm::new();
    vm.register("old", |caller: &mut Caller| caller.warn(Error::warning("this is old")));
    let script = load(&mut vm, "#f() > for i in 0..9 > /old/.\n/old/. < <");
    (0..2).for_each(|_| vm.call::<()>(script, "f", ()).unwrap());
    let warnings: Vec<_> =
        vm.take_errors().iter().map(|warning| (warning.kind(), warning.line())).collect();
    assert_eq!(warnings, [(ErrorKind::Warning, Some(1)), (ErrorKind::Warning, Some(2))]);
}

#[test]
fn starting_values_replace_initialisers_and_survive_their_edits() {
    let mut vm = Vm::new();
    let compile = |vm: &Vm, hp| {
        vm.compiler().compile("a.nh", format!("hp := {hp}. most := hp * 2.")).unwrap()
    };
    let (before, after) = (compile(&vm, 1), compile(&vm, 2));
    let script = vm.load_with(&before, &StartingValues::new().with("hp", 50)).unwrap();
    vm.reload(script, &after).unwrap();
    assert_eq!(["hp", "most"].map(|name| vm.global::<i64>(script, name).unwrap()), [50, 100]);
}
