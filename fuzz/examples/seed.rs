//! Makes each target's first corpus from the scripts that are named.

use std::fs;
use std::path::Path;

use nh_fuzz::{BETWEEN, Game};

/// A script that uses a data file, and one that loads shot data.
const WITH_DATA: [(&str, &str); 2] = [
    (
        "n@use \"a.ron\" as data.",
        "(name: \"a\", list: [1, 2.5, 'c', Some(true)], map: { 1: None }, kind: Bat(hp: 0x2), raw: r#\"x\"#)",
    ),
    (
        "d#TouhouDanmakufu\n@Initialize { LoadEnemyShotData(\"./s.txt\"); }",
        include_str!("../../assets/bosses/lib/KoiShots.txt"),
    ),
];

fn main() {
    let scripts = std::env::args().skip(1).map(|path| {
        let language = if path.ends_with(".nh") { b"n" } else { b"d" };
        [language, &fs::read(path).unwrap()[..]].concat()
    });
    let with_data =
        WITH_DATA.map(|(script, data)| [script.as_bytes(), &[BETWEEN], data.as_bytes()].concat());
    for (number, input) in scripts.chain(with_data).enumerate() {
        let add = |target: &str, bytes: &[u8]| {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join(format!("seed-{number}")), bytes).unwrap();
        };
        add("parse", &input);
        add("run", &input);
        let mut game = Game::new(None);
        if let Some(script) = game.start(&input).filter(|&script| game.vm.is_running(script)) {
            add("reload", &[&input, &[1][..], &input, b"\n"].concat());
            game.save(script).into_iter().for_each(|text| add("snapshot", text.as_bytes()));
        }
    }
}
