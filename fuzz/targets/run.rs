//! Compiles and runs a script, which must print the same without optimisations.
#![no_main]

use nh_core::raw::testing::Stress;
use nh_fuzz::Game;

fn output(input: &[u8], stress: Stress) -> Option<Vec<String>> {
    let mut game = Game::new(Some(stress));
    let script = game.start(input)?;
    game.play(6);
    let printed = game.printed.take();
    game.vm.unload(script);
    // A limit need not be reached at the same place, and a script may catch some.
    (!game.has_hit_a_limit && printed.iter().all(|line| !line.contains("limit"))).then_some(printed)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some(optimised) = output(input, Stress::TinyCollections)
        && let Some(plain) = output(input, Stress::Unoptimised)
    {
        assert_eq!(optimised, plain);
    }
});
