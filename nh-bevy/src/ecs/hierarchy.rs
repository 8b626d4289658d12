//! Parents and children.
//!
//! Despawning an entity despawns its children, so a script may give a parent only to what it may
//! despawn. Bevy walks a hierarchy by recursion, so a script may make neither a circle nor a very
//! long chain.

use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::prelude::*;
use nh_core::Error;
use nh_core::raw::{Context, Fault};

use super::exposed::dead;
use super::rights::of_another_mod;
use super::{EcsAccess, SpawnOrder};

/// The most entities from the top of a hierarchy to its bottom, for a link that a script makes.
const DEEPEST: usize = 64;
const FUEL_PER_ENTITY: usize = 4;

pub(super) fn parent_of(world: &World, entity: Entity) -> Option<Entity> {
    world.get::<ChildOf>(entity).map(ChildOf::parent)
}

pub(super) fn children_of(world: &World, entity: Entity) -> &[Entity] {
    world.get::<Children>(entity).map_or(&[], |children| children)
}

/// Checks that `child` can go under `parent`, and counts in `seen` the entities that it looks at. A
/// `child` of `None` is a new entity.
fn check_link(
    world: &World,
    child: Option<Entity>,
    parent: Entity,
    seen: &mut usize,
) -> Result<(), Fault> {
    world.get_entity(parent).map_err(|_| dead(parent))?;
    let above: Vec<_> = std::iter::successors(Some(parent), |&entity| parent_of(world, entity))
        .take(DEEPEST)
        .collect();
    *seen += above.len();
    if child.is_some_and(|child| above.contains(&child)) {
        let error = Error::runtime("an entity cannot be a child of itself, or of its descendant");
        return Err(error.with_help("first take `ChildOf` off the descendant").into());
    }
    let mut level = Vec::from_iter(child);
    for _ in above.len()..DEEPEST {
        level = level.iter().flat_map(|&entity| children_of(world, entity)).copied().collect();
        if level.is_empty() {
            return Ok(());
        }
        *seen += level.len();
    }
    let error = Error::runtime(format!("this hierarchy would be more than {DEEPEST} deep"));
    Err(error.with_help("give the entities one parent, instead of making a chain").into())
}

impl EcsAccess {
    /// Fails unless the running script may put `child` under `parent`, or with `None` take it out
    /// of the hierarchy. A `child` of `None` is a new entity.
    pub(super) fn check_move(
        &self,
        context: &mut Context<'_, '_>,
        world: &World,
        child: Option<Entity>,
        parent: Option<Entity>,
    ) -> Result<(), Fault> {
        if let Some(child) = child.filter(|&child| !self.may_dispose_of(child)) {
            let error =
                Error::runtime(format!("this script may not change the parent of entity {child}"));
            return Err(error
                .with_help("a script may move only `self` and what it has spawned")
                .into());
        }
        if let Some(parent) = parent.filter(|&parent| !self.can_reach(world, parent)) {
            return Err(of_another_mod(parent));
        }
        let mut seen = 0;
        let checked = parent.map_or(Ok(()), |parent| check_link(world, child, parent, &mut seen));
        context.pay(FUEL_PER_ENTITY * seen).and(checked)
    }
}

/// Gives each saved entity the parent that it had. One that is now under an entity of the game's
/// stays there, since the game may have put it there, unless it was spawned by a script and had
/// another parent that still exists.
pub(crate) fn restore_parents(world: &mut World, saved: &[(Entity, Option<Entity>)]) {
    let owned: EntityHashSet = saved.iter().map(|&(entity, _)| entity).collect();
    let is_spawned = |entity| world.get::<SpawnOrder>(entity).is_some();
    let moved = saved.iter().filter_map(|&(entity, parent)| {
        let parent = parent.filter(|&parent| world.get_entity(parent).is_ok());
        let present = parent_of(world, entity);
        let is_under_game =
            present.is_some_and(|above| !owned.contains(&above) && !is_spawned(above));
        let stays = is_under_game && !(is_spawned(entity) && parent.is_some());
        (parent != present && !stays).then_some((entity, parent))
    });
    let moved: Vec<_> = moved.collect();
    // Every wrong link goes first, or one of them could close a circle with a restored one.
    for &(entity, _) in &moved {
        _ = world.get_entity_mut(entity).map(|mut child| _ = child.remove::<ChildOf>());
    }
    for (entity, parent) in moved {
        if let Some(parent) = parent
            && check_link(world, Some(entity), parent, &mut 0).is_ok()
            && let Ok(mut child) = world.get_entity_mut(entity)
        {
            child.insert(ChildOf(parent));
        }
    }
}

/// Finds the places of entities among their siblings, going through each family only once.
#[derive(Default)]
pub(crate) struct Places(EntityHashMap<usize>);

impl Places {
    pub(super) fn of(&mut self, world: &World, parent: Entity, child: Entity) -> usize {
        if !self.0.contains_key(&child) {
            self.0.extend(children_of(world, parent).iter().copied().zip(0..));
        }
        self.0.get(&child).copied().unwrap_or(0)
    }
}

/// Puts restored children back in their order, on which a layout depends. Any others keep theirs.
pub(crate) fn restore_order(world: &mut World, saved: &EntityHashMap<i64>) {
    let parents: EntityHashSet =
        saved.keys().filter_map(|&child| parent_of(world, child)).collect();
    for parent in parents {
        let present: EntityHashMap<_> =
            children_of(world, parent).iter().copied().zip(0..).collect();
        if let Some(mut children) = world.get_mut::<Children>(parent) {
            children.sort_by_key(|child| saved.get(child).or(present.get(child)).copied());
        }
    }
}

/// Works out where a restored entity is, since scripts may look before Bevy next does so.
pub(crate) fn restore_global_transform(world: &mut World, entity: Entity) {
    let line = std::iter::successors(Some(entity), |&below| parent_of(world, below)).take(DEEPEST);
    let transforms: Vec<Transform> = line.map_while(|it| world.get(it).copied()).collect();
    let whole = transforms.into_iter().rfold(GlobalTransform::IDENTITY, |above, own| above * own);
    if let Some(mut global) = world.get_mut::<GlobalTransform>(entity) {
        global.set_if_neq(whole);
    }
}

/// Despawns `entity` and its descendants, except those that are `spared`, which lose their parent.
pub(crate) fn despawn_sparing(
    world: &mut World,
    entity: Entity,
    is_spared: impl Fn(Entity) -> bool,
) {
    let mut pending = children_of(world, entity).to_vec();
    while let Some(descendant) = pending.pop() {
        if !is_spared(descendant) {
            pending.extend(children_of(world, descendant));
        } else if let Ok(mut spared) = world.get_entity_mut(descendant) {
            spared.remove::<ChildOf>();
        }
    }
    _ = world.try_despawn(entity);
}
