//! What a timeline needs of the host, in order to go back to an earlier moment of a run.

use bevy::prelude::*;
use nh_canvas::{Input, InputCursor};
use nh_core::Error;
use nh_core::raw::inspection::{Inspection, inspect};
use nh_core::raw::{self, Hook};
use nh_engine::Canvas;

use super::component::{Script, ScriptCanvas};
use super::delivery::Unread;
use super::host::ScriptHost;
use super::instance::Seen;
use super::journal::Drive;
use super::snapshot::{Purpose, ScriptSnapshot};
use super::sound_news::SoundNews;
use crate::NhScript;
use crate::settings::SettingsValues;

/// The scripts between two frames: a snapshot, and what snapshots leave out.
#[derive(Clone)]
pub(crate) struct Moment {
    pub(crate) snapshot: ScriptSnapshot,
    pub(crate) settings: SettingsValues,
    pub(crate) bytes: usize,
    input: Input,
    /// The cursor of each instance, in order.
    cursors: Vec<InputCursor>,
    unread: Unread,
    /// The error that the overlay showed.
    error: Option<(Entity, String)>,
}

/// What each instance had painted, in order.
pub(crate) struct Pictures(Vec<Canvas>);

impl ScriptHost {
    fn each_canvas(&self, world: &mut World, mut work: impl FnMut(&mut ScriptCanvas)) {
        for instance in &self.instances {
            world.get_mut(instance.entity).into_iter().for_each(|mut canvas| work(&mut canvas));
        }
    }

    pub(crate) fn moment(&mut self, world: &mut World) -> Result<Moment, Error> {
        let snapshot = self.save(world, Purpose::Rewind)?;
        let (mut cursors, mut gpu_bytes) = (Vec::new(), 0);
        self.each_canvas(world, |canvas| {
            cursors.push(canvas.io.cursor.clone());
            gpu_bytes += canvas.io.usage().gpu_bytes;
        });
        self.gather_unread(world, true);
        let (settings, settings_bytes) = self.settings.values();
        Ok(Moment {
            bytes: size_of::<Moment>() + snapshot.bytes() + settings_bytes + gpu_bytes,
            snapshot,
            settings,
            input: self.runtime.engine.input().clone(),
            cursors,
            unread: self.unread.clone(),
            error: self.reporter.shown.clone(),
        })
    }

    pub(crate) fn rewind(&mut self, world: &mut World, moment: &Moment) -> Result<(), Error> {
        self.rewind_scripts(world, &moment.snapshot)?;
        self.settings.rewind(&moment.settings);
        *self.runtime.engine.input() = moment.input.clone();
        let mut cursors = moment.cursors.iter().cloned();
        self.each_canvas(world, |canvas| canvas.io.cursor = cursors.next().unwrap_or_default());
        self.unread = moment.unread.clone();
        let carrier = self.instances.first().map(|instance| instance.entity);
        let present = |entity| self.positions.contains_key(&entity).then_some(entity).or(carrier);
        self.reporter.shown =
            moment.error.clone().and_then(|(was, text)| Some((present(was)?, text)));
        Ok(())
    }

    pub(crate) fn rewind_scripts(
        &mut self,
        world: &mut World,
        snapshot: &ScriptSnapshot,
    ) -> Result<(), Error> {
        self.load(world, (snapshot, Purpose::Rewind), &mut |_| None)?;
        self.ignore_sent(world);
        world.get_resource_mut().into_iter().for_each(|mut news: Mut<SoundNews>| *news = default());
        Ok(())
    }

    /// Forgets all the input that scripts have been given.
    pub(crate) fn clear_input(&mut self, world: &mut World) {
        *self.runtime.engine.input() = default();
        self.each_canvas(world, |canvas| canvas.io.cursor = default());
    }

    /// Sets the scripts' clock to zero, however many frames have passed before they start.
    pub(crate) fn reset_clock(&mut self) {
        self.times = default();
    }

