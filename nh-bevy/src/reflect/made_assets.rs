//! Assets that scripts make from a table, such as a mesh or a material.
//!
//! The table is a *recipe*. Equal recipes give the same asset, so that what uses them is drawn in
//! one batch, and a snapshot stores the recipe in place of a path.

use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::{Arc, Weak};

use bevy::asset::{StrongHandle, UntypedAssetId};
use bevy::prelude::*;
use nh_core::raw::{self, Context, Fault, Value};
use nh_core::{Error, FromScript, IntoScript};

use super::{Builder, Data, HostValues, ScriptValue, exact_copy, types_of};
use crate::mods::{ModId, PerMod};

const FUEL: usize = 2000;
/// The most assets that a mod may have made and still be using, with those that it has let go of in
/// this frame.
const MOST_MADE: usize = 4096;
/// The most bytes of text that a recipe may come to.
const LONGEST_RECIPE: usize = 64 << 10;

/// Makes the asset of a recipe that has been checked.
type Bake = Box<dyn FnOnce(&AssetServer) -> Result<UntypedHandle, Error>>;
/// Checks a recipe. It gives it back with every field, and with whole paths.
type Maker =
    dyn for<'gc> Fn(&mut Context<'_, 'gc>, Value<'gc>) -> Result<(Value<'gc>, Bake), Fault>;

/// Assets by their type and the text of their recipe.
type ByRecipe = HashMap<(TypeId, String), Weak<StrongHandle>>;

/// An asset, with what it was made from.
type Made = (Weak<StrongHandle>, Arc<Data>);

#[derive(Default)]
pub(crate) struct MadeAssets {
    /// By the type of asset.
    makers: RefCell<HashMap<TypeId, Rc<Maker>>>,
    by_recipe: RefCell<PerMod<ByRecipe>>,
    recipes: RefCell<HashMap<UntypedAssetId, Made>>,
    /// Whether the asset server holds one that is not yet in its `Assets`.
    pub(crate) are_waiting: Cell<bool>,
}

impl MadeAssets {
    pub(crate) fn add_maker<R: ScriptValue, A: Asset>(
        &self,
        make: impl Fn(R) -> Result<A, Error> + 'static,
    ) {
        let (make, types) = (Rc::new(make), types_of::<R>());
        let maker: Rc<Maker> = Rc::new(move |context, value| {
            let (recipe, make) =
                (Builder::new(context, &types).finished::<R>(value)?, make.clone());
            let whole = exact_copy(context, &recipe)?;
            Ok((whole, Box::new(move |server| Ok(server.add(make(recipe)?).untyped()))))
        });
        self.makers.borrow_mut().insert(TypeId::of::<A>(), maker);
    }

    pub(super) fn recipe_of(&self, asset: UntypedAssetId) -> Option<Arc<Data>> {
        self.recipes.borrow().get(&asset).map(|(_, recipe)| recipe.clone())
    }

    /// Forgets the assets that nothing uses.
    pub(crate) fn sweep(&self) {
        self.recipes.borrow_mut().retain(|_, (asset, _)| asset.strong_count() > 0);
        for made in &mut self.by_recipe.borrow_mut().0 {
            made.retain(|_, asset| asset.strong_count() > 0);
        }
    }

    /// The asset of this type for `recipe`, which is made unless the mod has it already.
    fn find_or_bake(
        &self,
        (of_mod, kind): (ModId, TypeId),
        recipe: Data,
        bake: impl FnOnce() -> Result<UntypedHandle, Fault>,
    ) -> Result<UntypedHandle, Fault> {
        let (key, mut all) = ((kind, format!("{recipe:?}")), self.by_recipe.borrow_mut());
        let made = all.of(of_mod);
        if let Some(known) = made.get(&key).and_then(Weak::upgrade) {
            return Ok(UntypedHandle::Strong(known));
        } else if key.1.len() > LONGEST_RECIPE {
            return Err(Error::runtime("this is too large to make an asset of")
                .with_help("load it from a file")
                .into());
        } else if made.len() >= MOST_MADE {
            let error = Error::runtime(format!(
                "this passes the limit of {MOST_MADE} assets made by scripts"
            ));
            return Err(error
                .with_help("equal tables give the same asset, so use fewer different ones")
                .into());
        }
        let handle = bake()?;
        if let UntypedHandle::Strong(strong) = &handle {
            made.insert(key, Arc::downgrade(strong));
            self.recipes
                .borrow_mut()
                .insert(handle.id(), (Arc::downgrade(strong), Arc::new(recipe)));
        }
        self.are_waiting.set(true);
        Ok(handle)
    }
}

impl HostValues {
    /// The asset of the type `kind` that `recipe` describes. As `Data`, a recipe cannot hold itself.
    pub(super) fn made_asset(
        &self,
        context: &mut Context<'_, '_>,
        kind: TypeId,
        recipe: &Data,
    ) -> Result<UntypedHandle, Fault> {
        let maker = self.made.makers.borrow().get(&kind).cloned().ok_or_else(|| {
            Error::runtime("scripts cannot make this kind of asset from a table")
                .with_help("give the path of a file")
        })?;
        context.pay(FUEL)?;
        let recipe = recipe.into_script(context)?;
        let (whole, bake) = maker(context, recipe)?;
        // Bevy panics if the game has not added this type of asset.
        let bake = || raw::guarded(|| Ok(bake(&self.server)?));
        self.made.find_or_bake(
            (self.running.get().of_mod, kind),
            Data::from_script(context, whole)?,
            bake,
        )
    }
}
