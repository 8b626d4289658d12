//! The bodies of the `ecs_` functions.

use std::rc::Rc;

use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::prelude::*;
use nh_core::raw::{self, Context, Fault, Kind, Value};
use nh_core::{Error, Vm};
use nh_engine::EcsFunction;

use super::assigning::place_of;
use super::exposed::{Exposed, Insertion, dead};
use super::paths::not_exposed;
use super::{EcsAccess, SpawnOrder};
use crate::reflect::{Builder, entity_of, entity_value};

/// The fuel that it costs to move an entity between archetypes, or to send a message.
const STRUCTURAL_FUEL: usize = 200;

type Called<'gc> = Result<Value<'gc>, Fault>;

/// A component that is ready to insert, with the bytes that its strings and lists take up.
struct Ready {
    name: &'static str,
    insert: Insertion,
    bytes: usize,
}

pub(super) fn register(vm: &mut Vm, ecs: &Rc<EcsAccess>) {
    for function in EcsFunction::ALL {
        let ecs = ecs.clone();
        // The game's hooks and observers run inside these calls, and may panic.
        function
            .register(vm, move |context, args| raw::guarded(|| ecs.call(context, function, args)));
    }
}

fn with_world<'gc, T>(
    context: &mut Context<'_, 'gc>,
    work: impl FnOnce(&mut Context<'_, 'gc>, &mut World) -> Result<T, Fault>,
) -> Result<T, Fault> {
    context.with_lent(work)
}

