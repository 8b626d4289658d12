//! Runs one workload in the language that this build was made for. It prints the answer, and on
//! standard error the seconds that compiling and running it took and the process's peak KiB.

use std::error::Error;
use std::time::Instant;

/// A workload that has `on_hit` and `on_end` is called back: this gives the arguments of each hit, and
/// `on_end` is given the sum of their results.
#[cfg(any(feature = "lua", not(feature = "rhai")))]
fn hits() -> impl Iterator<Item = (i64, i64)> {
    (0..3_000_000).map(|n| (n * 7, n))
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: peer WORKLOAD [--no-jit]")?;
    let source = std::fs::read_to_string(&path)?;
    let started = Instant::now();
    // Freeing the heap is not timed, for any language.
    let state = run(&path, &source)?;
    eprintln!("{} {}", started.elapsed().as_secs_f64(), peak_kib().unwrap_or(f64::NAN));
    std::mem::forget(state);
    Ok(())
}

/// Only Linux says.
fn peak_kib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

#[cfg(feature = "lua")]
fn run(path: &str, source: &str) -> Result<mlua::Lua, Box<dyn Error>> {
    let lua = mlua::Lua::new();
    #[cfg(feature = "luau")]
    {
        // Luau's fastest settings.
        lua.set_compiler(mlua::chunk::Compiler::new().set_optimization_level(2));
        lua.sandbox(true)?;
    }
    if std::env::args().any(|argument| argument == "--no-jit") {
        lua.load("jit.off()").exec()?;
    }
    let hooks: (Option<mlua::Function>, Option<mlua::Function>) =
        lua.load(source).set_name(path).call(())?;
    if let (Some(on_hit), Some(on_end)) = hooks {
        on_end.call::<()>(hits().map(|hit| on_hit.call::<i64>(hit)).sum::<Result<i64, _>>()?)?;
    }
    Ok(lua)
}

#[cfg(all(feature = "rhai", not(feature = "lua")))]
fn run(_: &str, source: &str) -> Result<rhai::Engine, Box<dyn Error>> {
    let engine = rhai::Engine::new();
    engine.run(source)?;
    Ok(engine)
}

/// Fuel is counted and memory is limited as in a game; only the budget is raised.
#[cfg(not(any(feature = "lua", feature = "rhai")))]
fn run(path: &str, source: &str) -> Result<nh_core::Vm, Box<dyn Error>> {
    let mut limits = nh_core::Limits::default();
    limits.fuel_per_frame = Some(10_000_000_000);
    let mut vm = nh_core::Vm::new();
    vm.set_limits(limits).on_print(|_, line| println!("{line}"));
    let script = vm.load_source(path, source)?;
    if path.ends_with(".nh") {
        vm.start(script, "main", ())?;
    }
    let mut errors = vm.take_errors();
    while errors.is_empty() && vm.task_count(script) > 0 {
        errors = vm.tick();
    }
    if vm.program(script).is_some_and(|program| program.has_function("on_hit")) {
        let on_hit: nh_core::Function = vm.global(script, "on_hit")?;
        let total = hits().map(|hit| on_hit.call::<i64>(&mut vm, hit)).sum::<Result<i64, _>>()?;
        vm.call::<()>(script, "on_end", (total,))?;
    }
    errors.pop().map_or(Ok(vm), |error| Err(error.into()))
}
