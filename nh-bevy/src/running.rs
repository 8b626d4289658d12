//! Which script is running.

use std::cell::Cell;
use std::rc::Rc;

use bevy::prelude::*;

use crate::NhScript;
use crate::mods::ModId;

/// The script instance whose code is running.
#[derive(Clone, Copy)]
pub(crate) struct Running {
    /// The entity with the `Script`.
    pub(crate) carrier: Entity,
    /// What the script knows as `self`.
    pub(crate) this: Entity,
    pub(crate) asset: AssetId<NhScript>,
    pub(crate) of_mod: ModId,
}

impl Default for Running {
    fn default() -> Self {
        let nobody = Entity::PLACEHOLDER;
        Self { carrier: nobody, this: nobody, asset: AssetId::invalid(), of_mod: ModId::NONE }
    }
}

/// The one [`Running`] of a VM, which all its functions read.
pub(crate) type SharedRunning = Rc<Cell<Running>>;

/// The script that is calling one of the game's functions. It dereferences to the entity that the
/// script knows as `self`.
///
/// Read it in a [`ScriptFn`](crate::ScriptFn), in a closure that borrows the `World`, or in an
/// observer that a script has set off. At any other time it is stale or missing.
#[derive(Resource, Clone, Copy, Debug, Deref)]
pub struct CallingScript {
    #[deref]
    pub(crate) this: Entity,
    pub(crate) carrier: Entity,
    pub(crate) mod_name: Option<&'static str>,
}

impl CallingScript {
    /// The entity that has the script's [`Script`](crate::Script) component.
    pub fn carrier(&self) -> Entity {
        self.carrier
    }

    /// The name of the script's mod, if it is in one.
    pub fn mod_name(&self) -> Option<&'static str> {
        self.mod_name
    }
}
