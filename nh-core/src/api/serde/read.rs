//! A serde `Deserializer` over a script value.

use nh_compiler::error::shorten;
use serde::de::value::{SeqDeserializer, StrDeserializer};
use serde::de::{self, DeserializeSeed, Error as _, Visitor};

use super::{Failure, MOST_DEPTH};
use crate::api::Kind;
use crate::heap::Value;
use crate::vm::Context;

type Read<T> = Result<T, Failure>;

pub(super) struct Reader<'r, 'a, 'gc> {
    pub(super) context: &'r mut Context<'a, 'gc>,
    pub(super) value: Value<'gc>,
    pub(super) depth: usize,
}

impl<'a, 'gc> Reader<'_, 'a, 'gc> {
    /// A reader for a value inside this one. It checks the depth, charges fuel, and follows a live
    /// path.
    fn inner(&mut self, value: Value<'gc>) -> Read<Reader<'_, 'a, 'gc>> {
        if self.depth >= MOST_DEPTH {
            return Err(Failure::custom(format!(
                "it is nested more than {MOST_DEPTH} deep, or holds itself"
            )));
        }
        self.context
            .pay(4 + value.as_text().map_or(0, |text| text.len() / 8))
            .map_err(Failure::Fault)?;
        let value = self.context.contents(value).map_err(Failure::Fault)?;
        Ok(Reader { context: self.context, value, depth: self.depth + 1 })
    }

    /// Reads the values of an array, or of a RON tuple variant, which is a table.
    fn sequence<'de, V: Visitor<'de>>(
        self,
        items: impl Iterator<Item = Value<'gc>>,
        visitor: V,
    ) -> Read<V::Value> {
        let mut items = Items { reader: self, items: items.enumerate() };
        let read = visitor.visit_seq(&mut items)?;
        items.items.next().map_or(Ok(read), |_| Err(Failure::custom("it has too many elements")))
    }
}

macro_rules! integers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            match self.value.as_number().and_then(|number| number.exact_int()) {
                Some(int) => visitor.visit_i64(int),
                None => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_, '_, '_> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let value = self.value;
        match value.kind() {
            Kind::Nil => visitor.visit_unit(),
            Kind::Bool(b) => visitor.visit_bool(b),
            Kind::Int(n) => visitor.visit_i64(n),
            Kind::Float(x) => visitor.visit_f64(x),
            Kind::Char(c) => visitor.visit_char(c),
            Kind::String(text) => visitor.visit_str(text),
            Kind::Vec2(v) => {
                SeqDeserializer::new(v.to_array().into_iter()).deserialize_any(visitor)
            }
            Kind::Vec3(v) => {
                SeqDeserializer::new(v.to_array().into_iter()).deserialize_any(visitor)
            }
            Kind::Array(_) => self.sequence(value.items(), visitor),
            Kind::Table(_) => {
                visitor.visit_map(Entries { reader: self, entries: value.entries(), current: None })
            }
            Kind::Handle(_) | Kind::Other => {
                Err(Failure::custom(format!("{} cannot be copied", value.described())))
            }
        }
    }

    integers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.value.kind() {
            Kind::Int(n @ (0 | 1)) => visitor.visit_bool(n == 1),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.value.is_nil() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        mut self,
        _: &'static str,
        visitor: V,
    ) -> Read<V::Value> {
        visitor.visit_newtype_struct(self.inner(self.value)?)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        let mut entries = self.value.entries();
        let (name, contents, is_named) = match (self.value.kind(), entries.next(), entries.next()) {
            (Kind::String(name), ..) => (name, Value::NIL, false),
            (Kind::Table(Some(name)), ..) if variants.contains(&name) => (name, self.value, true),
            (_, Some((key, contents)), None) if let Some(name) = key.as_text() => {
                (name, contents, false)
            }
            _ => return Err(Failure::custom(format!("expected one of {}", variants.join(", ")))),
        };
        visitor.visit_enum(Variant { reader: self, name, contents, is_named })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i128 u128 f32 f64 char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier
    }
}

struct Items<'r, 'a, 'gc, I> {
    reader: Reader<'r, 'a, 'gc>,
    items: I,
}

impl<'de, 'gc, I: Iterator<Item = (usize, Value<'gc>)>> de::SeqAccess<'de>
    for Items<'_, '_, 'gc, I>
{
    type Error = Failure;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Read<Option<T::Value>> {
        let Some((at, item)) = self.items.next() else { return Ok(None) };
        seed.deserialize(self.reader.inner(item)?)
            .map(Some)
            .map_err(|failure| failure.within(|| format!("[{at}]")))
    }
}

struct Entries<'r, 'a, 'gc, I> {
    reader: Reader<'r, 'a, 'gc>,
    entries: I,
    current: Option<(Value<'gc>, Value<'gc>)>,
}

impl<'de, 'gc, I: Iterator<Item = (Value<'gc>, Value<'gc>)>> de::MapAccess<'de>
    for Entries<'_, '_, 'gc, I>
{
    type Error = Failure;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Read<Option<K::Value>> {
        self.current = self.entries.next();
        self.current.map(|(key, _)| seed.deserialize(self.reader.inner(key)?)).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Read<V::Value> {
        let (key, value) = self.current.ok_or_else(|| Failure::custom("a value has no key"))?;
        let step =
            || key.as_text().map_or("[…]".to_owned(), |name| format!("->{}", shorten(name, 40)));
        seed.deserialize(self.reader.inner(value)?).map_err(|failure| failure.within(step))
    }
}

struct Variant<'r, 'a, 'gc> {
    reader: Reader<'r, 'a, 'gc>,
    name: &'gc str,
    contents: Value<'gc>,
    /// The contents are a table with the variant's name, as RON and structs make.
    is_named: bool,
}

impl<'de> de::EnumAccess<'de> for Variant<'_, '_, '_> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Read<(V::Value, Self)> {
        seed.deserialize(StrDeserializer::new(self.name)).map(|variant| (variant, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_, '_, '_> {
    type Error = Failure;

    fn unit_variant(self) -> Read<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(mut self, seed: T) -> Read<T::Value> {
        let first = self
            .contents
            .entries()
            .next()
            .filter(|(key, _)| self.is_named && key.as_int() == Some(0));
        seed.deserialize(self.reader.inner(first.map_or(self.contents, |(_, value)| value))?)
    }

    fn tuple_variant<V: Visitor<'de>>(mut self, _: usize, visitor: V) -> Read<V::Value> {
        let reader = self.reader.inner(self.contents)?;
        if self.is_named {
            return reader.sequence(self.contents.entries().map(|(_, value)| value), visitor);
        }
        de::Deserializer::deserialize_any(reader, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        mut self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        de::Deserializer::deserialize_any(self.reader.inner(self.contents)?, visitor)
    }
}
