//! Runs one frame of the scripts, and of the game's fixed schedules, outside the game's own frame.

use std::hash::Hash;

use bevy::app::FixedMain;
use bevy::prelude::*;

use crate::input::{Devices, Screen, mouse_button_of};
use crate::scripts::{self, Drive, ScriptHost};
use crate::sets::{AfterDrivenFrame, BeforeDrivenFrame, ReplayUpdate};
use crate::tape::{Change, Control, Frame};

pub(super) fn set_drive(world: &mut World, drive: Drive) {
    ScriptHost::scope(world, |host, world| host.set_drive(world, drive));
}

/// Runs `frame`. The game's systems see its keys and mouse buttons in place of the real ones.
pub(super) fn run(world: &mut World, frame: Frame) {
    let (ticks, game) = (frame.ticks, frame.game);
    _ = world.try_run_schedule(BeforeDrivenFrame);
    world.resource_scope(|world, mut told: Mut<Devices>| {
        let (view, host) = (world.resource::<Screen>().view, world.non_send::<ScriptHost>());
        told.begin_frame(&frame.changes, view, &mut host.runtime.engine.input());
    });
    let real_keys = stand_in(world, &frame.changes, |control| match control {
        Control::Key(key) => Some(key.0),
        _ => None,
    });
    let real_mouse = stand_in(world, &frame.changes, |control| match control {
        Control::Mouse(code) => Some(mouse_button_of(code).0),
        _ => None,
    });
    world.non_send_mut::<ScriptHost>().journal.frame = frame;
    let real_time = *world.resource::<Time>();

    scripts::begin_frame(world);
    scripts::run_queued(world);
    _ = world.try_run_schedule(StateTransition);
    for _ in 0..ticks {
        let mut fixed = world.resource_mut::<Time<Fixed>>();
        let step = fixed.timestep();
        fixed.advance_by(step);
        *world.resource_mut::<Time>() = world.resource::<Time<Fixed>>().as_generic();
        world.run_schedule(FixedMain);
    }
    world.resource_mut::<Time>().advance_by(game);
    _ = world.try_run_schedule(ReplayUpdate);
    scripts::update(world);
    scripts::run_queued(world);
    scripts::render(world);
    _ = world.try_run_schedule(AfterDrivenFrame);

    *world.resource_mut::<Time>() = real_time;
    put_back(world, real_keys);
    put_back(world, real_mouse);
}

/// Replaces Bevy's state of one kind of button with the one that scripts have been told of, and gives
/// the real one.
fn stand_in<T: Copy + Eq + Hash + Send + Sync + 'static>(
    world: &mut World,
    changes: &[Change],
    button_of: fn(Control) -> Option<T>,
) -> Option<ButtonInput<T>> {
    let mut buttons = ButtonInput::default();
    let held: Vec<_> =
        world.resource::<Devices>().held.iter().copied().filter_map(button_of).collect();
    for change in changes {
        match *change {
            Change::Press(control) if let Some(button) = button_of(control) => {
                buttons.press(button)
            }
            Change::Release(control) if let Some(button) = button_of(control) => {
                hold(&mut buttons, button);
                buttons.release(button);
            }
            _ => {}
        }
    }
    held.into_iter().for_each(|button| hold(&mut buttons, button));
    match world.get_resource_mut::<ButtonInput<T>>() {
        Some(mut real) => Some(std::mem::replace(&mut *real, buttons)),
        None => {
            world.insert_resource(buttons);
            None
        }
    }
}

/// Makes a button count as down, without a press that was not there.
fn hold<T: Copy + Eq + Hash + Send + Sync + 'static>(buttons: &mut ButtonInput<T>, button: T) {
    let is_new = buttons.just_pressed(button);
    buttons.press(button);
    if !is_new {
        buttons.clear_just_pressed(button);
    }
}

fn put_back<T: Copy + Eq + Hash + Send + Sync + 'static>(
    world: &mut World,
    real: Option<ButtonInput<T>>,
) {
    *world.resource_mut::<ButtonInput<T>>() = real.unwrap_or_default();
}
