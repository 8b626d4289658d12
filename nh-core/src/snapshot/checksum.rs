//! A hash of what serde sees of a value, so that it is the same in any file format and any layout.
//!
//! It is 64-bit FNV-1a, and is part of the format: it must never change.

use std::fmt;

use serde::{Serialize, ser};

pub(super) fn checksum(value: &impl Serialize) -> u64 {
    let mut hasher = Hasher(0xCBF2_9CE4_8422_2325);
    // Nothing that is saved can fail to serialise.
    _ = value.serialize(&mut hasher);
    hasher.0
}

struct Hasher(u64);

type Done = Result<(), fmt::Error>;

impl Hasher {
    /// Hashes `bytes`, and then 0xFF. That byte occurs in no text, so it keeps one part apart from
    /// the next.
    fn add(&mut self, bytes: &[u8]) -> Done {
        for &byte in bytes.iter().chain(&[0xFF]) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3);
        }
        Ok(())
    }

    /// Starts a compound value, by hashing its bracket or the name of its variant.
    fn open(&mut self, name: &str) -> Result<&mut Self, fmt::Error> {
        self.add(name.as_bytes()).map(|()| self)
    }
}

macro_rules! scalars {
    ($($method:ident($value:ident: $type:ty) $bits:expr;)*) => {$(
        fn $method(self, $value: $type) -> Done {
            self.add(&u64::to_le_bytes($bits))
        }
    )*};
}

impl ser::Serializer for &mut Hasher {
    type Ok = ();
    type Error = fmt::Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    scalars! {
        serialize_bool(b: bool) b.into();
        serialize_char(c: char) c.into();
        serialize_i8(n: i8) n as u64;
        serialize_i16(n: i16) n as u64;
        serialize_i32(n: i32) n as u64;
        serialize_i64(n: i64) n as u64;
        serialize_u8(n: u8) n.into();
        serialize_u16(n: u16) n.into();
        serialize_u32(n: u32) n.into();
        serialize_u64(n: u64) n;
        // Text does not keep one NaN apart from another.
        serialize_f64(x: f64) if x.is_nan() { u64::MAX } else { x.to_bits() };
    }

    fn serialize_f32(self, x: f32) -> Done {
        self.serialize_f64(x.into())
    }

    fn serialize_str(self, text: &str) -> Done {
        self.add(text.as_bytes())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Done {
        self.add(bytes)
    }

    fn serialize_none(self) -> Done {
        self.add(b"None")
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Done {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Done {
        Ok(())
    }

    fn serialize_unit_struct(self, _: &str) -> Done {
        Ok(())
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Done {
        self.add(variant.as_bytes())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Done {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Done {
        value.serialize(self.open(variant)?)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self, fmt::Error> {
        self.open("[")
    }

    fn serialize_tuple(self, _: usize) -> Result<Self, fmt::Error> {
        self.open("(")
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Self, fmt::Error> {
        self.open("(")
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &str,
        _: usize,
    ) -> Result<Self, fmt::Error> {
        self.open(variant)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self, fmt::Error> {
        self.open("{")
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Self, fmt::Error> {
        self.open("(")
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &str,
        _: usize,
    ) -> Result<Self, fmt::Error> {
        self.open(variant)
    }
}

macro_rules! compounds {
    ($($trait:ident { $($method:ident($($name:ident)?))* })*) => {$(
        impl ser::$trait for &mut Hasher {
            type Ok = ();
            type Error = fmt::Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Done {
                $(self.add($name.as_bytes())?;)?
                value.serialize(&mut **self)
            })*

            fn end(self) -> Done {
                self.add(b")")
            }
        }
    )*};
}

compounds! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key() serialize_value() }
    SerializeStruct { serialize_field(name) }
    SerializeStructVariant { serialize_field(name) }
}
