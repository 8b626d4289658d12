//! The Rust types that are plain values in a script.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::sync::LazyLock;
use std::time::Duration;

use bevy::math::{DVec2, DVec3, Vec3A};
use bevy::prelude::*;
use bevy::utils::TypeIdMap;
use nh_core::raw::{Context, Fault, Handle, Kind, Value};
use nh_core::{FromScript, IntoScript};

use super::{ScriptFunction, ScriptGlobals};

/// An entity as a script's value: a handle of kind 0.
pub(crate) fn entity_value<'gc>(entity: Entity) -> Value<'gc> {
    Handle { kind: 0, bits: entity.to_bits() }.into()
}

/// The entity that a script's value is. Anything else, even a live path, is an error.
pub(crate) fn entity_of(value: Value<'_>) -> Result<Entity, Fault> {
    let entity = value
        .as_handle()
        .filter(|handle| handle.kind == 0)
        .and_then(|handle| Entity::try_from_bits(handle.bits));
    entity.ok_or_else(|| Fault::mismatch("an entity", value))
}

/// A Rust value that has been built from a script's, or the reason why it could not be.
pub(super) type Made = Result<Box<dyn PartialReflect>, Fault>;

/// The conversions of a *leaf*: a Rust type that scripts see as one plain value, such as a number,
/// a string or a vector.
pub(crate) struct Leaf {
    /// Converts a Rust value of this type to a script's.
    pub(crate) read: for<'gc> fn(&mut Context<'_, 'gc>, &dyn Any) -> Result<Value<'gc>, Fault>,
    /// Converts a script's value to a Rust value of this type.
    pub(super) make: for<'gc> fn(&mut Context<'_, 'gc>, Value<'gc>) -> Made,
}

/// Lists leaves by `TypeId`. The types before the first `;` use their own `IntoScript` and
/// `FromScript`; each later type gives its `read` and its `make`.
macro_rules! leaves {
    ($($plain:ty),*; $($type:ty: |$this:ident, $context:ident| $read:expr, |$value:ident| $make:expr;)*) => {
        leaves!($($plain: |this, context| (*this).into_script(context), |value| <$plain>::from_script(context, value);)*
            $($type: |$this, $context| $read, |$value| $make;)*)
    };
    ($($type:ty: |$this:ident, $context:ident| $read:expr, |$value:ident| $make:expr;)*) => {
        [$((TypeId::of::<$type>(), Leaf {
            #[allow(unused_variables, reason = "some need no context")]
            read: |$context, any| any.downcast_ref::<$type>().map_or(Ok(Value::NIL), |$this| $read),
            #[allow(unused_variables, reason = "some need no context")]
            make: |$context, $value| Ok(Box::<$type>::new($make?)),
        }),)*]
    };
}

fn text<'gc>(context: &mut Context<'_, 'gc>, text: &str) -> Result<Value<'gc>, Fault> {
    context.pay(text.len() / 8).map(|()| context.text(text))
}

/// A `DVec2` or a `DVec3`: from a script's vector or, to keep every digit, from an array of floats.
fn wide_vector<'gc, T: FromScript + From<[f64; N]>, const N: usize>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
) -> Result<T, Fault> {
    match value.kind() {
        Kind::Array(_) => <[f64; N]>::from_script(context, value).map(T::from),
        _ => T::from_script(context, value),
    }
}

static LEAVES: LazyLock<TypeIdMap<Leaf>> = LazyLock::new(|| {
    TypeIdMap::from_iter(leaves! {
        (), bool, char, f32, f64, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize,
        Vec2, Vec3, Vec3A, IVec2, IVec3, UVec2, UVec3;
        DVec2: |this, context| this.into_script(context), |value| wide_vector::<_, 2>(context, value);
        DVec3: |this, context| this.into_script(context), |value| wide_vector::<_, 3>(context, value);
        String: |this, context| text(context, this), |value| String::from_script(context, value);
        Cow<'static, str>: |this, context| text(context, this), |value| String::from_script(context, value).map(Cow::from);
        &'static str: |this, context| text(context, this), |value| Err(Fault::mismatch("text that is built into the game", value));
        Name: |this, context| text(context, this), |value| String::from_script(context, value).map(Name::new);
        Entity: |this, context| Ok(entity_value(*this)), |value| entity_of(value);
        ScriptGlobals: |this, context| this.read(context), |value| ScriptGlobals::make(context, value);
        ScriptFunction: |this, context| this.into_script(context), |value| ScriptFunction::from_script(context, value);
        Duration: |this, context| Ok(this.as_secs_f64().into()), |value| {
            let seconds = value.as_f64().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
            seconds.ok_or_else(|| Fault::mismatch("a number of seconds, 0 or more", value))
        };
    })
});

