//! Whole error reports, as a person sees them. `UPDATE_EXPECT=1` rewrites the snapshots.

use std::fs;
use std::path::Path;

use expect_test::{expect, expect_file};
use nh_core::Vm;

use crate::Game;

/// What `nh check` says of every case in a folder of `tests/scripts`.
fn findings_in(folder: &str) -> String {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/scripts");
    let names = fs::read_dir(root.join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = names.filter(|name| name.ends_with(".nh")).collect();
    names.sort();
    let compiler = Vm::new().compiler();
    let findings = names.iter().flat_map(|name| {
        let mut sources = compiler.sources(&format!("{folder}/{name}"));
        while let Some(path) = sources.wanted() {
            let text = fs::read_to_string(root.join(path)).unwrap();
            let code: Vec<_> =
                text.lines().map(|line| line.split(" // expect").next().unwrap()).collect();
            sources.supply(code.join("\n").as_bytes());
        }
        compiler.check(sources)
    });
    findings.map(|finding| format!("{finding}\n\n")).collect()
}

#[test]
fn mistakes() {
    expect_file!["../../../tests/diagnostics/mistakes.txt"].assert_eq(&findings_in("mistakes"));
}

#[test]
fn warnings() {
    expect_file!["../../../tests/diagnostics/warnings.txt"].assert_eq(&findings_in("warnings"));
}

#[test]
fn a_deep_stack_shows_its_two_ends() {
    let mut game =
        Game::new("#down(n) => /down/(n - 1) if n else\n\t\"é\" - 1.\n#start() => /down/20.");
    let error = game.vm.call::<()>(game.script, "start", ()).unwrap_err();
    expect![[r#"
        error: cannot subtract an int from a string
         --> main.nh:2:6
          |
        2 |     "é" - 1.
          |         ^
        help: to build text, write `$"score {n}"` or convert with `/str/n`
          in down at main.nh:2
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          … 6 more calls
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          in down at main.nh:1
          in start at main.nh:3"#]]
    .assert_eq(&error.to_string());
}

#[test]
fn a_long_line_is_cut_around_the_fault() {
    let source = format!("a := [{}oops, {}].", "1, ".repeat(5000), "2, ".repeat(5000));
    expect![[r#"
        error: undefined name `oops`
         --> a.nh:1:15007
          |
        1 | …, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, oops, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2...
          |                                                                                  ^^^^
        help: did you mean `copy`?"#]].assert_eq(&Vm::new().load_source("a.nh", source).unwrap_err().to_string());
}

#[test]
fn the_checker_finds_other_errors_beside_syntax_errors() {
    let compiler = Vm::new().compiler();
    let mut sources = compiler.sources("a.nh");
    sources.supply(b"#a() >\n  lost := (1 + .\n  /print/lost.\n<\n#b() => /a/1.\n#c() => missing.");
    let lines: Vec<_> = compiler.check(sources).iter().map(|error| error.line()).collect();
    assert_eq!(lines, [Some(2), Some(5), Some(6)]);
}

#[test]
fn a_trace_says_where_its_task_was_started_after_an_edit_and_a_load() {
    let source = "@task #fuse() > /wait/3. /panic/. <\n#light() > /fuse/. <\n#main() => /light/.";
    let mut game = Game::new(source);
    game.edit(&format!("// One line lower.\n{source}"));
    let (snapshot, mut vm) = (game.vm.save(&[game.script]).unwrap(), Vm::new());
    vm.restore(&nh_core::Snapshot::from_ron(&snapshot.to_ron()).unwrap(), &[]).unwrap();
    for vm in [&mut game.vm, &mut vm] {
        let report = (0..3).flat_map(|_| vm.tick()).next().unwrap().to_string();
        assert!(
            report.ends_with("in fuse at main.nh:2\n  started by light at main.nh:3"),
            "{report}"
        );
    }
}
