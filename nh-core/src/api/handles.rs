//! Script functions and tables that Rust keeps. They are safe from the collector until dropped.

use std::fmt;

use gc_arena::{DynamicRoot, Gc, Rootable};

use super::{Args, FromScript, IntoScript};
use crate::heap::{Key, Value, View};
use crate::vm::{Context, Fault, access};
use crate::{Error, ScriptId, Vm};

/// A script value that the collector keeps for as long as Rust holds this.
#[derive(Clone)]
pub struct Kept {
    /// The script that gave the value, which pays for what is done with it.
    script: ScriptId,
    root: DynamicRoot<Rootable![Value<'_>]>,
}

impl FromScript for Kept {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        Ok(Self::new(context, value))
    }
}

impl Kept {
    /// Keeps `value` for the running script.
    pub fn new<'gc>(context: &Context<'_, 'gc>, value: Value<'gc>) -> Self {
        Self {
            script: context.state.script,
            root: context.handles.stash(context.heap.mc, Gc::new(context.heap.mc, value)),
        }
    }

    /// The value. It is an error in another VM.
    pub fn get<'gc>(&self, context: &Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        let value = context.handles.try_fetch(&self.root).map(|value| *value);
        value.map_err(|_| {
            Error::request("this handle belongs to another VM")
                .with_help("a value cannot move between VMs")
                .into()
        })
    }
}

/// A script's function or closure. It follows reloads, and can be called while its script is
/// loaded.
#[derive(Clone)]
pub struct Function(Kept);

/// A script's table. Rust and the script see each other's changes.
#[derive(Clone)]
pub struct Table(Kept);

impl Function {
    /// The script that gave the function to the host.
    #[doc(hidden)]
    pub fn script(&self) -> ScriptId {
        self.0.script
    }

    /// Keeps a function for the script that it is written in, whichever script is running.
    #[doc(hidden)]
    pub fn at_home<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        let Self(kept) = Self::from_script(context, value)?;
        let script = match value.view() {
            View::Function(script, _) => script,
            View::Closure(closure) => closure.stamp().script(),
            _ => kept.script,
        };
        Ok(Self(Kept { script, ..kept }))
    }

    /// Calls the function, which must finish without waiting.
    pub fn call<R: FromScript>(&self, vm: &mut Vm, args: impl Args) -> Result<R, Error> {
        vm.call_value(self.0.script, |context| self.0.get(context), args)
    }
}

impl Table {
    /// Reads a field. An absent field reads as nil, so ask for an `Option` if it may be absent.
    pub fn get<R: FromScript>(&self, vm: &mut Vm, key: impl IntoScript) -> Result<R, Error> {
        vm.begin_entry().prepare(self.0.script)?;
        vm.attempt_once(self.0.script, |context, _| {
            let (table, key) =
                (self.0.get(context)?.as_table(), Key::of(key.into_script(context)?));
            R::from_script(context, table.and_then(|table| table.get(key)).unwrap_or(Value::NIL))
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
        vm.attempt_once(self.0.script, |context, _| {
            let (table, key, value) =
                (self.0.get(context)?, key.into_script(context)?, value.into_script(context)?);
            access::set_index(context, table, key, value)
        })
    }

    /// The whole table as a Rust value, such as a `HashMap` or a [`Serde`](crate::Serde) type.
    pub fn convert<R: FromScript>(&self, vm: &mut Vm) -> Result<R, Error> {
        vm.begin_entry().prepare(self.0.script)?;
        vm.attempt(self.0.script, |context, _| R::from_script(context, self.0.get(context)?))
    }
}

macro_rules! handles {
    ($($type:ident $name:literal $wanted:literal;)*) => {$(
        impl FromScript for $type {
            fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
                if value.type_name() == $name { Ok(Self(Kept::new(context, value))) } else { Err(Fault::mismatch($wanted, value)) }
            }
        }

        impl IntoScript for &$type {
            fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
                self.0.get(context)
            }
        }

        impl IntoScript for $type {
            fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
                self.0.get(context)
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
