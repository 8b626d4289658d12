//! What 100,000 shots cost the CPU in a frame, beside one Bevy sprite entity for each.
//!
//! Both are moved, culled, tested against a player, extracted and prepared for drawing. The clock stops
//! before the render graph runs, since without a GPU that would time the drawing too.
#![expect(dead_code, reason = "it uses part of the tests' rig")]

#[path = "../../tests/gl/studio.rs"]
mod studio;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::render::render_resource::PollType;
use bevy::render::renderer::RenderDevice;
use bevy::render::{Render, RenderApp, RenderSystems};
use nh_bevy::prelude::*;

use self::studio::Studio;

const SHOTS: usize = 100_000;
const FRAMES: usize = 60;
/// Slow enough for all to stay in view.
const SPEED: f32 = 0.5;

#[derive(Component)]
struct Velocity(Vec2);

#[derive(Resource, Default)]
struct Hits(usize);

fn fly(
    mut commands: Commands,
    mut shots: Query<(Entity, &mut Transform, &Velocity)>,
    mut hits: ResMut<Hits>,
) {
    for (entity, mut transform, velocity) in &mut shots {
        transform.translation += velocity.0.extend(0.0);
        let at = transform.translation.truncate();
        hits.0 += usize::from(at.distance_squared(Vec2::new(0.0, -192.0)) < 25.0);
        if at.abs().max_element() > 288.0 {
            commands.entity(entity).despawn();
        }
    }
}

/// The best frame, in milliseconds.
fn frame_time(set_up: impl FnOnce(&mut Studio)) -> f64 {
    let mut studio = Studio::with((NhPlugin::default(), ShotsPlugin));
    let prepared = Arc::new(Mutex::new(Instant::now()));
    let stamp = prepared.clone();
    studio.app.insert_resource(Time::<Fixed>::from_duration(Duration::from_millis(16)));
    studio.app.sub_app_mut(RenderApp).add_systems(
        Render,
        (move || *stamp.lock().unwrap() = Instant::now())
            .after(RenderSystems::Prepare)
            .before(RenderSystems::Render),
    );
    set_up(&mut studio);
    let times = (0..FRAMES).map(|_| {
        studio.app.world().resource::<RenderDevice>().poll(PollType::wait_indefinitely()).unwrap();
        let started = Instant::now();
        studio.frames(1);
        (*prepared.lock().unwrap() - started).as_secs_f64() * 1e3
    });
    // The first frames have nothing to draw yet.
    times.skip(5).fold(f64::INFINITY, f64::min)
}

fn shots(count: usize) -> f64 {
    frame_time(|studio| {
        studio.play(
            "a.nh",
            &format!(
                "#main() > /shot_ring/(/vec2/192/224)/{count}/{SPEED:?}/0/{{ shape: \"dot\" }}. <"
            ),
        );
        studio.frames(1);
        assert_eq!(studio.app.world().resource::<ShotField>().shots_alive(), count);
    })
}

fn main() {
    let [none, few, many] = [0, SHOTS / 10, SHOTS].map(shots);
    let sprites = frame_time(|studio| {
        let shots = (0..SHOTS).map(|at| {
            let way = Vec2::from_angle(at as f32 * std::f32::consts::TAU / SHOTS as f32);
            (Sprite::from_color(Color::WHITE, Vec2::splat(2.0)), Velocity(way * SPEED))
        });
        studio
            .app
            .init_resource::<Hits>()
            .add_systems(FixedUpdate, fly)
            .world_mut()
            .spawn_batch(shots);
    });
    println!(
        "A frame: {none:.2} ms with no shots, {few:.2} ms with a tenth, {many:.2} ms with {SHOTS}."
    );
    println!("With sprites: {sprites:.1} ms, so the ratio is {:.3}.", many / sprites);
}
