//! Assets as values. A `Handle` reaches a script as an object that keeps the asset loaded. A script
//! gives a handle as such an object, as a path to one of its own files, or as a recipe.

use std::any::TypeId;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use bevy::asset::uuid::Uuid;
use bevy::asset::{AssetPath, ReflectHandle, UntypedAssetId};
use bevy::prelude::*;
use bevy::reflect::TypeInfo;
use nh_core::raw::{self, Context, Fault, Kind, Value};
use nh_core::{Error, FromScript, IntoScript, Object, Vm};
use serde::{Deserialize, Serialize};

use super::{Data, HostValues};
use crate::NhScript;
use crate::mods::ModId;

/// The fuel for naming an asset by its path.
const FUEL_PER_PATH: usize = 200;
/// The most assets that the scripts of one mod, or those of none, may be waiting for.
pub(crate) const MOST_LOADING: usize = 1024;

/// What a script's object stands for.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "SavedAsset", into = "SavedAsset")]
pub(crate) enum ScriptAsset {
    /// An asset, with its recipe if a script has made it.
    Held(UntypedHandle, Option<Arc<Data>>),
    /// An asset from a snapshot. It is loaded when it is written, since only then is its type known.
    Saved(SavedAsset),
}

/// An asset as a snapshot stores it. The names here are part of that format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum SavedAsset {
    Path(String),
    Uuid(Uuid),
    /// A script made it, from this recipe.
    Made(Box<Data>),
    /// The game made it at run time, so there is nothing to find it by.
    Unnamed,
}

impl From<SavedAsset> for ScriptAsset {
    fn from(saved: SavedAsset) -> Self {
        Self::Saved(saved)
    }
}

impl From<ScriptAsset> for SavedAsset {
    fn from(asset: ScriptAsset) -> Self {
        asset.saved()
    }
}

/// Assets are equal if a snapshot would not tell them apart.
impl PartialEq for ScriptAsset {
    fn eq(&self, other: &Self) -> bool {
        self.saved() == other.saved()
    }
}

impl IntoScript for ScriptAsset {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        match self {
            Self::Held(handle, _) => HostValues::of(context)?.object(handle).into_script(context),
            saved => Object::new(saved).into_script(context),
        }
    }
}

impl ScriptAsset {
    fn saved(&self) -> SavedAsset {
        match self {
            Self::Held(UntypedHandle::Uuid { uuid, .. }, _) => SavedAsset::Uuid(*uuid),
            Self::Held(_, Some(recipe)) => SavedAsset::Made(Box::new(Data::clone(recipe))),
            Self::Held(handle, None) => {
                handle.path().map_or(SavedAsset::Unnamed, |path| SavedAsset::Path(path.to_string()))
            }
            Self::Saved(saved) => saved.clone(),
        }
    }

    fn path(&self) -> Option<AssetPath<'_>> {
        match self {
            Self::Held(handle, _) => handle.path().cloned(),
            Self::Saved(SavedAsset::Path(path)) => AssetPath::try_parse(path).ok(),
            Self::Saved(_) => None,
        }
    }
}

/// Gives an object back, unless scripts have let go of it.
type WeakObject = Box<dyn Fn() -> Option<Object<ScriptAsset>>>;

/// The assets that scripts have read or named.
#[derive(Default)]
pub(crate) struct NamedAssets {
    /// The object for each asset, so that two reads of one handle are `==`.
    objects: RefCell<HashMap<UntypedAssetId, WeakObject>>,
    /// The assets that each mod has named, each with the carrier of the script that named it first,
    /// until they have loaded or failed to.
    pub(crate) loading: RefCell<BTreeMap<ModId, Vec<(Entity, UntypedHandle)>>>,
    /// The scripts that scripts have named. Keeping them lets the next enemy start without delay.
    pub(crate) scripts: RefCell<HashSet<UntypedHandle>>,
}

pub(crate) fn is_handle(info: &TypeInfo) -> bool {
    info.type_path().starts_with("bevy_asset::handle::Handle<")
}

