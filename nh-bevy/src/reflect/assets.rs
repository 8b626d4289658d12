//! Assets as values. A `Handle` reaches a script as an object that keeps the asset loaded, and a
//! script gives a handle as such an object, or as a path in its own asset source.

use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use bevy::asset::uuid::Uuid;
use bevy::asset::{AssetPath, ReflectHandle, UntypedAssetId};
use bevy::prelude::*;
use bevy::reflect::TypeInfo;
use nh_core::raw::{self, Context, Fault, Kind, Value};
use nh_core::{Error, FromScript, IntoScript, Object, Vm};
use serde::{Deserialize, Serialize};

use crate::NhScript;

/// The fuel for naming an asset by its path.
const FUEL_PER_PATH: usize = 200;
/// The most assets that one script may be waiting for.
const MOST_LOADING: usize = 1024;

/// What a script's object stands for.
enum ScriptAsset {
    Held(UntypedHandle),
    /// An asset from a snapshot. It is loaded when it is written, since only then is its type known.
    Saved(SavedAsset),
}

/// An asset as a snapshot stores it. The names here are part of that format.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum SavedAsset {
    Path(String),
    Uuid(Uuid),
    /// The game made it at run time, so there is nothing to find it by.
    Unnamed,
}

impl ScriptAsset {
    fn saved(&self) -> SavedAsset {
        match self {
            Self::Held(UntypedHandle::Uuid { uuid, .. }) => SavedAsset::Uuid(*uuid),
            Self::Held(handle) => {
                handle.path().map_or(SavedAsset::Unnamed, |path| SavedAsset::Path(path.to_string()))
            }
            Self::Saved(saved) => saved.clone(),
        }
    }

    fn path(&self) -> Option<String> {
        let SavedAsset::Path(path) = self.saved() else { return None };
        Some(path.split_once("://").map_or(path.as_str(), |(_, within)| within).to_owned())
    }
}

/// Gives an object back, unless scripts have let go of it.
type WeakObject = Box<dyn Fn() -> Option<Object<ScriptAsset>>>;

/// What the conversions of assets need, for one VM.
pub(crate) struct AssetValues {
    server: AssetServer,
    /// The carrier and the asset of the running script, whose source its paths are in.
    pub(crate) running: Cell<(Entity, AssetId<NhScript>)>,
    /// The object for each asset, so that two reads of one handle are `==`.
    objects: RefCell<HashMap<UntypedAssetId, WeakObject>>,
    /// The assets that each carrier's script has named, until they have loaded or failed to.
    pub(crate) loading: RefCell<HashMap<Entity, Vec<UntypedHandle>>>,
}

pub(crate) fn is_handle(info: &TypeInfo) -> bool {
    info.type_path().starts_with("bevy_asset::handle::Handle<")
}

impl AssetValues {
    pub(crate) fn install(vm: &mut Vm, server: AssetServer) -> Rc<Self> {
        vm.class::<ScriptAsset>("asset handle")
            .getter("path", ScriptAsset::path)
            .saved_as(ScriptAsset::saved, ScriptAsset::Saved);
        let running = Cell::new((Entity::PLACEHOLDER, AssetId::invalid()));
        let values = Rc::new(Self { server, running, objects: default(), loading: default() });
        raw::set_extension(vm, values.clone());
        values
    }

    fn of(context: &Context<'_, '_>) -> Result<Rc<Self>, Fault> {
        context.extension().ok_or_else(|| Error::runtime("there are no assets here").into())
    }

    fn object(&self, handle: UntypedHandle) -> Object<ScriptAsset> {
        let mut objects = self.objects.borrow_mut();
        objects.get(&handle.id()).and_then(|weak| weak()).unwrap_or_else(|| {
            if objects.len() == objects.capacity() {
                objects.retain(|_, weak| weak().is_some());
                let living = objects.len();
                objects.reserve(living);
            }
            let (id, object) = (handle.id(), Object::new(ScriptAsset::Held(handle)));
            objects.insert(id, Box::new(object.weak()));
            object
        })
    }

