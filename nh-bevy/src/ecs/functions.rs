//! The bodies of the `ecs_` functions.

use std::rc::Rc;

use bevy::prelude::*;
use nh_core::raw::{self, Context, Fault, Kind, Value};
use nh_core::{Error, Vm};
use nh_engine::EcsFunction;

use super::EcsAccess;
use super::exposed::{Exposed, dead};
use super::hierarchy::{children_of, parent_of};
use super::paths::not_exposed;
use crate::reflect::{Builder, entity_of, entity_value};

/// The fuel that it costs to move an entity between archetypes, or to send a message.
pub(super) const STRUCTURAL_FUEL: usize = 200;

type Called<'gc> = Result<Value<'gc>, Fault>;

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

/// The entity that `value` is, which must not have been despawned.
fn living(world: &World, value: Value<'_>) -> Result<Entity, Fault> {
    let entity = entity_of(value)?;
    world.get_entity(entity).map(|_| entity).map_err(|_| dead(entity))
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
                context.pay(STRUCTURAL_FUEL)?;
                with_world(context, |context, world| {
                    if component.is_parent_link() {
                        self.check_move(context, world, Some(entity), None)?;
                    }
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
                let entity = self.paths.borrow().get(id).root.resource_entity(world);
                Ok(self.read(context, world, entity, id)?.unwrap_or(Value::NIL))
            }),
            EcsFunction::SetResource => {
                let id = self.paths.borrow().resource(first)?;
                let root = self.paths.borrow().get(id).root.clone();
                let entity = with_world(context, |_, world| Ok(root.resource_entity(world)))?;
                self.assign(context, (entity, id), None, second).map(|()| Value::NIL)
            }
            EcsFunction::Parent => with_world(context, |_, world| {
                Ok(parent_of(world, living(world, first)?).map_or(Value::NIL, entity_value))
            }),
            EcsFunction::Children => with_world(context, |context, world| {
                let children = children_of(world, living(world, first)?);
                context.pay(children.len())?;
                Ok(context.array(&children.iter().copied().map(entity_value).collect::<Vec<_>>()))
            }),
            EcsFunction::Send => self.send(context, first, second).map(|()| Value::NIL),
        }
    }

    /// The exposed component called `name`. An error points at the argument at `position`.
    pub(super) fn component(&self, name: Value<'_>, position: usize) -> Result<Rc<Exposed>, Fault> {
        let paths = self.paths.borrow();
        Ok(paths
            .get(paths.component(name).map_err(|fault| fault.at_argument(position))?)
            .root
            .clone())
    }

    fn despawn(&self, context: &mut Context<'_, '_>, entity: Entity) -> Result<(), Fault> {
        context.pay(STRUCTURAL_FUEL)?;
        with_world(context, |context, world| {
            let running = self.running.get();
            let is_allowed = self.may_dispose_of(entity);
            self.with_holdings(|holdings| holdings.spawned.remove(&entity));
            if let Ok(found) = world.get_entity_mut(entity) {
                if !is_allowed {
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
