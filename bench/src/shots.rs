//! Times tasks that each steer a shot, beside Luau coroutines, and how a field of shots scales.

mod luau;
mod timing;

use std::hint::black_box;

use nh_core::{Limits, Vm};
use nh_shots::{Motion, ShotId, Shots};

use self::timing::{best_of_each, seconds};

const TASKS: i64 = 20_000;
/// The best of this many ticks counts.
const ROUNDS: usize = 200;

const NH: &str = "#fire(count, speed) => /shot_ring/(/vec2/192/224)/count/speed/0.
@task #steer(shot, angle) > loop > angle += 3. /shot_steer/shot/1/angle. /wait/1. < <
#start(shots) > for i in 0..(/len/shots) > /steer/(shots[i])/(i * 0.5). < <";

const LUAU: &str = "local shots, steer = ...
local tasks, resume, yield = {}, coroutine.resume, coroutine.yield
for i, shot in shots do
    tasks[i] = coroutine.create(function()
        local angle = (i - 1) * 0.5
        while true do angle += 3 steer(shot, 1, angle) yield() end
    end)
end
return function() for _, task in tasks do resume(task) end end";

fn fired(count: i64, speed: f64) -> (Vm, nh_core::ScriptId, Shots, Vec<i64>) {
    let (mut vm, shots, mut limits) = (Vm::new(), Shots::default(), Limits::default());
    limits.fuel_per_frame = Some(1 << 40);
    nh_shots::register(vm.set_limits(limits), &shots);
    shots.field().player.is_vulnerable = true;
    let script = vm.load_source("a.nh", NH).unwrap();
    let ids = vm.call(script, "fire", (count, speed)).unwrap();
    (vm, script, shots, ids)
}

fn milliseconds(work: impl FnOnce()) -> f64 {
    seconds(work) * 1e3
}

fn main() {
    let (mut vm, script, ours, ids) = fired(TASKS, 0.0);
    vm.call::<()>(script, "start", (ids.clone(),)).unwrap();
    let (lua, theirs) = (luau::optimising_luau(), fired(TASKS, 0.0).2);
    let steered = theirs.clone();
    let steer = lua.create_function(move |_, (id, speed, angle): (i64, f64, f64)| {
        _ = steered
            .field()
            .get(ShotId(id))
            .map(|mut shot| shot.set_motion(Motion::straight(speed, angle)));
        Ok(())
    });
    let round: mlua::Function = lua.load(LUAU).call((ids.clone(), steer.unwrap())).unwrap();
    round.call::<()>(()).unwrap();
    let [nh, luau] = best_of_each(ROUNDS, || {
        let times = [
            milliseconds(|| assert!(vm.tick().is_empty())),
            milliseconds(|| round.call(()).unwrap()),
        ];
        [&ours, &theirs].iter().for_each(|shots| shots.field().tick(&mut Vec::new()));
        times
    });
    let place = |shots: &Shots, id| shots.field().get(ShotId(id)).unwrap().position();
    assert!(ids.iter().all(|&id| place(&ours, id) == place(&theirs, id)));
    println!(
        "A tick of {TASKS} steering tasks: {nh:.2} ms, against Luau's {luau:.2} ms, or {:.2}.",
        nh / luau
    );

    let [few, many] = [10_000, 100_000].map(|count| fired(count, 0.5).2);
    let frame = |shots: &Shots| {
        milliseconds(|| {
            let mut field = shots.field();
            field.tick(&mut Vec::new());
            let mut sprites = Vec::with_capacity(field.alive());
            field.sprites(|sprite| sprites.push(sprite));
            black_box(sprites);
        })
    };
    let [few, many] = best_of_each(ROUNDS, || [frame(&few), frame(&many)]);
    println!(
        "Moving, culling, colliding and listing: {few:.3} ms for 10,000 shots and {many:.2} ms for 100,000, or {:.1} times.",
        many / few
    );
}
