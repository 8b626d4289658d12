//! What an engine needs in order to host Danmakufu script.

use nh_compiler::catalogue::Family;
use nh_compiler::error::shorten;
use nh_compiler::front::path_key;
use nh_compiler::language::Language;
pub use nh_compiler::shot_data::{ShotData, ShotRecord};
use nh_compiler::signature::HostKind;

use super::{Context, Fault, Value};
pub use crate::vm::SceneHooks;
use crate::{Program, Signature, Vm, danmakufu};

/// Like [`raw::register`](super::register), for a function that only Danmakufu script can name.
pub fn register(
    vm: &mut Vm,
    mut signature: Signature,
    arity: (usize, Option<usize>),
    body: impl for<'gc> Fn(&mut Context<'_, 'gc>, &[Value<'gc>]) -> Result<Value<'gc>, Fault> + 'static,
) {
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

/// Whether Danmakufu script takes a value for true.
pub fn is_true(value: Value<'_>) -> bool {
    danmakufu::is_true(value)
}

/// The table called `name`, which lasts as long as the VM and is saved with the common data.
pub fn common_table<'gc>(context: &mut Context<'_, 'gc>, name: &str) -> Result<Value<'gc>, Fault> {
    context.unlimited(|context| danmakufu::common_table(context, name)).map(Value::from)
}

/// Sets the hooks that are told when scripts open and reload, and that supply their events.
pub fn set_scene(vm: &mut Vm, scene: impl SceneHooks + 'static) {
    vm.host.scene = Some(Box::new(scene));
}
