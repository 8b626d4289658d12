//! Collecting a little at a time, and the profiler.

use std::time::Duration;

use nh_core::raw::testing::Stress;
use nh_core::{Vm, raw};

use crate::{Game, settled_heap};

/// Large arrays are marked in slices, so values are moved about while only some have been marked.
#[test]
fn a_large_array_loses_nothing_while_it_is_half_marked() {
    let mut vm = Vm::new();
    raw::testing::set_stress(&mut vm, Stress::TinyCollections);
    let source = "#f() >
        all := /map/(0..2000)/\\(n) => [n].
        loop 30000 >
            at := /rng_int/2000.
            /insert/all/(/rng_int/100)/[(/remove/all/at)[0]].
            all[at] = [all[at][0]].
        <
        << /reduce/all/0/\\(sum, item) => sum + item[0].
    <";
    assert_eq!(Game::in_vm(vm, source).call("f"), "1999000");
}

/// The largest heap over many ticks, as a multiple of what is alive.
fn overshoot(source: &str, budget: Option<Duration>) -> f64 {
    let mut game = Game::new(source);
    let alive = settled_heap(&mut game.vm);
    game.vm.set_collection_budget(budget);
    let heaps = (0..600).map(|_| {
        game.vm.begin_frame();
        game.ticks(1);
        game.vm.heap_bytes()
    });
    heaps.max().unwrap() as f64 / alive as f64
}

#[test]
fn a_budget_puts_work_off_but_not_for_ever() {
    let source = "kept := /map/(0..60000)/\\(n) => [n]. #main() > loop > loop 2000 > litter := [1]. < /yield/. < <";
    let [none, ample, zero] = [None, Some(Duration::from_secs(9)), Some(Duration::ZERO)]
        .map(|budget| overshoot(source, budget));
    assert!(none < 3.0 && ample < 3.0 && (3.5..6.0).contains(&zero), "{none} {ample} {zero}");
}

/// Each task that runs must be traced again, which must not keep marking from ever ending.
#[test]
fn many_busy_tasks_do_not_starve_the_collector() {
    let source = "#main() > loop 20000 > @async > loop > /yield/. < < < loop > loop 1500 > litter := [1]. < /yield/. < <";
    assert!(overshoot(source, None) < 3.0);
}

#[test]
fn the_profile_counts_calls_and_puts_time_where_it_was_spent() {
    let source = "#heavy() > loop 20 > /array_of/0/50000. < <\n#light() => 1.\n#f() > /heavy/. /map/(0..7)/\\(_) => /light/. <";
    let mut game = Game::new(source);
    assert!(game.vm.take_profile().is_empty());
    game.vm.set_profiling(true);
    game.call("f");
    game.edit(&source.replace("=> 1", "=> 2"));
    game.call("light");
    let profile = game.vm.take_profile();
    let mut calls: Vec<_> =
        profile.iter().map(|row| (row.line, row.calls)).filter(|row| row.0 <= 3).collect();
    calls.sort_unstable();
    assert_eq!(calls, [(1, 1), (2, 8), (3, 1), (3, 7)]);
    assert!(
        profile.is_sorted_by(|a, b| a.time >= b.time)
            && profile.iter().any(|row| row.function == "heavy" && !row.time.is_zero())
    );
    assert!(game.vm.take_profile().is_empty());
}
