//! The compilers that the asset loaders use.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::asset::AssetPath;
use bevy::prelude::*;
use nh_core::Compiler;

use crate::mods::{ModId, Mods};

/// Copies of the VM's compilers, one for each mod, for the asset loaders' threads. One is replaced
/// whenever the game configures its scripts.
#[derive(Resource, Clone)]
pub(crate) struct SharedCompiler {
    pub(super) mods: Mods,
    /// Indexed by [`ModId`].
    compilers: Arc<Mutex<Vec<Compiler>>>,
}

impl SharedCompiler {
    pub(super) fn new(compiler: Compiler, mods: Mods) -> Self {
        Self { mods, compilers: Arc::new(Mutex::new(vec![compiler])) }
    }

    /// The compiler of the mod that `file` is in.
    pub(super) fn for_file(&self, file: &AssetPath<'_>) -> Compiler {
        let id = self.mods.owner(file);
        self.compilers.lock().unwrap_or_else(PoisonError::into_inner)[id.0].clone()
    }

    /// Sets the compiler of a mod. A new mod needs one before it is added to [`Mods`].
    pub(crate) fn replace(&self, id: ModId, compiler: Compiler) {
        let mut all = self.compilers.lock().unwrap_or_else(PoisonError::into_inner);
        match all.get_mut(id.0) {
            Some(earlier) => *earlier = compiler,
            None => all.push(compiler),
        }
    }
}
