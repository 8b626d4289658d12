//! Conversions between Rust values and script values. A conversion recurses only as deep as the
//! Rust type does, whatever the script has built.

use std::fmt;
use std::ops::Deref;

use compact_str::CompactString;
use glam::{Vec2, Vec3};

use self::sealed::{Input, Maker, Output, Rejected};
use crate::heap::{Array, Fault, Str, Value, View};
use crate::syntax::ast::Literal;
use crate::vm::format::Printer;

/// Types that other crates cannot name, so that only this one can implement the traits.
pub(super) mod sealed {
    use crate::heap::{Fault, Heap, Value};
    use crate::vm::Context;

    pub struct Input<'i, 'a, 'gc> {
        pub(crate) context: &'i mut Context<'a, 'gc>,
        pub(crate) value: Value<'gc>,
        /// Its position among the arguments.
        pub(crate) index: usize,
    }

    pub struct Rejected(pub(crate) Fault);

    #[derive(Clone, Copy)]
    pub struct Maker<'m, 'gc>(pub(crate) &'m Heap<'gc>);

    pub struct Output<'gc>(pub(crate) Value<'gc>);

    pub struct Folded(pub(crate) crate::syntax::ast::Literal);
}

/// A Rust type that a script value can become.
///
/// Any number will do for a number type; a float is truncated to fit an integer. Any value will do
/// for `bool`, `()` and [`Printed`].
pub trait FromScript: Sized {
    /// Whether a script may leave it out, as the last argument.
    #[doc(hidden)]
    const IS_OPTIONAL: bool = false;

    #[doc(hidden)]
    fn from_script(input: Input<'_, '_, '_>) -> Result<Self, Rejected>;
}

/// A Rust type that can become a script value.
pub trait IntoScript {
    #[doc(hidden)]
    fn into_script<'gc>(self, maker: Maker<'_, 'gc>) -> Output<'gc>;
}

/// The arguments of a call into a script: a tuple of [`IntoScript`] values, such as `()` or `(1,)`.
pub trait Args {
    #[doc(hidden)]
    fn for_each<'gc>(self, maker: Maker<'_, 'gc>, take: &mut dyn FnMut(Output<'gc>));
}

/// A Rust value that can be a script constant: a number, a bool, a char or a string.
pub trait Constant {
    #[doc(hidden)]
    fn fold(self) -> sealed::Folded;
}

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

impl Input<'_, '_, '_> {
    #[cold]
    fn wrong(&self, wanted: &str) -> Rejected {
        Rejected(Fault::argument(self.index, wanted, self.value.described()))
    }
}

macro_rules! from_script {
    ($($type:ty: |$input:ident| $convert:expr;)*) => {$(
        impl FromScript for $type {
            #[inline]
            fn from_script($input: Input<'_, '_, '_>) -> Result<Self, Rejected> {
                $convert
            }
        }
    )*};
}

from_script! {
    (): |_input| Ok(());
    bool: |input| Ok(input.value.is_truthy());
    f64: |input| input.value.as_number().map(|n| n.to_float()).ok_or_else(|| input.wrong("a number"));
    f32: |input| f64::from_script(input).map(|x| x as f32);
    char: |input| {
        let code = input.value.as_number().and_then(|n| u32::try_from(n.to_int()).ok());
        code.and_then(char::from_u32).ok_or_else(|| input.wrong("a char"))
    };
    Vec2: |input| if let View::Vec2(v) = input.value.view() { Ok(v) } else { Err(input.wrong("a vec2")) };
    Vec3: |input| if let View::Vec3(v) = input.value.view() { Ok(v) } else { Err(input.wrong("a vec3")) };
    Printed: |input| Printer::join(input.context, &[input.value], "").map(Printed).map_err(Rejected);
    String: |input| {
        let text = input.value.as_string().ok_or_else(|| input.wrong("a string"))?.text();
        input.context.fuel.pay(text.len() / 32).map_err(Rejected)?;
        Ok(text.to_owned())
    };
}

impl<T: FromScript> FromScript for Option<T> {
    const IS_OPTIONAL: bool = true;

    fn from_script(input: Input<'_, '_, '_>) -> Result<Self, Rejected> {
        (!input.value.is_nil()).then(|| T::from_script(input)).transpose()
    }
}

impl<T: FromScript> FromScript for Vec<T> {
    fn from_script(input: Input<'_, '_, '_>) -> Result<Self, Rejected> {
        let array = input.value.as_array().ok_or_else(|| input.wrong("an array"))?;
        let Input { context, index, .. } = input;
        context.fuel.pay(1 + array.len()).map_err(Rejected)?;
        array.iter().map(|value| T::from_script(Input { context, value, index })).collect()
    }
}

macro_rules! into_script {
    ($($type:ty: |$this:ident, $heap:pat_param| $convert:expr;)*) => {$(
        impl IntoScript for $type {
            #[inline]
            fn into_script<'gc>(self, Maker($heap): Maker<'_, 'gc>) -> Output<'gc> {
                let $this = self;
                Output($convert.into())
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
    &str: |text, heap| Str::new(heap, text);
    String: |text, heap| Str::new(heap, text);
}

impl<T: IntoScript> IntoScript for Option<T> {
    fn into_script<'gc>(self, maker: Maker<'_, 'gc>) -> Output<'gc> {
        self.map_or(Output(Value::NIL), |value| value.into_script(maker))
    }
}

impl<T: IntoScript> IntoScript for Vec<T> {
    fn into_script<'gc>(self, maker: Maker<'_, 'gc>) -> Output<'gc> {
        let items: Vec<_> = self.into_iter().map(|item| item.into_script(maker).0).collect();
        Output(Array::new(maker.0, &items).into())
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl FromScript for $type {
            #[inline]
            fn from_script(input: Input<'_, '_, '_>) -> Result<Self, Rejected> {
                let int = input.value.as_number().ok_or_else(|| input.wrong("a number"))?.to_int();
                Self::try_from(int).map_err(|_| {
                    let wanted = format!("a number from {} to {}", Self::MIN, Self::MAX);
                    Rejected(Fault::argument(input.index, &wanted, int.to_string()))
                })
            }
        }

        /// A value too large for a script's int keeps its bits, and reads as negative.
        impl IntoScript for $type {
            #[inline]
            fn into_script<'gc>(self, _: Maker<'_, 'gc>) -> Output<'gc> {
                Output((self as i64).into())
            }
        }

        impl Constant for $type {
            fn fold(self) -> sealed::Folded {
                sealed::Folded(Literal::Int(self as i64))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

macro_rules! constants {
    ($($type:ty => $variant:ident),*) => {$(
        impl Constant for $type {
            fn fold(self) -> sealed::Folded {
                sealed::Folded(Literal::$variant(self.into()))
            }
        }
    )*};
}

constants!(bool => Bool, char => Char, f32 => Float, f64 => Float, &str => String, String => String);
