//! One frame of a fight. First the root's tick runs all the scripts, and then the host moves the scene.

use nh_core::raw::danmakufu::{self, SceneHooks};
use nh_core::{Program, ScriptId, Vm};
use nh_shots::{Contact, Event, ObjectKind};

use crate::constants::Happening;
use crate::events::Audience;
use crate::fight::{Fight, Fights};
use crate::files::Cache;
use crate::scripts::{Class, ScriptNumber};

/// The frames from when a fight is won or lost until its scripts close.
const ENDING_FRAMES: u32 = 300;

impl SceneHooks for Fights {
    fn begin(&self, vm: &mut Vm, script: ScriptId) {
        self.begin_fight(vm, script);
    }

    fn ask(&self, vm: &mut Vm, script: ScriptId) {
        self.stage().adopt(vm, script);
        Event::REQUESTS.into_iter().for_each(|request| _ = self.tell(vm, script, request, []));
    }

    fn opened(&self, vm: &mut Vm, script: ScriptId) {
        if self.stage().class_of(script) == Class::System {
            self.announce(vm, Audience::All, Happening::StartStep, []);
        }
        self.dress_fight(vm, script);
    }

    fn tick(&self, vm: &mut Vm, root: ScriptId) {
        let (number, is_game) = {
            let mut stage = self.stage();
            stage.adopt(vm, root);
            stage.fight.mark_started(root);
            stage.read_keys();
            stage.clear_instances();
            (stage.number_of(root), stage.fight.game == Some(stage.number_of(root)))
        };
        self.send_timeouts(vm, number);
        self.send_pending(vm);
        self.stage().delete_taken_items();
        [Class::System, Class::Stage, Class::Shot, Class::Item]
            .into_iter()
            .for_each(|class| self.run_class(vm, number, class));
        if is_game {
            self.stage().steer_player();
            self.run_class(vm, number, Class::Player);
            self.advance_player(vm);
        }
        self.advance_boss_scene(vm, number);
        let mut stage = self.stage();
        // The roots of a mod share their sounds, which move on once in a tick.
        if stage.fight.first_root() == Some(root) {
            stage.start_sounds();
        }
        if is_game && let Some(left) = &mut stage.fight.ending {
            *left = left.saturating_sub(1);
            if *left == 0 {
                stage.fight.close_all(number);
            }
        }
    }

    fn close(&self, number: f64) {
        self.stage()
            .fight
            .member(ScriptNumber(number as i64))
            .into_iter()
            .for_each(|member| member.is_closing = true);
    }

    fn is_closed(&self, number: f64) -> bool {
        self.stage()
            .fight
            .member(ScriptNumber(number as i64))
            .is_none_or(|member| member.is_closing)
    }

    fn reloaded(&self, script: ScriptId, program: &Program) {
        let mut stage = self.stage();
        stage
            .fight
            .members
            .get_mut(&script)
            .into_iter()
            .for_each(|member| member.named_events = None);
        if stage.root_of(script) == script {
            stage.unsaved.cache = Cache::default();
        }
        stage.reload_shot_data(script, program);
    }

    fn forget(&self, script: ScriptId) {
        for at in self.scene_positions() {
            let mut stage = self.stage_of(at);
            let Some(gone) = stage.fight.members.remove(&script).filter(|member| member.is_root())
            else {
                continue;
            };
            stage.fight.boss_scenes.retain(|scene| scene.root != gone.number);
            stage.unsaved.cache = Cache::default();
            if stage.fight.members.is_empty() || stage.fight.game == Some(gone.number) {
                let Fight { members, boss_scenes, loads, starts, weapons, .. } =
                    std::mem::take(&mut *stage.fight);
                weapons.into_keys().for_each(|id| stage.delete(id));
                (
                    stage.fight.members,
                    stage.fight.boss_scenes,
                    stage.fight.loads,
                    stage.fight.starts,
                ) = (members, boss_scenes, loads, starts);
            }
        }
    }
}

impl Fight {
    pub(crate) fn close_all(&mut self, root: ScriptNumber) {
        self.members
            .values_mut()
            .filter(|member| member.root == root)
            .for_each(|member| member.is_closing = true);
    }

    /// Starts the last frames of a fight that has been won or lost.
    pub(crate) fn end_soon(&mut self, root: ScriptNumber) {
        if self.game == Some(root) {
            self.ending.get_or_insert(ENDING_FRAMES);
        }
    }

    /// Whether any Danmakufu script is loaded.
    pub fn is_on(&self) -> bool {
        !self.members.is_empty()
    }

