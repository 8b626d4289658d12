//! The timer, the spell card's name and the player's standing, and in a window the tally and the keys.

use bevy::prelude::*;
use bevy::sprite::Anchor;
use nh_bevy::prelude::*;
use nh_core::escape_controls;
use nh_shots::TICKS_PER_SECOND;

use super::Arena;
use super::view::Lens;

const KEYS: &str = "\
Arrows  move
Shift   slowly
Z       shoot
X       bomb
P       pause, timeline
E       replay edits
R       restart
1-4     difficulty";

#[derive(Component, Clone, Copy)]
pub(super) enum Label {
    Timer,
    Spell,
    Standing,
    Panel,
}

pub(super) fn build(mut commands: Commands) {
    commands.spawn((Label::Timer, Text2d::default(), Anchor::TOP_RIGHT));
    commands.spawn((Label::Spell, Text2d::default(), Anchor::TOP_RIGHT));
    commands.spawn((Label::Standing, Text2d::default(), Anchor::BOTTOM_LEFT));
    commands.spawn((
        Label::Panel,
        Text2d::default(),
        Anchor::TOP_LEFT,
        TextColor(Color::srgb_u8(170, 170, 195)),
    ));
}

/// Those parts of the player's standing that the script uses.
fn standing(field: &ShotField) -> String {
    let own = field.standing();
    let counts =
        [("Lives", own.lives), ("Bombs", own.bombs)].map(|(name, it)| (name, it.map(i64::from)));
    let sums = [("Power", own.power), ("Score", own.score)]
        .map(|(name, it)| (name, (it != 0).then_some(it)));
    let parts =
        counts.into_iter().chain(sums).filter_map(|(name, it)| Some(format!("{name} {}", it?)));
    parts.collect::<Vec<_>>().join("  ")
}

fn panel(arena: &Arena, field: &ShotField) -> String {
    let state = match field.standing().lives {
        Some(0) => "No lives are left",
        _ if arena.is_over(field) => "The boss has gone",
        _ => "",
    };
    let (level, tally, shots) = (arena.difficulty, &arena.tally, field.shots_alive());
    format!(
        "Difficulty {level}\nTick   {}\nShots  {shots}\nHits   {}\nGrazes {}\n\n{KEYS}\n\n{state}",
        tally.ticks, tally.hits, tally.grazes
    )
}

pub(super) fn write(
    (arena, field): (Res<Arena>, Res<ShotField>),
    windows: Query<&Window>,
    mut labels: Query<(&Label, &mut Text2d, &mut TextFont, &mut Transform)>,
) {
    let lens = Lens::new(&arena, &field, &windows);
    for (label, text, mut font, mut transform) in &mut labels {
        let (words, at, size) = match label {
            _ if field.fight_runs_player() => (String::new(), Vec2::ZERO, 1.0),
            Label::Timer => {
                let seconds =
                    field.ticks_left().map(|left| left.div_ceil(TICKS_PER_SECOND).to_string());
                (seconds.unwrap_or_default(), vec2(field.size.x - 6.0, 1.0), 16.0)
            }
            Label::Spell => {
                let name = escape_controls(field.spell().unwrap_or_default()).into();
                (name, vec2(field.size.x - 6.0, 22.0), 11.0)
            }
            Label::Standing => (standing(&field), vec2(6.0, field.size.y - 2.0), 11.0),
            Label::Panel if arena.has_window => {
                (panel(&arena, &field), vec2(field.size.x + 12.0, 1.0), 11.0)
            }
            Label::Panel => continue,
        };
        text.map_unchanged(|text| &mut text.0).set_if_neq(words);
        font.set_if_neq(TextFont::from_font_size((size * lens.zoom).round().max(1.0)));
        *transform = lens.place(at, 104.0);
    }
}
