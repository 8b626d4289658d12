//! What one small GL draw costs the CPU, beside the same calls made to Mesa's OpenGL ES.
#![expect(dead_code, reason = "it uses part of the tests' rig")]

#[path = "../../tests/gl/mesa.rs"]
mod mesa;
#[path = "../../tests/gl/studio.rs"]
mod studio;

use std::time::Instant;

use bevy::prelude::*;

use self::studio::Studio;

const DRAWS: u32 = 5000;

/// Each draw sets a uniform, and covers one pixel.
fn script(draws: u32) -> String {
    format!(
        r##"p := /full_screen/"#version 300 es
            precision highp float; uniform float level; out vec4 result; void main() {{ result = vec4(level); }}".
        level := /gl_get_uniform_location/p/"level".
        #game_render() > /gl_viewport/0/0/1/1. for i in 0..{draws} > /gl_uniform1f/level/(i / 999.0). /fill/. < <"##
    )
}

fn best_seconds(mut work: impl FnMut()) -> f64 {
    let times = (0..30).map(|_| {
        let started = Instant::now();
        work();
        started.elapsed().as_secs_f64()
    });
    times.fold(f64::INFINITY, f64::min)
}

fn microseconds_each(mut seconds: impl FnMut(&str) -> f64) -> f64 {
    (seconds(&script(DRAWS + 1)) - seconds(&script(1))) * 1e6 / f64::from(DRAWS)
}

fn main() {
    let [recording, whole] = [false, true].map(|is_active| {
        microseconds_each(|source| {
            let mut studio = Studio::new();
            studio.app.world_mut().get_mut::<Camera>(studio.camera).unwrap().is_active = is_active;
            studio.play("a.nh", source);
            let seconds = best_seconds(|| studio.frames(4)) / 4.0;
            assert_eq!((studio.heard().failures.len(), studio.heard().warnings.len()), (0, 0));
            seconds
        })
    });
    let peer = microseconds_each(|source| best_seconds(|| drop(mesa::draw("a.nh", source))));
    println!("A draw: {recording:.2} µs to check and record, {whole:.2} µs in all.");
    println!("Mesa's OpenGL ES: {peer:.2} µs, so the ratio is {:.2}.", whole / peer);
}
