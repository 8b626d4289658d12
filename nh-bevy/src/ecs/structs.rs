//! A script's own `@struct`s as components.
//!
//! Bevy never sees these. They stay in the VM, in a table for each mod, so that limits, reloads and
//! snapshots treat them as they do any other value:
//!
//! ```text
//! { Health: { <entity 4>: Health { hp: 3 }, <entity 9>: Health { hp: 1 } } }
//! ```
//!
//! Each inner table is a *column*. Nothing tells a column of a despawn, so its readers check that an
//! entity is alive, and now and then an insert sweeps the dead ones out.

use std::rc::Rc;

use bevy::prelude::*;
use nh_core::raw::{self, Context, Fault, Kept, Kind, Value};
use nh_core::{Error, FromScript, Function};

use super::exposed::dead;
use super::{EcsAccess, Remains};
use crate::reflect::{entity_of, entity_value};

const FUEL: usize = 8;

/// The entities that have one struct, each with its instance.
#[derive(Clone, Copy)]
pub(super) struct Column<'gc> {
    name: &'gc str,
    table: Value<'gc>,
}

impl<'gc> Column<'gc> {
    /// The column of the running script's struct called `name`, if it declares one.
    pub(super) fn find(
        context: &mut Context<'_, 'gc>,
        key: Value<'gc>,
    ) -> Result<Option<Self>, Fault> {
        let Some(name) = key.as_text().filter(|name| context.struct_maker(name).is_some()) else {
            return Ok(None);
        };
        context.pay(FUEL)?;
        let columns = context.host_table();
        let table = match context.entry(columns, key)? {
            Some(table) => table,
            None => {
                let table = context.table(&[])?;
                context.set_entry(columns, key, Some(table)).map(|()| table)?
            }
        };
        Ok(Some(Self { name, table }))
    }

    pub(super) fn get(
        self,
        context: &mut Context<'_, 'gc>,
        entity: Entity,
    ) -> Result<Option<Value<'gc>>, Fault> {
        context.entry(self.table, entity_value(entity))
    }

    /// Gives `entity` an instance, or with `None` takes its instance away.
    pub(super) fn set(
        self,
        context: &mut Context<'_, 'gc>,
        entity: Entity,
        instance: Option<Value<'gc>>,
    ) -> Result<(), Fault> {
        context.set_entry(self.table, entity_value(entity), instance)
    }

    /// The entities that have been given the struct. Some may have been despawned since.
    pub(super) fn entities(self) -> impl Iterator<Item = Entity> {
        self.table.entries().filter_map(|(key, _)| entity_of(key).ok())
    }

    /// The instance on `entity`. It is an error if that has none.
    pub(super) fn read(
        self,
        context: &mut Context<'_, 'gc>,
        entity: Entity,
    ) -> Result<Value<'gc>, Fault> {
        let is_there = |_: &mut _, world: &mut World| {
            Ok(world.get_entity(entity).is_ok() || Remains::are_shown(world, entity))
        };
        if !context.with_lent(is_there)? {
            return Err(dead(entity));
        }
        self.get(context, entity)?.ok_or_else(|| {
            let error = Error::runtime(format!("entity {entity} has no `{}`", self.name));
            error.with_help("`ecs_has` tells whether it has one").into()
        })
    }

    /// Replaces the instance on `entity` with another, or sets the fields that a plain table names.
    pub(super) fn assign(
        self,
        context: &mut Context<'_, 'gc>,
        entity: Entity,
        value: Value<'gc>,
    ) -> Result<(), Fault> {
        let present = self.read(context, entity)?;
        if self.is_instance(value)? {
            self.set(context, entity, Some(value))
        } else {
            set_fields(context, present, value)
        }
    }

    /// Whether `value` is an instance, rather than a table of fields for one. Anything else is an error.
    pub(super) fn is_instance(self, value: Value<'gc>) -> Result<bool, Fault> {
        match value.kind() {
            Kind::Table(None) | Kind::Nil => Ok(false),
            Kind::Table(Some(name)) if name == self.name => Ok(true),
            _ => Err(Fault::mismatch("a table of its fields", value).about(self.name)),
        }
    }
}

/// Sets fields of an instance, unless it lacks one of them.
fn set_fields<'gc>(
    context: &mut Context<'_, 'gc>,
    instance: Value<'gc>,
    fields: Value<'gc>,
) -> Result<(), Fault> {
    fields.entries().try_for_each(|(key, _)| {
        context.pay(FUEL).and_then(|()| context.index(instance, key).map(drop))
    })?;
    fields.entries().try_for_each(|(key, value)| context.set_entry(instance, key, Some(value)))
}

impl EcsAccess {
    /// Does what [`EcsAccess::insert`] does, once each of the structs in `unmade` has been turned from
    /// a table of fields into an instance. That runs the script's code for their defaults.
    pub(super) fn insert_after_making<'gc>(
        self: &Rc<Self>,
        context: &mut Context<'_, 'gc>,
        entity: Option<Entity>,
        components: Value<'gc>,
        unmade: &[Column<'gc>],
    ) -> Result<Value<'gc>, Fault> {
        let mut makers = Vec::new();
        for Column { name, .. } in unmade {
            let maker = context.struct_maker(name).unwrap_or(Value::NIL);
            makers.push(((*name).to_owned(), Function::from_script(context, maker)?));
        }
        let copy = context.table(&components.entries().collect::<Vec<_>>())?;
        let (ecs, components) = (self.clone(), Kept::new(context, copy));
        Err(raw::reenter(move |vm| {
            let made =
                makers.into_iter().map(|(name, maker)| Ok((name, maker.call::<Kept>(vm, ())?)));
            let made: Result<Vec<_>, Error> = made.collect();
            Box::new(move |context| {
                let components = components.get(context)?;
                for (name, instance) in made? {
                    let (instance, fields) =
                        (instance.get(context)?, context.field(components, &name));
                    set_fields(context, instance, fields.unwrap_or(Value::NIL))?;
                    context.set_entry(components, context.name(&name), Some(instance))?;
                }
                raw::guarded(|| ecs.insert(context, entity, components))
            })
        }))
    }

    /// Takes despawned entities out of every column, once for as many inserts as there were entries.
    pub(super) fn sweep_columns(
        &self,
        context: &mut Context<'_, '_>,
        world: &World,
    ) -> Result<(), Fault> {
        let is_due = self.with_holdings(|holdings| {
            holdings.inserts_until_sweep = holdings.inserts_until_sweep.saturating_sub(1);
            holdings.inserts_until_sweep == 0
        });
        if !is_due {
            return Ok(());
        }
        let mut living = 0;
        for (_, table) in context.host_table().entries() {
            let column = Column { name: "", table };
            let is_kept = |&entity: &Entity| {
                world.get_entity(entity).is_ok() || Remains::are_kept(world, entity)
            };
            let (kept, gone): (Vec<_>, Vec<_>) = column.entities().partition(is_kept);
            context.pay(1 + kept.len() + gone.len())?;
            gone.into_iter().try_for_each(|entity| column.set(context, entity, None))?;
            living += kept.len();
        }
        self.with_holdings(|holdings| holdings.inserts_until_sweep = living);
        Ok(())
    }
}
