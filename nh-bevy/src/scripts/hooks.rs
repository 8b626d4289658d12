//! The functions that the plugin calls, if a script has them.

use nh_core::Program;
use nh_core::raw::Hook;

/// A set of hooks, with one bit for each.
#[derive(Clone, Copy, Default)]
pub(super) struct HookSet(u8);

impl HookSet {
    /// The hooks that a program defines.
    pub(super) fn of(program: &Program) -> Self {
        let mut hooks = Self::default();
        // Danmakufu script has blocks instead, and its own functions may have any names.
        let has = |hook: Hook| !program.is_danmakufu() && program.has_function(hook.name());
        Hook::ALL.into_iter().for_each(|hook| hooks.set(hook, has(hook)));
        hooks
    }

    pub(super) fn has(self, hook: Hook) -> bool {
        self.0 & 1 << hook as u8 != 0
    }

    pub(super) fn set(&mut self, hook: Hook, present: bool) {
        self.0 = self.0 & !(1 << hook as u8) | u8::from(present) << hook as u8;
    }
}
