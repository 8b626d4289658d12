//! The arguments and results of Danmakufu's functions.

use glam::DVec2;
use nh_core::raw::danmakufu::{self, Language};
use nh_core::raw::{Context, Fault, Kind, Value};
use nh_shots::ObjectId;

/// The value of `NO_CHANGE`, which a script passes to keep a number as it is.
pub(crate) const NO_CHANGE: f64 = -16_777_216.0;

/// The result of a function that has nothing to give, which is also what an ignored name gives. It
/// passes for 0, false or an empty array.
pub(crate) fn nothing<'gc>() -> Value<'gc> {
    0_i64.into()
}

/// Whether a call must give an argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    Required,
    Optional,
    /// The parameter takes any number of them.
    Rest,
}

/// A type that a parameter of a Danmakufu function can have.
pub(crate) trait Argument<'gc>: Sized {
    const NEED: Need = Need::Required;

    fn read(value: Value<'gc>) -> Result<Self, Fault>;

    /// Reads the argument at `position`. A fault names that position.
    #[inline]
    fn take(args: &[Value<'gc>], position: usize, dialect: Language) -> Result<Self, Fault> {
        let value = args.get(position).copied().unwrap_or(Value::NIL);
        Self::read(value).or_else(|fault| {
            match danmakufu::as_real(value).filter(|_| dialect.is_like_ph3()) {
                Some(real) => Self::read(real.into()),
                None => Err(fault.at_argument(position)),
            }
        })
    }
}

/// An argument that may be left out.
#[derive(Clone, Copy)]
pub(crate) struct Maybe<T>(pub(crate) Option<T>);

impl<'gc, T: Argument<'gc>> Argument<'gc> for Maybe<T> {
    const NEED: Need = Need::Optional;

    fn read(value: Value<'gc>) -> Result<Self, Fault> {
        T::read(value).map(Some).map(Self)
    }

    fn take(args: &[Value<'gc>], position: usize, dialect: Language) -> Result<Self, Fault> {
        (position < args.len()).then(|| T::take(args, position, dialect)).transpose().map(Self)
    }
}

/// All the remaining arguments.
pub(crate) struct Rest<'gc>(pub(crate) Vec<Value<'gc>>);

impl<'gc> Argument<'gc> for Rest<'gc> {
    const NEED: Need = Need::Rest;

    fn read(value: Value<'gc>) -> Result<Self, Fault> {
        Ok(Self(vec![value]))
    }

    fn take(args: &[Value<'gc>], position: usize, _: Language) -> Result<Self, Fault> {
        Ok(Self(args.get(position..).unwrap_or_default().to_vec()))
    }
}

/// The path of a file. A value that is no string names none, and nor does a very long one.
#[derive(Clone, Copy)]
pub(crate) struct Path<'gc>(pub(crate) &'gc str);

impl<'gc> Argument<'gc> for Path<'gc> {
    fn read(value: Value<'gc>) -> Result<Self, Fault> {
        const LONGEST: usize = 1024;
        Ok(Self(value.as_text().filter(|path| path.len() <= LONGEST).unwrap_or_default()))
    }
}

/// A value as a number, or 0.
pub(crate) fn real(value: Value<'_>) -> f64 {
    danmakufu::as_real(value).unwrap_or(0.0)
}

/// Numbers that a script has given one by one, or as one array. Any that are missing are 0.
pub(crate) fn spread<const N: usize>(first: Value<'_>, others: &[Maybe<f64>]) -> [f64; N] {
    let mut listed = first.items().map(real);
    std::array::from_fn(|at| match (first.kind(), at.checked_sub(1)) {
        (Kind::Array(_), _) => listed.next().unwrap_or(0.0),
        (_, None) => real(first),
        (_, Some(at)) => others.get(at).and_then(|other| other.0).unwrap_or(0.0),
    })
}

/// A colour that a script has given as three channels, as an array of them, or as one number in
/// hexadecimal.
pub(crate) fn colour(first: Value<'_>, green: Maybe<f64>, blue: Maybe<f64>) -> [u8; 3] {
    match first
        .as_f64()
        .filter(|_| green.0.is_none())
        .map(|packed| (packed as i64 as u32).to_be_bytes())
    {
        Some([_, rgb @ ..]) => rgb,
        None => spread(first, &[green, blue]).map(|channel| channel as u8),
    }
}

/// A result that ph3sx has as an int.
#[derive(Clone, Copy, Default)]
pub(crate) struct Whole(pub(crate) i64);

impl Whole {
    pub(crate) fn of(number: impl TryInto<i64>) -> Self {
        Self(number.try_into().unwrap_or(i64::MAX))
    }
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
        Ok(Option::<f64>::read(value)?.map_or(Self::NoChange, |number| Self::Given(number as i32)))
    }

    #[inline]
    fn take(args: &[Value<'_>], position: usize, dialect: Language) -> Result<Self, Fault> {
        match args.get(position).map(|value| value.kind()) {
            Some(Kind::Int(0)) if dialect != Language::Ph3sx => Ok(Self::Unknown),
            _ => Self::read(f64::take(args, position, dialect)?.into()),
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
}

impl<'gc> Given<'gc> for Whole {
    #[inline]
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc> {
        danmakufu::whole(context, self.0)
    }
}

impl<'gc> Given<'gc> for Option<Whole> {
    #[inline]
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc> {
        self.unwrap_or_default().give(context)
    }
}

impl<'gc> Given<'gc> for ObjectId {
    #[inline]
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc> {
        Whole(self.0).give(context)
    }
}

impl<'gc> Given<'gc> for String {
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc> {
        context.text(&self)
    }
}

impl<'gc> Given<'gc> for DVec2 {
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc> {
        self.to_array().give(context)
    }
}

impl<'gc, T: Given<'gc>, const N: usize> Given<'gc> for [T; N] {
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc> {
        context.array(&self.map(|item| item.give(context)))
    }
}

impl<'gc, T: Given<'gc>> Given<'gc> for Vec<T> {
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc> {
        context.array(&self.into_iter().map(|item| item.give(context)).collect::<Vec<_>>())
    }
}