impl HostValues {
    pub(super) fn register_asset_class(&self, vm: &mut Vm) {
        let (mods, running) = (self.mods.clone(), self.running.clone());
        let path =
            move |asset: &ScriptAsset| Some(mods.written_for(running.get().of_mod, &asset.path()?));
        vm.class("asset handle")
            .getter("path", path)
            .saved_as(ScriptAsset::saved, ScriptAsset::Saved);
    }

    fn object(&self, handle: UntypedHandle) -> Object<ScriptAsset> {
        let (id, mut objects) = (handle.id(), self.named.objects.borrow_mut());
        objects.get(&id).and_then(|weak| weak()).unwrap_or_else(|| {
            if objects.len() == objects.capacity() {
                objects.retain(|_, weak| weak().is_some());
                let living = objects.len();
                objects.reserve(living);
            }
            let object = Object::new(ScriptAsset::Held(handle, self.made.recipe_of(id)));
            objects.insert(id, Box::new(object.weak()));
            object
        })
    }

    /// Turns what a script has written, such as `ship.glb#Scene0`, into a path among its own files.
    pub(crate) fn own_path(
        &self,
        script: AssetId<NhScript>,
        written: &str,
    ) -> Result<AssetPath<'static>, Error> {
        let written = written.replace('\\', "/");
        let (file, label) =
            written.split_once('#').map_or((&*written, None), |(file, label)| (file, Some(label)));
        let is_inside = [Some(file), label].into_iter().flatten().all(nh_canvas::stays_in_source);
        let script = self.server.get_path(script).filter(|_| is_inside);
        let path =
            script.and_then(|script| self.mods.file_for(&script, file)).ok_or_else(|| {
                Error::runtime("an asset's path must stay inside the asset folder").with_help(
                    "write it from the root of the assets, such as `\"images/ship.png\"`",
                )
            })?;
        Ok(label.into_iter().fold(path, |path, label| path.with_label(label.to_owned())))
    }

    /// The file at `path` from the top of a script's asset source, if the script's mod may read it.
    pub(crate) fn source_path(
        &self,
        script: AssetId<NhScript>,
        of_mod: ModId,
        path: &str,
    ) -> Option<AssetPath<'static>> {
        let source = self.server.get_path(script)?.source().clone_owned();
        let path = AssetPath::from_path_buf(path.into()).with_source(source);
        (!path.is_unapproved() && self.mods.may_read(of_mod, &path)).then_some(path)
    }

    /// Starts loading an asset for a script, unless its mod is waiting for `most` already.
    pub(crate) fn load(
        &self,
        (of_mod, carrier): (ModId, Entity),
        kind: TypeId,
        path: AssetPath<'static>,
        most: usize,
    ) -> Result<UntypedHandle, Fault> {
        let mut loading = self.named.loading.borrow_mut();
        let waiting = loading.entry(of_mod).or_default();
        let known = waiting
            .iter()
            .find(|(_, other)| other.type_id() == kind && other.path() == Some(&path));
        if let Some((_, known)) = known {
            return Ok(known.clone());
        }
        if waiting.len() >= most {
            let error = Error::runtime(format!("scripts are waiting for {most} assets already"));
            return Err(error.with_help("name the rest in a later frame").into());
        }
        // Bevy panics if the game has not added this type of asset.
        let handle = raw::guarded(|| Ok(self.server.load_builder().load_erased(kind, path)))?;
        if !self.server.is_loaded(&handle) {
            waiting.push((carrier, handle.clone()));
        }
        Ok(handle)
    }

    /// The asset of the type `kind` that a script's value stands for. Gives `None` for one that a
    /// snapshot had no name for.
    fn handle<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        kind: TypeId,
        value: Value<'gc>,
    ) -> Result<Option<UntypedHandle>, Fault> {
        let running = self.running.get();
        let asker = (running.of_mod, running.carrier);
        let asset = match Data::from_script(context, value) {
            Ok(Data::String(written)) => {
                context.pay(FUEL_PER_PATH + written.len())?;
                return self
                    .load(asker, kind, self.own_path(running.asset, &written)?, MOST_LOADING)
                    .map(Some);
            }
            Ok(recipe @ Data::Table(_)) => {
                return self.made_asset(context, kind, &recipe).map(Some);
            }
            Ok(Data::Asset(asset)) => asset,
            Err(fault) if matches!(value.kind(), Kind::Table(_) | Kind::String(_)) => {
                return Err(fault);
            }
            _ => return Err(Fault::mismatch("an asset or its path", value)),
        };
        Ok(Some(match asset {
            ScriptAsset::Held(UntypedHandle::Uuid { uuid, .. }, _)
            | ScriptAsset::Saved(SavedAsset::Uuid(uuid)) => {
                UntypedHandle::Uuid { type_id: kind, uuid }
            }
            ScriptAsset::Held(handle, _) if handle.type_id() == kind => handle,
            ScriptAsset::Held(..) => {
                let error = Error::runtime("this is another kind of asset");
                return Err(error
                    .with_help("take it from a field of the same kind, or give a path")
                    .into());
            }
            ScriptAsset::Saved(SavedAsset::Path(path)) => {
                context.pay(FUEL_PER_PATH)?;
                let path = AssetPath::try_parse(&path)
                    .map_err(|error| Error::runtime(error.to_string()))?;
                // A snapshot names all of its assets at once.
                self.load(asker, kind, path.into_owned(), usize::MAX)?
            }
            ScriptAsset::Saved(SavedAsset::Made(recipe)) => {
                self.made_asset(context, kind, &recipe)?
            }
            ScriptAsset::Saved(SavedAsset::Unnamed) => return Ok(None),
        }))
    }

    /// Fails if a mod would start a script that is not its own, which would run with other rights.
    fn check_script(&self, handle: &UntypedHandle) -> Result<(), Fault> {
        let of_mod = self.running.get().of_mod;
        let owner = handle.path().map_or(ModId::NONE, |path| self.mods.owner(path));
        if handle.type_id() == TypeId::of::<NhScript>() && of_mod != ModId::NONE && owner != of_mod
        {
            let error = Error::runtime("this script is not one of this mod's");
            return Err(error
                .with_help("a mod may start only the scripts in its own folder")
                .into());
        }
        Ok(())
    }
}

