//! Keeps the names of one mod apart from those of every other.
//!
//! A VM has one table of host functions and one of shared variables. What belongs to a mod is filed
//! in them under a *qualified* key, such as `(mod "lanterns") score`. Code is linked for one mod,
//! and finds only that mod's keys, so nothing is checked while it runs. Snapshots store these keys.

use std::sync::Arc;

use nh_compiler::environment::{Environment, HostId};
use nh_compiler::language::Name;

use super::Host;
use crate::Limits;

const QUALIFIER_START: &str = "(mod \"";

/// Names one of a VM's mods.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModId(pub usize);

impl ModId {
    /// Stands for the scripts that are in no mod. The mods are numbered from 1.
    pub const NONE: Self = Self(0);
}

pub(crate) struct Mod {
    /// What the keys of this mod begin with.
    qualifier: String,
    /// The functions and constants that this mod's scripts may name, and its limits.
    pub(crate) environment: Arc<Environment>,
}

impl Mod {
    pub(crate) fn new(name: &str, environment: Arc<Environment>) -> Self {
        // The escapes keep one mod's qualifier from being the start of another's.
        let name = name.replace('\\', "\\\\").replace('"', "\\\"");
        Self { qualifier: format!("{QUALIFIER_START}{name}\") "), environment }
    }
}

impl Host {
    /// The mod with this id, or `None` for [`ModId::NONE`].
    #[inline]
    pub(crate) fn find_mod(&self, id: ModId) -> Option<&Mod> {
        self.mods.get(id.0.wrapping_sub(1))
    }

    #[inline]
    pub(crate) fn limits_of(&self, id: ModId) -> &Limits {
        self.find_mod(id).map_or(&self.limits, |found| &found.environment.limits)
    }

    pub(crate) fn qualified(&self, id: ModId, key: &str) -> Name {
        self.find_mod(id).map_or(key.into(), |found| [&found.qualifier, key].concat().into())
    }

    /// The slot of a mod's shared variable, which is made, and called `name`, if it is new.
    pub(super) fn shared_slot(&mut self, id: ModId, key: &str, name: &str) -> u32 {
        let key = self.qualified(id, key);
        self.shared_names.slot(&key, name)
    }

    /// Whether a qualified key is one of this mod's.
    pub(crate) fn is_key_of(&self, id: ModId, key: &str) -> bool {
        self.find_mod(id)
            .map_or(!key.starts_with(QUALIFIER_START), |found| key.starts_with(&found.qualifier))
    }

    /// The function that a mod knows as `name`: its own, or else one that it started out with.
    pub(crate) fn function_for(&self, id: ModId, name: &str) -> Option<HostId> {
        let is_known = self.find_mod(id).is_none_or(|it| it.environment.function(name).is_some());
        let common = self.function_ids.get(name).filter(|_| is_known);
        self.function_ids.get(&self.qualified(id, name)).or(common).copied()
    }
}
