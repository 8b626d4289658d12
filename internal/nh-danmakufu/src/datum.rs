//! A script's value, kept outside the VM.

use nh_core::Error;
use nh_core::raw::{Context, Fault, Kind, Value};
use nh_shots::ObjectId;
use serde::{Deserialize, Serialize};

use crate::values::{Given, Whole};

const DEEPEST: usize = 16;

/// Every later release must be able to read this type.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Datum {
    Bool(bool),
    Whole(i64),
    Real(f64),
    Char(char),
    Text(String),
    Array(Vec<Self>),
}

impl Datum {
    /// A copy of `value`, which is inside `depth` arrays.
    pub(crate) fn of(
        context: &mut Context<'_, '_>,
        value: Value<'_>,
        depth: usize,
    ) -> Result<Self, Fault> {
        // A datum takes far more room than a value that shares its parts, so it costs more fuel.
        context.pay(32 + value.as_text().map_or(0, str::len))?;
        Ok(match value.kind() {
            Kind::Bool(truth) => Self::Bool(truth),
            Kind::Int(whole) => Self::Whole(whole),
            Kind::Float(real) => Self::Real(real),
            Kind::Char(c) => Self::Char(c),
            Kind::String(text) => Self::Text(text.to_owned()),
            Kind::Array(_) if depth < DEEPEST => Self::Array(
                value
                    .items()
                    .map(|item| Self::of(context, item, depth + 1))
                    .collect::<Result<_, _>>()?,
            ),
            _ => {
                let help = format!("keep numbers, text, and arrays up to {DEEPEST} deep");
                return Err(Error::runtime("this value cannot be stored").with_help(help).into());
            }
        })
    }

    pub(crate) fn point(at: glam::DVec2) -> Self {
        Self::Array(at.to_array().map(Self::Real).into())
    }
}

impl From<ObjectId> for Datum {
    fn from(id: ObjectId) -> Self {
        Self::Whole(id.0)
    }
}

impl<'gc> Given<'gc> for &Datum {
    fn give(self, context: &Context<'_, 'gc>) -> Value<'gc> {
        match self {
            Datum::Bool(truth) => (*truth).into(),
            Datum::Whole(whole) => Whole(*whole).give(context),
            Datum::Real(real) => (*real).into(),
            Datum::Char(c) => (*c).into(),
            Datum::Text(text) => context.text(text),
            Datum::Array(items) => items.iter().collect::<Vec<_>>().give(context),
        }
    }
}
