//! What users wrote and stored with a release still works: its command lines, its names and its saves.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Folder;

/// The folder of each release. Nothing in one is ever changed or made again.
fn releases() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/released");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<_> = paths.filter(|path| path.join("SHA256SUMS").exists()).collect();
    assert!(!releases.is_empty());
    releases
}

fn copy_of(folder: &Path) -> Folder {
    let copy = Folder::with(&[]);
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    for file in paths.filter(|path| path.is_file()) {
        fs::copy(&file, copy.0.path().join(file.file_name().unwrap())).unwrap();
    }
    copy
}

#[test]
fn every_command_line_gives_the_same_status() {
    for release in releases() {
        let folder = Folder::with(&[
            ("a.nh", "#main() => /print/1."),
            ("three.nh", "#main() => 3."),
            ("a.dnh", "WriteLog(1);"),
        ]);
        let lines = fs::read_to_string(release.join("command_lines.txt")).unwrap();
        for line in lines.lines().filter(|line| !line.starts_with('#')) {
            let (status, arguments) = line.split_once(' ').unwrap();
            let ran = folder.nh(arguments);
            assert_eq!(ran.status, status.parse().ok(), "nh {arguments}\n{}", ran.stderr);
        }
    }
}

#[test]
fn every_function_and_constant_is_still_known() {
    for release in releases() {
        let ran = copy_of(&release).nh("check names.nh names.dnh");
        assert!(ran.status == Some(0) && !ran.stderr.contains("is ignored"), "{}", ran.stderr);
    }
}

/// Each save was made after 20 frames at 320x240. Beside it is what its release printed in the next 50.
#[test]
fn every_save_goes_on_as_it_did() {
    for release in releases() {
        let folder = copy_of(&release.join("saves"));
        let files = fs::read_dir(release.join("saves")).unwrap();
        let names = files.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let saves: Vec<_> = names.filter(|name| name.ends_with(".ron")).collect();
        assert!(!saves.is_empty());
        saves.iter().for_each(|save| assert_goes_on(&folder, save));
    }
}

fn assert_goes_on(folder: &Folder, save: &str) {
    let name = save.split('.').next().unwrap();
    let scripts = ["nh", "dnh"].map(|extension| format!("{name}.{extension}"));
    let script = scripts.iter().find(|script| folder.path(script).exists()).unwrap();
    let play = |arguments: &str| folder.nh(&format!("play {script} --size 320x240 {arguments}"));

    let printed = fs::read_to_string(folder.path(&format!("{name}.printed"))).unwrap();
    play(&format!("--frames 50 --load {save}")).prints(&printed);

    // Drivers differ in their pixels, so the picture is compared with that of an unbroken run.
    // The saved fight has a held-back shot that is due in frame 30, a frame before the engine would
    // let it go, so the fight's two runs agree only until then.
    let frames = if name == "fight" { 9 } else { 25 };
    play(&format!("--frames {frames} --load {save} --screenshot loaded.png"));
    play(&format!("--frames {} --screenshot unbroken.png", 20 + frames));
    let [loaded, unbroken] = ["loaded.png", "unbroken.png"].map(|file| {
        let picture = fs::read(folder.path(file)).unwrap();
        fs::remove_file(folder.path(file)).unwrap();
        picture
    });
    assert!(loaded == unbroken, "{save} looks different");
}
