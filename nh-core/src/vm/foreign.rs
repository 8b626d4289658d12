//! Fields of values that belong to the host: objects, through their class, and handles, through the
//! proxy.

use nh_compiler::error::{nearest, shorten};

use super::context::Context;
use super::host::ClassInfo;
use super::{Fault, Outcome, call};
use crate::heap::{Handle, HostObject, Value, View};

/// A change to the length of a list that a path leads to.
#[derive(Clone, Copy)]
pub enum ListEdit<'gc> {
    /// Adds an element at the end.
    Push(Value<'gc>),
    /// Takes the last element off.
    Pop,
    /// Adds an element before the one at this position.
    Insert(usize, Value<'gc>),
    /// Takes out the element at this position.
    Remove(usize),
    /// Takes out every element.
    Clear,
}

/// Gives handles their meaning. A handle of kind 0 is an entity, which scripts hold as it is. Any
/// other is a path to the host's data, and that data is copied when a script prints, copies or
/// loops over the path.
pub trait Proxy {
    /// Reads a field or an element. With `through`, the result is only a step on the way to
    /// another, so it may be a path even to a vector, and need not be checked yet.
    fn get<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
        key: Value<'gc>,
        through: bool,
    ) -> Result<Value<'gc>, Fault>;

    /// Writes a field or an element.
    fn set<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
        key: Value<'gc>,
        value: Value<'gc>,
    ) -> Result<(), Fault>;

    /// A deep copy of what a path leads to.
    fn contents<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
    ) -> Result<Value<'gc>, Fault>;

    /// How many elements or fields a path leads to. `None` if what it leads to has no length.
    fn len(&self, context: &mut Context<'_, '_>, handle: Handle) -> Result<Option<usize>, Fault>;

    /// Changes the list that a path leads to, and gives a copy of the element that it took out.
    fn edit<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
        edit: ListEdit<'gc>,
    ) -> Result<Option<Value<'gc>>, Fault>;

    /// A few words on an entity, for printing.
    fn describe(&self, handle: Handle) -> String;
}

/// Whether the value belongs to the host: a handle or a host object.
pub(crate) fn is_foreign(value: Value<'_>) -> bool {
    value.as_handle().is_some() || value.as_object().is_some()
}

fn proxy<'a>(context: &Context<'a, '_>) -> Outcome<&'a dyn Proxy> {
    context
        .host
        .proxy
        .as_deref()
        .ok_or_else(|| Fault::new("this value has no fields here", "it belongs to another host"))
}

fn class<'a>(context: &Context<'a, '_>, object: HostObject<'_>) -> Option<&'a ClassInfo> {
    context.host.classes.get(&(**object.contents()).type_id())
}

pub(crate) fn class_name<'a>(context: &Context<'a, '_>, value: Value<'_>) -> Option<&'a str> {
    Some(&class(context, value.as_object()?)?.name)
}

/// A few words on a handle or a host object, for printing and for errors.
pub(crate) fn describe(context: &Context<'_, '_>, value: Value<'_>) -> String {
    match (value.as_handle(), proxy(context)) {
        (Some(handle), Ok(proxy)) => proxy.describe(handle),
        _ => class_name(context, value).unwrap_or(value.type_name()).to_owned(),
    }
}

/// Reads a field or an element of a handle, or a field or a method of a host object.
#[inline(never)]
pub(crate) fn get<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
    key: Value<'gc>,
) -> Outcome<Value<'gc>> {
    if let Some(handle) = value.as_handle() {
        return proxy(context)?.get(context, handle, key, false);
    }
    let name = key.as_string().map_or("", |name| name.text());
    match value.as_object().and_then(|object| Some((object, class(context, object)?))) {
        Some((_, class)) if let Some(&getter) = class.getters.get(name) => {
            call::host(context, getter, &[value])
        }
        Some((object, class)) if let Some(&method) = class.methods.get(name) => {
            Ok(Value::method(object, method))
        }
        _ => Err(no_member(context, value, name)),
    }
}

/// Writes a field or an element of a handle, or a field of a host object.
#[inline(never)]
pub(crate) fn set<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
    key: Value<'gc>,
    new: Value<'gc>,
) -> Outcome<()> {
    if let Some(handle) = value.as_handle() {
        return proxy(context)?.set(context, handle, key, new);
    }
    let name = key.as_string().map_or("", |name| name.text());
    match value.as_object().and_then(|object| class(context, object)) {
        Some(class) if let Some(&setter) = class.setters.get(name) => {
            call::host(context, setter, &[value, new]).map(drop)
        }
        Some(class) if class.getters.contains_key(name) || class.methods.contains_key(name) => {
            Err(Fault::new(
                format!("`{name}` of `{}` is read-only", class.name),
                "the game does not let scripts set it",
            ))
        }
        _ => Err(no_member(context, value, name)),
    }
}

fn no_member(context: &Context<'_, '_>, value: Value<'_>, name: &str) -> Fault {
    let class = value.as_object().and_then(|object| class(context, object));
    let members = class.iter().flat_map(|class| class.getters.keys().chain(class.methods.keys()));
    let help = nearest(name, members.map(|member| member.as_str()))
        .map_or("an object has only what the game gives it".to_owned(), |near| {
            format!("did you mean `{near}`?")
        });
    Fault::new(format!("`{}` has no field `{}`", describe(context, value), shorten(name, 60)), help)
}

/// A copy of what a path leads to. Any other value is given back as it is.
#[inline]
pub(crate) fn contents<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
) -> Outcome<Value<'gc>> {
    match value.view() {
        View::Handle(handle @ Handle { kind: 1.., .. }) => {
            proxy(context)?.contents(context, handle)
        }
        _ => Ok(value),
    }
}

/// The length of what a handle leads to. `None` if that has none, or `value` is not a handle.
pub(crate) fn len<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
) -> Outcome<Option<usize>> {
    value.as_handle().map_or(Ok(None), |handle| proxy(context)?.len(context, handle))
}

/// The handle, if `value` is a path and not an entity.
#[inline]
pub(crate) fn as_path(value: Value<'_>) -> Option<Handle> {
    value.as_handle().filter(|handle| handle.kind != 0)
}

/// Changes the list that `path` leads to. Gives the element that was taken out, or else 0.
#[cold]
pub(crate) fn edit<'gc>(
    context: &mut Context<'_, 'gc>,
    path: Handle,
    edit: ListEdit<'gc>,
) -> Outcome<Value<'gc>> {
    Ok(proxy(context)?.edit(context, path, edit)?.unwrap_or(Value::ZERO))
}
