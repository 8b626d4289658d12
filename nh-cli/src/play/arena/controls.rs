//! The keys that pause, step, restart and set the difficulty.

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;
use nh_bevy::prelude::*;

use super::Arena;
use super::player::Darts;
use crate::play::Played;

const DIFFICULTY_KEYS: [(KeyCode, char); 4] = [
    (KeyCode::Digit1, 'E'),
    (KeyCode::Digit2, 'N'),
    (KeyCode::Digit3, 'H'),
    (KeyCode::Digit4, 'L'),
];

/// P pauses and resumes the game. N pauses it and runs a single tick.
pub(super) fn pause(
    keys: Res<ButtonInput<KeyCode>>,
    mut time: ResMut<Time<Virtual>>,
    mut ticks: ResMut<Time<Fixed>>,
) {
    if keys.just_pressed(KeyCode::KeyP) {
        if time.is_paused() { time.unpause() } else { time.pause() }
    } else if keys.just_pressed(KeyCode::KeyN) {
        time.pause();
        let step = ticks.timestep();
        ticks.accumulate_overstep(step);
    }
}

/// Restarts the script when R or a difficulty's key is pressed. A reload after the boss has gone
/// restarts it too, since there would be nothing to see.
pub(super) fn restart(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    (mut arena, mut field, mut darts): (ResMut<Arena>, ResMut<ShotField>, ResMut<Darts>),
    mut reloads: MessageReader<ScriptReloaded>,
) {
    let level = DIFFICULTY_KEYS.iter().find(|(key, _)| keys.just_pressed(*key)).map(|key| key.1);
    let is_saved_late = reloads.read().count() > 0 && arena.is_over(&field);
    if level.is_none() && !is_saved_late && !keys.just_pressed(KeyCode::KeyR) {
        return;
    }
    let level = level.unwrap_or(arena.difficulty);
    (arena.difficulty, arena.tally, darts.0) = (level, default(), Vec::new());
    field.player = ShotField::default().player;
    field.clear();
    commands.queue(move |world: &mut World| world.set_script_difficulty(level));
    commands.queue(start_afresh);
}

/// Despawns every script and what it has spawned, and starts the played one again.
fn start_afresh(world: &mut World) -> Result {
    let carriers: Vec<_> = world.query_filtered::<Entity, With<Script>>().iter(world).collect();
    let mut doomed = EntityHashSet::new();
    for carrier in carriers {
        if doomed.insert(carrier) {
            doomed.extend(world.spawned_by_script(carrier)?);
        }
    }
    doomed.into_iter().for_each(|entity| _ = world.try_despawn(entity));
    let script = world.resource::<Played>().script.clone();
    world.resource_mut::<Played>().carrier = world.spawn(script).id();
    Ok(())
}
