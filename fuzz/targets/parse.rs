//! Checks source in either language, with the data files and shot data that it uses.
#![no_main]

use nh_fuzz::Game;

thread_local! {
    static GAME: std::cell::RefCell<Game> = Game::new(None).into();
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    GAME.with_borrow_mut(|game| {
        game.vm.compiler().check(game.sources(input)).iter().for_each(|finding| game.hear(finding))
    });
});
