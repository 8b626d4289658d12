//! Gives a VM an engine's functions and objects, and words their errors.

use std::any::Any;
use std::rc::Rc;

use nh_compiler::environment::HostId;
use nh_compiler::error::shorten;
use nh_compiler::signature::{Arity, HostKind};

use crate::heap::Value;
use crate::vm::foreign::Proxy;
use crate::vm::{Context, Fault, FaultKind, Reply};
use crate::{Error, ScriptId, Signature, Vm};

/// Makes a function's signature from its name, its parameters' names and its documentation.
pub fn signature(name: &str, params: &[&str], doc: &str) -> Signature {
    Signature::new(name).with_params(params.iter().copied()).with_doc(doc)
}

/// Registers a function that takes from `least` to `most` values of any type.
pub fn register(
    vm: &mut Vm,
    signature: Signature,
    (least, most): (usize, Option<usize>),
    body: impl for<'gc> Fn(&mut Context<'_, 'gc>, &[Value<'gc>]) -> Result<Value<'gc>, Fault> + 'static,
) {
    vm.install(signature.with_arity(Arity { least, most }), Box::new(body));
}

/// Registers a name whose value `get` gives each time it is read.
pub fn register_property(
    vm: &mut Vm,
    name: &str,
    get: impl for<'gc> Fn(&mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> + 'static,
) {
    let mut signature = Signature::new(name);
    signature.kind = HostKind::Property;
    vm.install(signature, Box::new(move |context, _| get(context)));
}

/// Sets the proxy, which gives meaning to the handles that scripts hold.
pub fn set_proxy(vm: &mut Vm, proxy: impl Proxy + 'static) {
    vm.host.proxy = Some(Box::new(proxy));
}

/// Stores what [`Context::extension`] gives.
pub fn set_extension(vm: &mut Vm, extension: Rc<dyn Any>) {
    vm.host.extension = Some(extension);
}

/// Passes over the ticks in which none of a script's tasks is due.
pub fn skip_idle_ticks(vm: &mut Vm, script: ScriptId) {
    vm.skip_idle_ticks(script);
}

/// The error that `owner` has no `what` called `name`, where `what` is a word such as "field". Its
/// help offers the nearest of `known`, or else lists them all.
#[cold]
pub fn unknown<'a>(
    owner: &str,
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Fault {
    let known: Vec<_> = known.into_iter().collect();
    let help = match nh_compiler::error::nearest(name, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if known.is_empty() => "it has none".to_owned(),
        None => format!("it has `{}`", known.join("`, `")),
    };
    Error::runtime(format!("{owner} has no {what} `{}`", shorten(name, 60))).with_help(help).into()
}

/// An error of the kind [`Request`](crate::ErrorKind::Request).
pub fn request(message: String) -> Error {
    Error::request(message)
}

/// Sets what is called when a script has closed or been unloaded, so that its objects can go too.
pub fn on_close(vm: &mut Vm, close: impl Fn(ScriptId) + 'static) {
    vm.host.on_close = Box::new(close);
}

/// What a host function returns to go on with the whole VM, so that it can call into scripts.
pub fn reenter(work: impl FnOnce(&mut Vm) -> Reply + 'static) -> Fault {
    FaultKind::Reenter(Box::new(work)).into()
}

/// Runs `work` with the VM and with what [`Vm::with_context`] has lent, or gives `None` if that is
/// not a `C`. It is for use within [`reenter`].
pub fn with_lent<C: 'static, T>(vm: &mut Vm, work: impl FnOnce(&mut Vm, &mut C) -> T) -> Option<T> {
    let lent = vm.host.lent.share();
    lent.borrow().get().map(|context| work(vm, context))
}

/// A function that scripts reach only once it has been bound to an object.
#[derive(Clone, Copy)]
pub struct Member(HostId);

impl Member {
    /// Registers a function whose first argument is the object, which `signature` and its arity
    /// leave out.
    pub fn register(
        vm: &mut Vm,
        signature: Signature,
        (least, most): (usize, Option<usize>),
        body: impl for<'gc> Fn(&mut Context<'_, 'gc>, &[Value<'gc>]) -> Result<Value<'gc>, Fault>
        + 'static,
    ) -> Self {
        let mut signature = signature.with_arity(Arity { least, most });
        signature.kind = HostKind::Member;
        Self(vm.install(signature, Box::new(body)))
    }

    /// The function as a value that a script can call, or `nil` if `object` is not a host object.
    pub fn bound_to(self, object: Value<'_>) -> Value<'_> {
        object.as_object().map_or(Value::NIL, |object| Value::method(object, self.0))
    }
}
