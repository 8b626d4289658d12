//! Scripts as assets.

mod compiler;
mod fight_sources;
mod files;
mod loader;
mod recheck;
mod server;
mod spelling;

use bevy::prelude::*;
use nh_core::Compiler;

use crate::mods::Mods;
pub(crate) use compiler::SharedCompiler;
pub use loader::NhScript;

pub(crate) fn register(app: &mut App, compiler: Compiler) {
    let (compiler, server) = (
        SharedCompiler::new(compiler, app.world().resource::<Mods>().clone()),
        server::ServerLink::new(app),
    );
    app.init_asset::<NhScript>()
        .init_asset::<files::UsedFile>()
        .register_asset_loader(loader::ScriptLoader::new(compiler.clone(), server))
        .register_asset_loader(files::UsedFileLoader(compiler.clone()))
        .insert_resource(compiler);
    if recheck::is_needed(app.world().resource()) {
        app.add_systems(First, recheck::recheck);
    }
}

pub(crate) use fight_sources::FightSources;
pub(crate) use files::Version;
pub(crate) use server::reader_for;
pub(crate) use spelling::{Listings, real_path};
