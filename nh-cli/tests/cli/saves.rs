//! `--save` and `--load`.

use std::fs;
use std::path::Path;

use crate::{Folder, Ran, assets};

/// Shots of every kind, a boss, entities, an image and GL objects.
const STAGE: &str = include_str!("../fixtures/stage.nh");

impl Folder {
    fn play(&self, script: &Path, arguments: &str) -> Ran {
        Ran::of(self.command(&format!("play {arguments}")).arg(script).output().unwrap())
    }

    /// Checks that a save after `before` frames changes nothing that is printed or painted.
    #[track_caller]
    fn assert_seamless(&self, script: &Path, before: u32, after: u32) -> String {
        let whole = self.play(
            script,
            &format!(
                "--frames {} --size 320x240 --screenshot whole.png --save whole.ron",
                before + after
            ),
        );
        let first = self.play(script, &format!("--frames {before} --size 320x240 --save half.ron"));
        let second = self.play(
            script,
            &format!("--frames {after} --size 320x240 --load half.ron --screenshot halves.png"),
        );
        assert_eq!(
            [whole.status, first.status, second.status],
            [Some(0); 3],
            "{whole:?} {second:?}"
        );
        assert_eq!(first.stdout + &second.stdout, whole.stdout);
        assert!(
            fs::read(self.path("whole.png")).unwrap() == fs::read(self.path("halves.png")).unwrap(),
            "{script:?} looks different"
        );
        whole.stdout
    }
}

fn stage() -> Folder {
    let folder = Folder::with(&[("stage.nh", STAGE)]);
    fs::copy(assets().join("gl/atlas.png"), folder.path("atlas.png")).unwrap();
    folder
}

#[test]
fn a_save_in_the_middle_changes_neither_the_output_nor_the_picture() {
    let printed = stage().assert_seamless(Path::new("stage.nh"), 47, 50);
    assert_eq!((printed.matches("init").count(), printed.lines().count()), (1, 11));
}

#[test]
fn the_examples_are_saved_whole() {
    for script in [
        "bosses/koi_pond.txt",
        "bosses/orrery.dnh",
        "patterns/lighthouse.nh",
        "gl/sprites.nh",
        "dodge/main.nh",
    ] {
        Folder::with(&[]).assert_seamless(&assets().join(script), 211, 40);
    }
}

/// The fixture was saved by the first release, and must never be made again.
#[test]
fn the_first_format_opens() {
    let folder = stage();
    folder.write("old.ron", include_str!("../fixtures/stage.v1.ron"));
    let whole = folder.nh("play stage.nh --frames 97 --size 320x240 --screenshot whole.png");
    let loaded = folder
        .nh("play stage.nh --frames 50 --size 320x240 --load old.ron --screenshot loaded.png");
    assert!(
        loaded.stdout.lines().count() == 5 && whole.stdout.ends_with(&loaded.stdout),
        "{loaded:?}"
    );
    assert!(
        fs::read(folder.path("whole.png")).unwrap() == fs::read(folder.path("loaded.png")).unwrap()
    );
}

#[test]
fn two_runs_save_the_same_text() {
    let folder = stage();
    let [first, second] = ["first.ron", "second.ron"].map(|file| {
        let ran = folder.nh(&format!("play stage.nh --frames 60 --save {file}"));
        assert_eq!(ran.status, Some(0), "{ran:?}");
        fs::read_to_string(folder.path(file)).unwrap()
    });
    assert_eq!(first, second);
}

#[test]
fn a_save_goes_on_in_a_file_that_has_been_edited_and_moved() {
    let source = |word| {
        format!(
            "total := 0. #main() > for i in 0..9 > /yield/. !H: /print/\"hard\". /print/\"{word}\"/i/(total += 1). < <"
        )
    };
    let folder = Folder::with(&[("a.nh", &source("old")), ("new/b.nh", &source("new"))]);
    folder.nh("play a.nh --frames 1 --save s.ron --difficulty H").prints("hard\nold 0 1\n");
    folder.nh("play new/b.nh --frames 1 --load s.ron --save s.ron").prints("hard\nnew 1 2\n");
    folder.nh("play a.nh --frames 1 --load s.ron --difficulty N").prints("old 2 3\n");
}