    /// Turns what a script has written, such as `ship.glb#Scene0`, into a path in its own source.
    fn own_path(&self, written: &str) -> Result<AssetPath<'static>, Fault> {
        let written = written.replace('\\', "/");
        let (file, label) =
            written.split_once('#').map_or((&*written, None), |(file, label)| (file, Some(label)));
        let script = self.server.get_path(self.running.get().1);
        let is_inside = [Some(file), label].into_iter().flatten().all(nh_canvas::stays_in_source);
        let script = script.filter(|_| is_inside).ok_or_else(|| {
            Error::runtime("an asset's path must stay inside the asset folder")
                .with_help("write it from the root of the assets, such as `\"images/ship.png\"`")
        })?;
        let path = AssetPath::from_path_buf(PathBuf::from(file))
            .with_source(script.source().clone_owned());
        Ok(label.into_iter().fold(path, |path, label| path.with_label(label.to_owned())))
    }

    /// Starts loading an asset, unless the running script is waiting for `most` already.
    fn load(
        &self,
        kind: &ReflectHandle,
        path: AssetPath<'static>,
        most: usize,
    ) -> Result<UntypedHandle, Fault> {
        let mut loading = self.loading.borrow_mut();
        let waiting = loading.entry(self.running.get().0).or_default();
        let known = waiting
            .iter()
            .find(|other| other.type_id() == kind.asset_type_id() && other.path() == Some(&path));
        if let Some(known) = known {
            return Ok(known.clone());
        }
        if waiting.len() >= most {
            let error = Error::runtime(format!("this script is waiting for {most} assets already"));
            return Err(error.with_help("name the rest in a later frame").into());
        }
        // Bevy panics if the game has not added this type of asset.
        let handle = raw::guarded(|| {
            Ok(self.server.load_builder().load_erased(kind.asset_type_id(), path))
        })?;
        if !self.server.is_loaded(&handle) {
            waiting.push(handle.clone());
        }
        Ok(handle)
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
    Some(AssetValues::of(context).and_then(|values| values.object(asset).into_script(context)))
}

/// Makes a `Handle` of the given kind from an asset or a path. Gives `None` for an asset that a
/// snapshot had no name for.
pub(super) fn make<'gc>(
    context: &mut Context<'_, 'gc>,
    kind: &ReflectHandle,
    value: Value<'gc>,
) -> Result<Option<Box<dyn Reflect>>, Fault> {
    let (values, type_id) = (AssetValues::of(context)?, kind.asset_type_id());
    if let Some(written) = value.as_text() {
        context.pay(FUEL_PER_PATH + written.len())?;
        return Ok(Some(kind.typed(values.load(kind, values.own_path(written)?, MOST_LOADING)?)));
    }
    let object = Object::<ScriptAsset>::from_script(context, value)
        .map_err(|_| Fault::mismatch("an asset or its path", value))?;
    let handle = match &*object.borrow() {
        ScriptAsset::Held(UntypedHandle::Uuid { uuid, .. })
        | ScriptAsset::Saved(SavedAsset::Uuid(uuid)) => {
            UntypedHandle::Uuid { type_id, uuid: *uuid }
        }
        ScriptAsset::Held(handle) if handle.type_id() == type_id => handle.clone(),
        ScriptAsset::Held(_) => {
            let error = Error::runtime("this is another kind of asset");
            return Err(error
                .with_help("take it from a field of the same kind, or give a path")
                .into());
        }
        ScriptAsset::Saved(SavedAsset::Path(path)) => {
            context.pay(FUEL_PER_PATH)?;
            let path =
                AssetPath::try_parse(path).map_err(|error| Error::runtime(error.to_string()))?;
            // A snapshot names all of its assets at once.
            values.load(kind, path.into_owned(), usize::MAX)?
        }
        ScriptAsset::Saved(SavedAsset::Unnamed) => return Ok(None),
    };
    Ok(Some(kind.typed(handle)))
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
