//! The functions that load scripts, pass them values and send events.

use nh_core::raw::{Context, Fault, Kept, Value, danmakufu};
use nh_core::{Error, Vm};

use crate::boss_scene::take_answer;
use crate::constants::Status;
use crate::declare::functions;
use crate::events::{Arguments, Audience, EventType};
use crate::fight::{Answer, Fights, Stage, table_of};
use crate::files::folder_part;
use crate::scripts::{Class, ScriptNumber};
use crate::values::{Argument, Given, Maybe, Path, Rest, Whole, nothing};

/// The names of the common tables that hold each script's arguments, and its result.
const ARGUMENTS: &str = "arguments";
const RESULTS: &str = "results";
const FUEL_PER_EVENT: usize = 40;

impl Argument<'_> for ScriptNumber {
    fn read(value: Value<'_>) -> Result<Self, Fault> {
        f64::read(value).map(|number| Self(number as i64))
    }
}

fn load(
    stage: &Stage<'_>,
    context: &Context<'_, '_>,
    Path(path): Path<'_>,
    class: Option<Class>,
) -> Result<(), Fault> {
    let (loader, path) = (context.script(), path.to_owned());
    let own_class = stage.class_of(loader);
    stage.then(move |fights, vm| {
        let part = fights.load(vm, loader, &path, class.unwrap_or(own_class))?;
        let number = fights.stage().number_of(part);
        class.into_iter().for_each(|_| fights.start(vm, part));
        Ok(Answer::Whole(Whole(number.0)))
    })
}

/// Loads and starts the one script of a class, unless the fight has it already.
fn start_only(
    stage: &Stage<'_>,
    context: &Context<'_, '_>,
    path: Path<'_>,
    class: Class,
) -> Result<(), Fault> {
    if stage.fight.audience(Audience::Head(class)).is_empty() {
        load(stage, context, path, Some(class))
    } else {
        Ok(())
    }
}

/// Sends an event to the script `to`, or with `None` to all.
fn notify<'gc>(
    stage: &Stage<'_>,
    context: &mut Context<'_, 'gc>,
    to: Option<ScriptNumber>,
    event: f64,
    values: &[Value<'gc>],
) -> Result<(), Fault> {
    context.pay(
        FUEL_PER_EVENT + stage.fight.members.len() * if to.is_some() { 1 } else { FUEL_PER_EVENT },
    )?;
    let arguments = Arguments::Scripts(Kept::new(context, context.array(values)));
    let to = to.map(|number| stage.fight.script_of(number));
    stage.then(move |fights, vm| {
        Ok(Answer::of(match to {
            Some(script) => script
                .and_then(|script| fights.tell(vm, script, EventType(event), arguments))
                .map(|result| result.0),
            None => fights
                .announce(vm, Audience::All, EventType(event), arguments)
                .then_some(None)
                .flatten(),
        }))
    })
}

fn no_argument(of: &str, index: f64) -> Fault {
    Error::runtime(format!("this {of} has no argument {index}"))
        .with_help("arguments count from 0")
        .into()
}

fn event_arguments<'gc>(
    stage: &mut Stage<'_>,
    context: &Context<'_, 'gc>,
) -> Result<Option<Value<'gc>>, Fault> {
    let arguments =
        stage.unsaved.hearing(context.script()).map(|hearing| match &hearing.arguments {
            Arguments::Engines(data) => Ok(data.iter().collect::<Vec<_>>().give(context)),
            Arguments::Scripts(kept) => kept.get(context),
        });
    arguments.transpose()
}

fn set_result<'gc>(
    stage: &mut Stage<'_>,
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
) -> Result<(), Fault> {
    let script = context.script();
    let Some(hearing) = stage.unsaved.hearing(script) else {
        let all = danmakufu::common_table(context, RESULTS)?;
        return context.set_entry(all, (stage.number_of(script).0 as f64).into(), Some(value));
    };
    hearing.result = Some((Kept::new(context, value), danmakufu::is_true(value)));
    let event = hearing.event;
    take_answer(stage.encounter(script), event, value)
}

fn root_path(stage: &Stage<'_>, context: &Context<'_, '_>) -> String {
    stage
        .fight
        .members
        .get(&stage.root_of(context.script()))
        .map(|root| root.path.clone())
        .unwrap_or_default()
}

