//! Rust closures as script functions, and Rust tuples as script arguments.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use nh_compiler::signature::Arity;

use super::{Args, Caller, Count, FromScript, IntoScript};
use crate::heap::Value;
use crate::vm::{Context, Fault, FaultKind, HostBody, Reply};
use crate::{Error, Vm};

/// A closure that scripts can call: up to twelve [`FromScript`] parameters, and a [`HostResult`].
///
/// A script may leave out `Option` parameters at the end, and a last [`Variadic`](crate::Variadic)
/// takes any number. One more parameter may come first:
///
/// - `&mut Caller` gives the host's context, and a way to warn.
/// - `&mut Vm` lets it call back into scripts. Such a call is slower, and cannot wait.
///
/// A panic in the closure becomes an error in the script, and the VM carries on.
pub trait HostFn<Params>: 'static {
    #[doc(hidden)]
    fn into_native(self) -> Native;
}

/// A host function as the VM calls it. Other crates cannot name this type, which seals [`HostFn`].
pub struct Native {
    pub(super) arity: Arity,
    pub(super) body: HostBody,
}

/// What a [`HostFn`] returns: an [`IntoScript`] value, a [`Pending`](crate::Pending), or a `Result`
/// of either. Implementing it is not supported.
///
/// An `Err` becomes an error at the script's call. An [`Error`] keeps its kind and its help.
pub trait HostResult {
    #[doc(hidden)]
    fn into_result<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault>;
}

impl<T: IntoScript> HostResult for T {
    #[inline]
    fn into_result<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        self.into_script(context)
    }
}

impl<T: HostResult, E: Into<Box<dyn std::error::Error>>> HostResult for Result<T, E> {
    #[inline]
    fn into_result<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        let as_error = |error: E| {
            error
                .into()
                .downcast()
                .map_or_else(|other| Error::runtime(other.to_string()), |own| *own)
        };
        self.map_err(as_error)?.into_result(context)
    }
}

#[cold]
fn panicked(payload: Box<dyn Any + Send>) -> Fault {
    let text =
        payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
    Fault::new(
        format!("the host's function panicked: {}", text.unwrap_or("")),
        "this is a bug in the game",
    )
}

/// Turns a panic in the host's code into an error in the script.
#[inline(always)]
pub fn guarded<T>(call: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| Err(panicked(payload)))
}

/// How many arguments a function with these parameters takes. An optional parameter may be left out
/// only if no required one follows it.
fn arity(counts: &[Count]) -> Arity {
    let least = counts.iter().rposition(|&count| count == Count::One).map_or(0, |last| last + 1);
    Arity { least, most: (counts.last() != Some(&Count::Any)).then_some(counts.len()) }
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
                let function = RefCell::new(self);
                let body: HostBody = Box::new(move |context, _args| guarded(|| {
                    let _args = ($($param::from_arguments(context, _args, $index)?,)*);
                    function.borrow_mut()($(_args.$index),*).into_result(context)
                }));
                Native { arity: arity(&[$($param::COUNT),*]), body }
            }
        }

        impl<Func, Ret, $($param),*> HostFn<(Caller<'static>, fn($($param),*) -> Ret)> for Func
        where
            Func: FnMut(&mut Caller<'_>, $($param),*) -> Ret + 'static,
            Ret: HostResult,
            $($param: FromScript,)*
        {
            fn into_native(self) -> Native {
                let function = RefCell::new(self);
                let body: HostBody = Box::new(move |context, _args| guarded(|| {
                    let _args = ($($param::from_arguments(context, _args, $index)?,)*);
                    let result = function.borrow_mut()(&mut context.caller(), $(_args.$index),*);
                    result.into_result(context)
                }));
                Native { arity: arity(&[$($param::COUNT),*]), body }
            }
        }

        /// A function that takes the VM must be `Fn`, because a script that it calls may call it
        /// again.
        impl<Func, Ret, $($param),*> HostFn<(Vm, fn($($param),*) -> Ret)> for Func
        where
            Func: Fn(&mut Vm, $($param),*) -> Ret + 'static,
            Ret: HostResult + 'static,
            $($param: FromScript + 'static,)*
        {
            fn into_native(self) -> Native {
                let function = Rc::new(self);
                let body: HostBody = Box::new(move |context, _args| {
                    let _args = guarded(|| Ok(($($param::from_arguments(context, _args, $index)?,)*)))?;
                    let function = function.clone();
                    context.pay(32)?;
                    Err(FaultKind::Reenter(Box::new(move |vm| -> Reply {
                        let result = guarded(|| Ok(function(vm, $(_args.$index),*)));
                        Box::new(|context| guarded(|| result?.into_result(context)))
                    })).into())
                });
                Native { arity: arity(&[$($param::COUNT),*]), body }
            }
        }

        impl<$($param: IntoScript),*> Args for ($($param,)*) {
            fn push_to<'gc>(self, _context: &mut Context<'_, 'gc>, _values: &mut Vec<Value<'gc>>) -> Result<(), Fault> {
                $(_values.push(self.$index.into_script(_context)?);)*
                Ok(())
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
