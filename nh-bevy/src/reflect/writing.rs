//! Builds Rust values from a script's. All checking is done before anything is written, so a write
//! that fails changes nothing.
//!
//! A [`Builder`] either *makes* a whole value, as for a new component, or works out a [`Draft`] of a patch to
//! an existing one. A patch lets `self->Transform = { scale: size }` leave the other fields alone.
//!
//! Reflection builds a compound value as a dynamic stand-in, such as a `DynamicStruct`. The value
//! is *finished* once it has been converted to the real Rust type.

use bevy::asset::ReflectHandle;
use bevy::math::{DVec2, DVec3, Quat};
use bevy::reflect::array::DynamicArray;
use bevy::reflect::enums::{DynamicEnum, DynamicVariant, EnumInfo, VariantInfo};
use bevy::reflect::list::DynamicList;
use bevy::reflect::map::{DynamicMap, Map};
use bevy::reflect::set::{DynamicSet, Set};
use bevy::reflect::std_traits::ReflectDefault;
use bevy::reflect::structs::DynamicStruct;
use bevy::reflect::tuple::DynamicTuple;
use bevy::reflect::tuple_struct::DynamicTupleStruct;
use bevy::reflect::{NamedField, PartialReflect, ReflectFromReflect, TypeInfo, UnnamedField};
use nh_core::raw::{Context, Fault, Kind, Value, unknown};
use nh_core::{Error, FromScript};
use nh_engine::Rotation;

use super::leaves::Made;
use super::patch::Draft;
use super::reading::is_hidden;
use super::{
    BYTES_PER_ITEM, Leaf, ScriptGlobals, ScriptValue, Types, assets, colours, is_handle, is_option,
    weight,
};

/// The type to build. It is `None` where reflection does not know the type, which is an error.
type Info = Option<&'static TypeInfo>;

/// The deepest nesting that is built. In practice only a type that contains itself goes deeper.
const DEEPEST: usize = 64;
const FUEL_PER_VALUE: usize = 16;

/// The variants that scripts may not make, each with its enum's name. Bevy cuts a tiled or sliced
/// sprite into as many pieces as its size asks for, and panics if there are none.
const REFUSED_VARIANTS: [(&str, &str); 2] =
    [("SpriteImageMode", "Tiled"), ("SpriteImageMode", "Sliced")];

fn short_name(info: &TypeInfo) -> &'static str {
    info.type_path_table().short_path()
}

/// The type inside an `Option`.
fn optional(info: &TypeInfo) -> Info {
    let some = info.as_enum().ok().filter(|_| is_option(info))?.variant("Some")?;
    some.as_tuple_variant().ok()?.field_at(0)?.type_info()
}

/// Whether assigning to this type, or to what it is a newtype of, can leave parts as they are.
fn is_patchable(info: &TypeInfo) -> bool {
    match info {
        _ if Leaf::for_type(info.type_id()).is_some() => info.is::<DVec2>() || info.is::<DVec3>(),
        TypeInfo::Struct(_) => true,
        TypeInfo::TupleStruct(newtype) if newtype.field_len() == 1 => {
            newtype.field_at(0).and_then(UnnamedField::type_info).is_some_and(is_patchable)
        }
        _ => is_handle(info),
    }
}

/// The error for a type that scripts cannot make.
fn opaque(name: &str) -> Fault {
    Error::runtime(format!("a script cannot make a `{name}`"))
        .with_help("only the game can set this")
        .into()
}

/// Converts a script's values to Rust values, charging fuel for the work.
pub(crate) struct Builder<'a, 's, 'gc> {
    pub(super) context: &'a mut Context<'s, 'gc>,
    types: &'a Types,
    depth: usize,
    /// The bytes taken up by the strings and lists that have been made so far.
    pub(crate) bytes: usize,
}

impl<'a, 's, 'gc> Builder<'a, 's, 'gc> {
    pub(crate) fn new(context: &'a mut Context<'s, 'gc>, types: &'a Types) -> Self {
        Self { context, types, depth: 0, bytes: 0 }
    }

