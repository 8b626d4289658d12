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

impl EcsAccess {
    fn filter<'gc>(
        &self,
        context: &Context<'_, 'gc>,
        name: Value<'gc>,
        position: usize,
    ) -> Result<Filter, Fault> {
        let signed = SIGNS.into_iter().find_map(|(sign, test)| {
            Some((test, context.text(name.as_text()?.strip_prefix(sign)?)))
        });
        let (test, name) = signed.unwrap_or((Test::With, name));
        Ok((test, self.component(name, position)?.id))
    }

    pub(super) fn query<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        names: &[Value<'gc>],
    ) -> Result<Value<'gc>, Fault> {
        let filters = names.iter().enumerate().map(|(at, &name)| self.filter(context, name, at));
        let filters: Vec<_> = filters.collect::<Result<_, _>>()?;
        // It would list every entity, with those that the game keeps resources and observers on.
        if filters.iter().all(|filter| filter.0 == Test::Without) {
            let error = Error::runtime("this query says only what to leave out");
            return Err(error
                .with_help("also name a component that the entities must have")
                .into());
        }
        context.with_lent(|context, world: &mut World| {
            let matching =
                world.archetypes().iter().filter(|archetype| admits(world, archetype, &filters));
            let mut entities: Vec<_> =
                matching.flat_map(Archetype::entities).map(|found| found.id()).collect();
            context
                .pay(FUEL_PER_ENTITY * entities.len() + filters.len() * world.archetypes().len())?;
            if filters.iter().any(|filter| matches!(filter.0, Test::Changed | Test::Added)) {
                context.pay(filters.len() * entities.len())?;
                // Moving the clock on tells the writes before this query from those after it.
                let (now, query) = (world.increment_change_tick(), FixedHasher.hash_one(&filters));
                if let Some(since) = self.with_holdings(|holdings| holdings.note_query(query, now))
                {
                    entities.retain(|&entity| {
                        filters
                            .iter()
                            .all(|&filter| is_fresh(world.entity(entity), filter, since, now))
                    });
                }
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
