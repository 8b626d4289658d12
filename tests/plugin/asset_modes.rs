//! Scripts that use other files, wherever a game keeps its assets.

use std::path::{Path, PathBuf};

use bevy::asset::io::embedded::EmbeddedAssetRegistry;
use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

const MAIN: &str = "@use \"greeting.nh\".\n#game_init() => /print/(/greeting/).";
const GREETING: &str = "#greeting() => \"hello\".";
const META: &str = r#"(meta_format_version: "1.0", asset: Load(loader: "nh_bevy::assets::loader::ScriptLoader", settings: ()))"#;

#[test]
fn a_used_file_may_have_a_meta_file_in_either_mode() {
    let files = [
        ("main.nh", MAIN),
        ("main.nh.meta", META),
        ("greeting.nh", GREETING),
        ("greeting.nh.meta", META),
    ];
    for mode in [AssetMode::Unprocessed, AssetMode::Processed] {
        let mut game = Game::in_mode(mode, NhPlugin::default(), &files);
        game.attach("main.nh");
        assert_eq!(game.frames(1), "hello", "{:?}", game.heard().failures);
    }
}

#[test]
fn an_embedded_script_uses_an_embedded_file() {
    let mut game = Game::new(&[]);
    for (name, text) in [("game/main.nh", MAIN), ("game/greeting.nh", GREETING)] {
        let embedded = game.app.world().resource::<EmbeddedAssetRegistry>();
        embedded.insert_asset(PathBuf::from(name), Path::new(name), text.as_bytes());
    }
    game.attach("embedded://game/main.nh");
    assert_eq!(game.frames(1), "hello", "{:?}", game.heard().failures);
}
