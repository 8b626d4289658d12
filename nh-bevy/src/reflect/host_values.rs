//! The state that conversions need, and reach through the VM.

use std::rc::Rc;

use bevy::prelude::*;
use nh_core::raw::{self, Context, Fault};
use nh_core::{Error, Vm};

use super::assets::NamedAssets;
use super::functions::KeptFunctions;
use super::made_assets::MadeAssets;
use crate::mods::Mods;
use crate::running::SharedRunning;

/// What stands behind the assets and functions that pass between one VM and the game.
pub(crate) struct HostValues {
    pub(crate) server: AssetServer,
    pub(crate) mods: Mods,
    pub(super) running: SharedRunning,
    pub(crate) named: NamedAssets,
    pub(crate) made: MadeAssets,
    pub(crate) functions: KeptFunctions,
}

impl HostValues {
    pub(crate) fn install(vm: &mut Vm, world: &World, running: SharedRunning) -> Rc<Self> {
        let (server, mods) =
            (world.resource::<AssetServer>().clone(), world.resource::<Mods>().clone());
        let (named, made, functions) = default();
        let values = Rc::new(Self { server, mods, running, named, made, functions });
        values.register_asset_class(vm);
        raw::set_extension(vm, values.clone());
        values
    }

    pub(super) fn of(context: &Context<'_, '_>) -> Result<Rc<Self>, Fault> {
        context
            .extension()
            .ok_or_else(|| Error::runtime("an asset or a function cannot be stored here").into())
    }
}
