//! The keys of the tools. Each works with Ctrl for every script, and alone unless the script has a use
//! for it.

use bevy::ecs::message::MessageCursor;
use bevy::input::keyboard::KeyboardInput;
use bevy::prelude::*;
use nh_bevy::Timeline;
use nh_bevy::raw::{scripts_use_key, swallow_key};

use super::Tools;
use super::notices::Notice;
use crate::play::arena;

/// What the timeline says of its keys.
pub(super) const HELP: [&str; 10] = [
    "P play/pause",
    "B N step (Shift: 1 s)",
    "- = speed",
    "I O mark a loop",
    "L no loop",
    "E replay edits",
    "R restart",
    "H hit shapes",
    "T trails",
    "V variables",
];
const TICKS_PER_LONG_STEP: u64 = 60;

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Pause,
    StepBack,
    StepOn,
    Slower,
    Faster,
    StartLoop,
    EndLoop,
    DropLoop,
    Replay,
    Restart,
    RestartAt(char),
    HitShapes,
    Trails,
    Variables,
}

fn action_of(key: KeyCode) -> Option<Action> {
    Some(match key {
        KeyCode::KeyP => Action::Pause,
        KeyCode::KeyB => Action::StepBack,
        KeyCode::KeyN => Action::StepOn,
        KeyCode::Minus => Action::Slower,
        KeyCode::Equal => Action::Faster,
        KeyCode::KeyI => Action::StartLoop,
        KeyCode::KeyO => Action::EndLoop,
        KeyCode::KeyL => Action::DropLoop,
        KeyCode::KeyE => Action::Replay,
        KeyCode::KeyR => Action::Restart,
        KeyCode::Digit1 => Action::RestartAt('E'),
        KeyCode::Digit2 => Action::RestartAt('N'),
        KeyCode::Digit3 => Action::RestartAt('H'),
        KeyCode::Digit4 => Action::RestartAt('L'),
        KeyCode::KeyH => Action::HitShapes,
        KeyCode::KeyT => Action::Trails,
        KeyCode::KeyV => Action::Variables,
        _ => return None,
    })
}

/// The modifiers that are down. They are followed event by event, since one may go down and come up
/// within a frame.
#[derive(Default)]
pub(super) struct Modifiers {
    control: bool,
    shift: bool,
}

pub(super) fn obey(
    world: &mut World,
    mut cursor: Local<MessageCursor<KeyboardInput>>,
    mut held: Local<Modifiers>,
) {
    let events: Vec<_> = cursor
        .read(world.resource())
        .map(|it| (it.key_code, it.state.is_pressed(), it.repeat))
        .collect();
    for (key, is_pressed, is_repeat) in events {
        match key {
            KeyCode::ControlLeft | KeyCode::ControlRight => held.control = is_pressed,
            KeyCode::ShiftLeft | KeyCode::ShiftRight => held.shift = is_pressed,
            _ if is_pressed => press(world, key, is_repeat, &held),
            _ => {}
        }
    }
    // No release is heard for a key that comes up in another window.
    let keys = world.resource::<ButtonInput<KeyCode>>();
    held.control = keys.any_pressed([KeyCode::ControlLeft, KeyCode::ControlRight]);
    held.shift = keys.any_pressed([KeyCode::ShiftLeft, KeyCode::ShiftRight]);
}

fn press(world: &mut World, key: KeyCode, is_repeat: bool, held: &Modifiers) {
    let timeline = world.resource::<Timeline>();
    let is_playing_back =
        !timeline.is_live() && !timeline.is_paused() && timeline.looped().is_none();
    let is_the_games = !held.control
        && (scripts_use_key(world, key)
            || arena::has_begun(world) && arena::PLAYER_KEYS.contains(&key));
    // A stray digit must not restart a game that has no field.
    let is_meant = |action: &Action| {
        !matches!(action, Action::RestartAt(_)) || held.control || arena::has_begun(world)
    };
    // A script that is paused has no use for its keys.
    match action_of(key).filter(is_meant).filter(|_| !is_the_games || timeline.is_paused()) {
        Some(action) => {
            swallow_key(world, key);
            if !is_repeat || matches!(action, Action::StepBack | Action::StepOn) {
                act(world, action, if held.shift { TICKS_PER_LONG_STEP } else { 1 });
            }
        }
        None if is_the_games && is_playing_back && !is_repeat => {
            world.resource_mut::<Timeline>().take_over()
        }
        None => {}
    }
}

fn act(world: &mut World, action: Action, step: u64) {
    match action {
        Action::Restart => return restart(world, None),
        Action::RestartAt(level) => return restart(world, Some(level)),
        _ => {}
    }
    world.resource_scope(|world, mut tools: Mut<Tools>| {
        let timeline = world.resource_mut::<Timeline>().into_inner();
        let (tick, looped) = (timeline.tick(), timeline.looped());
        match action {
            Action::Pause => timeline.set_paused(!timeline.is_paused()),
            Action::StepBack => timeline.seek(tick.saturating_sub(step)),
            Action::StepOn => timeline.seek(tick + step),
            Action::Slower => timeline.set_speed(timeline.speed() / 2.0),
            Action::Faster => timeline.set_speed(timeline.speed() * 2.0),
            Action::StartLoop => {
                tools.loop_start = Some(tick);
                timeline.set_loop(looped.map(|old| tick..old.end));
            }
            Action::EndLoop => timeline
                .set_loop(Some(tools.loop_start.filter(|&start| start < tick).unwrap_or(0)..tick)),
            Action::DropLoop => {
                tools.loop_start = None;
                timeline.set_loop(None);
            }
            Action::Replay => timeline.replay(),
            Action::HitShapes => tools.shows_hit_shapes ^= true,
            Action::Trails => tools.hides_trails ^= true,
            Action::Variables => tools.shows_variables ^= true,
            Action::Restart | Action::RestartAt(_) => {}
        }
    });
}

fn restart(world: &mut World, difficulty: Option<char>) {
    world.resource_mut::<Tools>().loop_start = None;
    world.insert_resource(Notice::default());
    if let Err(error) = arena::restart(world, difficulty) {
        crate::output::report(error);
    }
}
