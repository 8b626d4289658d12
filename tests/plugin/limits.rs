//! The limits that a script case cannot set, each from both sides.

use nh_bevy::prelude::*;
use nh_core::{ErrorKind, Limit, Limits};

use crate::Game;

/// `statements` for the most that fits must run, and for `too_many` must pass `limit`.
#[track_caller]
fn check(
    settings: &str,
    limit: Limit,
    [most, too_many]: [usize; 2],
    statements: impl Fn(usize) -> String,
) {
    let failures = [most, too_many].map(|count| {
        let plugin =
            NhPlugin::default().with_gl(true).with_limits(ron::from_str(settings).unwrap());
        let mut game = Game::with((plugin, ShotsPlugin), &[]);
        game.app.world_mut().resource_mut::<ShotField>().capacity = 50;
        game.run(&statements(count), ());
        game.heard().failures.iter().map(|error| error.kind()).collect::<Vec<_>>()
    });
    assert_eq!(failures, [vec![], vec![ErrorKind::Limit(limit)]]);
}

#[test]
fn source_size() {
    let around = "#game_init() >  <".len();
    check("(source_bytes: 500)", Limit::SourceSize, [500, 501], |bytes| " ".repeat(bytes - around));
}

#[test]
fn draw_calls() {
    check("(draw_calls_per_frame: 40)", Limit::DrawCalls, [40, 41], |n| {
        format!("loop {n} > /draw_rect/0/0/1/1/0/0/0/0. <")
    });
}

#[test]
fn different_images() {
    check("()", Limit::DrawCalls, [1024, 1025], |n| {
        format!("for i in 0..{n} > /draw_image/$\"{{i}}.png\"/0/0/1/1. <")
    });
}

#[test]
fn gpu_bytes() {
    check("(gpu_bytes: 1048576)", Limit::GpuBytes, [15, 16], |n| {
        format!("loop {n} > /buf_create_floats/16384. <")
    });
}

#[test]
fn entities() {
    check("(entities: 30)", Limit::Entities, [30, 31], |n| {
        format!("/ecs_despawn/(/ecs_spawn/). loop {n} > /ecs_spawn/. <")
    });
}

#[test]
fn shots() {
    check("()", Limit::Shots, [50, 51], |n| format!("/shot_ring/(/vec2/9/9)/{n}/0/0."));
}

#[test]
fn the_memory_of_all_scripts() {
    check("(total_memory_bytes: 4194304)", Limit::Memory, [4000, 4400], |kib| {
        format!("/array_of/0/({kib} * 64).")
    });
}

#[test]
fn the_manual_gives_every_default() {
    let defaults =
        ron::to_string(&Limits::default()).unwrap().replace("Some", "").replace(['(', ')'], "");
    for (setting, default) in defaults.split(',').map(|field| field.split_once(':').unwrap()) {
        let row = include_str!("../../docs/limits.md")
            .split_once(&format!("| `{setting}` | "))
            .expect(setting)
            .1;
        let cell = row.split_once(" |").unwrap().0.replace(',', "");
        let given = cell
            .strip_suffix(" MiB")
            .map_or(cell.clone(), |mib| (mib.parse::<u64>().unwrap() << 20).to_string());
        assert_eq!(given, default, "{setting}");
    }
}

#[test]
fn a_misspelt_setting_is_named_with_its_place() {
    let error =
        ron::from_str::<Limits>("(\n  tasks: 5,\n  call_dept: 9,\n)").unwrap_err().to_string();
    assert!(
        error.starts_with("3:") && error.contains("`call_dept`") && error.contains("`call_depth`"),
        "{error}"
    );
}