impl Leaf {
    pub(crate) fn for_type(id: TypeId) -> Option<&'static Self> {
        LEAVES.get(&id)
    }

    /// The leaf for the type of `value`, if it is one, with the value as `read` takes it.
    pub(crate) fn of(value: &dyn PartialReflect) -> Option<(&'static Self, &dyn Any)> {
        let any = value.try_as_reflect()?.as_any();
        Some((Self::for_type(any.type_id())?, any))
    }
}

/// Writes a number or a vector to a place of one of the commonest types, with no allocation. Gives
/// `false`, having changed nothing, for any other value or type.
#[inline]
pub(crate) fn set_number(place: &mut dyn Any, value: Value<'_>) -> bool {
    fn put<T: 'static>(place: &mut dyn Any, new: T) -> bool {
        place.downcast_mut().map(|old| *old = new).is_some()
    }
    match value.kind() {
        Kind::Float(x) => put(place, x as f32) || put(place, x),
        Kind::Int(n) => {
            put(place, n as f32)
                || put(place, n)
                || i32::try_from(n).is_ok_and(|n| put(place, n))
                || u32::try_from(n).is_ok_and(|n| put(place, n))
        }
        Kind::Vec2(v) => put(place, v),
        Kind::Vec3(v) => put(place, v),
        _ => false,
    }
}

/// Makes a `T` without reflection, if it is one of the commonest types and `value` plainly is one.
#[inline]
pub(crate) fn quick_from<T: 'static>(value: Value<'_>) -> Option<T> {
    fn cast<T: 'static, Given: 'static>(given: Given) -> Option<T> {
        (&mut Some(given) as &mut dyn Any).downcast_mut::<Option<T>>()?.take()
    }
    match value.kind() {
        Kind::Nil => cast(()),
        Kind::Bool(b) => cast(b),
        Kind::Float(x) => cast(x).or_else(|| cast(x as f32)),
        Kind::Int(n) => cast(n)
            .or_else(|| cast(n as f32))
            .or_else(|| cast(n as f64))
            .or_else(|| cast(i32::try_from(n).ok()?))
            .or_else(|| cast(u32::try_from(n).ok()?)),
        Kind::Vec2(v) => cast(v),
        Kind::Vec3(v) => cast(v),
        Kind::Handle(_) => cast(entity_of(value).ok()?),
        _ => None,
    }
}

/// Converts a `T` without reflection, if it is one of the commonest types.
#[inline]
pub(crate) fn quick_into<'gc, T: 'static>(value: &T) -> Option<Value<'gc>> {
    let any: &dyn Any = value;
    macro_rules! first_of {
        ($($type:ty => $convert:expr),*) => { None$(.or_else(|| any.downcast_ref::<$type>().copied().map($convert)))* };
    }
    first_of!(
        () => |()| Value::NIL, bool => Value::from, i64 => Value::from, f64 => Value::from,
        i32 => |n| i64::from(n).into(), u32 => |n| i64::from(n).into(), f32 => |x| f64::from(x).into(),
        Vec2 => Value::from, Vec3 => Value::from, Entity => entity_value
    )
}

/// One coordinate of a `Vec3`: `x`, `y` or `z`.
#[derive(Clone, Copy)]
pub(crate) struct Axis(u8);

impl Axis {
    #[inline]
    pub(crate) fn named(key: Value<'_>) -> Option<Self> {
        if let &[letter @ b'x'..=b'z'] = key.as_text()?.as_bytes() {
            Some(Self(letter - b'x'))
        } else {
            None
        }
    }

    /// Sets this coordinate of `place`. Gives `false`, having changed nothing, unless `place` is a
    /// `Vec3` and `value` is a number.
    #[inline]
    pub(crate) fn set(self, place: &mut dyn Any, value: Value<'_>) -> bool {
        let place = place.downcast_mut::<Vec3>().zip(value.as_f64());
        place.map(|(vector, new)| vector[usize::from(self.0)] = new as f32).is_some()
    }
}
