//! Registering functions, calling scripts and converting values.

use glam::{Vec2, Vec3};
use nh_core::{Compiler, Error, ErrorKind, Limits, Printed, Program, Signature, Vm};

use crate::Game;

#[test]
fn values_pass_both_ways() {
    let Game { mut vm, script, .. } = Game::new("#same(v) => v.");
    assert_eq!(vm.call::<i64>(script, "same", (i64::MIN,)).unwrap(), i64::MIN);
    assert_eq!(vm.call::<f64>(script, "same", (3,)).unwrap(), 3.0);
    assert_eq!(vm.call::<i32>(script, "same", (-2.9,)).unwrap(), -2);
    assert_eq!(vm.call::<char>(script, "same", ('é',)).unwrap(), 'é');
    assert_eq!(vm.call::<String>(script, "same", ("naïve",)).unwrap(), "naïve");
    assert_eq!(vm.call::<Vec2>(script, "same", (Vec2::ONE,)).unwrap(), Vec2::ONE);
    assert_eq!(vm.call::<Vec3>(script, "same", (Vec3::NEG_Z,)).unwrap(), Vec3::NEG_Z);
    assert_eq!(vm.call::<Option<u8>>(script, "same", (None::<u8>,)).unwrap(), None);
    let rows = vec![vec![1, 2], vec![]];
    assert_eq!(vm.call::<Vec<Vec<u8>>>(script, "same", (rows.clone(),)).unwrap(), rows);
    assert!(vm.call::<bool>(script, "same", ("",)).unwrap());
}

#[test]
fn a_wrong_request_says_what_is_wrong() {
    let Game { mut vm, script, .. } = Game::new("#greet(name) => name.");
    let missing = vm.call::<()>(script, "gret", ()).unwrap_err();
    assert_eq!(
        (missing.kind(), missing.help()),
        (ErrorKind::Request, Some("did you mean `greet`?"))
    );
    let wrong_type = vm.call::<i64>(script, "greet", ("you",)).unwrap_err();
    assert_eq!(wrong_type.message(), "the host expected a number, but the script gave a string");
    let too_large = vm.call::<u8>(script, "greet", (256,)).unwrap_err();
    assert!(too_large.message().contains("from 0 to 255"));
    let wrong_count = vm.call::<()>(script, "greet", ()).unwrap_err();
    assert_eq!(
        (wrong_count.line(), wrong_count.help()),
        (Some(1), Some("declare it with 0 parameters"))
    );
}

#[test]
fn a_script_of_another_vm_or_an_unloaded_one_is_an_error() {
    let (mut first, mut second) = (Game::new("#f() => 1."), Game::new("#f() => 2."));
    assert_eq!(
        second.vm.call::<i64>(first.script, "f", ()).unwrap_err().kind(),
        ErrorKind::Request
    );
    let task = first.vm.start(first.script, "f", ()).unwrap();
    assert_eq!(second.vm.result::<i64>(&task).unwrap_err().kind(), ErrorKind::Request);
    assert_eq!(first.vm.result::<i64>(&task).unwrap(), Some(1));
    first.vm.unload(first.script);
    assert_eq!(first.vm.call::<i64>(first.script, "f", ()).unwrap_err().kind(), ErrorKind::Request);
}

#[test]
fn a_declaration_gives_the_arity_check_and_the_messages() {
    let mut vm = Vm::new();
    vm.register(
        Signature::new("hurt").with_params(["amount", "cause"]),
        |amount: i64, cause: Option<String>| format!("{amount} {cause:?}"),
    );
    let too_many = vm.load_source("a.nh", "#f() => /hurt/1/2/3.").unwrap_err();
    assert_eq!(too_many.message(), "`hurt` takes 1 to 2 arguments but was given 3");

    let mut game = Game::in_vm(
        vm,
        "#short() => /hurt/1. #long() => /hurt/2/\"fire\".\n#bad() => /hurt/\"x\".",
    );
    assert_eq!(
        (game.call("short"), game.call("long")),
        ("1 None".into(), "2 Some(\"fire\")".into())
    );
    let bad = game.vm.call::<()>(game.script, "bad", ()).unwrap_err();
    assert_eq!(
        (bad.message(), bad.line()),
        ("`hurt` needs a number for `amount`, not a string", Some(2))
    );
}

#[test]
fn the_script_overrides_the_host_which_overrides_built_ins() {
    let mut vm = Vm::new();
    vm.register("len", |_: ()| 77).register("roll", || 1).define_constant("SIDES", 6);
    let mut game = Game::in_vm(vm, "#roll() => SIDES. #f() => [/len/[], /roll/, /map/[[]]/len].");
    assert_eq!(game.call("f"), "[77, 6, [77]]");
}

