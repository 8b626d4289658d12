//! The timeline of `nh play`, and `--record` and `--replay`.

use std::path::{Path, PathBuf};

use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;
use bevy::state::state::StateTransitionSystems;
use nh_bevy::prelude::*;
use nh_bevy::raw::scripts_are_held;
use nh_bevy::{Recording, ReplayUpdate, Timeline, TimelinePlugin};
use nh_core::Error;
use serde::{Deserialize, Serialize};

use super::Played;
use super::arena::{self, Progress};
use super::saves::{read_stored, refusal};
use super::stage::{self, Quit, SavedStage};
use crate::arguments::Play;
use crate::files::describe;

/// All that surrounds the scripts at one moment. Recordings hold it, so every later release must read it.
#[derive(Serialize, Deserialize)]
struct Surroundings {
    arena: Progress,
    stage: SavedStage,
    autoplay: bool,
    player_script: Option<String>,
}

fn save_surroundings(world: &mut World) -> Surroundings {
    let rules = world.resource::<ShotField>().fights.clone();
    Surroundings {
        arena: arena::save(world),
        stage: stage::save(world),
        autoplay: rules.autoplay,
        player_script: rules.player_script,
    }
}

fn restore_surroundings(world: &mut World, saved: Surroundings) {
    let rules = &mut world.resource_mut::<ShotField>().into_inner().fights;
    (rules.autoplay, rules.player_script) = (saved.autoplay, saved.player_script);
    arena::restore(world, saved.arena);
    stage::restore(world, saved.stage);
    Played::find_again(world);
}

/// Whether a seek or a replay has run scripts in this frame.
#[derive(Resource, Default)]
struct HasRunUnseen(bool);

fn note_unseen_frame(timeline: Res<Timeline>, mut has_run: ResMut<HasRunUnseen>) {
    has_run.0 |= timeline.progress().is_some();
}

fn ignore_unseen_quits(mut has_run: ResMut<HasRunUnseen>, mut quits: ResMut<Messages<Quit>>) {
    if std::mem::take(&mut has_run.0) {
        quits.clear();
    }
}

pub(super) fn add_timeline(app: &mut App, arguments: &Play) {
    let plugin = TimelinePlugin::default()
        .with_replay_of_edits(arguments.replay_edits)
        .with_state(save_surroundings, restore_surroundings);
    app.add_plugins(stage::with_pointer_input(plugin))
        .add_systems(ReplayUpdate, note_unseen_frame)
        .add_systems(PreUpdate, ignore_unseen_quits.after(NhSystems::Load))
        .init_resource::<HasRunUnseen>()
        .configure_sets(
            StateTransition,
            StateTransitionSystems::DependentTransitions.run_if(not(scripts_are_held)),
        );
    // A replay runs these thousands of times in a row, and handing their few systems to threads would
    // cost more than running them.
    let replayed = [
        StateTransition.intern(),
        FixedFirst.intern(),
        FixedPreUpdate.intern(),
        FixedUpdate.intern(),
        FixedPostUpdate.intern(),
        FixedLast.intern(),
        ReplayUpdate.intern(),
    ];
    for label in replayed {
        app.edit_schedule(label, |schedule| {
            _ = schedule.set_executor(SingleThreadedExecutor::new())
        });
    }
}

/// A recording, and the file that errors name it by.
pub(super) struct RecordedRun {
    file: PathBuf,
    recording: Recording,
}

impl RecordedRun {
    pub(super) fn read(file: &Path) -> Result<Self, Error> {
        let recording = read_stored("replay", file, Recording::from_ron)?;
        Ok(Self { file: file.to_owned(), recording })
    }

    pub(super) fn play(&self, world: &mut World) -> Result<(), Error> {
        Timeline::play(world, &self.recording)
            .map_err(|error| refusal("replay", &self.file, error.message(), error.help()))
    }
}

pub(super) fn save(world: &mut World, file: &Path) -> Result<(), Error> {
    let recording = world.resource::<Timeline>().recording();
    let recording =
        recording.ok_or_else(|| refusal("record to", file, "the script never started", None))?;
    nh_bevy::raw::replace_file(file, &recording.to_ron())
        .map_err(|error| refusal("record to", file, &describe(&error), None))
}