    /// Makes a `T` from a script's value.
    pub(crate) fn finished<T: ScriptValue>(&mut self, value: Value<'gc>) -> Result<T, Fault> {
        T::take_from_reflect(self.make(value, Some(T::type_info()))?)
            .map_err(|_| opaque(T::short_type_path()))
    }

    /// Checks `value` against the type `info`, and gives the change that assigning it would make.
    ///
    /// A table for a struct changes only the fields that it names. A `Quat` may also be given as an
    /// angle about the z axis, or as an array.
    pub(crate) fn patch(&mut self, value: Value<'gc>, info: Info) -> Result<Draft, Fault> {
        let value = self.context.contents(value)?;
        // What a script cannot see reads as `nil`, and writing that back must not reset it. An
        // asset is left alone too, since older snapshots hold `nil` for one.
        if matches!(value.kind(), Kind::Nil)
            && info.is_some_and(|info| is_hidden(info) || is_handle(info))
        {
            return Ok(Draft::Fields(Vec::new()));
        }
        if info.is_some_and(TypeInfo::is::<Quat>) && !matches!(value.kind(), Kind::Table(_)) {
            return Ok(Draft::Whole(Box::new(Rotation::from_script(self.context, value)?.0)));
        }
        if let Some(info) = info
            && let Some(colour) = colours::converted(self.context, value, info)?
        {
            return Ok(Draft::Whole(colour));
        }
        let is_table = matches!(value.kind(), Kind::Table(_));
        let fields: Vec<_> = match info {
            Some(info) if is_handle(info) => {
                return Ok(self
                    .make_handle(value, info)?
                    .map_or(Draft::Fields(Vec::new()), Draft::Whole));
            }
            Some(info)
                if info.is::<DVec2>()
                    && let Kind::Vec2(vector) = value.kind() =>
            {
                return Ok(Draft::Rounded(vector.to_array().into()));
            }
            Some(info)
                if info.is::<DVec3>()
                    && let Kind::Vec3(vector) = value.kind() =>
            {
                return Ok(Draft::Rounded(vector.to_array().into()));
            }
            Some(TypeInfo::TupleStruct(newtype))
                if newtype.field_len() == 1
                    && info.is_some_and(is_patchable)
                    && !matches!(value.kind(), Kind::Nil) =>
            {
                let inner =
                    self.patch(value, newtype.field_at(0).and_then(UnnamedField::type_info))?;
                return Ok(Draft::Fields(vec![(0, inner)]));
            }
            Some(option)
                if is_table
                    && let Some(inner) = optional(option).filter(|inner| is_patchable(inner)) =>
            {
                let if_some = Box::new(self.nested(|builder| builder.patch(value, Some(inner)))?);
                let counted = self.bytes;
                let if_none = self.make(value, info).map(|new| self.concrete(new, info));
                self.bytes = counted;
                return Ok(Draft::Optional { if_some, if_none });
            }
            Some(whole @ TypeInfo::Struct(fields)) if Leaf::for_type(whole.type_id()).is_none() => {
                if matches!(value.kind(), Kind::Nil) {
                    return Err(Fault::mismatch("a table", value));
                }
                let fields: Vec<_> = fields.iter().collect();
                let given = self.named(value, short_name(whole), &fields)?.into_iter();
                let patch = |(at, value): (usize, _)| {
                    Ok((
                        at,
                        self.patch(value, fields[at].type_info())
                            .map_err(|fault| fault.about(fields[at].name()))?,
                    ))
                };
                return given.map(patch).collect::<Result<_, _>>().map(Draft::Fields);
            }
            Some(TypeInfo::Tuple(fields)) if fields.field_len() > 0 => {
                fields.iter().map(UnnamedField::type_info).collect()
            }
            Some(TypeInfo::Array(items)) => vec![items.item_info(); items.capacity()],
            _ => return self.make(value, info).map(|new| Draft::Whole(self.concrete(new, info))),
        };
        let parts = exactly(fields.len(), value)?.zip(fields).enumerate();
        parts
            .map(|(at, (item, info))| Ok((at, self.patch(item, info)?)))
            .collect::<Result<_, _>>()
            .map(Draft::Fields)
    }

