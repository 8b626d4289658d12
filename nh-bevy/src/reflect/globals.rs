//! Starting values for a script's globals, as a component that Rust, scripts and scenes can all give.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::ecs::entity::{EntityMapper, MapEntities};
use bevy::prelude::*;
use nh_core::raw::{Context, Fault, Kind, Value};
use nh_core::{Error, FromScript, IntoScript, StartingValues, Vm};
use serde::{Deserialize, Serialize, Serializer};

use super::{BYTES_PER_ITEM, Data, copy};

/// Values for some of the globals of this entity's script, in place of their initialisers. They are
/// read once, when it starts.
///
/// A scene stores them by name, as in `{ "speed": Float(2.5), "route": Array([Vec2(0, 9)]) }`.
#[derive(Component, Clone, Debug, Default, Reflect, Serialize, Deserialize)]
#[component(map_entities)]
#[reflect(opaque, Component, Clone, Default, Serialize, Deserialize)]
#[type_path = "nh_bevy"]
#[serde(transparent)]
pub struct ScriptGlobals(BTreeMap<String, Start>);

#[derive(Clone, Debug, Deserialize)]
#[serde(from = "Data")]
enum Start {
    Data(Data),
    /// It is converted only when a script starts, since that takes a VM.
    Rust(Arc<dyn PartialReflect>),
}

impl From<Data> for Start {
    fn from(data: Data) -> Self {
        Self::Data(data)
    }
}

impl IntoScript for Start {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        match self {
            Self::Data(data) => data.into_script(context),
            Self::Rust(value) => copy(context, &*value),
        }
    }
}

impl Start {
    /// Passes the value through a VM of its own, so that a scene holds what a script would see.
    fn to_data(&self) -> Result<Data, Error> {
        let mut vm = Vm::new();
        let script = vm.load_source("globals.nh", "#same(value) => value.")?;
        vm.call(script, "same", (self.clone(),))
    }
}

impl Serialize for Start {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Data(data) => data.serialize(serializer),
            Self::Rust(_) => {
                self.to_data().map_err(serde::ser::Error::custom)?.serialize(serializer)
            }
        }
    }
}

impl ScriptGlobals {
    /// Adds a starting value for the global called `global`, which the script must declare.
    pub fn with(mut self, global: impl Into<String>, value: impl PartialReflect + Clone) -> Self {
        let start = match value.as_partial_reflect().try_downcast_ref::<Entity>() {
            Some(entity) => Start::Data(Data::Entity(entity.to_bits())),
            None => Start::Rust(Arc::new(value)),
        };
        self.0.insert(global.into(), start);
        self
    }

    pub(crate) fn starting_values(&self) -> StartingValues {
        self.0
            .iter()
            .fold(StartingValues::new(), |all, (name, start)| all.with(name, start.clone()))
    }

    /// The bytes that these count for, under a script's memory limit.
    pub(super) fn weight(&self) -> usize {
        let of = |start: &Start| if let Start::Data(data) = start { data.weight() } else { 0 };
        self.0.iter().map(|(name, start)| BYTES_PER_ITEM + name.len() + of(start)).sum()
    }

    pub(super) fn read<'gc>(&self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        let entry = |(name, start): (&String, &Start)| {
            Ok((context.name(name), start.clone().into_script(context)?))
        };
        let entries: Vec<_> = self.0.iter().map(entry).collect::<Result<_, Fault>>()?;
        context.table(&entries)
    }

    pub(super) fn make<'gc>(
        context: &mut Context<'_, 'gc>,
        value: Value<'gc>,
    ) -> Result<Self, Fault> {
        let wrong = || Fault::mismatch("a table of globals by name", value);
        match Data::from_script(context, value)? {
            Data::Table(entries) => {
                let named = entries.into_iter().map(|entry| match entry {
                    (Data::String(name), data) => Ok((name, data.into())),
                    _ => Err(wrong()),
                });
                named.collect::<Result<_, _>>().map(Self)
            }
            _ if matches!(value.kind(), Kind::Nil) => Ok(Self::default()),
            _ => Err(wrong()),
        }
    }
}

impl MapEntities for ScriptGlobals {
    fn map_entities<E: EntityMapper>(&mut self, mapper: &mut E) {
        for start in self.0.values_mut() {
            if let Start::Data(data) = start {
                data.map_entities(mapper);
            }
        }
    }
}
