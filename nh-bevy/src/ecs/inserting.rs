//! Puts a script's table of components on an entity, as one bundle, so that the game's observers
//! never see half of it.

use std::any::Any;
use std::rc::Rc;

use bevy::ecs::bundle::{BundleScratch, BundleWriter};
use bevy::ecs::component::ComponentsRegistrator;
use bevy::prelude::*;
use nh_core::raw::{Context, Fault, Kind, Value};

use super::EcsAccess;
use super::exposed::{Exposed, dead};
use super::functions::STRUCTURAL_FUEL;
use crate::reflect::{Builder, entity_value};

type Push = fn(Box<dyn Any>, &mut BundleWriter<'_>, &mut ComponentsRegistrator<'_>);

/// A component of any type, waiting to be inserted.
pub(super) struct NewComponent {
    value: Box<dyn Any>,
    push: Push,
}

impl NewComponent {
    #[expect(unsafe_code, reason = "Bevy has no safe way to make a bundle at run time")]
    pub(super) fn new<T: Component>(component: T) -> Self {
        let push: Push = |value, bundle, components| {
            if let Ok(component) = value.downcast::<T>() {
                // SAFETY: the only caller, `insert_all`, uses one world for the whole bundle.
                unsafe { bundle.push_component(components, *component) };
            }
        };
        Self { value: Box::new(component), push }
    }
}

/// Inserts components as one bundle, if the entity is still there. Of two with the same type, the
/// later is taken.
#[expect(unsafe_code, reason = "Bevy has no safe way to make a bundle at run time")]
pub(super) fn insert_all(world: &mut World, entity: Entity, components: Vec<NewComponent>) {
    if components.is_empty() || world.get_entity(entity).is_err() {
        return;
    }
    let types: Vec<_> = components.iter().map(|new| (*new.value).type_id()).collect();
    let mut scratch = BundleScratch::default();
    let mut bundle = scratch.writer();
    for (at, NewComponent { value, push }) in components.into_iter().enumerate() {
        if !types[at + 1..].contains(&types[at]) {
            push(value, &mut bundle, &mut world.components_registrator());
        }
    }
    // SAFETY: each component was pushed with the registrator of this same world.
    unsafe { bundle.write(&mut world.entity_mut(entity)) };
}

/// A component that has been built and checked, with the bytes that its strings and lists take up.
struct Ready {
    exposed: Rc<Exposed>,
    component: NewComponent,
    bytes: usize,
}

impl EcsAccess {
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
            let component = (exposed.writing()?.make)(&mut builder, value)
                .map_err(|fault| fault.about(exposed.name))?;
            let bytes = builder.bytes;
            Ok(Ready { exposed, component, bytes })
        };
        components.entries().map(build).collect()
    }

    /// Inserts a table of components on `entity`, or on a new entity if that is `None`. Nothing
    /// changes unless every component is valid.
    pub(super) fn insert<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        entity: Option<Entity>,
        components: Value<'gc>,
    ) -> Result<Value<'gc>, Fault> {
        context.pay(STRUCTURAL_FUEL)?;
        let components = self.build(context, components)?;
        context.with_lent(|context, world: &mut World| {
            entity.map(|entity| world.get_entity(entity).map_err(|_| dead(entity))).transpose()?;
            let link =
                components.iter().find_map(|ready| ready.component.value.downcast_ref::<ChildOf>());
            if let Some(link) = link {
                self.check_move(context, world, entity, Some(link.parent()))?;
            }
            let entity = self.with_holdings(|holdings| {
                let bytes = components.iter().map(|ready| ready.bytes).sum();
                holdings.make_room_for_bytes(context, world, bytes)?;
                let entity = match entity {
                    Some(entity) => entity,
                    None => {
                        holdings.make_room_for_entity(context, world)?;
                        let entity = world.spawn(self.next_spawn()).id();
                        holdings.spawned.insert(entity);
                        entity
                    }
                };
                components
                    .iter()
                    .for_each(|ready| holdings.record(entity, &ready.exposed, ready.bytes));
                Ok::<_, Fault>(entity)
            })?;
            insert_all(
                world,
                entity,
                components.into_iter().map(|ready| ready.component).collect(),
            );
            Ok(entity_value(entity))
        })
    }
}
