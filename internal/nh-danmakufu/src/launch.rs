//! Starts the scripts around a root, as its header asks.

use std::collections::VecDeque;

use nh_core::raw::danmakufu::{self, Header, ScriptKind, folder_of};
use nh_core::{Error, Program, ScriptId, Vm};

use crate::boss_scene::BossScene;
use crate::fight::{Fights, Stage};
use crate::file_functions::{HEADER_BYTES, header_of};
use crate::scripts::{Class, Member, STOCK_PLAYER, STOCK_SYSTEM, ScriptNumber};

/// How the names start of the functions that only a fight with a player and a screen of its own has a
/// use for.
const OF_A_GAME: [&str; 20] = [
    "ObjPrim_Set",
    "ObjSprite",
    "ObjText_Set",
    "SetStgFrame",
    "Set2DCamera",
    "SetPlayer",
    "SetForbidPlayer",
    "GetPlayerLife",
    "GetPlayerState",
    "GetPlayerSpell",
    "GetPlayerPower",
    "ObjPlayer_",
    "KillPlayer",
    "CreatePlayerShot",
    "CreateItem",
    "GetScore",
    "GetGraze",
    "GetVirtualKeyState",
    "LoadScript",
    "ObjEnemyBossScene_Add",
];

/// Where the engine keeps the system of a fight that names none, and the players that any fight may use.
const USUAL_SYSTEM: &str = "script/default_system/Default_System.txt";
const FREE_PLAYERS: &str = "script/player/";
/// The most files and folders that are looked at, in the search for a player.
const MOST_SEARCHED: usize = 512;

fn is_single(header: &Header) -> bool {
    header.kind.unwrap_or_default() == ScriptKind::Single
}

/// Whether a script is only a pattern of shots, which any game's player can face.
fn is_bare(program: &Program) -> bool {
    let (header, names) = (&program.0.header, &program.0.hosts);
    let names_scripts =
        header.system.is_some() || header.background.is_some() || !header.players.is_empty();
    is_single(header)
        && !names_scripts
        && !names.iter().any(|name| OF_A_GAME.iter().any(|start| name.starts_with(start)))
}

fn has_script_ending(name: &str) -> bool {
    [".dnh", ".txt"].iter().any(|end| name.to_lowercase().ends_with(end))
}

impl Stage<'_> {
    /// Takes a script that the host has loaded into the fight, unless it is in already.
    pub(crate) fn adopt(&mut self, vm: &Vm, root: ScriptId) {
        if !self.fight.members.contains_key(&root)
            && let Some((number, program)) = danmakufu::number_of(vm, root).zip(vm.program(root))
        {
            let (number, path) =
                (ScriptNumber(number as i64), program.0.files.first().map_or("", |own| own.path()));
            let is_single = is_single(&program.0.header);
            self.fight.members.insert(
                root,
                Member::new(
                    number,
                    (number, root),
                    if is_single { Class::System } else { Class::Stage },
                    path,
                ),
            );
            self.fight.boss_scenes.extend(is_single.then(|| BossScene::around(number)));
        }
    }

    /// The first player script among the game's free ones, nearest to the top of their folder first.
    fn free_player(&mut self, root: ScriptId) -> Option<String> {
        let files = self.host().files.clone()?;
        let mut waiting = VecDeque::from([(self.locate(root, FREE_PLAYERS).0?.to_string(), true)]);
        for _ in 0..MOST_SEARCHED {
            let (path, is_folder) = waiting.pop_front()?;
            if is_folder {
                let mut entries = files.list(&path);
                entries.retain(|(name, is_folder)| *is_folder || has_script_ending(name));
                entries.sort_by_cached_key(|entry| entry.0.to_lowercase());
                let folder = path.trim_end_matches('/');
                waiting.extend(entries.into_iter().map(|it| (format!("{folder}/{}", it.0), it.1)));
            } else if let Some(start) =
                files.find(&path).and_then(|it| files.read(&it, HEADER_BYTES))
                && header_of(&start).kind == Some(ScriptKind::Player)
            {
                return Some(path);
            }
        }
        None
    }

    /// The file that a path in the root's header names, if it exists.
    fn header_file(&mut self, root: ScriptId, written: &str) -> Option<String> {
        let folder = folder_of(&self.fight.members.get(&root)?.path);
        let path = if written.starts_with('.') {
            format!("{folder}{written}")
        } else {
            written.to_owned()
        };
        self.locate(root, &path).0.map(|found| found.to_string())
    }
}

impl Fights {
    /// Loads and starts a script for the root. A failure is the root's error, but does not stop it.
    fn launch(&self, vm: &mut Vm, root: ScriptId, path: &str, class: Class) {
        match self.load(vm, root, path, class) {
            Ok(part) => self.start(vm, part),
            Err(error) => danmakufu::report(vm, root, error),
        }
    }

    /// The file that a header names. One of the game's own that is missing gets a warning.
    fn named(
        &self,
        vm: &mut Vm,
        root: ScriptId,
        line: &str,
        written: Option<&str>,
    ) -> Option<String> {
        let (written, found) = (written?, self.stage().header_file(root, written?));
        if found.is_none() && !written.to_lowercase().contains("default") {
            let warning = Error::warning(format!("`{written}`, which `{line}` names, is missing"));
            danmakufu::report(vm, root, warning.with_help("`./` is the script's folder, and any other path starts at the folder that holds `script`"));
        }
        found
    }

    /// Starts the system and the player, which come before the root's own code.
    pub(crate) fn begin_fight(&self, vm: &mut Vm, root: ScriptId) {
        let Some(program) = vm.program(root) else { return };
        let (header, rules, mut stage) =
            (&program.0.header, self.host().rules.clone(), self.stage());
        stage.adopt(vm, root);
        let wants_game = !is_bare(&program) && program.0.language.is_like_ph3()
            || rules.autoplay
            || rules.player_script.is_some();
        let is_game = rules.runs_games && wants_game && stage.fight.game.is_none();
        stage.read_screen_size(root);
        if is_game {
            stage.fight.game = Some(stage.number_of(root));
            stage.begin_game();
        }
        drop(stage);
        let system = self.named(vm, root, "#System", header.system.as_deref());
        let usual =
            || self.stage().header_file(root, USUAL_SYSTEM).unwrap_or(STOCK_SYSTEM.to_owned());
        if let Some(path) = system.or_else(|| is_game.then(usual)) {
            self.launch(vm, root, &path, Class::System);
        }
        if is_game {
            let offered = || {
                header
                    .players
                    .iter()
                    .find_map(|written| self.named(vm, root, "#Player", Some(written)))
            };
            let path =
                rules.player_script.or_else(offered).or_else(|| self.stage().free_player(root));
            self.launch(vm, root, path.as_deref().unwrap_or(STOCK_PLAYER), Class::Player);
        }
        self.stage().fight.mark_started(root);
    }

    /// Starts the background and the music, which come after the root's `@Initialize`.
    pub(crate) fn dress_fight(&self, vm: &mut Vm, root: ScriptId) {
        let Some(program) = vm.program(root) else { return };
        if let Some(path) =
            self.named(vm, root, "#Background", program.0.header.background.as_deref())
        {
            self.launch(vm, root, &path, Class::Stage);
        }
        if let Some(path) = self.named(vm, root, "#BGM", program.0.header.music.as_deref()) {
            self.stage().play_music(&path, [0.0; 2]);
        }
    }
}
