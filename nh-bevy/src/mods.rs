//! What a mod is, and which mod a file belongs to.
//!
//! A script is in a mod because of where its file is. So there is no component to forget, and
//! nothing that a script can write will move it out.

use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock};

use bevy::asset::AssetPath;
use bevy::prelude::*;
use nh_core::Limits;
pub(crate) use nh_core::raw::mods::ModId;

/// A named group of scripts, which are kept apart from all others: those whose files are in one
/// folder of assets. Add it with [`ScriptMods::add_script_mod`](crate::ScriptMods::add_script_mod).
#[derive(Clone, Debug)]
pub struct ScriptMod {
    pub(crate) name: String,
    folder: AssetPath<'static>,
    pub(crate) limits: Option<Limits>,
    pub(crate) shots: usize,
    pub(crate) reaches_other_mods: bool,
    pub(crate) settings: Option<SettingsFile>,
}

/// Where settings are kept, and how large they may grow.
#[derive(Clone, Debug)]
pub(crate) struct SettingsFile {
    pub(crate) path: PathBuf,
    pub(crate) most_bytes: usize,
}

impl ScriptMod {
    /// A mod whose files are all in `folder`, such as `"mods/lanterns"` or `"workshop://1742"`.
    /// Its scripts' paths to images and other assets start there. Snapshots know it by `name`.
    pub fn new(name: impl Into<String>, folder: impl Into<AssetPath<'static>>) -> Self {
        Self {
            name: name.into(),
            folder: folder.into(),
            limits: None,
            shots: 50_000,
            reaches_other_mods: false,
            settings: None,
        }
    }

    /// Sets the limits on all of the mod's scripts together. The default is the plugin's limits.
    /// `total_memory_bytes` is always the plugin's.
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits: Some(limits), ..self }
    }

    /// Sets how many shots the mod may have on the field. The default is 50,000.
    pub fn with_shot_capacity(self, shots: usize) -> Self {
        Self { shots, ..self }
    }

    /// Lets the mod find and change the exposed components of other mods' entities. It still cannot
    /// call their scripts.
    pub fn with_other_mods_entities(self, reaches_other_mods: bool) -> Self {
        Self { reaches_other_mods, ..self }
    }

    /// Keeps the mod's settings in a file of its own, and lets them take up about `most_bytes` of
    /// it. Without a file, they last until the game ends.
    pub fn with_settings_file(self, path: impl Into<PathBuf>, most_bytes: usize) -> Self {
        Self { settings: Some(SettingsFile { path: path.into(), most_bytes }), ..self }
    }

    fn holds(&self, file: &AssetPath<'_>) -> bool {
        file.source() == self.folder.source() && file.path().starts_with(self.folder.path())
    }
}

/// Marks an entity that a mod has spawned, or that carries one of its scripts. The plugin inserts it.
#[derive(Component, Clone, Copy, Debug)]
#[component(immutable)]
pub struct InMod {
    pub(crate) id: ModId,
    pub(crate) name: &'static str,
    pub(crate) is_spawned: bool,
}

impl InMod {
    /// The mod's name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether the mod spawned the entity, rather than only running a script on it.
    pub fn is_spawned(&self) -> bool {
        self.is_spawned
    }
}

/// Every mod that has been added, in the order of their ids. The asset loaders share it.
#[derive(Resource, Clone, Default)]
pub(crate) struct Mods(Arc<RwLock<Vec<ScriptMod>>>);

impl Mods {
    fn read<T>(&self, look: impl FnOnce(&[ScriptMod]) -> T) -> T {
        look(&self.0.read().unwrap_or_else(PoisonError::into_inner))
    }

    /// Records a new mod, whose id is the next, or replaces an earlier one.
    pub(crate) fn set(&self, id: ModId, new: ScriptMod) {
        let mut all = self.0.write().unwrap_or_else(PoisonError::into_inner);
        match all.get_mut(id.0 - 1) {
            Some(earlier) => *earlier = new,
            None => all.push(new),
        }
    }

    /// Reads something of a mod. Gives `None` for [`ModId::NONE`].
    pub(crate) fn get<T>(&self, id: ModId, look: impl FnOnce(&ScriptMod) -> T) -> Option<T> {
        self.read(|all| all.get(id.0.wrapping_sub(1)).map(look))
    }

    pub(crate) fn named(&self, name: &str) -> Option<ModId> {
        self.read(|all| all.iter().position(|it| it.name == name)).map(|at| ModId(at + 1))
    }

    /// The mod with the innermost folder that holds `file`.
    pub(crate) fn owner(&self, file: &AssetPath<'_>) -> ModId {
        self.read(|all| {
            let holders = (1..).zip(all).filter(|(_, it)| it.holds(file));
            let innermost = holders.max_by_key(|(_, it)| it.folder.path().components().count());
            ModId(innermost.map_or(0, |(id, _)| id))
        })
    }

    /// Whether the scripts of a mod may name `file`.
    pub(crate) fn may_read(&self, id: ModId, file: &AssetPath<'_>) -> bool {
        let climbs =
            || file.path().components().any(|part| part == std::path::Component::ParentDir);
        id == ModId::NONE || (self.owner(file) == id && !climbs())
    }

    /// The file that `script` means by `written`, which has no `..` in it: one in its mod's folder,
    /// or else in its asset source. Gives `None` if it is in the folder of a mod within that.
    pub(crate) fn file_for(
        &self,
        script: &AssetPath<'_>,
        written: &str,
    ) -> Option<AssetPath<'static>> {
        let id = self.owner(script);
        let root = self.get(id, |it| it.folder.path().to_owned()).unwrap_or_default();
        let file =
            AssetPath::from_path_buf(root.join(written)).with_source(script.source().clone_owned());
        self.may_read(id, &file).then_some(file)
    }

    /// The inverse of [`Self::file_for`]: how the scripts of a mod would write `file`.
    pub(crate) fn written_for(&self, id: ModId, file: &AssetPath<'_>) -> String {
        let root = self.get(id, |it| it.folder.path().to_owned()).unwrap_or_default();
        let path = file.path().strip_prefix(root).unwrap_or(file.path());
        let label = file.label().map(|label| format!("#{label}")).unwrap_or_default();
        path.to_string_lossy().replace('\\', "/") + &label
    }
}

/// A value for each mod, and one for the scripts in no mod. Each is made when it is first used.
#[derive(Default)]
pub(crate) struct PerMod<T>(pub(crate) Vec<T>);

impl<T: Default> PerMod<T> {
    pub(crate) fn of(&mut self, id: ModId) -> &mut T {
        self.0.resize_with(self.0.len().max(id.0 + 1), T::default);
        &mut self.0[id.0]
    }
}
