//! A serde `Serializer` that makes script values.

use glam::{Vec2, Vec3};
use serde::{Serialize, ser};

use super::Failure;
use crate::heap::Value;
use crate::vm::Context;

type Written<'gc> = Result<Value<'gc>, Failure>;

pub(super) struct Writer<'w, 'a, 'gc>(pub(super) &'w mut Context<'a, 'gc>);

/// An array or a table in the making.
pub(super) struct Builder<'w, 'a, 'gc> {
    context: &'w mut Context<'a, 'gc>,
    /// An array's elements, or a table's keys and values in turn.
    values: Vec<Value<'gc>>,
    /// The name of the tuple struct that is being written, by which glam's vectors are known. It is
    /// empty for anything else.
    name: &'static str,
    /// The enum variant whose contents these are, if any.
    variant: Option<&'static str>,
}

impl<'w, 'a, 'gc> Writer<'w, 'a, 'gc> {
    fn builder(
        self,
        name: &'static str,
        variant: Option<&'static str>,
    ) -> Result<Builder<'w, 'a, 'gc>, Failure> {
        Ok(Builder { context: self.0, values: Vec::new(), name, variant })
    }
}

/// Wraps the contents of an enum variant as `{ Variant: contents }`. With no variant, they are
/// given back as they are.
fn tagged<'gc>(
    context: &mut Context<'_, 'gc>,
    variant: Option<&str>,
    contents: Value<'gc>,
) -> Written<'gc> {
    variant.map_or(Ok(contents), |variant| {
        context.table(&[(context.name(variant), contents)]).map_err(Failure::Fault)
    })
}

impl<'gc> Builder<'_, '_, 'gc> {
    fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        value.serialize(Writer(self.context)).map(|value| self.values.push(value))
    }

    fn field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<(), Failure> {
        self.values.push(self.context.name(name));
        self.push(value)
    }

    fn array(self) -> Written<'gc> {
        let floats = self.values.iter().take(4).map(|value| value.as_f64().map(|x| x as f32));
        let array = match (self.name, floats.collect::<Option<Vec<_>>>().as_deref()) {
            ("Vec2", Some(&[x, y])) => Vec2::new(x, y).into(),
            ("Vec3" | "Vec3A", Some(&[x, y, z])) => Vec3::new(x, y, z).into(),
            _ => self.context.array(&self.values),
        };
        tagged(self.context, self.variant, array)
    }

    fn table(self) -> Written<'gc> {
        let entries: Vec<_> =
            self.values.as_chunks().0.iter().map(|&[key, value]| (key, value)).collect();
        let table = self.context.table(&entries).map_err(Failure::Fault)?;
        tagged(self.context, self.variant, table)
    }
}

macro_rules! scalars {
    ($($method:ident $type:ty => $as:ty,)*) => {$(
        fn $method(self, value: $type) -> Written<'gc> {
            Ok((value as $as).into())
        }
    )*};
}

impl<'w, 'a, 'gc> ser::Serializer for Writer<'w, 'a, 'gc> {
    type Ok = Value<'gc>;
    type Error = Failure;
    type SerializeSeq = Builder<'w, 'a, 'gc>;
    type SerializeTuple = Builder<'w, 'a, 'gc>;
    type SerializeTupleStruct = Builder<'w, 'a, 'gc>;
    type SerializeTupleVariant = Builder<'w, 'a, 'gc>;
    type SerializeMap = Builder<'w, 'a, 'gc>;
    type SerializeStruct = Builder<'w, 'a, 'gc>;
    type SerializeStructVariant = Builder<'w, 'a, 'gc>;

    scalars! {
        serialize_bool bool => bool, serialize_char char => char,
        serialize_i8 i8 => i64, serialize_i16 i16 => i64, serialize_i32 i32 => i64, serialize_i64 i64 => i64,
        serialize_u8 u8 => i64, serialize_u16 u16 => i64, serialize_u32 u32 => i64,
        serialize_f32 f32 => f64, serialize_f64 f64 => f64,
    }

    fn serialize_u64(self, value: u64) -> Written<'gc> {
        i64::try_from(value)
            .map(Value::from)
            .map_err(|_| ser::Error::custom(format!("{value} is too large for an int")))
    }

    fn serialize_str(self, text: &str) -> Written<'gc> {
        Ok(self.0.text(text))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written<'gc> {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Written<'gc> {
        Ok(Value::NIL)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written<'gc> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Written<'gc> {
        Ok(Value::NIL)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Written<'gc> {
        Ok(Value::NIL)
    }

    fn serialize_unit_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Written<'gc> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Written<'gc> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Written<'gc> {
        let contents = value.serialize(Writer(self.0))?;
        tagged(self.0, Some(variant), contents)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self::SerializeSeq, Failure> {
        self.builder("", None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Self::SerializeSeq, Failure> {
        self.builder("", None)
    }

    fn serialize_tuple_struct(
        self,
        name: &'static str,
        _: usize,
    ) -> Result<Self::SerializeSeq, Failure> {
        self.builder(name, None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeSeq, Failure> {
        self.builder("", Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self::SerializeSeq, Failure> {
        self.builder("", None)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Self::SerializeSeq, Failure> {
        self.builder("", None)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeSeq, Failure> {
        self.builder("", Some(variant))
    }
}

macro_rules! builders {
    ($($trait:ident: $($method:ident($($name:ident)?) => $add:ident),* ; $end:ident)*) => {$(
        impl<'gc> ser::$trait for Builder<'_, '_, 'gc> {
            type Ok = Value<'gc>;
            type Error = Failure;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<(), Failure> {
                self.$add($($name,)? value)
            })*

            fn end(self) -> Written<'gc> {
                self.$end()
            }
        }
    )*};
}

builders! {
    SerializeSeq: serialize_element() => push; array
    SerializeTuple: serialize_element() => push; array
    SerializeTupleStruct: serialize_field() => push; array
    SerializeTupleVariant: serialize_field() => push; array
    SerializeMap: serialize_key() => push, serialize_value() => push; table
    SerializeStruct: serialize_field(name) => field; table
    SerializeStructVariant: serialize_field(name) => field; table
}
