//! Boss scenes, which run Singles in turn. What a Single has answered is in its `Encounter`.

use glam::DVec2;
use nh_core::raw::{Context, Fault, Kind, Value, danmakufu};
use nh_core::{Error, ScriptId, Vm};
use nh_shots::{Encounter, Event, ObjectId, ObjectKind, TICKS_PER_SECOND, Timer};
use serde::{Deserialize, Serialize};

use crate::bosses::MOST_BOSSES;
use crate::constants::{Happening, Info};
use crate::declare::functions;
use crate::events::{Audience, EventType};
use crate::fight::{Answer, Fights, Stage};
use crate::objects::create;
use crate::scripts::{Class, ScriptNumber};
use crate::values::{Argument, Given, Path, Whole, nothing};

/// What `INFO_TIMER` gives when there is no time limit.
const UNTIMED: u32 = 99;
const MOST_SCENES: usize = 256;
const MOST_SINGLES: usize = 256;

#[derive(Clone, Serialize, Deserialize)]
struct Single {
    step: u32,
    path: String,
    script: Option<ScriptNumber>,
    /// The sum of its bosses' starting life.
    life: f64,
    /// Its time limit, which is kept here until it starts.
    timer: Option<Timer>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Progress {
    /// It has not been registered.
    Idle,
    Fighting,
    /// The Single is won or timed out, with this many ticks left, and has yet to delete its bosses.
    Decided(u32),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BossScene {
    pub(crate) root: ScriptNumber,
    /// Its object. The scene around a launched Single has none, and uses that of its encounter.
    pub(crate) object: Option<ObjectId>,
    /// In the order that they run.
    singles: Vec<Single>,
    /// The position in `singles` of the one that is running.
    at: usize,
    progress: Progress,
    /// Where the bosses were last seen, which is where those of the next Single start.
    pub(crate) places: Vec<DVec2>,
}

impl BossScene {
    /// The scene of a Single that the host has loaded.
    pub(crate) fn around(root: ScriptNumber) -> Self {
        let single =
            Single { step: 0, path: String::new(), script: Some(root), life: 0.0, timer: None };
        Self {
            root,
            object: None,
            singles: vec![single],
            at: 0,
            progress: Progress::Fighting,
            places: Vec::new(),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.singles.iter().map(|single| size_of::<Single>() + single.path.len()).sum()
    }

    fn running(&self) -> Option<ScriptNumber> {
        self.singles.get(self.at).filter(|_| self.progress != Progress::Idle)?.script
    }
}

/// Stores a script's answer, if `event` is one of the requests that a Single hears.
pub(crate) fn take_answer(
    encounter: &mut Encounter,
    event: EventType,
    answer: Value<'_>,
) -> Result<(), Fault> {
    let is_true = danmakufu::is_true(answer);
    match Event::REQUESTS.into_iter().find(|&request| EventType::from(request) == event) {
        Some(Event::RequestLife) if matches!(answer.kind(), Kind::Array(_)) => {
            encounter.lives =
                answer.items().take(MOST_BOSSES).map(f64::read).collect::<Result<_, _>>()?;
        }
        Some(Event::RequestLife) => encounter.lives = vec![f64::read(answer)?],
        Some(Event::RequestTimer) => encounter.timer = Timer::of_seconds(f64::read(answer)?),
        Some(Event::RequestSpellScore) => encounter.spell_score = f64::read(answer)?,
        Some(Event::RequestIsSpell) => encounter.is_spell = is_true,
        Some(Event::RequestIsLastSpell) => encounter.is_last_spell = is_true,
        Some(Event::RequestIsDurableSpell) => encounter.is_durable_spell = is_true,
        Some(Event::Timeout) | None => {}
    }
    Ok(())
}

impl Stage<'_> {
    /// The position of the scene that is running in a root's fight.
    fn live_scene(&self, root: ScriptNumber) -> Option<usize> {
        self.fight
            .boss_scenes
            .iter()
            .rposition(|scene| scene.root == root && scene.progress != Progress::Idle)
    }

    pub(crate) fn scene_for(&self, script: ScriptId) -> Option<&BossScene> {
        self.fight.boss_scenes.get(self.live_scene(self.number_of(self.root_of(script)))?)
    }

    /// The Single that is running in a root's fight.
    pub(crate) fn running_single(&self, root: ScriptNumber) -> Option<ScriptId> {
        self.fight.script_of(self.fight.boss_scenes[self.live_scene(root)?].running()?)
    }

    fn scene_at(&self, id: ObjectId) -> Option<usize> {
        let owner = self
            .encounters
            .iter()
            .find(|(_, it)| it.scene_object == Some(id))
            .map(|(&script, _)| self.number_of(script));
        self.fight
            .boss_scenes
            .iter()
            .position(|scene| scene.object.map_or(Some(scene.root) == owner, |own| own == id))
    }

    /// The encounter of the Single that a scene's object is running.
    fn encounter_at(&mut self, id: ObjectId) -> Option<&mut Encounter> {
        match self.scene_at(id) {
            Some(at) => self
                .fight
                .script_of(self.fight.boss_scenes[at].running()?)
                .and_then(|script| self.scene.encounters.get_mut(&script)),
            None => self.scene.encounters.values_mut().find(|it| it.scene_object == Some(id)),
        }
    }

    /// The life of a Single's bosses, counting those that it has yet to make unless time is up.
    fn life_left(&mut self, Encounter { lives, bosses, timer, .. }: &Encounter) -> f64 {
        let unmade =
            lives.iter().skip(bosses.len()).filter(|_| timer.is_none_or(|timer| timer.left > 0));
        let made = bosses.iter().map(|&id| self.enemy(id).map_or(0.0, |boss| boss.life.max(0.0)));
        made.chain(unmade.copied()).fold(0.0, |sum, life| sum + life)
    }

    /// Notes where a Single's bosses are, and gives what has become of it.
    fn judge(&mut self, at: usize) -> Verdict {
        let scene = &self.fight.boss_scenes[at];
        let (progress, script) =
            (scene.progress, scene.running().and_then(|number| self.fight.script_of(number)));
        let Some(single) =
            script.and_then(|script| self.encounters.get(&script)).map(Encounter::fight)
        else {
            let is_gone = script.is_none_or(|script| self.fight.members[&script].is_closing);
            return if is_gone { Verdict::Over } else { Verdict::Undecided };
        };
        let places: Vec<_> = single.bosses.iter().filter_map(|&boss| self.position(boss)).collect();
        let (are_gone, left) = (places.is_empty(), single.timer.map(|timer| timer.left));
        if !are_gone {
            self.fight.boss_scenes[at].places = places;
        }
        let is_own = self.fight.boss_scenes[at].object.is_some() || self.fight.is_game();
        match progress {
            Progress::Decided(_) if !is_own => Verdict::Undecided,
            Progress::Decided(ticks) => {
                let timer = script
                    .and_then(|script| self.scene.encounters.get_mut(&script)?.timer.as_mut());
                timer.into_iter().for_each(|timer| timer.left = ticks);
                if are_gone { Verdict::Over } else { Verdict::Undecided }
            }
            _ if single.bosses.is_empty() && left != Some(0) || self.life_left(&single) > 0.0 => {
                Verdict::Undecided
            }
            _ => {
                self.fight.boss_scenes[at].progress = Progress::Decided(left.unwrap_or(0));
                let is_clean = single.player_hits == 0 && single.player_bombs == 0;
                Verdict::Decided {
                    gains_spell: single.is_spell
                        && is_clean
                        && (left != Some(0) || single.is_durable_spell),
                }
            }
        }
    }
}

enum Verdict {
    Undecided,
    Decided { gains_spell: bool },
    Over,
}

impl Fights {
    /// Loads those of a scene's Singles that have not been loaded.
    fn load_singles(&self, vm: &mut Vm, loader: ScriptId, id: ObjectId) -> Result<(), Error> {
        loop {
            let stage = self.stage();
            let singles = stage.scene_at(id).map(|at| &stage.fight.boss_scenes[at].singles);
            let Some((at, single)) =
                singles.and_then(|all| all.iter().enumerate().find(|it| it.1.script.is_none()))
            else {
                return Ok(());
            };
            let path = single.path.clone();
            drop(stage);
            let script = self.load(vm, loader, &path, Class::System)?;
            self.edit_single(id, at, |stage, single| single.script = Some(stage.number_of(script)));
        }
    }

    fn edit_single(&self, id: ObjectId, at: usize, edit: impl FnOnce(&mut Stage<'_>, &mut Single)) {
        let mut stage = self.stage();
        if let Some(scene) = stage.scene_at(id)
            && let Some(mut single) = stage.fight.boss_scenes[scene].singles.get(at).cloned()
        {
            edit(&mut stage, &mut single);
            stage.fight.boss_scenes[scene].singles[at] = single;
        }
    }

    /// Questions every Single of a scene, and starts the first.
    fn register_scene(&self, vm: &mut Vm, loader: ScriptId, id: ObjectId) -> Result<(), Error> {
        self.load_singles(vm, loader, id)?;
        for at in 0..MOST_SINGLES {
            let mut script = None;
            self.edit_single(id, at, |stage, single| {
                script = single.script.and_then(|number| stage.fight.script_of(number))
            });
            let Some(script) = script else { continue };
            Event::REQUESTS.into_iter().for_each(|request| _ = self.tell(vm, script, request, []));
            self.edit_single(id, at, |stage, single| {
                let answers = stage.encounter(script);
                (single.life, single.timer) = (answers.lives.iter().sum(), answers.timer.take());
            });
        }
        let at = self.stage().scene_at(id);
        at.into_iter().for_each(|at| self.start_single(vm, at));
        Ok(())
    }

    /// Starts the Single that a scene has come to, or ends the scene if there is none.
    fn start_single(&self, vm: &mut Vm, at: usize) {
        let mut stage = self.stage();
        let scene = &mut stage.fight.boss_scenes[at];
        scene.progress = Progress::Fighting;
        let Some(Single { script, timer, .. }) = scene.singles.get(scene.at).cloned() else {
            let BossScene { root, object, .. } = stage.fight.boss_scenes.remove(at);
            let own = stage
                .fight
                .script_of(root)
                .and_then(|script| stage.scene.encounters.get_mut(&script)?.scene_object.take());
            object.or(own).into_iter().for_each(|id| stage.delete(id));
            if object.is_none() {
                stage.fight.end_soon(root);
            }
            return;
        };
        let Some(script) = script.and_then(|number| stage.fight.script_of(number)) else { return };
        stage.encounter(script).timer = timer;
        (stage.encounter(script).player_hits, stage.encounter(script).player_bombs) = (0, 0);
        drop(stage);
        self.start(vm, script);
        self.announce(vm, Audience::All, Happening::StartStep, []);
    }

    pub(crate) fn advance_boss_scene(&self, vm: &mut Vm, root: ScriptNumber) {
        let mut stage = self.stage();
        let verdict = stage.live_scene(root).map(|at| stage.judge(at));
        let single = stage.running_single(root);
        drop(stage);
        match verdict {
            Some(Verdict::Decided { gains_spell: true }) => {
                _ = self.announce(vm, Audience::All, Happening::GainSpell, [])
            }
            Some(Verdict::Over) => {
                self.announce(vm, Audience::All, Happening::EndStep, []);
                let mut stage = self.stage();
                single
                    .and_then(|script| stage.scene.encounters.get_mut(&script))
                    .into_iter()
                    .for_each(|it| it.timer = None);
                let Some(at) = stage.live_scene(root) else { return };
                stage.fight.boss_scenes[at].at += 1;
                drop(stage);
                self.start_single(vm, at);
            }
            _ => {}
        }
    }
}

/// The object of the scene that is running. That of a launched Single is made when first asked for.
fn scene_object(stage: &mut Stage<'_>, context: &mut Context<'_, '_>) -> Result<ObjectId, Fault> {
    let root = stage.root_of(context.script());
    match (stage.scene_for(root).map(|scene| scene.object), stage.encounter(root).scene_object) {
        (None, _) if stage.fight.members.contains_key(&root) => Ok(ObjectId::INVALID),
        (Some(Some(id)), _) | (_, Some(id)) => Ok(id),
        _ => {
            let id = create(stage, context, |scene, _, limit| {
                scene.add(root, ObjectKind::BossScene, limit)
            })?;
            Ok(*stage.encounter(root).scene_object.insert(id))
        }
    }
}

fn scene_info<'gc>(
    stage: &mut Stage<'_>,
    context: &Context<'_, 'gc>,
    id: ObjectId,
    key: Info,
) -> Option<Value<'gc>> {
    let single = stage
        .encounter_at(id)
        .map(|it| it.fight())
        .or(stage.scene_at(id).map(|_| Encounter::default()))?;
    let (life, full_life) =
        (stage.life_left(&single), single.lives.iter().fold(0.0, |sum, life| sum + life));
    let (singles, at) = stage
        .scene_at(id)
        .map(|at| &stage.fight.boss_scenes[at])
        .map_or((&[][..], 0), |it| (&it.singles[..], it.at));
    let step = singles.get(at).map_or(u32::MAX, |single| single.step);
    let in_step =
        || {
            singles.iter().enumerate().filter(|(_, it)| it.step == step).map(|(own, it)| {
                (own, if own == at && it.life == 0.0 { full_life } else { it.life })
            })
        };
    let (whole_step, step_life) = (
        in_step().fold(0.0, |sum, it| sum + it.1),
        in_step().filter(|it| it.0 > at).fold(life, |sum, it| sum + it.1),
    );
    let steps_left =
        singles.chunk_by(|a, b| a.step == b.step).filter(|steps| steps[0].step > step).count();
    let (timer, whole) = (single.timer, |number: i64| Whole(number).give(context));
    Some(match key {
        Info::IsSpell => single.is_spell.into(),
        Info::IsLastSpell => single.is_last_spell.into(),
        Info::IsDurableSpell => single.is_durable_spell.into(),
        Info::IsLastStep => (steps_left == 0 && step_life <= 0.0).into(),
        Info::Timer => whole(timer.map_or(UNTIMED, |timer| timer.left / TICKS_PER_SECOND).into()),
        Info::TimerFrames => whole(timer.map_or(-1, |timer| timer.left.into())),
        Info::WholeTimerFrames => whole(timer.map_or(-1, |timer| timer.whole.into())),
        Info::SpellScore => {
            let share = timer
                .filter(|_| !single.is_durable_spell)
                .map_or(1.0, |it| f64::from(it.left) / f64::from(it.whole));
            whole((single.spell_score * share) as i64)
        }
        Info::PlayerHits => whole(single.player_hits.into()),
        Info::PlayerBombs => whole(single.player_bombs.into()),
        Info::StepsLeft => whole(steps_left as i64),
        Info::StepSingles => whole(in_step().count() as i64),
        Info::StepShares => in_step()
            .scan(0.0, |sum, it| {
                *sum += it.1 / whole_step;
                Some(*sum)
            })
            .collect::<Vec<_>>()
            .give(context),
        Info::FullLife => full_life.into(),
        Info::CurrentLife => life.into(),
        Info::FullStepLife => whole_step.max(full_life).into(),
        Info::StepLife => step_life.into(),
        _ => 0.0.into(),
    })
}

fn add_single(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, '_>,
    id: ObjectId,
    step: u32,
    path: &str,
) -> Result<(), Fault> {
    stage.reserve(context, size_of::<Single>() + path.len())?;
    let Some(scene) = stage
        .scene_at(id)
        .map(|at| &mut stage.fight.boss_scenes[at])
        .filter(|it| it.progress == Progress::Idle)
    else {
        return Ok(());
    };
    if scene.singles.len() >= MOST_SINGLES {
        return Err(Error::runtime(format!("a boss scene may have {MOST_SINGLES} Singles"))
            .with_help("use several scenes, one after another")
            .into());
    }
    let at = scene.singles.partition_point(|single| single.step <= step);
    scene
        .singles
        .insert(at, Single { step, path: path.to_owned(), script: None, life: 0.0, timer: None });
    Ok(())
}

fn create_scene(stage: &mut Stage<'_>, context: &mut Context<'_, '_>) -> Result<ObjectId, Fault> {
    if stage.fight.boss_scenes.len() >= MOST_SCENES {
        return Err(Error::runtime(format!("there are {MOST_SCENES} boss scenes already"))
            .with_help("make each when it is needed")
            .into());
    }
    let id = create(stage, context, |scene, script, limit| {
        scene.add(script, ObjectKind::BossScene, limit)
    })?;
    let root = stage.number_of(stage.root_of(context.script()));
    stage.fight.boss_scenes.push(BossScene {
        object: Some(id),
        singles: Vec::new(),
        progress: Progress::Idle,
        ..BossScene::around(root)
    });
    Ok(id)
}

fn register_scene(stage: &mut Stage<'_>, loader: ScriptId, id: ObjectId) -> Result<(), Fault> {
    let is_idle =
        stage.scene_at(id).is_some_and(|at| stage.fight.boss_scenes[at].progress == Progress::Idle);
    match stage.scene_for(loader).and_then(|scene| scene.object) {
        _ if !is_idle => Ok(()),
        Some(other) if stage.exists(other) => {
            Err(Error::runtime("another boss scene is still running")
                .with_help("wait until `Obj_IsDeleted` is true of it")
                .into())
        }
        _ => stage.then(move |fights, vm| {
            fights.register_scene(vm, loader, id).map(|()| Answer::Nothing)
        }),
    }
}

fn mark_spell(stage: &mut Stage<'_>, id: ObjectId, is_spell: bool) -> Result<(), Fault> {
    let Some(single) = stage.encounter_at(id) else { return Ok(()) };
    single.is_spell = is_spell;
    if is_spell {
        (single.player_hits, single.player_bombs) = (0, 0);
    }
    let event = if is_spell { Happening::StartSpell } else { Happening::EndSpell };
    stage.then(move |fights, vm| {
        Ok(Answer::of(fights.announce(vm, Audience::All, event, []).then_some(None).flatten()))
    })
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "The boss scene that is running, or `ID_INVALID`."
        fn GetEnemyBossSceneObjectID() |context, stage| scene_object(stage, context)?;
        "Makes a boss scene, which does nothing until it is registered."
        fn ObjEnemyBossScene_Create() |context, stage| create_scene(stage, context)?;
        "Adds a Single to a step, which is one life bar."
        fn ObjEnemyBossScene_Add(scene: ObjectId, step: u32, path: Path) |context, stage| add_single(stage, context, scene, step, path.0)?;
        "Loads a scene's Singles now."
        fn ObjEnemyBossScene_LoadInThread(scene: ObjectId) |context, stage| {
            let loader = context.script();
            stage.then(move |fights, vm| fights.load_singles(vm, loader, scene).map(|()| Answer::Nothing))?
        };
        "Questions every Single, and starts the first. The scene deletes itself after the last."
        fn ObjEnemyBossScene_Regist(scene: ObjectId) |context, stage| register_scene(stage, context.script(), scene)?;
        "Makes `INFO_IS_SPELL` true, counts the player's hits from now, and sends `EV_START_BOSS_SPELL`."
        fn ObjEnemyBossScene_StartSpell(scene: ObjectId) |_, stage| mark_spell(stage, scene, true)?;
        "Sets the frames that are left. In SV4 they are seconds."
        fn ObjEnemyBossScene_SetSpellTimer(scene: ObjectId, frames: f64) |context, stage| stage.encounter_at(scene).map(|single| {
            single.timer = if danmakufu::dialect(context).is_like_ph3() { Timer::of_ticks(frames as u32) } else { Timer::of_seconds(frames) }
        });
        "What an `INFO_` constant asks of the timer, the spell, the player's hits and bombs, the life or the steps."
        fn ObjEnemyBossScene_GetInfo(scene: ObjectId, key: Option<Info>) |context, stage| key.and_then(|key| scene_info(stage, context, scene, key)).unwrap_or(nothing());
    }
    functions! { vm, fights, sx;
        "Makes `INFO_IS_SPELL` false, and sends `EV_END_BOSS_SPELL`."
        fn ObjEnemyBossScene_EndSpell(scene: ObjectId) |_, stage| mark_spell(stage, scene, false)?;
    }
}
