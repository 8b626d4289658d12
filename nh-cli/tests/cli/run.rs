//! `nh run` and `nh repl`.

use crate::{Folder, Ran};

fn run(source: &str, options: &str) -> Ran {
    Folder::with(&[("a.nh", source)]).nh(format!("run a.nh {options}").trim())
}

#[test]
fn it_ticks_until_no_task_is_left() {
    let ran =
        run("#main() > @async > /wait/4000000000. /print/\"late\". < /print/\"early\". <", "");
    ran.prints("early\nlate\n");
    assert_eq!(ran.stderr, "");
}

#[test]
fn the_status_is_mains_int() {
    for (result, status) in
        [("7", 7), ("-1", 255), ("2.0", 0), ("true", 0), ("\"3\"", 0), ("nil", 0)]
    {
        assert_eq!(
            run(&format!("#main() > /yield/. << {result}. <"), "").status,
            Some(status),
            "{result}"
        );
    }
}

#[test]
fn an_error_in_any_task_gives_status_one_after_the_rest_have_run() {
    let ran = run("#main() >\n@async > /panic/\"oh\". <\n/yield/. /print/\"on\". << 5. <", "");
    ran.fails_with(&["error: oh", "a.nh:2:", "in @async at a.nh:2"]);
    assert_eq!(ran.stdout, "on\n");
}

#[test]
fn options_set_limits_and_difficulty() {
    run("#main() > loop > < <", "--fuel 1000").fails_with(&["fuel limit of 1000", "a.nh:1"]);
    run("#main() > a := []. loop > /push/a/[]. < <", "--max-memory 8")
        .fails_with(&["memory limit of 8 MiB"]);
    run("#main() > !H: /print/1. !N: /print/2. <", "--difficulty H").prints("1\n");
    run("#main() > <", "--difficulty Q").fails_with(&["ENHLXPOZ"]);
    assert!(run("#main() > <", "--difficulty hard").stderr.contains("ENHLXPOZ"));
}

#[test]
fn what_cannot_be_run_says_why() {
    Folder::with(&[]).nh("run gone.nh").fails_with(&["`gone.nh`", "no such file"]);
    run("#game_render() > <", "").fails_with(&["no `main`", "nh play"]);
    run("#main() => /get_screen_width/.", "").fails_with(&["`get_screen_width`", "nh play"]);
}

#[test]
fn a_file_reached_by_two_routes_is_included_once() {
    let folder = Folder::with(&[
        ("game/a.nh", "@use \"../game/a.nh\". @use \"../lib.nh\". #main() => /print/N."),
        ("lib.nh", "N := 1."),
    ]);
    let output = folder.command("run a.nh").current_dir(folder.path("game")).output().unwrap();
    assert_eq!((output.stdout, output.stderr), (b"1\n".to_vec(), Vec::new()));
}

#[test]
fn the_repl_takes_entries_over_several_lines_and_survives_errors() {
    let input = "#double(n) >\n  << n * 2.\n<\nx := /double/4\nnope\n/wait/3. x + 1\n";
    let ran = Folder::with(&[]).nh_with_input("repl", input);
    ran.prints("9\n");
    assert!(ran.stderr.contains("undefined name `nope`"));
}

#[test]
fn an_extension_that_an_editor_added_changes_nothing() {
    let folder = Folder::with(&[("a.nh.txt", "#main() => /print/1.")]);
    folder.nh("run a.nh.txt").prints("1\n");
    folder.nh("run a.nh").fails_with(&["no such file, but there is `a.nh.txt`"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_written_for_windows_is_explained() {
    let (wrong_case, backslash) = ("@use \"Tools.nh\".", "@use \"lib\\tools.nh\".");
    let folder = Folder::with(&[("a.nh", wrong_case), ("b.nh", backslash), ("tools.nh", "")]);
    folder.nh("run a.nh").fails_with(&["a.nh:1", "no such file, but there is `tools.nh`"]);
    folder.nh("run b.nh").fails_with(&["b.nh:1", "write `/` between folders"]);
}

#[test]
fn a_seed_decides_every_random_number() {
    let source = "#main() > /print/(/rng_float/). /rng_randomize/. /print/(/rng_float/). <";
    let folder = Folder::with(&[("a.nh", source)]);
    let [first, again, other, free, free_again] = ["--seed 7 ", "--seed 7 ", "--seed -7 ", "", ""]
        .map(|seed| folder.nh(&format!("run {seed}a.nh")).stdout);
    assert_eq!(first, again);
    assert!(first.lines().count() == 2 && first.lines().zip(other.lines()).all(|(a, b)| a != b));
    assert_ne!(free, free_again);
}

#[test]
fn a_sloppy_data_file_loads_with_a_warning() {
    let source = "@use \"a.ron\" as data. #main() => /print/(data->hp).";
    let folder = Folder::with(&[("a.nh", source), ("a.ron", "(hp: 1, hp: 2)")]);
    let ran = folder.nh("run a.nh");
    ran.prints("2\n");
    for stderr in [ran.stderr, folder.nh("check a.nh").stderr] {
        assert!(stderr.contains("given twice") && stderr.contains("a.ron:1:9"), "{stderr}");
    }
}
