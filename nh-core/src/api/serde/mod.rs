//! Any serde type as a script value, and back.

mod read;
mod write;

use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{FromScript, IntoScript};
use crate::Error;
use crate::heap::Value;
use crate::vm::{Context, Fault};

/// Passes a serde type to or from a script, by copying.
///
/// | Rust | Script |
/// |---|---|
/// | struct, map | table |
/// | sequence, tuple | array |
/// | `Option`, `()` | the value, or nil |
/// | unit variant | its name, as a string |
/// | any other variant | `{ Name: contents }`; or a struct or RON value of that name |
/// | glam's `Vec2`, `Vec3` | vec2, vec3 |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

/// How deeply a value may be nested when it is read. A recursive Rust type follows a script's value
/// on the native stack, and that value may be cyclic.
const MOST_DEPTH: usize = 64;

/// Why a conversion through serde failed.
#[derive(thiserror::Error)]
enum Failure {
    /// A message, with the fields and indexes that lead to the value at fault, innermost first.
    #[error("{0}")]
    Message(String, Vec<String>),
    /// A fault from the VM, such as running out of fuel, which is passed on as it is.
    #[error("a limit was passed")]
    Fault(Fault),
}

impl Failure {
    /// Adds a field or an index to the path, as the failure passes out of a container.
    fn within(mut self, step: impl FnOnce() -> String) -> Self {
        if let Self::Message(_, path) = &mut self {
            path.push(step());
        }
        self
    }

    fn into_fault<T>(self) -> Fault {
        let (message, path) = match self {
            Self::Message(message, path) => (message, path),
            Self::Fault(fault) => return fault,
        };
        let name = std::any::type_name::<T>()
            .split('<')
            .next()
            .and_then(|name| name.rsplit("::").next())
            .unwrap_or("");
        let path: String = path.into_iter().rev().take(8).collect();
        Error::runtime(format!(
            "cannot convert `{name}{path}`: {}",
            nh_compiler::error::shorten(&message, 400)
        ))
        .into()
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl serde::de::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::Message(message.to_string(), Vec::new())
    }
}

impl serde::ser::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::Message(message.to_string(), Vec::new())
    }
}

impl<T: DeserializeOwned> FromScript for Serde<T> {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        let value = context.contents(value)?;
        T::deserialize(read::Reader { context, value, depth: 0 })
            .map(Self)
            .map_err(Failure::into_fault::<T>)
    }
}

impl<T: Serialize> IntoScript for Serde<T> {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        self.0.serialize(write::Writer(context)).map_err(Failure::into_fault::<T>)
    }
}
