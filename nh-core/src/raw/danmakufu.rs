//! What an engine needs in order to host Danmakufu script.

use std::rc::Rc;

use nh_compiler::catalogue::Family;
use nh_compiler::error::shorten;
use nh_compiler::front::{self, path_key};
use nh_compiler::language::Literal;
use nh_compiler::signature::HostKind;

use super::{Context, Fault, Value};
use crate::{Compiler, Error, Program, ScriptId, Signature, Vm, danmakufu};

pub use nh_compiler::front::{DialectHint, is_sx_engine, places_from_root};
pub use nh_compiler::header::{Header, ScriptKind};
pub use nh_compiler::language::Language;
pub use nh_compiler::shot_data::{Edges, ShotData, ShotRecord};
pub use nh_compiler::source::{folder_of, normalize_path};

pub use crate::danmakufu::parts::{
    add_part, load_part, number_of, report, run_event, run_frame, start_part,
};
pub use crate::danmakufu::{AREAS, Easing, from_hsv};
pub use crate::vm::SceneHooks;

/// Like [`raw::register`](super::register), for a function that only Danmakufu script can name.
/// A function or a constant that the game has given this name is left in place.
pub fn register(
    vm: &mut Vm,
    mut signature: Signature,
    arity: (usize, Option<usize>),
    body: impl for<'gc> Fn(&mut Context<'_, 'gc>, &[Value<'gc>]) -> Result<Value<'gc>, Fault> + 'static,
) {
    let environment = &vm.environment;
    let earlier =
        environment.function(signature.name()).map(|id| environment.functions[id.0 as usize].kind);
    if earlier.is_some_and(|kind| kind != HostKind::Danmakufu)
        || environment.constants.contains_key(signature.name())
    {
        return;
    }
    signature.kind = HostKind::Danmakufu;
    super::register(vm, signature, arity, body);
}

/// Defines a constant that only Danmakufu script can name.
pub fn define(vm: &mut Vm, name: &str, value: f64) {
    vm.environment_mut().danmakufu_constants.insert(name.into(), value);
}

/// The built-ins of Danmakufu script in their groups, and then the host's functions for it.
pub fn functions(vm: &Vm) -> (Vec<(&'static str, Vec<Signature>)>, Vec<Signature>) {
    let hosts = vm.environment.functions.iter().filter(|f| f.kind == HostKind::Danmakufu);
    (Family::Danmakufu.signatures(), hosts.cloned().collect())
}

/// How a call to this function is written in Danmakufu script.
pub fn written_call(signature: &Signature) -> String {
    signature.written_in(Language::Sv4)
}

/// The shot data that the script loads as `path`, if it was found when the script was compiled.
pub fn shot_data<'p>(program: &'p Program, path: &str) -> Option<&'p ShotData> {
    program.0.shot_data.get(&path_key(path)).map(|data| &**data)
}

/// A short note that lists the engine's names which a Danmakufu script uses and which do nothing
/// here. `None` if it uses no such name.
pub fn ignored_summary(program: &Program) -> Option<String> {
    const MOST_NAMED: usize = 3;
    let names = &program.0.ignored_names;
    let named: Vec<_> = names.iter().take(MOST_NAMED).map(|name| shorten(name, 60)).collect();
    let more = match names.len().saturating_sub(MOST_NAMED) {
        0 => String::new(),
        more => format!(" and {more} more, which `nh check` lists"),
    };
    (!names.is_empty()).then(|| format!("ignoring {}{more}", named.join(", ")))
}

/// A note that names a script's dialect, and for ph3sx says how that was told.
pub fn dialect_note(program: &Program) -> Option<String> {
    let reason = program.0.sx_reason.as_ref().map(|reason| format!(", by {reason}"));
    program
        .is_danmakufu()
        .then(|| format!("read as {}{}", program.0.language.name(), reason.unwrap_or_default()))
}

/// Reads every Danmakufu script in one dialect, whatever its text says.
pub fn choose_dialect(vm: &mut Vm, dialect: Option<Language>) {
    vm.environment_mut().dialect = dialect;
}

/// The value of one of nh's own constants, if it is an int.
pub fn nh_constant(vm: &Vm, name: &str) -> Option<i64> {
    if let Some(&Literal::Int(whole)) = vm.environment.constants.get(name) {
        Some(whole)
    } else {
        None
    }
}

/// A compiler for the mod that a script is in.
pub fn compiler_of(vm: &Vm, script: ScriptId) -> Compiler {
    vm.compiler_for(vm.read(|world| {
        world.runners.get(&script).map(|it| it.state.budget.of_mod).unwrap_or_default()
    }))
}

/// Charges a script for work that is done outside its calls. Fails if it had no fuel left.
pub fn charge(vm: &mut Vm, script: ScriptId, fuel: usize) -> Result<(), Error> {
    vm.prepare(script)?;
    vm.enter(script, |context, _| context.fuel.has_some().map(|()| context.fuel.owe(fuel)))
}

/// The text of a file, in any encoding that Danmakufu script may have.
pub fn decode(bytes: &[u8]) -> Option<String> {
    front::decode_danmakufu("", bytes, &mut Vec::new()).ok().map(|file| file.text().to_owned())
}

/// What a file of shot data or item data says.
pub fn parse_shot_data(path: &str, bytes: &[u8]) -> Option<ShotData> {
    let file = front::decode_danmakufu(path, bytes, &mut Vec::new()).ok()?;
    Some(front::parse_shot_data(&file, &mut Vec::new()))
}

/// What the header of a script says.
pub fn parse_header(bytes: &[u8]) -> Option<Header> {
    front::decode_danmakufu("", bytes, &mut Vec::new()).ok().map(|file| front::header_of(&file))
}

/// The dialect of the running code.
#[inline]
pub fn dialect(context: &Context<'_, '_>) -> Language {
    context.language
}

/// A whole number as the running dialect has it: an int in ph3sx, and otherwise a real.
#[inline]
pub fn whole<'gc>(context: &Context<'_, 'gc>, number: i64) -> Value<'gc> {
    danmakufu::count(context.language, number)
}

/// The value as ph3 reads it where it wants a real. `None` for nil.
pub fn as_real(value: Value<'_>) -> Option<f64> {
    danmakufu::as_real(value)
}

/// Any value as a string.
pub fn text_of<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
) -> Result<Value<'gc>, Fault> {
    danmakufu::text_of(context, value)
}

/// A number from 0 up to 1, from the running script's generator.
pub fn random(context: &mut Context<'_, '_>) -> f64 {
    context.state.random.fraction()
}

/// Whether Danmakufu script takes a value for true.
pub fn is_true(value: Value<'_>) -> bool {
    danmakufu::is_true(value)
}

/// The table called `name`, which lasts as long as the VM and is saved with the common data.
pub fn common_table<'gc>(context: &mut Context<'_, 'gc>, name: &str) -> Result<Value<'gc>, Fault> {
    context.unlimited(|context| danmakufu::common_table(context, name)).map(Value::from)
}

/// Sets the hooks that run scripts' frames and send them events.
pub fn set_scene(vm: &mut Vm, scene: impl SceneHooks + 'static) {
    vm.host.scene = Some(Rc::new(scene));
}