    /// Lets each script clean up and unloads it, but leaves its instance for a rewind to replace.
    pub(crate) fn unload_all(&mut self, world: &mut World) {
        self.follow_components(world);
        self.vm.begin_frame();
        self.for_each(world, |runner, instance| {
            runner.call(instance, Hook::Unload, ());
            runner.unload(instance);
        });
        self.reporter.repeat_all();
    }

    /// Makes restored scripts count as having the present version of their files.
    pub(super) fn keep_restored_code(&mut self, world: &World) {
        for instance in self.instances.iter_mut().filter(|instance| instance.script.is_some()) {
            if let Some(asset) = world.resource::<Assets<NhScript>>().get(instance.asset) {
                (instance.seen, instance.is_behind) =
                    (Seen::Version(asset.version), asset.compiled.is_err());
            }
        }
    }

    /// Moves restored scripts on to the present version of their files.
    pub(crate) fn take_todays_code(&mut self, world: &mut World) {
        self.instances
            .iter_mut()
            .filter(|it| it.script.is_some())
            .for_each(|it| it.seen = Seen::Nothing);
        if !self.holds_starts {
            self.follow_assets_of(world, |instance| instance.script.is_some());
        }
        self.reload_parts(world, &default());
    }

    /// Reloads the running scripts whose files have been edited, though no frame passes.
    pub(crate) fn follow_edits(&mut self, world: &mut World) {
        if !self.holds_starts {
            self.vm.begin_frame();
            self.follow_assets_of(world, |it| it.script.is_some() || it.seen != Seen::Nothing);
            self.follow_fight_edits(world);
        }
    }

    /// Whether some script cannot start yet, because what it needs is still loading.
    pub(crate) fn is_loading(&mut self, world: &World) -> bool {
        let new =
            self.unattached.iter(world).filter_map(|it| Some(world.get::<Script>(it)?.0.id()));
        let unstarted = self.instances.iter().filter(|it| it.script.is_none()).map(|it| it.asset);
        let server = world.resource::<AssetServer>();
        self.holds_starts || new.chain(unstarted).any(|asset| server.load_state(asset).is_loading())
    }

    /// Whether no script is waiting to be attached or to end, so that saving now would change nothing.
    pub(crate) fn is_settled(&mut self, world: &World) -> bool {
        self.unattached.iter(world).next().is_none()
            && self.instances.iter().all(|it| it.is_attached(world))
    }

    pub(crate) fn has_started(&self) -> bool {
        self.instances.iter().any(|instance| instance.script.is_some())
    }

    /// Sets where frames come from, and with that whether scripts are heard and their settings kept.
    pub(crate) fn set_drive(&mut self, world: &mut World, drive: Drive) {
        let is_unseen = drive == Drive::Unseen;
        let was = std::mem::replace(&mut *world.resource_mut(), drive);
        raw::replay::mute(&mut self.vm, is_unseen);
        self.reporter.is_quiet = is_unseen;
        self.settings.set_kept(matches!(drive, Drive::Live | Drive::Held));
        if let Some(mut news) =
            world.get_resource_mut::<SoundNews>().filter(|_| was == Drive::Unseen)
        {
            news.started = default();
        }
    }

    pub(crate) fn take_pictures(&self, world: &mut World) -> Pictures {
        let mut all = Vec::new();
        self.each_canvas(world, |canvas| all.push(std::mem::take(&mut canvas.io.canvas)));
        Pictures(all)
    }

    pub(crate) fn put_pictures(&self, world: &mut World, pictures: Pictures) {
        let mut all = pictures.0.into_iter();
        self.each_canvas(world, |canvas| {
            all.next().into_iter().for_each(|it| canvas.io.canvas = it)
        });
    }

    /// Describes the first `most` scripts, each with at most as many globals and places of tasks.
    pub(crate) fn inspect(&mut self, most: usize) -> Vec<Inspection> {
        let scripts: Vec<_> = self.instances.iter().filter_map(|it| it.script).take(most).collect();
        let all = raw::saving::with_parts(&self.vm, &scripts).into_iter().take(most);
        all.map(|script| inspect(&mut self.vm, script, most)).collect()
    }
}
