//! Script values that are kept outside the VM, as plain trees.

use bevy::ecs::entity::EntityMapper;
use bevy::prelude::*;
use nh_core::raw::{Context, Fault, Kind, Value};
use nh_core::{Error, FromScript, IntoScript, Object};
use serde::{Deserialize, Serialize};

use super::assets::ScriptAsset;
use super::{BYTES_PER_ITEM, entity_of, entity_value};

/// RON reads only so deep, and each level here takes several of its own.
const DEEPEST: usize = 16;
/// A value that is held many times is copied as often, so a small one can stand for a huge tree.
const MOST_BYTES: usize = 64 << 20;
const FUEL_PER_VALUE: usize = 16;

/// A copy of a script's value. Snapshots, settings and scenes store it, so every later release must
/// be able to read this type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Data {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Char(char),
    String(String),
    Vec2(f32, f32),
    Vec3(f32, f32, f32),
    Array(Vec<Data>),
    Table(Vec<(Data, Data)>),
    Entity(u64),
    Asset(ScriptAsset),
}

/// Copies one value, and counts its bytes.
struct Copier<'a, 's, 'gc> {
    context: &'a mut Context<'s, 'gc>,
    bytes: usize,
}

impl<'gc> Copier<'_, '_, 'gc> {
    fn copy(&mut self, value: Value<'gc>, depth: usize) -> Result<Data, Fault> {
        let value = self.context.contents(value)?;
        let text_bytes = value.as_text().map_or(0, str::len);
        self.context.pay(FUEL_PER_VALUE + text_bytes / 8)?;
        self.bytes += BYTES_PER_ITEM + text_bytes;
        if depth > DEEPEST || self.bytes > MOST_BYTES {
            let error =
                Error::runtime(format!("this is too large, or nested more than {DEEPEST} deep"));
            return Err(error.with_help("does it contain itself?").into());
        }
        Ok(match value.kind() {
            Kind::Nil => Data::Nil,
            Kind::Bool(b) => Data::Bool(b),
            Kind::Int(n) => Data::Int(n),
            Kind::Float(x) => Data::Float(x),
            Kind::Char(c) => Data::Char(c),
            Kind::String(text) => Data::String(text.to_owned()),
            Kind::Vec2(v) => Data::Vec2(v.x, v.y),
            Kind::Vec3(v) => Data::Vec3(v.x, v.y, v.z),
            Kind::Handle(_) => Data::Entity(entity_of(value)?.to_bits()),
            Kind::Array(_) => Data::Array(
                value.items().map(|item| self.copy(item, depth + 1)).collect::<Result<_, _>>()?,
            ),
            Kind::Table(_) => {
                let entry =
                    |(key, item)| Ok((self.copy(key, depth + 1)?, self.copy(item, depth + 1)?));
                Data::Table(value.entries().map(entry).collect::<Result<_, Fault>>()?)
            }
            Kind::Other => {
                let asset = Object::<ScriptAsset>::from_script(self.context, value);
                Data::Asset(
                    asset.map_err(|_| Fault::mismatch("plain data", value))?.borrow().clone(),
                )
            }
        })
    }
}

impl FromScript for Data {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        Copier { context, bytes: 0 }.copy(value, 0)
    }
}

impl IntoScript for &Data {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        context.pay(FUEL_PER_VALUE / 4)?;
        Ok(match *self {
            Data::Nil => Value::NIL,
            Data::Bool(b) => b.into(),
            Data::Int(n) => n.into(),
            Data::Float(x) => x.into(),
            Data::Char(c) => c.into(),
            Data::String(ref text) => context.text(text),
            Data::Vec2(x, y) => vec2(x, y).into(),
            Data::Vec3(x, y, z) => vec3(x, y, z).into(),
            Data::Entity(bits) => {
                entity_value(Entity::try_from_bits(bits).unwrap_or(Entity::PLACEHOLDER))
            }
            Data::Asset(ref asset) => asset.clone().into_script(context)?,
            Data::Array(ref items) => {
                let items: Vec<_> =
                    items.iter().map(|item| item.into_script(context)).collect::<Result<_, _>>()?;
                context.array(&items)
            }
            Data::Table(ref entries) => {
                let entry = |(key, item): &(Data, Data)| {
                    Ok((key.into_script(context)?, item.into_script(context)?))
                };
                let entries: Vec<_> = entries.iter().map(entry).collect::<Result<_, Fault>>()?;
                entries.iter().for_each(|&(key, _)| Context::settle_key(key));
                context.table(&entries)?
            }
        })
    }
}

impl Data {
    /// Whether `test` holds for this value, or for any value within it.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Array(items) => items.iter().any(|item| item.any(test)),
                Self::Table(entries) => {
                    entries.iter().any(|(key, item)| key.any(test) || item.any(test))
                }
                _ => false,
            }
    }

    /// The bytes that this counts for, under a script's memory limit.
    pub(crate) fn weight(&self) -> usize {
        let mut bytes = 0;
        self.any(&mut |part| {
            bytes += BYTES_PER_ITEM + if let Self::String(text) = part { text.len() } else { 0 };
            false
        });
        bytes
    }

    pub(crate) fn map_entities(&mut self, mapper: &mut impl EntityMapper) {
        match self {
            Self::Entity(bits) => {
                *bits = Entity::try_from_bits(*bits)
                    .map_or(*bits, |it| mapper.get_mapped(it).to_bits());
            }
            Self::Array(items) => items.iter_mut().for_each(|item| item.map_entities(mapper)),
            Self::Table(entries) => {
                entries
                    .iter_mut()
                    .flat_map(|(key, item)| [key, item])
                    .for_each(|part| part.map_entities(mapper));
            }
            _ => {}
        }
    }
}
