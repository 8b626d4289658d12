//! The compiler that the asset loaders use.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::prelude::*;
use nh_core::Compiler;

/// A copy of the VM's compiler for the asset loaders' threads. It is replaced whenever the game
/// configures scripts.
#[derive(Resource, Clone)]
pub(crate) struct SharedCompiler(Arc<Mutex<Compiler>>);

impl SharedCompiler {
    pub(super) fn new(compiler: Compiler) -> Self {
        Self(Arc::new(Mutex::new(compiler)))
    }

    pub(super) fn get(&self) -> Compiler {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn replace(&self, compiler: Compiler) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = compiler;
    }
}
