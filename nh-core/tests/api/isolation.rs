//! One script's excesses stay its own, and memory comes back.

use nh_core::{ErrorKind, Limit, Limits, Vm};

use crate::{Game, settled_heap};

const NEIGHBOUR: &str = "n := 0. #main() > loop > n += /len/[n, n]. /yield/. < <";

fn limited(change: impl FnOnce(&mut Limits)) -> Vm {
    let (mut vm, mut limits) = (Vm::new(), Limits::default());
    (limits.fuel_per_frame, limits.memory_bytes) = (Some(2_000_000), 4 << 20);
    change(&mut limits);
    vm.set_limits(limits);
    vm
}

#[test]
fn a_runaway_names_its_line_and_a_second_script_carries_on() {
    for (runaway, limit) in [
        ("loop > <", Limit::Fuel),
        ("/main/.", Limit::Memory),
        ("loop > /push/hoard/{ a: 1 }. <", Limit::Memory),
        ("text := \"ab\". loop > text += text. <", Limit::Memory),
        ("hoard[4000000000] = 1.", Limit::Memory),
        ("loop > @async > /wait/99. < <", Limit::Memory),
        ("loop > @try > loop > < < @recover > < <", Limit::Fuel),
    ] {
        let mut game = Game::in_vm(limited(|_| {}), NEIGHBOUR);
        let script = game
            .vm
            .load_source("mod.nh", format!("hoard := [].\n#main() >\n{runaway}\n<"))
            .unwrap();
        game.vm.start(script, "main", ()).unwrap();
        let error = game.vm.take_errors().remove(0);
        assert_eq!(
            (error.kind(), error.file(), error.line()),
            (ErrorKind::Limit(limit), Some("mod.nh"), Some(3)),
            "{runaway}"
        );
        assert_eq!(error.script(), Some(script));
        game.ticks(50);
        assert_eq!(game.global("n"), "102", "{runaway}");
    }
}

#[test]
fn any_number_of_runaways_end_in_one_frame() {
    let source = "#main() > for i in 0..2000 > @async > /yield/. loop > < < < <";
    let mut game = Game::in_vm(limited(|_| {}), source);
    let errors = game.vm.tick();
    assert_eq!((errors.len(), game.vm.task_count(game.script)), (64, 0));
}

#[test]
fn a_frame_has_one_budget_once_the_host_marks_frames() {
    let mut game = Game::in_vm(limited(|_| {}), "#work() > loop 1200000 > < <");
    let work = |game: &mut Game| game.vm.call::<()>(game.script, "work", ()).is_ok();
    assert!(work(&mut game) && work(&mut game));
    game.vm.begin_frame();
    assert!(work(&mut game) && !work(&mut game));
    game.vm.begin_frame();
    assert!(work(&mut game));
}

#[test]
fn all_scripts_together_have_a_limit_too() {
    let mut vm = limited(|limits| limits.total_memory_bytes = 8 << 20);
    let program = vm.compiler().compile("a.nh", "big := /array_of/0/200000.").unwrap();
    assert!(vm.load(&program).is_ok() && vm.load(&program).is_ok());
    assert!(vm.load(&program).unwrap_err().message().contains("8 MiB for all scripts"));
}

#[test]
fn source_size_is_limited_from_both_sides() {
    let vm = limited(|limits| limits.source_bytes = 30);
    let compile = |used: &str| crate::compile(&vm, &[("a.nh", "@use \"b.nh\"."), ("b.nh", used)]);
    assert!(compile(&" ".repeat(18)).is_ok());
    let error = compile(&" ".repeat(19)).unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Limit(Limit::SourceSize), Some(1)));
}

#[test]
fn unloading_gives_back_every_byte() {
    let mut vm = Vm::new();
    let source = "t := { a: [1] }. #main() > for i in 0..99 > t[/str/i] = \\() => i. @async > /wait/9. < < <";
    let mut round = || {
        let script = vm.load_source("a.nh", source).unwrap();
        vm.start(script, "main", ()).unwrap();
        vm.unload(script);
        settled_heap(&mut vm)
    };
    assert_eq!(round(), round());
}

#[test]
fn tasks_that_come_and_go_leave_nothing_behind() {
    for churn in [
        "@task #relay() > /yield/. /relay/. < #main() > /relay/. /wait/1000000. <",
        "@task #sleeper() > /wait/1000000. < #main() > loop > /cancel/(/sleeper/). /yield/. < <",
        "@task #sleeper() > /wait/1000000. < #main() > s := /sleeper/. loop > /cancel/(@async > /join/s. <). /yield/. < <",
        "#main() > t := {}. for i in 0..1000000 > t[i] = i. /remove/t/(i - 3). /yield/. < <",
    ] {
        let mut game = Game::new(churn);
        game.ticks(1000);
        let before = settled_heap(&mut game.vm);
        game.ticks(20_000);
        assert!(settled_heap(&mut game.vm) < before + 16_000, "{churn}");
    }
}
