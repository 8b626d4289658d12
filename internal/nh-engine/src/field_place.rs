//! Where the field is on the canvas, for scripts that paint beside it or over it.

use glam::{DVec2, Vec2};
use nh_canvas::{Controls, Shared};
use nh_core::raw::signature;
use nh_core::{Error, Vm};
use nh_shots::{Play, Shots};

/// The field's top left on the canvas, and the canvas's pixels to each of the field's.
fn place(shots: &Shots, controls: &Shared<Controls>) -> (DVec2, DVec2) {
    let (scenes, canvas) = (shots.scenes(), controls.borrow().input.screen.as_dvec2());
    let (scene, size) = (&scenes[0], scenes[0].field.size);
    match (scene.given_area.map(|corners| corners.map(Vec2::as_dvec2)), scene.play.place) {
        (Some([min, max]), _) => (min, (max - min) / size),
        (None, Some((corner, zoom))) => (corner, DVec2::splat(zoom)),
        (None, None) => {
            let zoom = (canvas / size).min_element();
            ((canvas - size * zoom) / 2.0, DVec2::splat(zoom))
        }
    }
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots, controls: &Shared<Controls>) {
    let (own, input) = (shots.clone(), controls.clone());
    let doc = "Where a point of the field is on the canvas, as a vec2.";
    vm.register(signature("field_to_canvas", &["point"], doc), move |point: DVec2| {
        let (corner, zoom) = place(&own, &input);
        corner + point * zoom
    });
    let (own, input) = (shots.clone(), controls.clone());
    let doc = "How many pixels of the canvas one of the field's takes.";
    vm.register(signature("field_zoom", &[], doc), move || place(&own, &input).1.x);
    let own = shots.clone();
    let doc = "Puts the field's top left at a point of the canvas, at a zoom. It does nothing in a mod, or if the game has placed the field.";
    vm.register(
        signature("field_place", &["corner", "zoom"], doc),
        move |corner: DVec2, zoom: f64| {
            if !Play::is_a_place(corner, zoom) {
                return Err(Error::runtime(
                    "the field needs a corner near the canvas, and a zoom from 0.1 to 16",
                ));
            }
            own.scene().play.place = Some((corner, zoom));
            Ok(())
        },
    );
}
