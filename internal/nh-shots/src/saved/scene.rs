//! Saves the whole scene, and restores it in two steps: first it is checked, and then it is given
//! the ids of its restored scripts.

use std::collections::{BTreeMap, HashMap};

use glam::DVec2;
use nh_core::raw::saving::{damaged, is_default};
use nh_core::{Error, ScriptId};
use serde::{Deserialize, Serialize};

use super::field::SavedField;
use super::looks::SavedSheet;
use super::{Checked, LATEST, require};
use crate::encounter::Encounter;
use crate::following::Follower;
use crate::ids::{ObjectId, Owner};
use crate::play::{MOST_ITEMS, Play};
use crate::scene::{Object, Offspring, Scene};

/// A [`Scene`] as it was at one moment.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedScene {
    ticks: u64,
    player: DVec2,
    last_object: i64,
    last_owner: Owner,
    values_until_sweep: usize,
    /// The encounters, by the place of their script in the snapshot.
    encounters: BTreeMap<usize, Encounter>,
    objects: BTreeMap<ObjectId, Object>,
    enemies: Vec<ObjectId>,
    offspring: BTreeMap<ObjectId, Offspring>,
    #[serde(default, skip_serializing_if = "is_default")]
    sheet: SavedSheet,
    bodies: SavedField,
    field: SavedField,
    #[serde(default, skip_serializing_if = "is_default")]
    play: Play,
    #[serde(default, skip_serializing_if = "is_default")]
    followers: Vec<Follower>,
}

/// A saved scene that has been checked, and lacks only the ids of its scripts.
#[derive(Debug)]
pub struct RestoredScene {
    scene: Scene,
    encounters: BTreeMap<usize, Encounter>,
    image_owners: Vec<(usize, usize)>,
}

impl Scene {
    /// Saves the scene. `scripts` are the scripts that are saved with it, in the snapshot's order.
    pub fn save(&self, scripts: &[ScriptId]) -> SavedScene {
        let places: HashMap<_, _> = scripts.iter().copied().zip(0..).collect();
        let encounters = self
            .encounters
            .iter()
            .filter_map(|(script, encounter)| Some((*places.get(script)?, encounter.clone())));
        SavedScene {
            ticks: self.ticks,
            player: self.field.player.position,
            last_object: self.last_object,
            last_owner: self.last_owner,
            values_until_sweep: self.values_until_sweep,
            encounters: encounters.collect(),
            objects: self.objects.clone(),
            enemies: self.enemies.clone(),
            offspring: self.offspring.clone(),
            sheet: SavedSheet::of(&self.field.sheet, &places),
            bodies: SavedField::of(&self.bodies),
            field: SavedField::of(&self.field),
            play: self.play.clone(),
            followers: self.followers.clone(),
        }
    }
}

impl SavedScene {
    /// Checks the saved scene, and builds it again. What the game sets, such as the field's size,
    /// is taken from `present`.
    pub fn restore(&self, present: &Scene) -> Result<RestoredScene, Error> {
        self.checked(present).map_err(damaged)
    }

    /// About how much memory the saved scene takes.
    pub fn bytes(&self) -> usize {
        const BYTES_PER_OBJECT: usize = 1024;
        let pictures =
            self.encounters.values().map(|it| it.graphics.len() + it.player_graphics.len());
        self.field.bytes()
            + self.bodies.bytes()
            + BYTES_PER_OBJECT * self.objects.len()
            + BYTES_PER_OBJECT / 4 * (pictures.sum::<usize>() + self.offspring.len())
            + size_of_val(&self.followers[..])
            + size_of_val(&self.play.items[..])
    }

    fn checked(&self, present: &Scene) -> Checked<RestoredScene> {
        let is_object = |id: &ObjectId| *id > ObjectId::PLAYER && id.0 < ObjectId::FIRST_SHOT;
        require(self.objects.keys().all(is_object), "an object's id is wrong")?;
        require(self.objects.len() as i64 <= ObjectId::FIRST_SHOT / 2, "it has too many objects")?;
        require(self.play.items.len() <= MOST_ITEMS, "it has too many items")?;
        require(
            self.play.place.is_none_or(|(corner, zoom)| Play::is_a_place(corner, zoom)),
            "its field is out of place",
        )?;
        let mut sheet = present.field.sheet.clone();
        let looks = self.sheet.add_to(&mut sheet)?;
        let (mut encounters, mut counts) = (self.encounters.clone(), HashMap::new());
        self.objects.values().for_each(|object| *counts.entry(object.owner.0).or_insert(0) += 1);
        let mut owners: Vec<_> = encounters.values().map(|encounter| encounter.owner.0).collect();
        owners.sort_unstable();
        owners.push(self.last_owner.0.wrapping_add(1));
        require(owners.is_sorted_by(|a, b| a < b), "two scripts own the same objects")?;
        require(
            counts.keys().all(|owner| owners[..encounters.len()].binary_search(owner).is_ok()),
            "an object has no script",
        )?;
        for encounter in encounters.values_mut() {
            encounter.objects = counts.get(&encounter.owner.0).copied().unwrap_or(0);
            encounter
                .graphics
                .values_mut()
                .chain(encounter.player_graphics.values_mut())
                .try_for_each(|graphic| looks.apply(&mut graphic.shape))?;
        }
        let mut scene = Scene {
            field: self.field.restore(&present.field, &looks)?,
            bodies: self.bodies.restore(&present.bodies, &looks)?,
            objects: self.objects.clone(),
            enemies: self.enemies.clone(),
            last_object: self.last_object.rem_euclid(ObjectId::FIRST_SHOT),
            offspring: self.offspring.clone(),
            encounters: BTreeMap::new(),
            last_owner: self.last_owner,
            ticks: self.ticks.min(LATEST),
            values_until_sweep: self.values_until_sweep,
            has_own_player: false,
            play: self.play.clone(),
            followers: self.followers.clone(),
            given_area: present.given_area,
            may_shield_player: present.may_shield_player,
        };
        scene.field.now = scene.ticks as u32;
        (scene.field.sheet, scene.field.player.position) = (sheet, self.player);
        Ok(RestoredScene { scene, encounters, image_owners: looks.image_owners })
    }
}

impl RestoredScene {
    /// Completes the scene. `scripts` are the ids of the restored scripts, in the order in which
    /// they were saved.
    pub fn with_scripts(self, scripts: &[ScriptId]) -> Scene {
        let Self { mut scene, encounters, image_owners } = self;
        scene.encounters = encounters
            .into_iter()
            .filter_map(|(at, encounter)| Some((*scripts.get(at)?, encounter)))
            .collect();
        for (image, owner) in image_owners {
            scene.field.sheet.images[image].0 = scripts.get(owner).copied();
        }
        scene
    }
}
