//! A long game of edits, errors, spawns, despawns and rewinds must end with the memory that it had.
#![expect(unsafe_code, reason = "it counts what the whole process allocates")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use bevy::asset::AssetMetaCheck;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use nh_bevy::prelude::*;

const FRAMES: usize = 100_000;
const TICK: Duration = Duration::from_nanos(16_666_667);

static IN_USE: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        IN_USE.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Every fifth version does not compile.
fn source(version: usize) -> String {
    let mistake = if version % 5 == 4 { "<" } else { "" };
    format!(
        "@task #drone(n) >
             drone := /ecs_spawn/{{ Transform: {{}}, Name: $\"drone {{n}}\" }}.
             @defer > /ecs_despawn/drone. <
             loop 9 > drone->Transform->translation->x += {version}. /yield/. <
             /panic/\"worn out\" when n % 7 == 0.
         <
         #main() > n := 0. loop > n += 1. /drone/n. /shot_ring/(/vec2/99/99)/3/20/{version}. /wait/3. < <
         #game_render() > /text_draw/0/0/9/0/0/0/[{version}, \\() => 1]. < {mistake}"
    )
}

#[derive(Resource, Default, Debug)]
struct Tally {
    reloads: usize,
    failures: usize,
}

fn count(
    mut tally: ResMut<Tally>,
    mut reloads: MessageReader<ScriptReloaded>,
    mut failures: MessageReader<ScriptFailed>,
) {
    tally.reloads += reloads.read().count();
    tally.failures += failures.read().count();
}

#[test]
fn a_hundred_thousand_frames_leave_memory_flat() {
    let (folder, mut app) = (tempfile::tempdir().unwrap(), App::new());
    fs::write(folder.path().join("a.nh"), source(0)).unwrap();
    let file_path = folder.path().to_str().unwrap().to_owned();
    let assets = AssetPlugin {
        file_path,
        watch_for_changes_override: Some(false),
        meta_check: AssetMetaCheck::Never,
        ..default()
    };
    app.add_plugins((MinimalPlugins, assets, NhPlugin::default(), ShotsPlugin))
        .insert_resource(Time::<Fixed>::from_duration(TICK))
        .insert_resource(TimeUpdateStrategy::ManualDuration(TICK))
        .expose_to_scripts::<Transform>()
        .expose_to_scripts::<Name>()
        .init_resource::<Tally>()
        .add_systems(Last, count)
        .finish();
    let server = app.world().resource::<AssetServer>().clone();
    let script = Script(server.load("a.nh"));
    app.world_mut().spawn(script.clone());
    let mut visitor = app.world_mut().spawn(script.clone()).id();

    let mut settled = Vec::with_capacity(10);
    for frame in 1..=FRAMES {
        app.update();
        if frame % 100 == 0 {
            fs::write(folder.path().join("a.nh"), source(frame / 100)).unwrap();
            server.reload("a.nh");
        }
        if frame % 50 == 0 {
            app.world_mut().despawn(visitor);
            visitor = app.world_mut().spawn(script.clone()).id();
        }
        if frame % 500 == 20 {
            let snapshot = app.world_mut().save_scripts().unwrap();
            app.update();
            app.world_mut().restore_scripts(&snapshot).unwrap();
        }
        if frame % (FRAMES / 10) == FRAMES / 10 - 10 {
            app.configure_scripts(nh_core::Vm::collect_garbage);
            settled.push(IN_USE.load(Relaxed));
        }
    }
    let tally = app.world().resource::<Tally>();
    println!("{tally:?}, and bytes in use at each tenth: {settled:?}");
    assert!(tally.reloads > 800 && tally.failures > 5000, "{tally:?}");
    // One leaked byte a frame would be more than this.
    assert!(settled[9].saturating_sub(settled[1]) < 64 << 10, "{settled:?}");
}
