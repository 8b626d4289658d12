//! A fight in a snapshot. **Every later release must read what these types have written.**

use std::collections::BTreeMap;

use nh_core::ScriptId;
use nh_core::raw::danmakufu::normalize_path;
use serde::{Deserialize, Serialize};

use crate::fight::{Fight, Fights, Unsaved};
use crate::scripts::Member;

/// A [`Fight`] as it was at one moment.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedFight {
    /// The scripts, by their places in the snapshot.
    members: BTreeMap<usize, Member>,
    fight: Box<Fight>,
}

impl Fights {
    /// Saves the fight of the scene at `at`, unless it has no scripts. `scripts` are those that are saved
    /// with it, in the snapshot's order.
    pub fn save(&self, at: usize, scripts: &[ScriptId]) -> Option<SavedFight> {
        let fight = self.of(at);
        let members: BTreeMap<_, _> = scripts
            .iter()
            .enumerate()
            .filter_map(|(place, script)| Some((place, fight.members.get(script)?.clone())))
            .collect();
        (!members.is_empty()).then(|| SavedFight { members, fight: Box::new(fight.clone()) })
    }

    /// Replaces the fight of the scene at `at`, once the scene has been restored. `scripts` are the ids
    /// of the restored scripts.
    pub fn restore(&self, at: usize, saved: Option<&SavedFight>, scripts: &[ScriptId]) {
        let mut stage = self.stage_of(at);
        *stage.fight = saved.map(|saved| (*saved.fight).clone()).unwrap_or_default();
        *stage.unsaved = Unsaved { has_lost_sounds: true, ..Unsaved::default() };
        let members = saved.iter().flat_map(|saved| &saved.members);
        stage.fight.members = members
            .filter_map(|(&place, member)| Some((*scripts.get(place)?, member.clone())))
            .collect();
        let roots: Vec<_> =
            stage.fight.members.values().map(|member| stage.fight.script_of(member.root)).collect();
        for (member, root_id) in stage.fight.members.values_mut().zip(roots) {
            (member.root_id, member.path) = (root_id, normalize_path(&member.path));
        }
        if stage.fight.is_game() {
            (stage.field.size, stage.has_own_player) = (stage.fight.screen.field, true);
        }
        stage.sweep();
    }
}

impl std::fmt::Debug for SavedFight {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SavedFight").field("scripts", &self.members.len()).finish_non_exhaustive()
    }
}

impl SavedFight {
    /// About how much memory the saved fight takes.
    pub fn bytes(&self) -> usize {
        size_of::<Fight>() + 2 * self.fight.bytes
    }
}
