//! Luau, as the benchmarks run it.

use mlua::Lua;
use mlua::chunk::Compiler;

/// A Luau that compiles at its highest optimisation level.
pub(crate) fn optimising_luau() -> Lua {
    let lua = Lua::new();
    lua.set_compiler(Compiler::new().set_optimization_level(2));
    lua
}