#[test]
fn a_bad_save_is_named_and_nothing_runs() {
    let folder = Folder::with(&[("a.nh", "n := 5. #game_tick() => /print/n.")]);
    folder.nh("play a.nh --frames 1 --save s.ron").prints("5\n");
    let text = fs::read_to_string(folder.path("s.ron")).unwrap();
    for (bad, why) in [
        (&text[..text.len() / 2], "cut short"),
        (&text.replace("Int(5)", "Int(6)"), "altered"),
        (&text.replacen("version: 1", "version: 7", 1), "newer release"),
        ("", "not a snapshot"),
    ] {
        folder.write("bad.ron", bad);
        let ran = folder.nh("play a.nh --frames 1 --load bad.ron --save s.ron");
        ran.fails_with(&["bad.ron", why]);
        assert_eq!(ran.stdout, "");
    }
    folder.nh("play a.nh --frames 1 --load none.ron").fails_with(&["none.ron", "no such file"]);
    folder.nh("play a.nh --frames 1 --save nowhere/s.ron").fails_with(&["no such folder"]);
    folder.write("boss.txt", "@MainLoop { }");
    for script in ["a.nh", "new.DNH", "boss.txt"] {
        folder
            .nh(&format!("play a.nh --frames 1 --save {script}"))
            .fails_with(&["name of a script"]);
    }
    assert_eq!(fs::read_to_string(folder.path("s.ron")).unwrap(), text);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 4);
}

#[test]
fn a_save_that_an_editor_has_saved_again_still_loads() {
    let folder = Folder::with(&[("a.nh", "n := 5. #game_tick() => /print/(n += 1).")]);
    folder.nh("play a.nh --frames 1 --save s.ron").prints("6\n");
    let text = fs::read_to_string(folder.path("s.ron")).unwrap().replace('\n', "\r\n");
    let wide = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [wide, text.into_bytes()] {
        fs::write(folder.path("s.ron"), bytes).unwrap();
        folder.nh("play a.nh --frames 1 --load s.ron").prints("7\n");
    }
}

#[cfg(unix)]
#[test]
fn a_game_that_is_stopped_is_saved_before_it_unloads() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::flag::register_conditional_default;

    let folder = Folder::with(&[(
        "a.nh",
        "n := 0. #game_tick() => /print/\"n\"/(n += 1). #on_unload() > n = -9. /print/\"end\". <",
    )]);
    // A background job ignores Ctrl-C, and its children would too unless it has a handler.
    register_conditional_default(SIGINT, std::sync::Arc::new(true.into())).unwrap();
    for (signal, status) in [(SIGINT, 130), (SIGTERM, 143)] {
        let mut game = crate::play::Running::new(
            folder.command(&format!("play a.nh --headless --save {signal}.ron")).spawn().unwrap(),
        );
        game.next("n 5");
        assert_eq!(game.stop(signal), Some(status));
        game.next("end");
        let ran = folder.nh(&format!("play a.nh --frames 1 --load {signal}.ron"));
        assert!(ran.stdout.lines().next().unwrap()[2..].parse::<i64>().unwrap() > 5, "{ran:?}");
    }
}

/// The save was made after 20 frames, and is never made again.
#[test]
fn a_save_keeps_sprites_images_and_parents() {
    let folder = Folder::with(&[
        ("rig.nh", include_str!("rig/rig.nh")),
        ("rig.ron", include_str!("rig/rig.v1.ron")),
    ]);
    let image = image::RgbaImage::from_fn(2, 2, |x, y| {
        image::Rgba([255, 200 * x as u8, 200 * y as u8, 255])
    });
    image.save(folder.path("ship.png")).unwrap();
    let picture = |arguments: &str| {
        let ran =
            folder.nh(&format!("play rig.nh --size 320x240 --screenshot shot.png {arguments}"));
        ran.prints("ship.png ship.png true\n");
        image::open(folder.path("shot.png")).unwrap().into_rgba8()
    };
    let loaded = picture("--frames 25 --load rig.ron");
    assert!(loaded.pixels().any(|pixel| pixel.0 == [255, 0, 200, 255]), "the image is not drawn");
    assert!(loaded == picture("--frames 45"), "the loaded game looks different");
    folder
        .nh("play rig.nh --headless --frames 25 --load rig.ron")
        .prints("ship.png ship.png true\n");
}
