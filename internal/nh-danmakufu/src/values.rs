//! The arguments and results of Danmakufu's functions.

use nh_core::raw::{Context, Fault, Kind, Value, danmakufu};
use nh_shots::ObjectId;

/// The value of `NO_CHANGE`, which a script passes to keep a number as it is.
pub(crate) const NO_CHANGE: f64 = -16_777_216.0;

/// The result of a function that has nothing to give, which is also what an ignored name gives. It
/// passes for 0, false or an empty array.
pub(crate) fn nothing<'gc>() -> Value<'gc> {
    0_i64.into()
}

/// A type that a parameter of a Danmakufu function can have.
pub(crate) trait Argument<'gc>: Sized {
    fn read(value: Value<'gc>) -> Result<Self, Fault>;
}

/// Reads the next argument. A fault names the argument's position.
#[inline]
pub(crate) fn next<'gc, T: Argument<'gc>>(
    args: &mut impl Iterator<Item = (usize, Value<'gc>)>,
) -> Result<T, Fault> {
    let (position, value) = args.next().unwrap_or((0, Value::NIL));
    T::read(value).map_err(|fault| fault.at_argument(position))
}

impl<'gc> Argument<'gc> for Value<'gc> {
    fn read(value: Value<'gc>) -> Result<Self, Fault> {
        Ok(value)
    }
}

impl Argument<'_> for f64 {
    #[inline]
    fn read(value: Value<'_>) -> Result<Self, Fault> {
        value.as_f64().ok_or_else(|| Fault::mismatch("a real", value))
    }
}

impl Argument<'_> for bool {
    fn read(value: Value<'_>) -> Result<Self, Fault> {
        Ok(danmakufu::is_true(value))
    }
}

/// A count of frames, truncated. A negative one is 0.
impl Argument<'_> for u32 {
    fn read(value: Value<'_>) -> Result<Self, Fault> {
        f64::read(value).map(|frames| frames as u32)
    }
}

/// A number, or `None` for `NO_CHANGE`.
impl Argument<'_> for Option<f64> {
    fn read(value: Value<'_>) -> Result<Self, Fault> {
        f64::read(value).map(|number| (number != NO_CHANGE).then_some(number))
    }
}

impl Argument<'_> for ObjectId {
    #[inline]
    fn read(value: Value<'_>) -> Result<Self, Fault> {
        value.as_f64().map(|id| Self(id as i64)).ok_or_else(|| Fault::mismatch("an object", value))
    }
}

/// An argument that chooses a shot's graphic.
#[derive(Clone, Copy)]
pub(crate) enum GraphicNumber {
    Given(i32),
    /// An ignored constant, which arrives as the int 0. Unlike the real 0, it must not hide the
    /// shot.
    Unknown,
    NoChange,
}

impl Argument<'_> for GraphicNumber {
    fn read(value: Value<'_>) -> Result<Self, Fault> {
        match value.kind() {
            Kind::Int(0) => Ok(Self::Unknown),
            _ => Ok(Option::<f64>::read(value)?
                .map_or(Self::NoChange, |number| Self::Given(number as i32))),
        }
    }
}

/// A type that a Danmakufu function can give as its result.
pub(crate) trait Given<'gc> {
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc>;
}

macro_rules! given {
    ($($type:ty: |$this:pat_param| $value:expr;)*) => {$(
        impl<'gc> Given<'gc> for $type {
            #[inline]
            fn give(self, _: &Context<'_, 'gc>) -> Value<'gc> {
                let $this = self;
                $value
            }
        }
    )*};
}

given! {
    Value<'gc>: |value| value;
    (): |()| Value::NIL;
    Option<()>: |_| Value::NIL;
    f64: |number| number.into();
    Option<f64>: |number| number.unwrap_or(0.0).into();
    bool: |truth| truth.into();
    ObjectId: |id| (id.0 as f64).into();
}

impl<'gc> Given<'gc> for Vec<ObjectId> {
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc> {
        context.array(&self.into_iter().map(|id| id.give(context)).collect::<Vec<_>>())
    }
}