impl EcsAccess {
    fn call<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        function: EcsFunction,
        args: &[Value<'gc>],
    ) -> Called<'gc> {
        let [first, second] = [0, 1].map(|at| args.get(at).copied().unwrap_or(Value::NIL));
        match function {
            EcsFunction::Spawn => self.insert(context, None, first),
            EcsFunction::Insert => self
                .insert(context, Some(entity_of(first)?), second)
                .map_err(|fault| fault.at_argument(1)),
            EcsFunction::Despawn => self.despawn(context, entity_of(first)?).map(|()| Value::NIL),
            // A table's missing field reads as 0, so 0 counts as no entity, as `nil` does.
            EcsFunction::Alive | EcsFunction::Has
                if matches!(first.kind(), Kind::Nil | Kind::Int(0)) =>
            {
                Ok(false.into())
            }
            EcsFunction::Alive => with_world(context, |_, world| {
                Ok(world.get_entity(entity_of(first)?).is_ok().into())
            }),
            EcsFunction::Has => {
                let (entity, id) = (entity_of(first)?, self.component(second, 1)?.id);
                with_world(context, |_, world| {
                    Ok(world.get_entity(entity).is_ok_and(|found| found.contains_id(id)).into())
                })
            }
            EcsFunction::Remove => {
                let (entity, component) = (entity_of(first)?, self.component(second, 1)?);
                component.writing()?;
                self.with_holdings(|holdings| holdings.record(entity, place_of(component.name), 0));
                context.pay(STRUCTURAL_FUEL)?;
                with_world(context, |_, world| {
                    world
                        .get_entity_mut(entity)
                        .map(|mut found| _ = found.remove_by_id(component.id))
                        .map_err(|_| dead(entity))
                })?;
                Ok(Value::NIL)
            }
            EcsFunction::Query => self.query(context, args),
            EcsFunction::Resource => with_world(context, |context, world| {
                let id = self.paths.borrow().resource(first)?;
                let entity = world
                    .resource_entities()
                    .get(self.paths.borrow().get(id).root.id)
                    .unwrap_or(Entity::PLACEHOLDER);
                Ok(self.read(context, world, entity, id)?.unwrap_or(Value::NIL))
            }),
            EcsFunction::Send => self.send(context, first, second).map(|()| Value::NIL),
        }
    }

    /// The exposed component called `name`. An error points at the argument at `position`.
    fn component(&self, name: Value<'_>, position: usize) -> Result<Rc<Exposed>, Fault> {
        let paths = self.paths.borrow();
        Ok(paths
            .get(paths.component(name).map_err(|fault| fault.at_argument(position))?)
            .root
            .clone())
    }

    /// Builds and checks each component in a script's table of them, without touching the world.
    fn build<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        components: Value<'gc>,
    ) -> Result<Vec<Ready>, Fault> {
        if !matches!(components.kind(), Kind::Table(_) | Kind::Nil) {
            return Err(Fault::mismatch("a table of components", components));
        }
        let build = |(name, value)| {
            let exposed = self.component(name, 0)?;
            context.pay(STRUCTURAL_FUEL)?;
            let mut builder = Builder::new(context, &exposed.types);
            let insert = (exposed.writing()?.make)(&mut builder, value)
                .map_err(|fault| fault.about(exposed.name))?;
            Ok(Ready { name: exposed.name, insert, bytes: builder.bytes })
        };
        components.entries().map(build).collect()
    }

    /// Inserts a table of components on `entity`, or on a new entity if that is `None`. Nothing
    /// changes unless every component is valid.
    fn insert<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        entity: Option<Entity>,
        components: Value<'gc>,
    ) -> Called<'gc> {
        context.pay(STRUCTURAL_FUEL)?;
        let components = self.build(context, components)?;
        with_world(context, |context, world| {
            let entity = self.with_holdings(|holdings| {
                holdings.make_room_for_bytes(
                    context,
                    world,
                    components.iter().map(|ready| ready.bytes).sum(),
                )?;
                let entity = match entity {
                    Some(entity) => world.get_entity(entity).map_err(|_| dead(entity))?.id(),
                    None => {
                        holdings.make_room_for_entity(context, world)?;
                        let entity = world.spawn(self.next_spawn()).id();
                        holdings.spawned.insert(entity);
                        entity
                    }
                };
                components
                    .iter()
                    .for_each(|ready| holdings.record(entity, place_of(ready.name), ready.bytes));
                Ok::<_, Fault>(entity)
            })?;
            for ready in components {
                // An observer may despawn the entity between two insertions.
                if let Ok(mut entity) = world.get_entity_mut(entity) {
                    (ready.insert)(&mut entity);
                }
            }
            Ok(entity_value(entity))
        })
    }

    fn despawn(&self, context: &mut Context<'_, '_>, entity: Entity) -> Result<(), Fault> {
        context.pay(STRUCTURAL_FUEL)?;
        with_world(context, |context, world| {
            let running = self.running.get();
            let is_own = self.with_holdings(|holdings| holdings.spawned.remove(&entity))
                || entity == running.this;
            if let Ok(found) = world.get_entity_mut(entity) {
                if !is_own && !self.may_despawn_any {
                    let error =
                        Error::runtime(format!("this script may not despawn entity {entity}"));
                    return Err(error
                        .with_help("a script may despawn only `self` and what it has spawned")
                        .into());
                }
                found.despawn();
            }
            if world.get_entity(running.carrier).is_err() {
                context.skip_due_tasks();
            }
            Ok(())
        })
    }

    /// An array of the entities that have all the named components. A disabled entity is left out,
    /// unless the component that disables it is among those named.
    fn query<'gc>(&self, context: &mut Context<'_, 'gc>, names: &[Value<'gc>]) -> Called<'gc> {
        let ids: Vec<_> = names
            .iter()
            .enumerate()
            .map(|(at, &name)| Ok(self.component(name, at)?.id))
            .collect::<Result<_, Fault>>()?;
        with_world(context, |context, world| {
            let disabling: Vec<_> = world
                .get_resource::<DefaultQueryFilters>()
                .into_iter()
                .flat_map(DefaultQueryFilters::disabling_ids)
                .collect();
            let matching = world.archetypes().iter().filter(|archetype| {
                ids.iter().all(|&id| archetype.contains(id))
                    && disabling.iter().all(|id| ids.contains(id) || !archetype.contains(*id))
            });
            let mut entities: Vec<_> = matching
                .flat_map(|archetype| archetype.entities())
                .map(|found| found.id())
                .collect();
            context.pay(4 * entities.len() + ids.len() * world.archetypes().len())?;
            // The order must not depend on the entities' other components, or on the ids that they
            // get when a snapshot is loaded.
            entities.sort_by_cached_key(|&entity| {
                (world.get::<SpawnOrder>(entity).copied(), entity.index_u32())
            });
            Ok(context.array(&entities.into_iter().map(entity_value).collect::<Vec<_>>()))
        })
    }

    fn send<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        name: Value<'gc>,
        fields: Value<'gc>,
    ) -> Result<(), Fault> {
        let name = name.as_text().ok_or_else(|| Fault::mismatch("a message's name", name))?;
        let messages = self.messages.borrow();
        let message = messages.iter().find(|message| message.name == name);
        let message = message.ok_or_else(|| {
            not_exposed("message", name, messages.iter().map(|message| message.name))
        })?;
        let make = message.make.ok_or_else(|| {
            Error::runtime(format!("scripts may not send `{name}`"))
                .with_help("the game only lets them hear it")
        })?;
        context.pay(STRUCTURAL_FUEL)?;
        let send = make(&mut Builder::new(context, &message.types), fields)
            .map_err(|fault| fault.about(name))?;
        with_world(context, |_, world| {
            send(world);
            Ok(())
        })
    }
}
