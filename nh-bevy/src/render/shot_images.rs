//! Loads the images and fonts that Danmakufu scripts name. An image that is missing or too large is
//! left out with a warning.
//!
//! A mod's images share its limit on GPU memory. A texture is loaded as soon as a script names it, while
//! there is plenty of room. When there is none, those that have gone undrawn for longest are dropped.

use std::collections::HashMap;

use bevy::asset::{Asset, AssetPath, LoadState};
use bevy::image::{ImageFormatSetting, ImageLoaderSettings};
use bevy::prelude::*;
use nh_core::escape_controls;
use nh_engine::scenery::Purpose;

use super::image_size::refuse_if_too_large;
use crate::mods::PerMod;

const BYTES_PER_PIXEL: f32 = 4.0;

enum State {
    Loading(Handle<Image>),
    Ready(Handle<Image>),
    LeftOut,
}

struct Entry {
    state: State,
    purpose: Purpose,
    bytes: usize,
    /// The last [`ModImages::frame`] in which it was drawn.
    drawn: u64,
}

/// The images and fonts of one mod, by the paths that its scripts know them by.
#[derive(Default)]
pub(super) struct ModImages {
    images: HashMap<String, Entry>,
    pub(super) fonts: Vec<(String, Handle<Font>)>,
    /// The most bytes that the images may take, and how many they do.
    budget: usize,
    bytes: usize,
    frame: u64,
}

#[derive(Resource, Default)]
pub(super) struct ShotImages(pub(super) PerMod<ModImages>);

/// Where a mod's files come from.
pub(super) struct Source<'a> {
    pub(super) server: &'a AssetServer,
    /// Gives the asset that a script's path names, if the mod may read it.
    pub(super) locate: &'a dyn Fn(&str) -> Option<AssetPath<'static>>,
}

impl ShotImages {
    /// Whether every image and font has either loaded or been left out.
    pub(super) fn are_settled(&self, server: &AssetServer) -> bool {
        self.0.0.iter().all(|own| {
            own.images.values().all(|image| !matches!(image.state, State::Loading(_)))
                && own.fonts.iter().all(|(_, font)| !is_loading(server, font))
        })
    }
}

fn is_loading<A: Asset>(server: &AssetServer, handle: &Handle<A>) -> bool {
    matches!(server.load_state(handle), LoadState::Loading)
}

impl ModImages {
    pub(super) fn begin_frame(&mut self, budget: usize) {
        (self.frame, self.budget) = (self.frame + 1, budget);
    }

    /// The image at `path`, if it has loaded. Otherwise this starts to load it.
    pub(super) fn find(
        &mut self,
        source: &Source<'_>,
        path: &str,
        purpose: Purpose,
    ) -> Option<AssetId<Image>> {
        let is_drawn = !matches!(purpose, Purpose::Named(_));
        if let Some(entry) = self.images.get_mut(path) {
            entry.drawn = if is_drawn { self.frame } else { entry.drawn };
            return if let State::Ready(image) = &entry.state { Some(image.id()) } else { None };
        }
        let bytes = match purpose {
            Purpose::Shots => 0,
            Purpose::Drawn(size) | Purpose::Named(size) => {
                (BYTES_PER_PIXEL * size.element_product()) as usize
            }
        };
        if !is_drawn && self.bytes.saturating_add(bytes) > self.budget / 2 {
            return None;
        }
        let started = (source.locate)(path)
            .ok_or_else(|| "it is outside the asset folder".to_owned())
            .and_then(|file| self.make_room(bytes).map(|()| start_loading(source.server, file)));
        self.add(path.to_owned(), purpose, started.map(|image| (State::Loading(image), bytes)));
        None
    }

    fn add(&mut self, path: String, purpose: Purpose, outcome: Result<(State, usize), String>) {
        let (state, bytes) = outcome.unwrap_or_else(|reason| {
            let (noun, result) = match purpose {
                Purpose::Shots => ("`shot_image`", "its shots are drawn as built-in shapes"),
                _ => ("texture", "it is not drawn"),
            };
            warn!(
                "{}",
                escape_controls(&format!("cannot load the {noun} `{path}`: {reason}; {result}"))
            );
            (State::LeftOut, 0)
        });
        let drawn = if matches!(purpose, Purpose::Named(_)) { 0 } else { self.frame };
        self.bytes += bytes;
        self.images.insert(path, Entry { state, purpose, bytes, drawn });
    }

    fn remove(&mut self, path: &str) -> Option<Entry> {
        self.images.remove(path).inspect(|entry| self.bytes -= entry.bytes)
    }

    /// Drops images that are not being drawn, until `bytes` more would fit.
    fn make_room(&mut self, bytes: usize) -> Result<(), String> {
        let budget = self.budget;
        let too_much = || format!("the images in use would pass {budget} bytes of GPU memory");
        let room = budget.checked_sub(bytes).ok_or_else(too_much)?;
        while self.bytes > room {
            let idle = self
                .images
                .iter()
                .filter(|(_, it)| matches!(it.state, State::Ready(_)) && it.drawn + 1 < self.frame);
            let oldest = idle.min_by_key(|(_, it)| it.drawn).ok_or_else(too_much)?.0.clone();
            self.remove(&oldest);
        }
        Ok(())
    }

    /// Keeps the fonts at these paths loaded, and no others.
    pub(super) fn keep_fonts(&mut self, source: &Source<'_>, paths: &[String]) {
        if !self.fonts.iter().map(|font| &font.0).eq(paths) {
            let load =
                |path: &String| Some((path.clone(), source.server.load((source.locate)(path)?)));
            self.fonts = paths.iter().filter_map(load).collect();
        }
    }

    /// Checks each image that has just loaded or failed to.
    fn admit(&mut self, world: &mut World) {
        let server = world.resource::<AssetServer>().clone();
        let is_due =
            |entry: &Entry| matches!(&entry.state, State::Loading(it) if !is_loading(&server, it));
        let due: Vec<_> =
            self.images.iter().filter(|it| is_due(it.1)).map(|it| it.0.clone()).collect();
        for path in due {
            let Some(Entry { state: State::Loading(image), purpose, .. }) = self.remove(&path)
            else {
                continue;
            };
            let bytes = match server.load_state(&image) {
                LoadState::Failed(reason) => Err(reason.to_string()),
                _ => refuse_if_too_large(world, image.id()),
            };
            let fitted = bytes.and_then(|bytes| self.make_room(bytes).map(|()| bytes));
            self.add(path, purpose, fitted.map(|bytes| (State::Ready(image), bytes)));
        }
    }
}

/// Danmakufu tells an image's format by its contents, whatever its name. Only TGA has no mark to go by.
fn start_loading(server: &AssetServer, file: AssetPath<'static>) -> Handle<Image> {
    if file.path().extension().is_some_and(|end| end.eq_ignore_ascii_case("tga")) {
        return server.load(file);
    }
    let guess = |settings: &mut ImageLoaderSettings| settings.format = ImageFormatSetting::Guess;
    server.load_builder().with_settings(guess).load(file)
}

pub(super) fn admit(world: &mut World) {
    world.resource_scope(|world, mut all: Mut<ShotImages>| {
        all.0.0.iter_mut().for_each(|own| own.admit(world));
    });
}