    /// Makes an asset's handle. Gives `None` for an asset that a snapshot had no name for.
    fn make_handle(
        &mut self,
        value: Value<'gc>,
        info: &TypeInfo,
    ) -> Result<Option<Box<dyn PartialReflect>>, Fault> {
        let kind = self.types.get_type_data::<ReflectHandle>(info.type_id());
        let made =
            assets::make(self.context, kind.ok_or_else(|| opaque(short_name(info)))?, value)?;
        Ok(made.map(|handle| handle.into_partial_reflect()))
    }

    /// Converts a dynamic stand-in to the real type `info`. If that cannot be done, `value` is
    /// given back as it is.
    fn concrete(&self, value: Box<dyn PartialReflect>, info: Info) -> Box<dyn PartialReflect> {
        let maker = info
            .filter(|_| value.is_dynamic())
            .and_then(|info| self.types.get_type_data::<ReflectFromReflect>(info.type_id()));
        maker
            .and_then(|maker| maker.from_reflect(&*value))
            .map_or(value, |made| made.into_partial_reflect())
    }

    /// Makes a whole value of the type `info`. The result may be a dynamic stand-in.
    pub(crate) fn make(&mut self, value: Value<'gc>, info: Info) -> Made {
        let info = info.ok_or_else(|| opaque("dynamic value"))?;
        self.context.pay(FUEL_PER_VALUE)?;
        let value = self.context.contents(value)?;
        if let Some(leaf) = Leaf::for_type(info.type_id()) {
            self.grow(value.as_text().map_or(0, str::len))?;
            let made = (leaf.make)(self.context, value)?;
            self.bytes += if info.is::<ScriptGlobals>() { weight(&*made) } else { 0 };
            return Ok(made);
        }
        if let Some(colour) = colours::converted(self.context, value, info)? {
            return Ok(colour);
        }
        self.nested(|builder| builder.make_compound(value, info))
    }

