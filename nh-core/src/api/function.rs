//! Rust closures as script functions, and Rust tuples as script arguments.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::convert::sealed::{Input, Maker, Output, Rejected};
use super::{Args, FromScript, IntoScript};
use crate::Error;
use crate::heap::{Fault, Value};
use crate::signature::Arity;
use crate::vm::HostBody;

/// A closure that scripts can call: up to twelve [`FromScript`] parameters, and a [`HostResult`].
/// A script may leave out any `Option` parameters at the end.
pub trait HostFn<Params>: 'static {
    #[doc(hidden)]
    fn into_native(self) -> Native;
}

/// Other crates cannot name this, which seals [`HostFn`].
pub struct Native {
    pub(super) arity: Arity,
    pub(super) body: HostBody,
}

/// What a [`HostFn`] returns: an [`IntoScript`] value, or a `Result` of one.
///
/// An `Err` becomes an error at the script's call. An [`Error`] keeps its kind and its help.
pub trait HostResult {
    #[doc(hidden)]
    fn into_result<'gc>(self, maker: Maker<'_, 'gc>) -> Result<Output<'gc>, Rejected>;
}

impl<T: IntoScript> HostResult for T {
    #[inline]
    fn into_result<'gc>(self, maker: Maker<'_, 'gc>) -> Result<Output<'gc>, Rejected> {
        Ok(self.into_script(maker))
    }
}

impl<T: IntoScript, E: Into<Box<dyn std::error::Error>>> HostResult for Result<T, E> {
    #[inline]
    fn into_result<'gc>(self, maker: Maker<'_, 'gc>) -> Result<Output<'gc>, Rejected> {
        self.map(|value| value.into_script(maker)).map_err(|error| {
            let error = error.into().downcast::<Error>();
            Rejected(
                error.map_or_else(|other| Error::runtime(other.to_string()), |own| *own).into(),
            )
        })
    }
}

#[cold]
fn panicked(payload: &(dyn Any + Send)) -> Fault {
    let text =
        payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
    Fault::new(
        format!("the host's function panicked: {}", text.unwrap_or("")),
        "this is a bug in the game",
    )
}

macro_rules! tuples {
    ($($param:ident $index:tt)*) => {
        impl<Func, Ret, $($param),*> HostFn<fn($($param),*) -> Ret> for Func
        where
            Func: FnMut($($param),*) -> Ret + 'static,
            Ret: HostResult,
            $($param: FromScript,)*
        {
            fn into_native(self) -> Native {
                let optional: &[bool] = &[$($param::IS_OPTIONAL),*];
                let least = optional.iter().rposition(|optional| !optional).map_or(0, |last| last + 1);
                let function = RefCell::new(self);
                let body: HostBody = Box::new(move |context, _args| {
                    let _args = ($({
                        let value = _args.get($index).copied().unwrap_or(Value::NIL);
                        $param::from_script(Input { context, value, index: $index }).map_err(|rejected| rejected.0)?
                    },)*);
                    let result = catch_unwind(AssertUnwindSafe(|| function.borrow_mut()($(_args.$index),*)));
                    let result = result.map_err(|payload| panicked(&*payload))?;
                    result.into_result(Maker(&context.heap)).map(|output| output.0).map_err(|rejected| rejected.0)
                });
                Native { arity: Arity { least, most: Some(optional.len()) }, body }
            }
        }

        impl<$($param: IntoScript),*> Args for ($($param,)*) {
            fn for_each<'gc>(self, _maker: Maker<'_, 'gc>, _take: &mut dyn FnMut(Output<'gc>)) {
                $(_take(self.$index.into_script(_maker));)*
            }
        }
    };
}

tuples!();
tuples!(A 0);
tuples!(A 0 B 1);
tuples!(A 0 B 1 C 2);
tuples!(A 0 B 1 C 2 D 3);
tuples!(A 0 B 1 C 2 D 3 E 4);
tuples!(A 0 B 1 C 2 D 3 E 4 F 5);
tuples!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
tuples!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
tuples!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8);
tuples!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9);
tuples!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10);
tuples!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
