//! `ecs_query`: the entities that pass a list of filters.

use std::hash::BuildHasher;

use bevy::ecs::archetype::Archetype;
use bevy::ecs::change_detection::Tick;
use bevy::ecs::component::ComponentId;
use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use nh_core::Error;
use nh_core::raw::{Context, Fault, Value};

use super::functions::Named;
use super::structs::Column;
use super::{EcsAccess, SpawnOrder};
use crate::reflect::entity_value;

const FUEL_PER_ENTITY: usize = 4;

/// What a query asks about one component.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test {
    With,
    Without,
    /// It has been added or written to since the script last ran this query.
    Changed,
    /// It has been added since the script last ran this query.
    Added,
}

/// The signs that may come before a component's name.
const SIGNS: [(char, Test); 3] = [('!', Test::Without), ('~', Test::Changed), ('+', Test::Added)];

type Filter = (Test, ComponentId);

/// Whether the entities of an archetype have the right components. A disabled entity is left out,
/// unless the component that disables it is among those named.
fn admits(world: &World, archetype: &Archetype, filters: &[Filter]) -> bool {
    let mut disabling = world
        .get_resource::<DefaultQueryFilters>()
        .into_iter()
        .flat_map(DefaultQueryFilters::disabling_ids);
    filters.iter().all(|&(test, id)| archetype.contains(id) == (test != Test::Without))
        && disabling
            .all(|id| !archetype.contains(id) || filters.iter().any(|filter| filter.1 == id))
}

fn is_fresh(entity: EntityRef<'_>, (test, id): Filter, since: Tick, now: Tick) -> bool {
    let ticks = || entity.get_change_ticks_by_id(id);
    match test {
        Test::With | Test::Without => true,
        Test::Changed => ticks().is_some_and(|ticks| ticks.is_changed(since, now)),
        Test::Added => ticks().is_some_and(|ticks| ticks.is_added(since, now)),
    }
}

/// A query's filters, by the kind of component that they name.
#[derive(Default)]
struct Filters<'gc> {
    exposed: Vec<Filter>,
    /// Each struct, with whether an entity must have it or lack it.
    structs: Vec<(Column<'gc>, bool)>,
}

impl Filters<'_> {
    /// The entities that have the right exposed components, and may have the right structs.
    fn candidates(
        &self,
        context: &mut Context<'_, '_>,
        world: &World,
    ) -> Result<Vec<Entity>, Fault> {
        let is_admitted = |archetype| admits(world, archetype, &self.exposed);
        if let Some((column, _)) = self.structs.iter().find(|(_, is_wanted)| *is_wanted) {
            let mut entities: Vec<_> = column.entities().collect();
            context.pay(entities.len() * (1 + self.exposed.len()))?;
            entities.retain(|&entity| {
                world
                    .entities()
                    .get_spawned(entity)
                    .is_ok_and(|at| is_admitted(&world.archetypes()[at.archetype_id]))
            });
            return Ok(entities);
        }
        // It would list every entity, with those that the game keeps resources and observers on.
        if self.exposed.iter().all(|filter| filter.0 == Test::Without) {
            let error = Error::runtime("this query says only what to leave out");
            return Err(error
                .with_help("also name a component that the entities must have")
                .into());
        }
        context.pay(self.exposed.len() * world.archetypes().len())?;
        let matching = world.archetypes().iter().filter(|archetype| is_admitted(archetype));
        Ok(matching.flat_map(Archetype::entities).map(|found| found.id()).collect())
    }
}

impl EcsAccess {
    fn filters<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        names: &[Value<'gc>],
    ) -> Result<Filters<'gc>, Fault> {
        let mut filters = Filters::default();
        for (position, &name) in names.iter().enumerate() {
            let signed = SIGNS.into_iter().find_map(|(sign, test)| {
                Some((test, context.text(name.as_text()?.strip_prefix(sign)?)))
            });
            let (test, name) = signed.unwrap_or((Test::With, name));
            match (self.component(context, name, position)?, test) {
                (Named::Exposed(exposed), _) => filters.exposed.push((test, exposed.id)),
                (Named::Struct(column), Test::With | Test::Without) => {
                    filters.structs.push((column, test == Test::With))
                }
                (Named::Struct(_), Test::Changed | Test::Added) => {
                    let error = Error::runtime(
                        "a query cannot tell when a script's own struct was changed or added",
                    );
                    return Err(error.with_help("`~` and `+` are for the game's components; give the struct a field for it").into());
                }
            }
        }
        Ok(filters)
    }

    /// Keeps the entities whose components have changed since the running script last had `filters`.
    fn keep_fresh(&self, world: &mut World, filters: &[Filter], entities: &mut Vec<Entity>) {
        // Moving the clock on tells the writes before this query from those after it.
        let now = world.increment_change_tick();
        let query = FixedHasher.hash_one((self.running.get().carrier, filters));
        if let Some(since) = self.with_holdings(|holdings| holdings.note_query(query, now)) {
            entities.retain(|&entity| {
                filters.iter().all(|&filter| is_fresh(world.entity(entity), filter, since, now))
            });
        }
    }

    pub(super) fn query<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        names: &[Value<'gc>],
    ) -> Result<Value<'gc>, Fault> {
        let filters = self.filters(context, names)?;
        context.with_lent(|context, world: &mut World| {
            let mut entities = filters.candidates(context, world)?;
            context.pay(FUEL_PER_ENTITY * entities.len())?;
            entities.retain(|&entity| self.can_reach(world, entity));
            for &(column, is_wanted) in &filters.structs {
                context.pay(entities.len())?;
                entities.retain(|&entity| {
                    column.get(context, entity).is_ok_and(|it| it.is_some() == is_wanted)
                });
            }
            if filters.exposed.iter().any(|filter| matches!(filter.0, Test::Changed | Test::Added))
            {
                context.pay(filters.exposed.len() * entities.len())?;
                self.keep_fresh(world, &filters.exposed, &mut entities);
            }
            // The order must not depend on the entities' other components, or on the ids that they
            // get when a snapshot is loaded.
            entities.sort_by_cached_key(|&entity| {
                (world.get::<SpawnOrder>(entity).copied(), entity.index_u32())
            });
            Ok(context.array(&entities.into_iter().map(entity_value).collect::<Vec<_>>()))
        })
    }
}
