//! Times the boundary between scripts and Rust beside mlua with Luau, and how nh scales in Bevy.

mod luau;
mod timing;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use bevy::asset::io::memory::{Dir, MemoryAssetReader};
use bevy::asset::io::{AssetSourceBuilder, AssetSourceId};
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use mlua::{UserData, UserDataFields};
use nh_bevy::prelude::*;
use nh_core::Limits;

use self::timing::{best_of_each, seconds};

const REPEATS: i64 = 2_000_000;
/// The best of this many runs counts.
const ROUNDS: usize = 15;

struct Counting;

static BYTES: AtomicUsize = AtomicUsize::new(0);

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[derive(Component, Reflect, Default)]
struct Body {
    mass: f32,
    position: Vec3,
}

#[derive(EntityEvent, Reflect)]
struct Hit {
    entity: Entity,
    damage: f32,
}

impl UserData for Body {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("mass", |_, body| Ok(body.mass));
        fields.add_field_method_set("mass", |_, body, mass| {
            body.mass = mass;
            Ok(())
        });
    }
}

fn game(source: &str) -> (App, Script) {
    let (mut app, files, mut limits) = (App::new(), Dir::default(), Limits::default());
    files.insert_asset_text("a.nh".as_ref(), source);
    limits.fuel_per_frame = Some(1 << 50);
    let tick = Duration::from_millis(16);
    app.register_asset_source(
        AssetSourceId::Default,
        AssetSourceBuilder::new(move || Box::new(MemoryAssetReader { root: files.clone() })),
    )
    .add_plugins((MinimalPlugins, AssetPlugin::default(), NhPlugin::default().with_limits(limits)))
    .insert_resource(Time::<Fixed>::from_duration(tick))
    .insert_resource(TimeUpdateStrategy::ManualDuration(tick))
    .expose_to_scripts::<Body>()
    .expose_event_to_scripts::<Hit>()
    .add_script_fn("add_system", |In((a, b)): In<(i64, i64)>| a + b)
    .configure_scripts(|vm| _ = vm.register("add", |a: i64, b: i64| a + b))
    .add_systems(Last, |mut failures: MessageReader<ScriptFailed>| {
        failures.read().for_each(|failure| panic!("{}", failure.error))
    });
    let server = app.world().resource::<AssetServer>().clone();
    let script = Script(server.load("a.nh"));
    while !server.is_loaded(&script.0) {
        app.update();
    }
    (app, script)
}

/// Each side is a loop's body, and what to return after the loop.
fn compare(title: &str, ours: [&str; 2], theirs: [&str; 2]) {
    let (mut app, script) = game(&format!(
        "#run(n) > total := 0. body := self->Body. for i in 0..n > {}. < << {}. <",
        ours[0], ours[1]
    ));
    let entity = app.world_mut().spawn((script, Body::default())).id();
    let lua = luau::optimising_luau();
    lua.globals()
        .set("add", lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b)).unwrap())
        .unwrap();
    let source = format!(
        "local n, body = ... local add, total = add, 0 for i = 0, n - 1 do {} end return {}",
        theirs[0], theirs[1]
    );
    let (run, body) =
        (lua.load(source).into_function().unwrap(), lua.create_userdata(Body::default()).unwrap());
    let [ours, theirs] = best_of_each(ROUNDS, || {
        let mut answers = [0.0; 2];
        let times = [
            seconds(|| {
                answers[0] = app.world_mut().call_script::<f64>(entity, "run", REPEATS).unwrap()
            }),
            seconds(|| answers[1] = run.call((REPEATS, &body)).unwrap()),
        ];
        assert_eq!(answers[0], answers[1]);
        times.map(|time| time * 1e9 / REPEATS as f64)
    });
    println!("| {title} | {ours:.1} | {theirs:.1} | {:.2} |", ours / theirs);
}

fn crowd(source: &str, count: usize) -> (App, usize) {
    let (mut app, script) = game(source);
    let before = BYTES.load(Relaxed);
    app.world_mut().spawn_batch((0..count).map(|_| (script.clone(), Body::default())));
    (0..5).for_each(|_| app.update());
    (app, BYTES.load(Relaxed) - before)
}

/// Times a frame in which each of 1,000 scripts is hit: by an event, and by a call with the same data.
fn hits() {
    let (mut app, _) = crowd("hp := 0. #on_Hit(hit) > hp -= hit->damage. <", 1_000);
    let world = app.world_mut();
    let targets: Vec<_> = world.query_filtered::<Entity, With<Script>>().iter(world).collect();
    let mut frame = |send: fn(&mut World, Hit)| {
        let frames = || {
            for _ in 0..20 {
                targets
                    .iter()
                    .for_each(|&entity| send(app.world_mut(), Hit { entity, damage: 1.0 }));
                app.update();
            }
        };
        seconds(frames) * 1e3 / 20.0
    };
    let [events, calls] = best_of_each(ROUNDS, || {
        [
            frame(|world, hit| world.trigger(hit)),
            frame(|world, hit| world.call_script(hit.entity, "on_Hit", hit).unwrap()),
        ]
    });
    println!(
        "A frame with 1,000 hits: {events:.2} ms as events and {calls:.2} ms as calls, or {:.2} times.",
        events / calls
    );
}

fn main() {
    println!("| Operation | nh (ns) | mlua with Luau (ns) | Ratio |\n|---|--:|--:|--:|");
    let (call, write) = (["total = add(total, i)", "total"], ["body.mass = i * 0.5", "body.mass"]);
    compare("Call a Rust closure", ["total = /add/total/i", "total"], call);
    compare("Call a Bevy system", ["total = /add_system/total/i", "total"], call);
    compare("`body->mass = x`", ["body->mass = i * 0.5", "body->mass"], write);
    compare("`self->Body->mass = x`", ["self->Body->mass = i * 0.5", "body->mass"], write);
    compare(
        "`self->Body->position->x = x`",
        ["self->Body->position->x = i * 0.5", "body->position->x"],
        write,
    );

    let mover = "speed := 0.5. #game_tick() > self->Body->position->x += speed. <";
    let [mut few, mut many] = [1_000, 10_000].map(|count| crowd(mover, count).0);
    let frame = |app: &mut App| seconds(|| (0..20).for_each(|_| app.update())) * 1e3 / 20.0;
    let [few, many] = best_of_each(ROUNDS, || [frame(&mut few), frame(&mut many)]);
    println!(
        "\nA frame: {few:.2} ms for 1,000 scripted entities and {many:.2} ms for 10,000, or {:.1} times.",
        many / few
    );
    hits();
    for (what, source) in [
        ("with a hook", "health := 3. #game_tick() > <"),
        ("with a waiting task", "health := 3. #main() => /wait/1000000."),
    ] {
        println!(
            "An idle instance {what}, entity included: {} bytes.",
            crowd(source, 10_000).1 / 10_000
        );
    }
}
