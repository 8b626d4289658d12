//! Colours from text and from the `color_` functions.

use bevy::prelude::*;
use nh_bevy::prelude::*;

use crate::Game;

#[derive(Component, Reflect, Default)]
struct Lamp {
    tint: Color,
    glow: LinearRgba,
}

#[test]
fn any_form_of_colour_goes_into_any_colour_field() {
    let mut game = Game::new(&[]);
    game.app.expose_to_scripts::<Lamp>();
    let (lamp, printed) = game.run(
        "self->Lamp->tint = \"#FF800080\". self->Lamp->glow = /color_hsl/480/1/0.5.",
        Lamp::default(),
    );
    let Lamp { tint, glow } = game.app.world().get(lamp).unwrap();
    assert_eq!(
        (printed.as_str(), *tint, *glow),
        ("", Color::srgba_u8(255, 128, 0, 128), LinearRgba::GREEN)
    );
    assert_eq!(
        game.run("self->Lamp->tint = \"red\".", Lamp::default()).1,
        "! this text is not a colour"
    );
}

#[test]
fn colours_mix_lighten_and_fade() {
    let mut game = Game::new(&[]);
    for (colour, hex) in [
        ("/color_rgb/1/0.2/0", "#FF3300"),
        ("/color_mix/\"#000000\"/\"#FFFFFF\"/0.5", "#636363"),
        ("/color_lighten/\"#808080\"/1", "#FFFFFF"),
        ("/color_lighten/\"#808080\"/-1", "#000000"),
        ("/color_with_alpha/{ Hsla: { hue: 240, saturation: 1, lightness: 0.5 } }/0", "#0000FF00"),
    ] {
        assert_eq!(game.run_in("", &format!("/print/(/color_hex/({colour})).")), hex);
    }
}
