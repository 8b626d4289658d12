//! The systems that run scripts through a frame.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use nh_canvas::Phase;
use nh_core::raw::{Hook, mods};
use nh_engine::Canvas;

use super::clock::Clock;
use super::component::{CanvasSize, ScriptCanvas};
use super::delivery::{self, Unread};
use super::host::ScriptHost;
use super::instance::Instance;
use super::journal::{Drive, Journal};
use crate::tape::Frame;

impl ScriptHost {
    /// The real time that has passed since this was last called.
    pub(crate) fn take_real_time(&mut self, world: &World) -> Duration {
        let now = world.get_resource::<Time<Real>>().map_or(Duration::ZERO, Time::elapsed);
        now.saturating_sub(std::mem::replace(&mut self.last_real_time, now))
    }

    /// Takes the notes of the live frame that has just ended.
    pub(crate) fn take_frame(&mut self) -> Frame {
        let mut frame = std::mem::take(&mut self.journal.frame);
        frame.changes.extend(self.clock.borrow().changes());
        frame
    }
}

/// Advances the scripts' clock and begins a frame on the VM and on each canvas. It also starts,
/// reloads and ends instances, to match their components and assets.
pub(crate) fn begin_frame(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        let passed = host.take_real_time(world);
        let Journal { frame, speed, .. } = &mut host.journal;
        let is_live = *world.resource::<Drive>() == Drive::Live;
        if is_live {
            frame.real = speed.map_or(passed, |speed| passed.mul_f64(speed));
        }
        host.times.real = host.times.real.saturating_add(frame.real);
        // When the game sets the time by hand, scripts must not see the real clock.
        host.clock.replace(match world.get_resource() {
            None | Some(TimeUpdateStrategy::Automatic) if is_live => {
                Clock::running(host.times.real)
            }
            _ => Clock::following(host.times.real, &frame.changes),
        });
        host.vm.begin_frame();
        host.runtime.engine.input().tick_length =
            world.get_resource::<Time<Fixed>>().map(Time::timestep);
        host.follow_components(world);

        let screen = host.runtime.engine.input().screen;
        // Adding up afresh leaves out the scripts that have ended.
        host.instances.iter().for_each(|instance| _ = instance.pool.painted.take());
        host.for_each(world, |runner, Instance { entity, pool, .. }| {
            let size = runner.world.get::<CanvasSize>(*entity).map_or(screen, |size| size.0);
            if let Some(mut canvas) = runner.world.get_mut::<ScriptCanvas>(*entity) {
                canvas.io.canvas.begin_frame(mods::limits(runner.vm, pool.of_mod()), size);
                pool.painted.update(|sum| sum.plus(canvas.io.usage()));
            }
        });
        if !host.holds_starts {
            host.follow_assets(world);
            host.follow_fight_edits(world);
        }
    });
}

/// Runs the due tasks, and then `game_tick`, of each script that is not paused.
pub(crate) fn tick(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        host.journal.frame.ticks = host.journal.frame.ticks.saturating_add(1);
        host.runtime.engine.input().begin_tick();
        host.runtime.engine.input().phase = Phase::Tick;
        host.for_each(world, |runner, instance| {
            let Some(script) = instance.script.filter(|_| !instance.is_paused(runner.world)) else {
                return;
            };
            runner.canvas(instance, Canvas::begin_tick);
            delivery::tell_news(runner, instance);
            runner.run(instance, |vm| {
                vm.tick_script(script);
                Ok(())
            });
            if instance.hooks.has(Hook::Tick) && instance.is_attached(runner.world) {
                runner.call(instance, Hook::Tick, ());
            }
        });
        host.runtime.engine.input().phase = Phase::Frame;
    });
}

/// Delivers messages to each script that is not paused, and then calls its `game_update`.
pub(crate) fn update(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        // The difference of two rounded times carries the remainder from frame to frame.
        let (before, delta) =
            (host.times.game, world.get_resource::<Time>().map_or(Duration::ZERO, Time::delta));
        host.times.game = before.saturating_add(delta);
        let dt = (host.times.game.as_millis() - before.as_millis()) as i64;
        let is_live = *world.resource::<Drive>() == Drive::Live;
        host.gather_unread(world, is_live);
        let (unread, mut frame): (Unread, _) =
            (std::mem::take(&mut host.unread), std::mem::take(&mut host.journal.frame));
        let mut positions = 0..;
        frame.game = delta;
        host.for_each(world, |runner, instance| {
            runner.canvas(instance, Canvas::end_ticks);
            let at = positions.next().unwrap_or_default();
            if instance.is_paused(runner.world)
                || !unread.deliver(runner, (at, instance), &mut frame.changes)
                || !is_live && !delivery::deliver_recorded(runner, (at, instance), &frame.changes)
            {
                return;
            }
            if instance.update_takes_dt {
                runner.call(instance, Hook::Update, (dt,));
            } else {
                runner.call(instance, Hook::Update, ());
            }
        });
        host.journal.frame = frame;
    });
}

/// Calls each script's `game_render`, even if it is paused, but not if it is disabled.
pub(crate) fn render(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        host.for_each(world, |runner, instance| {
            if !instance.is_disabled(runner.world) {
                runner.call(instance, Hook::Render, ());
            }
        });
    });
}

pub(crate) fn end_all(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        host.end_where(world, |_, _| true);
        host.settings.write_now();
    });
}

pub(crate) fn write_settings(host: NonSend<ScriptHost>) {
    host.settings.write_soon();
}
