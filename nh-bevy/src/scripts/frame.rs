//! The systems that run scripts through a frame.

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use nh_canvas::Phase;
use nh_core::raw::{Hook, mods};
use nh_engine::Canvas;

use super::component::{CanvasSize, ScriptCanvas};
use super::delivery::Unread;
use super::host::{Clock, ScriptHost};
use super::instance::Instance;

/// Advances the scripts' clock and begins a frame on the VM and on each canvas. It also starts,
/// reloads and ends instances, to match their components and assets.
pub(crate) fn begin_frame(world: &mut World) {
    ScriptHost::scope(world, |host, world| {
        // When the game sets the time by hand, scripts must not see the real clock.
        let is_real_time =
            matches!(world.get_resource(), None | Some(TimeUpdateStrategy::Automatic));
        let now = world.get_resource::<Time<Real>>().map_or(Duration::ZERO, Time::elapsed);
        let passed = now.saturating_sub(std::mem::replace(&mut host.last_real_time, now));
        host.times.real = host.times.real.saturating_add(passed);
        host.clock
            .set(Clock { elapsed: host.times.real, read_at: is_real_time.then(Instant::now) });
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
        host.runtime.engine.input().begin_tick();
        host.runtime.engine.input().phase = Phase::Tick;
        host.for_each(world, |runner, instance| {
            let Some(script) = instance.script.filter(|_| !instance.is_paused(runner.world)) else {
                return;
            };
            runner.canvas(instance, Canvas::begin_tick);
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
        let unread = Unread::take(&host.runtime.ecs, world);
        host.for_each(world, |runner, instance| {
            runner.canvas(instance, Canvas::end_ticks);
            if instance.is_paused(runner.world) || !unread.deliver(runner, instance) {
                return;
            }
            if instance.update_takes_dt {
                runner.call(instance, Hook::Update, (dt,));
            } else {
                runner.call(instance, Hook::Update, ());
            }
        });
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
