//! Shots drawn from a game's own sheet.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::studio::{SIZE, Studio};

const ORANGE: [u8; 3] = [200, 90, 30];
const BLUE: [u8; 3] = [20, 128, 240];
const YELLOW: [u8; 3] = [250, 250, 60];

#[test]
fn a_sheet_gives_shapes_that_turn_and_follow_edits() {
    let sheet = |points| {
        format!(
            "(image: \"quarters.png\", shots: {{ \"tile\": (rect: (0, 0, 8, 8), points: {points}, hit_radius: 2) }})"
        )
    };
    let mut studio = Studio::with((NhPlugin::default(), ShotsPlugin));
    studio.write_file("own.shots.ron", &sheet("Up"));
    let handle = studio.app.world().resource::<AssetServer>().load("own.shots.ron");
    let mut field = studio.app.world_mut().resource_mut::<ShotField>();
    (field.size, field.sheet) = (SIZE.as_vec2() / 2.0, Some(handle.clone()));
    studio.play("a.nh", r#"#main() > for i in 0..2 > /shot_fire/(/vec2/(10 + 20 * i)/10)/0/(90 * i - 90)/{ shape: "tile" }. < <"#);
    studio.run_until(|studio| {
        studio.app.world().resource::<AssetServer>().is_loaded_with_dependencies(&handle)
    });
    studio.picture().has(&[
        (15, 15, ORANGE),
        (24, 15, BLUE),
        (15, 24, YELLOW),
        (64, 15, ORANGE),
        (55, 15, YELLOW),
        (11, 15, [0; 3]),
    ]);

    studio.write_file("own.shots.ron", &sheet("Nowhere"));
    studio.run_until(|studio| studio.picture().pixels[15 * SIZE.x as usize + 55][2] < 45);
    studio.picture().has(&[(55, 15, ORANGE), (64, 15, BLUE)]);

    studio.play("b.nh", r#"#main() => /shot_fire/(/vec2/0/0)/0/0/{ shape: "tiel" }."#);
    assert!(
        studio.heard().failures[0].contains("did you mean `tile`?"),
        "{:?}",
        studio.heard().failures
    );
}
