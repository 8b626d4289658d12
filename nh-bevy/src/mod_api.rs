//! How a game adds mods, gives them things, and stops them.

use bevy::prelude::*;
use nh_core::{Error, raw};

use crate::app::sealed::Sealed;
use crate::mods::{ModId, Mods, ScriptMod};
use crate::scripts::{ScriptHost, between_scripts, despawn_spawned};

/// One mod, to be given functions and types with the methods of [`NhApp`](crate::NhApp). It starts
/// with none of the game's.
pub struct ModApi<'w> {
    world: &'w mut World,
    id: ModId,
}

impl Sealed for ModApi<'_> {
    fn target(&mut self) -> (&mut World, ModId) {
        (self.world, self.id)
    }
}

/// Manages mods, on an [`App`] or, while the game runs, on its [`World`].
pub trait ScriptMods: sealed::HasWorld {
    /// Adds a mod. Do so, and give it all that it needs, before loading any of its scripts. A mod that
    /// has this name already keeps its functions and types, and takes the new folder and settings.
    ///
    /// ```no_run
    /// # use bevy::prelude::*;
    /// # use nh_bevy::prelude::*;
    /// # let mut app = App::new();
    /// app.add_script_mod(ScriptMod::new("lanterns", "mods/lanterns")).expose_to_scripts::<Transform>();
    /// ```
    ///
    /// # Panics
    /// If [`NhPlugin`](crate::NhPlugin) has not been added, or a script is running.
    fn add_script_mod(&mut self, new: ScriptMod) -> ModApi<'_> {
        let world = self.the_world();
        let added = between_scripts(world, "add a mod", |host, world| Ok(host.add_mod(world, new)));
        ModApi { id: added.expect("add mods after NhPlugin, and not from a script's call"), world }
    }

    /// Despawns every entity that a mod has spawned, with their children. A child that has another's
    /// script, or that another mod has spawned, only loses its parent. It is an error if there is no
    /// such mod.
    fn despawn_mod_entities(&mut self, name: &str) -> Result<(), Error> {
        let world = self.the_world();
        find(world, name).map(|id| despawn_spawned(world, id))
    }

    /// Ends all of a mod's scripts and removes their [`Script`](crate::Script) components, and then
    /// takes its entities and shots away. It is an error if there is no such mod, or if a script is
    /// running.
    fn stop_mod(&mut self, name: &str) -> Result<(), Error> {
        let world = self.the_world();
        let id = find(world, name)?;
        between_scripts(world, "stop a mod", |host: &mut ScriptHost, world| {
            host.stop_mod(world, id);
            Ok(())
        })
    }
}

impl ScriptMods for App {}
impl ScriptMods for World {}

fn find(world: &World, name: &str) -> Result<ModId, Error> {
    let id = world.get_resource::<Mods>().and_then(|mods| mods.named(name));
    id.ok_or_else(|| raw::request(format!("this game has no mod {name:?}")))
}

mod sealed {
    use bevy::prelude::*;

    pub trait HasWorld {
        fn the_world(&mut self) -> &mut World;
    }

    impl HasWorld for App {
        fn the_world(&mut self) -> &mut World {
            self.world_mut()
        }
    }

    impl HasWorld for World {
        fn the_world(&mut self) -> &mut World {
            self
        }
    }
}
