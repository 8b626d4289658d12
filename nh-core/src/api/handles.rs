//! Script functions and tables that Rust keeps. They are safe from the collector until dropped.

use std::fmt;

use gc_arena::{DynamicRoot, Gc, Rootable};

use super::raw::{Scope, Stop, Value};
use super::{Args, FromScript, IntoScript};
use crate::heap::Key;
use crate::vm::access;
use crate::{Error, ScriptId, Vm};

#[derive(Clone)]
struct Rooted {
    /// The script that gave it, which pays for what is done with it.
    script: ScriptId,
    root: DynamicRoot<Rootable![Value<'_>]>,
}

impl Rooted {
    fn new<'gc>(scope: &Scope<'_, 'gc>, value: Value<'gc>) -> Self {
        Self {
            script: scope.state.script,
            root: scope.handles.stash(scope.heap.mc, Gc::new(scope.heap.mc, value)),
        }
    }

    fn get<'gc>(&self, scope: &Scope<'_, 'gc>) -> Result<Value<'gc>, Stop> {
        let value = scope.handles.try_fetch(&self.root).map(|value| *value);
        value.map_err(|_| {
            Error::request("this handle belongs to another VM")
                .with_help("a value cannot move between VMs")
                .into()
        })
    }
}

/// A script's function or closure. It follows reloads, and can be called while its script is loaded.
#[derive(Clone)]
pub struct Function(Rooted);

/// A script's table. Rust and the script see each other's changes.
#[derive(Clone)]
pub struct Table(Rooted);

impl Function {
    /// Calls it. It must finish without waiting.
    pub fn call<R: FromScript>(&self, vm: &mut Vm, args: impl Args) -> Result<R, Error> {
        vm.call_value(self.0.script, |scope| self.0.get(scope), args)
    }
}

impl Table {
    /// A field. One that is absent reads as nil, so ask for an `Option` if it may be.
    pub fn get<R: FromScript>(&self, vm: &mut Vm, key: impl IntoScript) -> Result<R, Error> {
        vm.begin_entry().prepare(self.0.script)?;
        vm.attempt_once(self.0.script, |scope, _| {
            let (table, key) = (self.0.get(scope)?.as_table(), Key::new(key.into_script(scope)?));
            R::from_script(
                scope,
                table.zip(key).and_then(|(table, key)| table.get(key)).unwrap_or(Value::NIL),
            )
        })
    }

    /// Sets a field.
    pub fn set(
        &self,
        vm: &mut Vm,
        key: impl IntoScript,
        value: impl IntoScript,
    ) -> Result<(), Error> {
        vm.begin_entry().prepare(self.0.script)?;
        vm.attempt_once(self.0.script, |scope, _| {
            let (table, key, value) =
                (self.0.get(scope)?, key.into_script(scope)?, value.into_script(scope)?);
            access::set_index(scope, table, key, value)
        })
    }

    /// The whole table as a Rust value, such as a `HashMap` or a [`Serde`](crate::Serde) type.
    pub fn convert<R: FromScript>(&self, vm: &mut Vm) -> Result<R, Error> {
        vm.begin_entry().prepare(self.0.script)?;
        vm.attempt(self.0.script, |scope, _| R::from_script(scope, self.0.get(scope)?))
    }
}

macro_rules! handles {
    ($($type:ident $name:literal $wanted:literal;)*) => {$(
        impl FromScript for $type {
            fn from_script<'gc>(scope: &mut Scope<'_, 'gc>, value: Value<'gc>) -> Result<Self, Stop> {
                if value.type_name() == $name { Ok(Self(Rooted::new(scope, value))) } else { Err(Stop::mismatch($wanted, value)) }
            }
        }

        impl IntoScript for &$type {
            fn into_script<'gc>(self, scope: &mut Scope<'_, 'gc>) -> Result<Value<'gc>, Stop> {
                self.0.get(scope)
            }
        }

        impl IntoScript for $type {
            fn into_script<'gc>(self, scope: &mut Scope<'_, 'gc>) -> Result<Value<'gc>, Stop> {
                self.0.get(scope)
            }
        }

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($type)).field("script", &self.0.script).finish_non_exhaustive()
            }
        }
    )*};
}

handles! {
    Function "function" "a function";
    Table "table" "a table";
}