    /// Runs `work` one level deeper, or fails if that is too deep.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        if self.depth >= DEEPEST {
            return Err(Error::runtime(format!("this is nested more than {DEEPEST} deep"))
                .with_help("does it contain itself?")
                .into());
        }
        self.depth += 1;
        let made = work(self);
        self.depth -= 1;
        made
    }

    /// Counts the bytes of a string or a list. The game may keep them, so they cost fuel too.
    fn grow(&mut self, bytes: usize) -> Result<(), Fault> {
        self.bytes += bytes;
        self.context.pay(bytes)
    }

    /// Makes a value that is not a leaf. A struct starts from its default if it has one, so that a
    /// script may leave fields out.
    fn make_compound(&mut self, value: Value<'gc>, info: &'static TypeInfo) -> Made {
        let is_blank =
            matches!(value.kind(), Kind::Nil | Kind::Table(_)) && value.entries().next().is_none();
        let default = (is_blank || info.as_struct().is_ok())
            .then(|| self.types.get_type_data::<ReflectDefault>(info.type_id()))
            .flatten();
        if let Some(mut made) = default
            .filter(|_| !is_option(info))
            .map(|default| default.default().into_partial_reflect())
        {
            if !is_blank {
                self.patch(value, Some(info))?.fitted_to(&*made)?.apply(&mut *made);
            }
            return Ok(made);
        }
        Ok(match info {
            _ if is_handle(info) => {
                self.make_handle(value, info)?.ok_or_else(|| opaque(short_name(info)))?
            }
            _ if is_hidden(info) => return Err(opaque(short_name(info))),
            TypeInfo::Struct(fields) => Box::new(self.make_struct(
                value,
                short_name(info),
                &fields.iter().collect::<Vec<_>>(),
            )?),
            TypeInfo::TupleStruct(fields) => Box::new(DynamicTupleStruct::from(
                self.make_fields(value, &fields.iter().collect::<Vec<_>>())?,
            )),
            TypeInfo::Tuple(fields) => {
                Box::new(self.make_tuple(exactly(fields.field_len(), value)?, fields.iter())?)
            }
            TypeInfo::Array(items) => {
                let made = exactly(items.capacity(), value)?
                    .map(|item| self.make(item, items.item_info()));
                Box::new(DynamicArray::new(made.collect::<Result<_, _>>()?))
            }
            TypeInfo::List(items) => Box::new(
                self.make_items(value, items.item_info())?.into_iter().collect::<DynamicList>(),
            ),
            TypeInfo::Set(items) => {
                let (info, mut set) =
                    (self.types.get_type_info(items.value_ty().id()), DynamicSet::default());
                for item in self.make_items(value, info)? {
                    set.insert_boxed(self.hashable(item, info)?);
                }
                Box::new(set)
            }
            TypeInfo::Map(entries) if matches!(value.kind(), Kind::Table(_)) => {
                let mut map = DynamicMap::default();
                for (key, item) in value.entries() {
                    self.grow(BYTES_PER_ITEM)?;
                    map.insert_boxed(
                        self.make_key(key, entries.key_info())?,
                        self.make_finished(item, entries.value_info())?,
                    );
                }
                Box::new(map)
            }
            TypeInfo::Map(_) => return Err(Fault::mismatch("a table", value)),
            TypeInfo::Enum(variants) if is_option(info) => {
                Box::new(match (value.kind(), variants.variant("Some")) {
                    (Kind::Nil, _) | (_, None) => DynamicEnum::new("None", ()),
                    (_, Some(some)) => self.make_variant(value, some)?,
                })
            }
            TypeInfo::Enum(variants) => {
                Box::new(self.make_enum(value, short_name(info), variants)?)
            }
            TypeInfo::Opaque(_) => return Err(opaque(short_name(info))),
        })
    }

    fn make_key(&mut self, key: Value<'gc>, info: Info) -> Made {
        self.make(key, info).and_then(|key| self.hashable(key, info))
    }

    /// Passes on a key that reflection can hash and compare, and refuses any other, on which
    /// reflection would panic.
    fn hashable(&self, key: Box<dyn PartialReflect>, info: Info) -> Made {
        let is_usable = key.reflect_hash().is_some() && key.reflect_partial_eq(&*key) == Some(true);
        is_usable.then_some(key).ok_or_else(|| opaque(info.map_or("key", short_name)))
    }

    fn make_items(
        &mut self,
        value: Value<'gc>,
        info: Info,
    ) -> Result<Vec<Box<dyn PartialReflect>>, Fault> {
        let Kind::Array(len) = value.kind() else { return Err(Fault::mismatch("an array", value)) };
        self.grow(len * BYTES_PER_ITEM)?;
        value.items().map(|item| self.make_finished(item, info)).collect()
    }

    /// Makes a finished value to be an element of a list, a set or a map. Reflection panics if one
    /// of those is given a stand-in that it cannot convert.
    pub(crate) fn make_finished(&mut self, value: Value<'gc>, info: Info) -> Made {
        let made = self.make(value, info).map(|made| self.concrete(made, info))?;
        let is_finished = !made.is_dynamic()
            || matches!(info, Some(TypeInfo::Tuple(_) | TypeInfo::Array(_) | TypeInfo::List(_)));
        is_finished.then_some(made).ok_or_else(|| opaque(info.map_or("value", short_name)))
    }

    /// Pairs each value in a table with the position of the field that its key names. `owner` is
    /// the type's name, for errors.
    fn named(
        &mut self,
        value: Value<'gc>,
        owner: &str,
        fields: &[&NamedField],
    ) -> Result<Vec<(usize, Value<'gc>)>, Fault> {
        if !matches!(value.kind(), Kind::Table(_) | Kind::Nil) {
            return Err(Fault::mismatch("a table", value));
        }
        let place = |(key, item): (Value<'gc>, _)| {
            let name = key.as_text().ok_or_else(|| Fault::mismatch("names as its keys", key))?;
            let at = fields.iter().position(|field| field.name() == name);
            at.map(|at| (at, item)).ok_or_else(|| {
                unknown(
                    &format!("`{owner}`"),
                    "field",
                    name,
                    fields.iter().map(|field| field.name()),
                )
            })
        };
        value.entries().map(place).collect()
    }

    fn make_struct(
        &mut self,
        value: Value<'gc>,
        owner: &str,
        fields: &[&NamedField],
    ) -> Result<DynamicStruct, Fault> {
        let (given, mut made) = (self.named(value, owner, fields)?, DynamicStruct::default());
        for (at, field) in fields.iter().enumerate() {
            let item = given.iter().find(|(position, _)| *position == at).map(|&(_, item)| item);
            let item = item
                .or(field.type_info().is_some_and(is_option).then_some(Value::NIL))
                .ok_or_else(|| {
                    Error::runtime(format!("`{owner}` needs the field `{}`", field.name()))
                        .with_help(
                            "give every field, since the game has no `#[reflect(Default)]` for it",
                        )
                })?;
            made.insert_boxed(
                field.name(),
                self.make(item, field.type_info()).map_err(|fault| fault.about(field.name()))?,
            );
        }
        Ok(made)
    }

    pub(crate) fn make_tuple<'f>(
        &mut self,
        items: impl Iterator<Item = Value<'gc>>,
        fields: impl Iterator<Item = &'f UnnamedField>,
    ) -> Result<DynamicTuple, Fault> {
        items
            .zip(fields)
            .enumerate()
            .map(|(at, (item, field))| {
                self.make(item, field.type_info()).map_err(|fault| fault.at_argument(at))
            })
            .collect()
    }

    /// Makes the fields of a tuple struct or a tuple variant from an array. If there is only one
    /// field, `value` is that field itself.
    fn make_fields(
        &mut self,
        value: Value<'gc>,
        fields: &[&UnnamedField],
    ) -> Result<DynamicTuple, Fault> {
        let items: Vec<_> =
            if fields.len() == 1 { vec![value] } else { exactly(fields.len(), value)?.collect() };
        self.make_tuple(items.into_iter(), fields.iter().copied())
    }

    fn make_enum(
        &mut self,
        value: Value<'gc>,
        owner: &str,
        variants: &EnumInfo,
    ) -> Result<DynamicEnum, Fault> {
        let mut entries = value.entries();
        let (name, contents) = match (value.kind(), entries.next(), entries.next()) {
            (Kind::String(name), ..) => (name, Value::NIL),
            // RON data names its variants.
            (Kind::Table(Some(name)), ..) if variants.contains_variant(name) => (name, value),
            (_, Some((key, contents)), None) if let Some(name) = key.as_text() => (name, contents),
            _ => {
                return Err(Fault::mismatch("a variant's name, or `{ Variant: contents }`", value));
            }
        };
        let variant = variants.variant(name).ok_or_else(|| {
            unknown(
                &format!("`{owner}`"),
                "variant",
                name,
                variants.variant_names().iter().copied(),
            )
        })?;
        if REFUSED_VARIANTS.contains(&(owner, name)) {
            return Err(opaque(&format!("{owner}::{name}")));
        }
        let contents = self.context.contents(contents)?;
        self.make_variant(contents, variant).map_err(|fault| fault.about(name))
    }

    fn make_variant(
        &mut self,
        contents: Value<'gc>,
        variant: &VariantInfo,
    ) -> Result<DynamicEnum, Fault> {
        let made: DynamicVariant = match variant {
            VariantInfo::Unit(_) => ().into(),
            VariantInfo::Tuple(fields) => {
                self.make_fields(contents, &fields.iter().collect::<Vec<_>>())?.into()
            }
            VariantInfo::Struct(fields) => self
                .make_struct(contents, variant.name(), &fields.iter().collect::<Vec<_>>())?
                .into(),
        };
        Ok(DynamicEnum::new(variant.name(), made))
    }
}

/// The items of `value`, which must be an array of exactly `len`.
fn exactly(len: usize, value: Value<'_>) -> Result<impl Iterator<Item = Value<'_>>, Fault> {
    match value.kind() {
        Kind::Array(found) if found == len => Ok(value.items()),
        _ => Err(Fault::mismatch(&format!("an array of {len}"), value)),
    }
}
