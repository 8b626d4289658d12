//! A component or a resource that scripts may use.

use bevy::ecs::component::{ComponentId, Mutable};
use bevy::ecs::resource::IsResource;
use bevy::prelude::*;
use bevy::reflect::{Reflectable, TypeInfo};
use nh_core::Error;
use nh_core::raw::{Fault, Value};

use super::Remains;
use super::inserting::NewComponent;
use super::steps::{Step, follow_mut};
use crate::reflect::{Axis, Builder, ScriptValue, Types, set_number, types_of};

/// Reads a component of an entity.
pub(super) type Getter = fn(&World, Entity) -> Option<&dyn PartialReflect>;

/// Writes a number or a vector in place or, given an axis, one coordinate of a vector. Gives
/// `None`, having changed nothing, if the write needs the general path.
type QuickWrite = fn(&mut World, Entity, &[Step], Option<Axis>, Value<'_>) -> Option<()>;

/// The functions that change an exposed type, which a read-only type lacks.
pub(super) struct Writing {
    pub(super) quickly: QuickWrite,
    pub(super) get_mut: fn(&mut World, Entity) -> Option<Mut<'_, dyn PartialReflect>>,
    /// Builds a whole component from a script's value, ready to insert.
    pub(super) make:
        for<'gc> fn(&mut Builder<'_, '_, 'gc>, Value<'gc>) -> Result<NewComponent, Fault>,
}

/// An exposed component or resource, with its Rust type erased. A resource is reached as a
/// component of the entity that Bevy keeps it on.
pub(crate) struct Exposed {
    /// The name that scripts know the type by.
    pub(super) name: &'static str,
    pub(super) id: ComponentId,
    pub(super) info: &'static TypeInfo,
    pub(super) types: Types,
    pub(super) is_resource: bool,
    /// Whether this is `Script`. Writing it starts a script, and a snapshot keeps it with that script.
    pub(crate) is_script: bool,
    /// Whether this is one of Bevy's components that despawn their entity at a change of state.
    pub(super) despawns: bool,
    pub(super) get: Getter,
    pub(super) writing: Option<Writing>,
}

impl Exposed {
    pub(crate) fn read_only<T: Component + Reflectable>(
        name: &'static str,
        world: &mut World,
    ) -> Self {
        let (id, marker) =
            (world.register_component::<T>(), world.register_component::<IsResource>());
        let required = world.components().get_info(id).map(|info| info.required_components());
        Self {
            name,
            id,
            info: T::type_info(),
            types: types_of::<T>(),
            is_resource: required
                .is_some_and(|required| required.iter_ids().any(|other| other == marker)),
            is_script: false,
            despawns: T::module_path() == Some("bevy_state::state_scoped"),
            get: |world, entity| Some(world.get::<T>(entity)?),
            writing: None,
        }
    }

    pub(crate) fn writable<T: Component<Mutability = Mutable> + ScriptValue>(
        name: &'static str,
        world: &mut World,
    ) -> Self {
        let writing = Writing {
            quickly: |world, entity, steps, axis, value| {
                let mut component = world.get_mut::<T>(entity)?;
                let place = follow_mut(component.bypass_change_detection(), steps)?
                    .try_as_reflect_mut()?
                    .as_any_mut();
                let is_written = match axis {
                    Some(axis) => axis.set(place, value),
                    None => set_number(place, value),
                };
                is_written.then(|| component.set_changed())
            },
            get_mut: |world, entity| {
                Some(world.get_mut::<T>(entity)?.map_unchanged(T::as_partial_reflect_mut))
            },
            make: |builder, value| builder.finished::<T>(value).map(NewComponent::new),
        };
        Self { writing: Some(writing), ..Self::read_only::<T>(name, world) }
    }

    /// `ChildOf`, which scripts have without the game exposing it. Bevy lets it be replaced, but not
    /// changed in place.
    pub(super) fn parent_link(world: &mut World) -> Self {
        let writing = Writing {
            quickly: |_, _, _, _, _| None,
            get_mut: |_, _| None,
            make: |builder, value| builder.finished::<ChildOf>(value).map(NewComponent::new),
        };
        Self { writing: Some(writing), ..Self::read_only::<ChildOf>("ChildOf", world) }
    }

    pub(super) fn is_parent_link(&self) -> bool {
        self.writing.is_some() && self.info.is::<ChildOf>()
    }

    /// The component on `entity`, or what is left of it for an `on_unload` to read.
    #[inline]
    pub(super) fn on<'w>(
        &self,
        world: &'w World,
        entity: Entity,
    ) -> Result<&'w dyn PartialReflect, Fault> {
        (self.get)(world, entity)
            .or_else(|| Remains::of(world, entity, self.id))
            .ok_or_else(|| self.missing(world, entity))
    }

    /// The entity that Bevy keeps this resource on.
    pub(super) fn resource_entity(&self, world: &World) -> Entity {
        world.resource_entities().get(self.id).unwrap_or(Entity::PLACEHOLDER)
    }

    /// The functions that change the type, or the error for a script if it is read-only.
    pub(super) fn writing(&self) -> Result<&Writing, Fault> {
        let refusal = || {
            Error::runtime(format!("`{}` is read-only", self.name))
                .with_help("the game does not let scripts change it")
                .into()
        };
        self.writing.as_ref().ok_or_else(refusal)
    }

    /// The error for a script that uses this type on an entity that lacks it, saying why.
    #[cold]
    pub(super) fn missing(&self, world: &World, entity: Entity) -> Fault {
        let (name, subject) = (self.name, format!("entity {entity}"));
        match world.get_entity(entity) {
            _ if self.is_resource => {
                Error::runtime(format!("the resource `{name}` does not exist now"))
                    .with_help("the game has not inserted it")
            }
            Ok(_) => Error::runtime(format!("{subject} has no `{name}`"))
                .with_help("`ecs_has` tells whether it has one"),
            Err(_) => return dead(entity),
        }
        .into()
    }
}

/// The error for a script that uses a despawned entity.
#[cold]
pub(super) fn dead(entity: Entity) -> Fault {
    Error::runtime(format!("entity {entity} has been despawned"))
        .with_help("`ecs_alive` tells whether it is still there")
        .into()
}
