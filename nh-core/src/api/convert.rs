//! Conversions between Rust values and script values: the traits, and the simple types.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

use compact_str::CompactString;
use glam::{DVec2, DVec3, IVec2, IVec3, Quat, UVec2, UVec3, Vec2, Vec3, Vec3A, Vec4};
use nh_compiler::language::Literal;

use crate::heap::{Str, Value, View};
use crate::vm::format::Printer;
use crate::vm::{Context, Fault};

/// A Rust type that a script value can become. For a type of your own, use [`Serde`](crate::Serde)
/// or [`Object`](crate::Object); implementing this trait is not supported.
///
/// Any number will do for a number type; a float is truncated to fit an integer. Any value will do
/// for `bool`, `()` and [`Printed`]. glam's vectors of two and three components come from a
/// script's vec2 and vec3; `Vec4` and `Quat` come from arrays.
pub trait FromScript: Sized {
    /// How many arguments a host function's parameter of this type takes.
    #[doc(hidden)]
    const COUNT: Count = Count::One;

    #[doc(hidden)]
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault>;

    /// Converts the argument at `position` for a host function. A missing one reads as nil.
    #[doc(hidden)]
    #[inline]
    fn from_arguments<'gc>(
        context: &mut Context<'_, 'gc>,
        args: &[Value<'gc>],
        position: usize,
    ) -> Result<Self, Fault> {
        Self::from_script(context, args.get(position).copied().unwrap_or(Value::NIL))
            .map_err(|fault| fault.at_argument(position))
    }
}

/// How many arguments a parameter takes.
#[derive(Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Count {
    One,
    Optional,
    Any,
}

/// A Rust type that can become a script value. Implementing it is not supported.
pub trait IntoScript {
    #[doc(hidden)]
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault>;
}

/// The arguments of a call into a script: a tuple of [`IntoScript`] values, such as `()` or `(1,)`,
/// or a [`Variadic`](crate::Variadic). Implementing it is not supported.
pub trait Args {
    #[doc(hidden)]
    fn push_to<'gc>(
        self,
        context: &mut Context<'_, 'gc>,
        values: &mut Vec<Value<'gc>>,
    ) -> Result<(), Fault>;
}

/// A Rust value that can be a script constant: a number, a bool, a char or a string.
pub trait Constant {
    #[doc(hidden)]
    fn fold(self) -> Folded;
}

/// A constant as the compiler holds it. Other crates cannot name this type, which seals
/// [`Constant`].
pub struct Folded(pub(super) Literal);

/// Any script value, as `print` would show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Printed(CompactString);

impl Deref for Printed {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

macro_rules! from_script {
    ($($type:ty: |$context:pat_param, $value:pat_param| $convert:expr;)*) => {$(
        impl FromScript for $type {
            #[inline]
            fn from_script<'gc>($context: &mut Context<'_, 'gc>, $value: Value<'gc>) -> Result<Self, Fault> {
                $convert
            }
        }
    )*};
}

from_script! {
    (): |_, _| Ok(());
    bool: |_, value| Ok(value.is_truthy());
    f64: |_, value| value.as_f64().ok_or_else(|| Fault::mismatch("a number", value));
    f32: |context, value| f64::from_script(context, value).map(|x| x as f32);
    char: |_, value| {
        let code = value.as_number().and_then(|n| u32::try_from(n.to_int()).ok());
        code.and_then(char::from_u32).ok_or_else(|| Fault::mismatch("a char", value))
    };
    Vec2: |_, value| if let View::Vec2(v) = value.view() { Ok(v) } else { Err(Fault::mismatch("a vec2", value)) };
    Vec3: |_, value| if let View::Vec3(v) = value.view() { Ok(v) } else { Err(Fault::mismatch("a vec3", value)) };
    Vec3A: |context, value| Vec3::from_script(context, value).map(Self::from);
    DVec2: |context, value| Vec2::from_script(context, value).map(|v| v.as_dvec2());
    DVec3: |context, value| Vec3::from_script(context, value).map(|v| v.as_dvec3());
    IVec2: |context, value| Vec2::from_script(context, value).map(|v| v.as_ivec2());
    IVec3: |context, value| Vec3::from_script(context, value).map(|v| v.as_ivec3());
    UVec2: |context, value| Vec2::from_script(context, value).map(|v| v.as_uvec2());
    UVec3: |context, value| Vec3::from_script(context, value).map(|v| v.as_uvec3());
    Vec4: |context, value| <[f32; 4]>::from_script(context, value).map(Self::from_array);
    Quat: |context, value| <[f32; 4]>::from_script(context, value).map(Self::from_array);
    Printed: |context, value| Printer::join(context, &[value], "").map(Printed);
    String: |context, value| {
        let text = value.as_text().ok_or_else(|| Fault::mismatch("a string", value))?;
        context.pay(text.len() / 8).map(|()| text.to_owned())
    };
}

macro_rules! into_script {
    ($($type:ty: |$this:ident, $context:pat_param| $convert:expr;)*) => {$(
        impl IntoScript for $type {
            #[inline]
            fn into_script<'gc>(self, $context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
                let $this = self;
                Ok($convert.into())
            }
        }
    )*};
}

into_script! {
    (): |_unit, _| Value::NIL;
    bool: |b, _| b;
    char: |c, _| c;
    f64: |x, _| x;
    f32: |x, _| f64::from(x);
    Vec2: |v, _| v;
    Vec3: |v, _| v;
    Vec3A: |v, _| Vec3::from(v);
    DVec2: |v, _| v.as_vec2();
    DVec3: |v, _| v.as_vec3();
    IVec2: |v, _| v.as_vec2();
    IVec3: |v, _| v.as_vec3();
    UVec2: |v, _| v.as_vec2();
    UVec3: |v, _| v.as_vec3();
    Vec4: |v, context| v.to_array().into_script(context)?;
    Quat: |q, context| q.to_array().into_script(context)?;
    &str: |text, context| Str::new(&context.heap, text);
    &String: |text, context| Str::new(&context.heap, text.as_str());
    Cow<'_, str>: |text, context| Str::new(&context.heap, text);
    String: |text, context| Str::new(&context.heap, text);
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl FromScript for $type {
            #[inline]
            fn from_script<'gc>(_: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
                let int = value.as_number().ok_or_else(|| Fault::mismatch("a number", value))?.to_int();
                Self::try_from(int).map_err(|_| {
                    Fault::argument(0, &format!("a number from {} to {}", Self::MIN, Self::MAX), int.to_string())
                })
            }
        }

        /// A value too large for a script's int keeps its bits, and reads as negative.
        impl IntoScript for $type {
            #[inline]
            fn into_script<'gc>(self, _: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
                Ok((self as i64).into())
            }
        }

        impl Constant for $type {
            fn fold(self) -> Folded {
                Folded(Literal::Int(self as i64))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

macro_rules! constants {
    ($($type:ty => $variant:ident),*) => {$(
        impl Constant for $type {
            fn fold(self) -> Folded {
                Folded(Literal::$variant(self.into()))
            }
        }
    )*};
}

constants!(bool => Bool, char => Char, f32 => Float, f64 => Float, &str => String, String => String);
