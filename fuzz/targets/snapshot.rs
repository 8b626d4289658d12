//! Loads a snapshot, plays on, and saves again.
#![no_main]

use nh_core::raw::testing::Stress;
use nh_fuzz::Game;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut game = Game::new(Some(Stress::TinyCollections));
    let restored = game.restore(text);
    for script in game.or_hear(restored).into_iter().flatten() {
        game.play(4);
        game.save(script);
        game.vm.unload(script);
    }
});