#[test]
fn a_host_error_or_panic_is_a_script_error() {
    let mut vm = Vm::new();
    vm.register("parse", |text: String| text.parse::<i64>());
    vm.register("refuse", || Err::<(), _>(Error::runtime("no").with_help("ask nicely")));
    vm.register("explode", || -> () { panic!("boom") });
    vm.register("secret", || 1).withhold("secret", "mods may not");
    let source = "#a() => /parse/\"x\".\n#b() => /refuse/.\n#c() => /explode/.\n#d() => /secret/.\n#e() => 5.";
    let mut game = Game::in_vm(vm, source);
    let mut fail = |name| game.vm.call::<()>(game.script, name, ()).unwrap_err();
    assert_eq!(fail("a").message(), "invalid digit found in string");
    assert_eq!(fail("b").help(), Some("ask nicely"));
    assert_eq!(
        (fail("c").message(), fail("c").line()),
        ("the host's function panicked: boom", Some(3))
    );
    assert_eq!(fail("d").help(), Some("mods may not"));
    assert_eq!(game.call("e"), "5");
}

#[test]
fn a_call_cannot_wait_but_can_start_tasks() {
    let mut game = Game::new("#slow() => /yield/. @task #later() > /wait/2. /print/1. <");
    assert_eq!(
        game.vm.call::<()>(game.script, "slow", ()).unwrap_err().message(),
        "only a task can wait"
    );
    assert_eq!(game.call("later"), "<task 1>");
    assert_eq!((game.ticks(1), game.ticks(1)), (String::new(), "1".into()));
}

#[test]
fn instances_share_code_but_not_globals_or_random_numbers() {
    let mut vm = Vm::new();
    let program = vm
        .compiler()
        .compile("a.nh", "n := 0. #next() => (n += 1). #roll() => /rng_int/1000000.")
        .unwrap();
    let [a, b, c] = [(); 3].map(|()| vm.load(&program).unwrap());
    let counts = [a, a, b].map(|script| vm.call::<i64>(script, "next", ()).unwrap());
    assert_eq!(counts, [1, 2, 1]);
    let rolls = [a, b, c].map(|script| vm.call::<i64>(script, "roll", ()).unwrap());
    assert_eq!(rolls[0], 270_369);
    assert!(rolls[1] != rolls[0] && rolls[2] != rolls[1]);
}

#[test]
fn shared_variables_join_scripts_and_functions_keep_their_own_globals() {
    let mut owner = Game::new(
        "name := \"owner\". @shared hits := 10. @shared greet := \\(n) > /wait/n. << name. <. @shared job := nil.
         #main() > job = @async > /wait/100. <. <",
    );
    let guest = "name := \"guest\". @shared hits := 99. @shared greet := nil. @shared job := nil.
        #main() > hits += 1. /print/(/greet/1)/name/hits. < #steal() => /cancel/job. #again() => /greet/0.";
    let guest = owner.vm.load_source("guest.nh", guest).unwrap();
    owner.vm.start(guest, "main", ()).unwrap();
    assert_eq!(owner.ticks(1), "owner guest 11");
    assert!(
        owner.vm.call::<()>(guest, "steal", ()).unwrap_err().message().contains("another script")
    );
    owner.vm.unload(owner.script);
    assert!(owner.vm.call::<()>(guest, "again", ()).unwrap_err().message().contains("has ended"));
    assert_eq!(&*owner.vm.global::<Printed>(guest, "name").unwrap(), "guest");
}

#[test]
fn the_host_sets_difficulty_letters_and_the_clock() {
    let mut vm = Vm::new();
    vm.set_difficulty_letters("AB").set_clock(|| 1234).set_difficulty('B').unwrap();
    assert!(vm.set_difficulty('N').is_err());
    assert!(
        vm.load_source("a.nh", "#f() > !N: /print/1. <").unwrap_err().message().contains("`N`")
    );
    assert_eq!(
        Game::in_vm(vm, "#main() > !A: /print/0. !B: /print/(/time_now/). <").ticks(0),
        "1234"
    );
}

#[test]
fn limits_are_read_from_ron_and_a_misspelt_key_is_named() {
    let limits: Limits = ron::from_str("(tasks: 5, fuel_per_frame: None)").unwrap();
    assert_eq!(
        (limits.tasks, limits.fuel_per_frame, limits.nesting),
        (5, None, Limits::default().nesting)
    );
    assert!(ron::from_str::<Limits>("(taks: 5)").unwrap_err().to_string().contains("taks"));
}

#[test]
fn compiling_can_happen_on_another_thread() {
    let mut vm = Vm::new();
    vm.register("seven", || 7);
    let compiler: Compiler = vm.compiler();
    let program: Program = std::thread::spawn(move || compiler.compile("a.nh", "n := /seven/."))
        .join()
        .unwrap()
        .unwrap();
    let script = vm.load(&program).unwrap();
    assert_eq!(vm.global::<i64>(script, "n").unwrap(), 7);
    assert!(Vm::new().load(&program).unwrap_err().message().contains("`seven`"));
}
