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
use super::structs::Column;
use crate::reflect::{Builder, entity_of, entity_value};

/// The fuel that it costs to move an entity between archetypes, or to send a message.
pub(super) const STRUCTURAL_FUEL: usize = 200;

type Called<'gc> = Result<Value<'gc>, Fault>;

pub(super) fn register(vm: &mut Vm, ecs: &Rc<EcsAccess>) {
    let ecs = ecs.clone();
    // The game's hooks and observers run inside these calls, and may panic.
    EcsFunction::register_all(vm, move |function, context, args| {
        raw::guarded(|| ecs.call(context, function, args))
    });
}

/// What a script means by a component's name.
pub(super) enum Named<'gc> {
    Exposed(Rc<Exposed>),
    Struct(Column<'gc>),
}

fn with_world<'gc, T>(
    context: &mut Context<'_, 'gc>,
    work: impl FnOnce(&mut Context<'_, 'gc>, &mut World) -> Result<T, Fault>,
) -> Result<T, Fault> {
    context.with_lent(work)
}

/// Gives `entity` back, unless it has been despawned.
fn living(world: &World, entity: Entity) -> Result<Entity, Fault> {
    world.get_entity(entity).map(|_| entity).map_err(|_| dead(entity))
}

impl EcsAccess {
    fn call<'gc>(
        self: &Rc<Self>,
        context: &mut Context<'_, 'gc>,
        function: EcsFunction,
        args: &[Value<'gc>],
    ) -> Called<'gc> {
        let [first, second] = [0, 1].map(|at| args.get(at).copied().unwrap_or(Value::NIL));
        let subject = |context: &mut _| self.reached(context, entity_of(first)?);
        match function {
            EcsFunction::Spawn => self.insert(context, None, first),
            EcsFunction::Insert => {
                let entity = subject(context)?;
                self.insert(context, Some(entity), second).map_err(|fault| fault.at_argument(1))
            }
            EcsFunction::Despawn => subject(context)
                .and_then(|entity| self.despawn(context, entity))
                .map(|()| Value::NIL),
            // A table's missing field reads as 0, so 0 counts as no entity, as `nil` does.
            EcsFunction::Alive | EcsFunction::Has
                if matches!(first.kind(), Kind::Nil | Kind::Int(0)) =>
            {
                Ok(false.into())
            }
            EcsFunction::Alive => with_world(context, |_, world| {
                Ok(world.get_entity(entity_of(first)?).is_ok().into())
            }),
            EcsFunction::Has => self.has(context, entity_of(first)?, second).map(Value::from),
            EcsFunction::Remove => subject(context)
                .and_then(|entity| self.remove(context, entity, second))
                .map(|()| Value::NIL),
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
            EcsFunction::Parent => {
                let entity = subject(context)?;
                with_world(context, |_, world| {
                    let parent = parent_of(world, living(world, entity)?);
                    Ok(parent
                        .filter(|&it| self.can_reach(world, it))
                        .map_or(Value::NIL, entity_value))
                })
            }
            EcsFunction::Children => {
                let entity = subject(context)?;
                with_world(context, |context, world| {
                    let children = children_of(world, living(world, entity)?);
                    context.pay(children.len())?;
                    let reached = children.iter().copied().filter(|&it| self.can_reach(world, it));
                    Ok(context.array(&reached.map(entity_value).collect::<Vec<_>>()))
                })
            }
            EcsFunction::Send => self.send(context, first, second).map(|()| Value::NIL),
            EcsFunction::State => self.state(context, first),
            EcsFunction::SetState => self.set_state(context, first, second).map(|()| Value::NIL),
        }
    }

    /// The exposed component called `name`, or else the script's struct. An error points at the
    /// argument at `position`.
    pub(super) fn component<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        name: Value<'gc>,
        position: usize,
    ) -> Result<Named<'gc>, Fault> {
        let paths = self.paths.borrow();
        if paths.find_component(name).is_none()
            && let Some(column) = Column::find(context, name)?
        {
            return Ok(Named::Struct(column));
        }
        let id = paths.component(name).map_err(|fault| fault.at_argument(position))?;
        Ok(Named::Exposed(paths.get(id).root.clone()))
    }

    fn has<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        entity: Entity,
        name: Value<'gc>,
    ) -> Result<bool, Fault> {
        let component = self.component(context, name, 1)?;
        with_world(context, |context, world| match (world.get_entity(entity), component) {
            _ if !self.can_reach(world, entity) => Ok(false),
            (Ok(found), Named::Exposed(exposed)) => Ok(found.contains_id(exposed.id)),
            (Ok(_), Named::Struct(column)) => Ok(column.get(context, entity)?.is_some()),
            (Err(_), _) => Ok(false),
        })
    }

    fn remove<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        entity: Entity,
        name: Value<'gc>,
    ) -> Result<(), Fault> {
        let component = self.component(context, name, 1)?;
        context.pay(STRUCTURAL_FUEL)?;
        with_world(context, |context, world| match component {
            Named::Struct(column) => column.set(context, living(world, entity)?, None),
            Named::Exposed(exposed) => {
                exposed.writing()?;
                self.check_write(context, Some(living(world, entity)?), &exposed)?;
                if exposed.is_parent_link() {
                    self.check_move(context, world, Some(entity), None)?;
                }
                self.rearrange(world, |world| {
                    world.entity_mut(entity).remove_by_id(exposed.id);
                    Ok(())
                })
            }
        })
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
        let mut all = self.messages.borrow_mut();
        let messages = all.of(self.running.get().of_mod);
        let message = messages.iter().find(|message| message.name == name);
        let message = message.ok_or_else(|| {
            not_exposed("message", name, messages.iter().map(|message| message.name))
        })?;
        let make = message.make.ok_or_else(|| {
            Error::runtime(format!("scripts may not send `{name}`"))
                .with_help("the game only lets them hear it")
        })?;
        context.pay(STRUCTURAL_FUEL)?;
        let (target, send) = make(&mut Builder::new(context, &message.types), fields)
            .map_err(|fault| fault.about(name))?;
        target.map(|target| self.reached(context, target)).transpose()?;
        with_world(context, |_, world| {
            send(world);
            Ok(())
        })
    }
}
