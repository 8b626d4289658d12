//! Compiles the public API and the examples of each release, as they were. Nothing here is run.

#![expect(unused, reason = "that it compiles is the test")]
#![allow(clippy::all, reason = "these files may not be changed")]

macro_rules! frozen {
    ($($(#[$gate:meta])* $name:ident = $path:literal;)*) => {
        $($(#[$gate])* #[path = $path] mod $name;)*
    };
}

frozen! {
    api = "../74b6027/api.rs";
    messages = "../74b6027/examples/messages.rs";
    mods = "../74b6027/examples/mods.rs";
    server = "../74b6027/examples/server.rs";
    without_bevy = "../74b6027/examples/without_bevy.rs";
    #[cfg(feature = "render")] dodge = "../74b6027/examples/dodge.rs";
    #[cfg(feature = "render")] enemy = "../74b6027/examples/enemy.rs";
    #[cfg(feature = "render")] rewind = "../74b6027/examples/rewind.rs";
}