fn own_folder(path: &str) -> String {
    danmakufu::folder_of(path).to_owned()
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Loads a script, runs its top level and `@Loading`, and gives its id."
        fn LoadScript(path: Path) |context, stage| load(stage, context, path, None)?;
        "The same as `LoadScript`."
        fn LoadScriptInThread(path: Path) |context, stage| load(stage, context, path, None)?;
        "Runs a loaded script's `@Initialize`, and gives it a turn in each frame from then on."
        fn StartScript(id: ScriptNumber, _unloads: Maybe<bool>) |_, stage| {
            let script = stage.fight.script_of(id);
            stage.then(move |fights, vm| Ok(Answer::of(script.and_then(|script| { fights.start(vm, script); None }))))?
        };
        "Starts the script that hears of deleted shots."
        fn StartShotScript(path: Path) |context, stage| start_only(stage, context, path, Class::Shot)?;
        "Starts the script that hears of items."
        fn StartItemScript(path: Path) |context, stage| start_only(stage, context, path, Class::Item)?;
        "Ends the fight: every script closes."
        fn CloseStgScene() |context, stage| {
            let root = stage.number_of(stage.root_of(context.script()));
            stage.fight.close_all(root)
        };
        "Gives a loaded script an argument."
        fn SetScriptArgument(id: ScriptNumber, index: f64, value: Value) |context, stage| if stage.fight.member(id).is_some() {
            table_of(context, ARGUMENTS, id.0).and_then(|table| context.set_entry(table, index.into(), Some(value)))?
        };
        "One of this script's arguments."
        fn GetScriptArgument(index: f64) |context, stage| {
            let table = table_of(context, ARGUMENTS, stage.number_of(context.script()).0)?;
            context.entry(table, index.into())?.ok_or_else(|| no_argument("script", index))?
        };
        "How many arguments this script has."
        fn GetScriptArgumentCount() |context, stage| Whole::of(table_of(context, ARGUMENTS, stage.number_of(context.script()).0)?.entries().count());
        "Answers the event that is being handled. Outside `@Event`, sets the script's own result."
        fn SetScriptResult(value: Value) |context, stage| set_result(stage, context, value)?;
        "A script's result, which lasts after it has closed."
        fn GetScriptResult(id: ScriptNumber) |context, _| {
            let all = danmakufu::common_table(context, RESULTS)?;
            context.entry(all, (id.0 as f64).into())?.unwrap_or(nothing())
        };
        "Runs a script's `@Event` at once, and gives its answer."
        fn NotifyEvent(id: ScriptNumber, _type: f64, values: Rest) |context, stage| notify(stage, context, Some(id), _type, &values.0)?;
        "Runs the `@Event` of every started script, this one too."
        fn NotifyEventAll(_type: f64, values: Rest) |context, stage| notify(stage, context, None, _type, &values.0)?;
        "In `@Event`, the `EV_` constant of what is asked or has happened."
        fn GetEventType() |context, stage| stage.unsaved.hearing(context.script()).map(|hearing| Whole(hearing.event.0 as i64));
        "In `@Event`, one of the values that came with the event."
        fn GetEventArgument(index: f64) |context, stage| match event_arguments(stage, context)? {
            Some(all) => all.items().nth(index as usize).filter(|_| index >= 0.0).ok_or_else(|| no_argument("event", index))?,
            None => nothing(),
        };
        "The path of the script that the fight was launched from."
        fn GetMainStgScriptPath() |context, stage| root_path(stage, context);
        "The folder of that script."
        fn GetMainStgScriptDirectory() |context, stage| own_folder(&root_path(stage, context));
        "An empty string, because no package is running."
        fn GetMainPackageScriptPath() |_, _| String::new();
        "The folder of this script's own file, even in a file that it includes."
        fn GetMainScriptDirectory() |context, _| own_folder(context.program().0.files.first().map_or("", |own| own.path()));
        "A path up to its last `/`."
        fn GetFileDirectory(path: Path) |_, _| folder_part(path.0).replace('\\', "/");
        "Always false."
        fn IsReplay() |_, _| false;
    }
    functions! { vm, fights, sx;
        "Runs this script's own `@Event`, and gives its answer."
        fn NotifyEventOwn(_type: f64, values: Rest) |context, stage| notify(stage, context, Some(stage.number_of(context.script())), _type, &values.0)?;
        "In `@Event`, how many values came with the event."
        fn GetEventArgumentCount() |context, stage| event_arguments(stage, context)?.map(|all| Whole::of(all.items().count()));
        "Holds a script still, or lets it go on."
        fn PauseScript(id: ScriptNumber, pauses: bool) |_, stage| stage.fight.member(id).map(|member| member.is_paused = pauses);
        "A script's `STATUS_` constant."
        fn GetScriptStatus(id: ScriptNumber) |_, stage| match stage.fight.member(id) {
            None => Status::Invalid,
            Some(member) if member.is_closing => Status::Closing,
            Some(member) if member.is_paused => Status::Paused,
            Some(member) if member.started.is_some() => Status::Running,
            Some(_) => Status::Loaded,
        }.number();
        "The same as `GetMainScriptDirectory`."
        fn GetParentScriptDirectory() |context, _| own_folder(context.program().0.files.first().map_or("", |own| own.path()));
    }
}
