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
use super::functions::{Named, STRUCTURAL_FUEL};
use super::structs::Column;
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

/// A script's table of components, checked and sorted by kind.
#[derive(Default)]
struct Parts<'gc> {
    exposed: Vec<Ready>,
    structs: Vec<(Column<'gc>, Value<'gc>)>,
}

impl EcsAccess {
    /// Builds and checks each component in a script's table of them, without touching the world.
    fn build<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        entity: Option<Entity>,
        components: Vec<(Named<'gc>, Value<'gc>)>,
    ) -> Result<Parts<'gc>, Fault> {
        let mut parts = Parts::default();
        for (named, value) in components {
            context.pay(STRUCTURAL_FUEL)?;
            match named {
                Named::Struct(column) => parts.structs.push((column, value)),
                Named::Exposed(exposed) => {
                    self.check_write(context, entity, &exposed)?;
                    let mut builder = Builder::new(context, &exposed.types);
                    let component = (exposed.writing()?.make)(&mut builder, value)
                        .map_err(|fault| fault.about(exposed.name))?;
                    let bytes = builder.bytes;
                    parts.exposed.push(Ready { exposed, component, bytes });
                }
            }
        }
        Ok(parts)
    }

    /// Inserts a table of components on `entity`, or on a new entity if that is `None`. Nothing
    /// changes unless every component is valid.
    pub(super) fn insert<'gc>(
        self: &Rc<Self>,
        context: &mut Context<'_, 'gc>,
        entity: Option<Entity>,
        components: Value<'gc>,
    ) -> Result<Value<'gc>, Fault> {
        context.pay(STRUCTURAL_FUEL)?;
        if !matches!(components.kind(), Kind::Table(_) | Kind::Nil) {
            return Err(Fault::mismatch("a table of components", components));
        }
        let (mut named, mut unmade) = (Vec::new(), Vec::new());
        for (name, value) in components.entries() {
            let component = self.component(context, name, 0)?;
            if let Named::Struct(column) = component
                && !column.is_instance(value)?
            {
                unmade.push(column);
            }
            named.push((component, value));
        }
        if !unmade.is_empty() {
            return self.insert_after_making(context, entity, components, &unmade);
        }
        let parts = self.build(context, entity, named)?;
        context.with_lent(|context, world| {
            self.rearrange(world, |world| self.put(context, world, entity, parts)).map(entity_value)
        })
    }

    fn put<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &mut World,
        entity: Option<Entity>,
        Parts { exposed, structs }: Parts<'gc>,
    ) -> Result<Entity, Fault> {
        entity.map(|entity| world.get_entity(entity).map_err(|_| dead(entity))).transpose()?;
        if let Some(link) =
            exposed.iter().find_map(|ready| ready.component.value.downcast_ref::<ChildOf>())
        {
            self.check_move(context, world, entity, Some(link.parent()))?;
        }
        structs.iter().try_for_each(|_| self.sweep_columns(context, world))?;
        self.with_holdings(|holdings| {
            holdings.make_room_for_bytes(
                context,
                world,
                exposed.iter().map(|ready| ready.bytes).sum(),
            )?;
            entity.map_or_else(|| holdings.make_room_for_entity(context, world), |_| Ok(()))
        })?;
        let entity = entity.unwrap_or_else(|| self.spawn(world));
        for (column, instance) in structs {
            column.set(context, entity, Some(instance))?;
        }
        for ready in &exposed {
            self.with_holdings(|holdings| holdings.record(entity, &ready.exposed, ready.bytes));
            self.note_write(entity, &ready.exposed);
        }
        insert_all(world, entity, exposed.into_iter().map(|ready| ready.component).collect());
        Ok(entity)
    }

    fn spawn(&self, world: &mut World) -> Entity {
        let (order, mark) = (self.next_spawn(), self.pool.borrow().mark);
        let entity = match mark {
            Some(mark) => world.spawn((order, mark)).id(),
            None => world.spawn(order).id(),
        };
        self.with_holdings(|holdings| holdings.spawned.insert(entity));
        entity
    }
}
