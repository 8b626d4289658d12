//! Runs one workload in the language that this build was made for, and prints its answer and then
//! the seconds that compiling and running it took.

use std::error::Error;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: peer WORKLOAD")?;
    let source = std::fs::read_to_string(&path)?;
    let started = Instant::now();
    // Freeing the heap is not timed, for any language.
    let state = run(&path, &source)?;
    println!("{}", started.elapsed().as_secs_f64());
    std::mem::forget(state);
    Ok(())
}

#[cfg(any(feature = "lua54", feature = "luau"))]
fn run(path: &str, source: &str) -> Result<mlua::Lua, Box<dyn Error>> {
    let lua = mlua::Lua::new();
    #[cfg(feature = "luau")]
    {
        // Luau's fastest settings short of native code.
        lua.set_compiler(mlua::chunk::Compiler::new().set_optimization_level(2));
        lua.sandbox(true)?;
    }
    lua.load(source).set_name(path).exec()?;
    Ok(lua)
}

/// Fuel is counted and memory is limited as in a game; only the budget is raised.
#[cfg(not(any(feature = "lua54", feature = "luau")))]
fn run(path: &str, source: &str) -> Result<nh_core::Vm, Box<dyn Error>> {
    let mut limits = nh_core::Limits::default();
    limits.fuel_per_frame = Some(10_000_000_000);
    let mut vm = nh_core::Vm::new();
    vm.set_limits(limits).on_print(|_, line| println!("{line}"));
    let script = vm.load_source(path, source)?;
    vm.start(script, "main", ())?;
    let mut errors = vm.take_errors();
    while errors.is_empty() && vm.task_count(script) > 0 {
        errors = vm.tick();
    }
    errors.pop().map_or(Ok(vm), |error| Err(error.into()))
}
