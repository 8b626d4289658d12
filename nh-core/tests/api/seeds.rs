//! What the host's seed decides.

use nh_core::Vm;

use crate::Game;

fn draws(prepare: impl FnOnce(&mut Vm) -> &mut Vm) -> [String; 2] {
    let mut vm = Vm::new();
    prepare(&mut vm);
    let source = "#draw() => [/rng_float/, /rng_float/]. #fresh() > /rng_randomize/. << /draw/. <";
    let mut game = Game::in_vm(vm, source);
    ["draw", "fresh"].map(|function| game.call(function))
}

#[test]
fn with_no_seed_only_randomize_differs_between_runs() {
    let [first, second] = [(); 2].map(|()| draws(|vm| vm));
    assert_eq!(first[0], second[0]);
    assert_ne!(first[1], second[1]);
}

#[test]
fn a_seed_for_all_decides_every_draw() {
    let [first, again, other] = [0, 0, 1].map(|seed| draws(|vm| vm.seed_all(seed)));
    assert_eq!(first, again);
    assert!(first[0] != other[0] && first[1] != other[1]);
}

#[test]
fn set_seed_fixes_randomize_and_leaves_the_first_script_alone() {
    let [first, again] = [(); 2].map(|()| draws(|vm| vm.set_seed(5)));
    assert_eq!(first, again);
    assert_eq!(first[0], draws(|vm| vm)[0]);
}
