//! Runs the first half of the input, edits it into the second and back, and saves it.
#![no_main]

use nh_core::raw::testing::Stress;
use nh_fuzz::Game;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(middle) = input.iter().position(|&byte| byte == 1) else { return };
    let (old, new) = (&input[..middle], &input[middle + 1..]);
    let mut game = Game::new(Some(Stress::TinyCollections));
    let Some((edited, script)) =
        game.compile(new).and_then(|edited| Some((edited, game.start(old)?)))
    else {
        return;
    };
    for program in [Some(edited), game.vm.program(script)].iter().flatten() {
        let reload = game.vm.reload(script, program);
        game.or_hear(reload).map(|reload| reload.to_string());
        game.check_that_it_loads(script);
        game.play(2);
    }
});