    /// The oldest of the scripts that the host has loaded.
    pub fn first_root(&self) -> Option<ScriptId> {
        self.members.iter().find(|(_, member)| member.is_root()).map(|(&script, _)| script)
    }

    /// Whether a fight has a player and a screen of its own.
    pub fn is_game(&self) -> bool {
        self.game.is_some()
    }

    /// Whether that fight has closed.
    pub fn is_over(&self) -> bool {
        self.is_game()
            && self
                .members
                .values()
                .all(|member| member.is_closing || Some(member.root) != self.game)
    }
}

impl Fights {
    /// Gives a frame to each script of one class.
    fn run_class(&self, vm: &mut Vm, root: ScriptNumber, class: Class) {
        let is_due = |member: &crate::scripts::Member| member.root == root && member.class == class;
        let (scripts, dropped): (_, Vec<_>) = {
            let fight = self.stage().fight;
            let unstarted = fight
                .members
                .iter()
                .filter(|(_, it)| is_due(it) && it.is_closing && it.started.is_none());
            (fight.started(is_due), unstarted.map(|(&script, _)| script).collect())
        };
        dropped.into_iter().for_each(|script| vm.unload(script));
        scripts.into_iter().for_each(|script| self.run_script(vm, script));
    }

    fn run_script(&self, vm: &mut Vm, script: ScriptId) {
        let Some(member) = self
            .stage()
            .fight
            .members
            .get(&script)
            .map(|it| (it.is_closing, it.is_paused, it.root, it.root_id))
        else {
            return;
        };
        let (closes, is_paused, root, Some(root_id)) = member else { return };
        if !closes {
            if !is_paused {
                danmakufu::run_frame(vm, script, false);
            }
            return;
        }
        let mut stage = self.stage();
        // Closing deletes a script's objects, and with a root's would go the fight's shot data.
        if script != root_id && !stage.encounter(script).deletes_shots {
            stage.bequeath(
                script,
                root_id,
                |kind| !matches!(kind, ObjectKind::Enemy(enemy) if enemy.is_boss),
            );
        }
        let has_parts = stage.fight.members.values().any(|it| it.root == root && !it.is_root());
        let tables = stage
            .encounters
            .get(&script)
            .filter(|_| script == root_id && has_parts && vm.is_running(script))
            .map(|it| (it.graphics.clone(), it.player_graphics.clone()));
        drop(stage);
        let has_ended = danmakufu::run_frame(vm, script, true);
        if let Some(tables) = tables {
            let mut stage = self.stage();
            let kept = stage.encounter(script);
            (kept.graphics, kept.player_graphics) = tables;
        }
        match has_ended {
            true if script == root_id => self.stage().fight.end_soon(root),
            true => vm.unload(script),
            false => {}
        }
    }

    /// Sends `EV_TIMEOUT` if a time limit of this root's fight has run out.
    fn send_timeouts(&self, vm: &mut Vm, root: ScriptNumber) {
        let (timed_out, audience) = {
            let stage = &mut self.stage();
            let own: Vec<_> = stage
                .fight
                .members
                .iter()
                .filter(|(_, it)| it.root == root)
                .map(|(&script, _)| script)
                .collect();
            let events = own.iter().filter_map(|script| {
                stage.scene.encounters.get_mut(script).map(|it| it.events.drain(..).count())
            });
            let timed_out = events.sum::<usize>() > 0;
            (timed_out, stage.fight.started(|it| timed_out && it.root == root && !it.is_closing))
        };
        audience
            .into_iter()
            .filter(|_| timed_out)
            .for_each(|script| _ = self.tell(vm, script, Event::Timeout, []));
    }

    /// Moves every scene on by a tick, and adds what touches the player to `contacts`.
    pub fn tick_scenes(&self, contacts: &mut Vec<Contact>) {
        for at in self.scene_positions() {
            let mut stage = self.stage_of(at);
            stage.has_own_player = stage.fight.is_game();
            if !stage.fight.is_on() {
                stage.tick(contacts);
                continue;
            }
            let (before, was_vulnerable) = (contacts.len(), stage.field.player.is_vulnerable);
            stage.field.player.is_vulnerable = stage.is_player_open();
            stage.move_items();
            stage.transform_shots();
            stage.accelerate_turns();
            stage.tick(contacts);
            stage.test_contacts(contacts);
            stage.take_contacts(&contacts[before..]);
            stage.field.player.is_vulnerable = was_vulnerable;
            stage.advance_enemies();
            stage.collect_items();
            stage.sweep();
        }
    }
}
