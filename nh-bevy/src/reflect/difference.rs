//! Brings a Rust value back to an earlier copy, touching only what differs. So a part that scripts
//! cannot see or make, such as an opaque field, stays as it is.

use bevy::reflect::{PartialReflect, ReflectRef};
use nh_core::raw::{Context, Fault, Kind, Value};

use super::{Builder, Leaf, Patch, assets, exact_copy, unwrap};

impl<'gc> Builder<'_, '_, 'gc> {
    /// The patch that turns `present` back into `earlier`, or `None` if they do not differ.
    pub(crate) fn difference(
        &mut self,
        earlier: Value<'gc>,
        present: &dyn PartialReflect,
    ) -> Result<Option<Patch>, Fault> {
        let parts: Vec<_> = match (unwrap(present), present.reflect_ref(), earlier.kind()) {
            (Some(inner), _, kind) if !matches!(kind, Kind::Nil) => vec![(0, earlier, inner)],
            (_, ReflectRef::Struct(fields), Kind::Table(_)) if Leaf::of(present).is_none() => {
                let part = |at| {
                    Some((
                        at,
                        self.context.field(earlier, fields.name_at(at)?)?,
                        fields.field_at(at)?,
                    ))
                };
                (0..fields.field_len()).filter_map(part).collect()
            }
            _ if let fresh = exact_copy(self.context, present)?
                && is_same(self.context, fresh, earlier) =>
            {
                return Ok(None);
            }
            _ => {
                return self
                    .patch(earlier, present.get_represented_type_info())?
                    .fitted_to(present)
                    .map(Some);
            }
        };
        let mut patches = Vec::new();
        for (at, earlier, present) in parts {
            patches.extend(self.difference(earlier, present)?.map(|patch| (at, patch)));
        }
        Ok((!patches.is_empty()).then_some(Patch::Fields(patches)))
    }
}

/// Compares two script values by their contents. The recursion goes no deeper than `fresh`, which
/// is a copy of a Rust value, so it ends even if `other` contains itself.
fn is_same<'gc>(context: &mut Context<'_, 'gc>, fresh: Value<'gc>, other: Value<'gc>) -> bool {
    match (fresh.kind(), other.kind()) {
        (Kind::Array(a), Kind::Array(b)) => {
            a == b && fresh.items().zip(other.items()).all(|(a, b)| is_same(context, a, b))
        }
        (Kind::Table(_), Kind::Table(_)) => {
            fresh.entries().count() == other.entries().count()
                && fresh
                    .entries()
                    .zip(other.entries())
                    .all(|(a, b)| is_same(context, a.0, b.0) && is_same(context, a.1, b.1))
        }
        (Kind::Other, _) => assets::stands(context, fresh, other),
        (a, b) => a == b,
    }
}
