//! Adds mods to the host, and takes what they have done out of the world.

use std::rc::Rc;

use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use nh_core::raw::mods;

use super::component::{Script, Scripts};
use super::host::ScriptHost;
use crate::assets::SharedCompiler;
use crate::ecs::{Pool, despawn_sparing};
use crate::mods::{InMod, ModId, ScriptMod};

impl ScriptHost {
    /// Adds a mod, or gives new settings to the one that has its name.
    pub(crate) fn add_mod(&mut self, world: &mut World, new: ScriptMod) -> ModId {
        let known = self.runtime.values.mods.clone();
        let mut limits = new.limits.clone().unwrap_or_else(|| self.vm.limits().clone());
        limits.total_memory_bytes = self.vm.limits().total_memory_bytes;
        let id = known.named(&new.name).unwrap_or_else(|| {
            let id = mods::add(&mut self.vm, &new.name, &self.plain);
            // A `CallingScript` is `Copy`, and holds the name.
            let mark = InMod { id, name: new.name.clone().leak(), is_spawned: true };
            self.mod_pools.push(Pool::new(&self.vm, Some(mark)));
            self.runtime.engine.shots().add_scene();
            self.runtime.ecs.expose_hierarchy(world, id);
            id
        });
        mods::configure(&mut self.vm, id, |vm| _ = vm.set_limits(limits));
        self.mod_pools[id.0 - 1].is_fenced.set(!new.reaches_other_mods);
        self.runtime.engine.shots().scenes()[id.0].field.capacity = new.shots;
        self.settings.keep_in(id, new.settings.clone());
        world.resource::<SharedCompiler>().replace(id, mods::compiler(&self.vm, id));
        known.set(id, new);
        id
    }

    pub(super) fn mod_pool(&self, id: ModId) -> Option<&Rc<Pool>> {
        self.mod_pools.get(id.0.wrapping_sub(1))
    }

    /// The pool for a new instance: its mod's, or that of the script which started it, or a new one.
    pub(super) fn pool_for(&self, carrier: Entity, script: &Script) -> Rc<Pool> {
        let of_mod =
            script.0.path().map_or(ModId::NONE, |path| self.runtime.values.mods.owner(path));
        let starter = self.runtime.ecs.heirs.borrow_mut().remove(&carrier);
        self.mod_pool(of_mod).cloned().or(starter).unwrap_or_else(|| Pool::new(&self.vm, None))
    }

    /// Ends a mod's scripts, and then takes its entities and shots away.
    pub(crate) fn stop_mod(&mut self, world: &mut World, id: ModId) {
        let Some(pool) = self.mod_pool(id).cloned() else { return };
        self.follow_components(world);
        let own = self.instances.iter().filter(|instance| instance.pool.of_mod() == id);
        let mut carriers: Vec<_> = own.map(|instance| instance.entity).collect();
        self.end_where(world, |_, instance| instance.pool.of_mod() == id);
        // An `on_unload` may have attached more, which must not start.
        carriers.extend(
            self.runtime
                .ecs
                .heirs
                .borrow_mut()
                .extract_if(|_, heir| heir.of_mod() == id)
                .map(|heir| heir.0),
        );
        for carrier in carriers {
            _ = world.get_entity_mut(carrier).map(|mut found| _ = found.remove::<Script>());
        }
        despawn_spawned(world, id);
        pool.forget();
        self.runtime.engine.shots().scenes()[id.0].clear_shots();
    }
}

/// The living entities that a mod has spawned.
fn spawned_by_mod(world: &mut World, id: ModId) -> EntityHashSet {
    let mut marked = world.query_filtered::<(Entity, &InMod), Allow<Disabled>>();
    marked
        .iter(world)
        .filter(|(_, mark)| mark.id == id && mark.is_spawned)
        .map(|found| found.0)
        .collect()
}

/// Despawns what a mod has spawned. Another's script, or what another mod has spawned, is first taken
/// out from under it.
pub(crate) fn despawn_spawned(world: &mut World, id: ModId) {
    let own = spawned_by_mod(world, id);
    let mut others =
        world.query_filtered::<Entity, Or<(With<InMod>, With<Script>, With<Scripts>)>>();
    let spared: EntityHashSet = others.iter(world).filter(|entity| !own.contains(entity)).collect();
    own.iter().for_each(|&entity| despawn_sparing(world, entity, |child| spared.contains(&child)));
}