/// A `Handle` of any type as a script's value, or `None` if `value` is not one.
pub(super) fn read<'gc>(
    context: &mut Context<'_, 'gc>,
    value: &dyn PartialReflect,
) -> Option<Result<Value<'gc>, Fault>> {
    value.get_represented_type_info().filter(|info| is_handle(info))?;
    // `ReflectHandle` would need a registry, which reading does without.
    let handle = value.reflect_ref().as_enum().ok()?.field_at(0)?;
    let asset = match (handle.try_downcast_ref(), handle.try_downcast_ref::<Uuid>()) {
        (Some(strong), _) => UntypedHandle::Strong(Arc::clone(strong)),
        (_, uuid) => UntypedHandle::Uuid { type_id: TypeId::of::<()>(), uuid: *uuid? },
    };
    Some(ScriptAsset::Held(asset, None).into_script(context))
}

/// Makes a `Handle` of the given kind from an asset, a path or a recipe. Gives `None` for an asset
/// that a snapshot had no name for.
pub(super) fn make<'gc>(
    context: &mut Context<'_, 'gc>,
    kind: &ReflectHandle,
    value: Value<'gc>,
) -> Result<Option<Box<dyn Reflect>>, Fault> {
    let values = HostValues::of(context)?;
    let handle = values.handle(context, kind.asset_type_id(), value)?;
    handle.map(|handle| values.check_script(&handle).map(|()| kind.typed(handle))).transpose()
}

/// Whether `present` is an asset that a snapshot's `saved` gives no reason to change. That is so if
/// it names the same asset, or none: older snapshots hold `nil` for every asset.
pub(super) fn stands<'gc>(
    context: &mut Context<'_, 'gc>,
    present: Value<'gc>,
    saved: Value<'gc>,
) -> bool {
    let mut name = |value| {
        Object::<ScriptAsset>::from_script(context, value).map(|object| object.borrow().saved())
    };
    name(present).is_ok_and(|present| {
        matches!(saved.kind(), Kind::Nil)
            || name(saved).is_ok_and(|saved| saved == present || saved == SavedAsset::Unnamed)
    })
}
