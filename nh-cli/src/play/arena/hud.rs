//! The timer, and in a window the score and the keys.

use bevy::prelude::*;
use bevy::sprite::Anchor;
use nh_bevy::prelude::*;

use super::Arena;
use super::view::Lens;

const TICKS_PER_SECOND: u32 = 60;
const KEYS: &str = "\
Arrows  move
Shift   slowly
Z       shoot
P       pause
N       one tick
R       restart
1-4     difficulty";

#[derive(Component, Clone, Copy)]
pub(super) enum Label {
    Timer,
    Panel,
}

pub(super) fn build(mut commands: Commands) {
    commands.spawn((Label::Timer, Text2d::default(), Anchor::TOP_RIGHT));
    commands.spawn((
        Label::Panel,
        Text2d::default(),
        Anchor::TOP_LEFT,
        TextColor(Color::srgb_u8(170, 170, 195)),
    ));
}

fn panel(arena: &Arena, field: &ShotField, is_paused: bool) -> String {
    let state = match (is_paused, arena.is_over(field)) {
        (true, _) => "Paused",
        (false, true) => "The boss has gone",
        (false, false) => "",
    };
    let (level, tally, shots) = (arena.difficulty, &arena.tally, field.shots_alive());
    format!(
        "Difficulty {level}\nTick   {}\nShots  {shots}\nHits   {}\nGrazes {}\n\n{KEYS}\n\n{state}",
        tally.ticks, tally.hits, tally.grazes
    )
}

pub(super) fn write(
    (arena, field, time): (Res<Arena>, Res<ShotField>, Res<Time<Virtual>>),
    windows: Query<&Window>,
    mut labels: Query<(&Label, &mut Text2d, &mut TextFont, &mut Transform)>,
) {
    let lens = Lens::new(&arena, &field, &windows);
    for (label, text, mut font, mut transform) in &mut labels {
        let (words, x, size) = match label {
            _ if field.fight_runs_player() => (String::new(), 0.0, 1.0),
            Label::Timer => {
                let seconds =
                    field.ticks_left().map(|left| left.div_ceil(TICKS_PER_SECOND).to_string());
                (seconds.unwrap_or_default(), field.size.x - 6.0, 16.0)
            }
            Label::Panel if arena.has_window => {
                (panel(&arena, &field, time.is_paused()), field.size.x + 12.0, 11.0)
            }
            Label::Panel => continue,
        };
        text.map_unchanged(|text| &mut text.0).set_if_neq(words);
        font.set_if_neq(TextFont::from_font_size((size * lens.zoom).round().max(1.0)));
        *transform = lens.place(Vec2::new(x, 1.0), 104.0);
    }
}
