//! Buffers and vertex arrays in a snapshot.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::objects::{SavedObjects, require};
use crate::buffers::{Buffers, Pointer, Source, Staging, VertexArray, checked_layout};
use crate::constants::{ATTRIBUTES, DataType};
use crate::failure::{Attempt, Failure};
use crate::objects::{Blob, Budget, Handle};

/// A position in [`SavedBuffers::contents`], or `None` for a buffer with no data.
type Contents = Option<usize>;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedBuffers {
    staging: SavedObjects<Staging>,
    buffers: SavedObjects<Contents>,
    arrays: SavedObjects<Array>,
    default_array: Array,
    bound_array: Handle,
    bound_buffer: Handle,
    contents: Vec<Vec<u32>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Array {
    /// The attributes that are enabled or have a source, by location.
    attributes: BTreeMap<usize, Attribute>,
    elements: Feed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Attribute {
    is_enabled: bool,
    from: Feed,
    size: i64,
    data_type: DataType,
    is_normalized: bool,
    stride: i64,
    offset: i64,
}

/// The saved form of a [`Source`].
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Feed {
    Nothing,
    Buffer(Handle),
    Deleted(Contents),
}

/// Lists each blob once, however many arrays hold it.
#[derive(Default)]
struct Blobs {
    places: HashMap<u64, usize>,
    contents: Vec<Vec<u32>>,
}

impl Blobs {
    fn place(&mut self, blob: Option<&Arc<Blob>>) -> Contents {
        blob.map(|blob| {
            *self.places.entry(blob.id).or_insert_with(|| {
                self.contents.push(blob.words.clone());
                self.contents.len() - 1
            })
        })
    }

    fn feed(&mut self, source: &Source) -> Feed {
        match source {
            Source::Nothing => Feed::Nothing,
            Source::Buffer(handle) => Feed::Buffer(*handle),
            Source::Orphan(blob) => Feed::Deleted(self.place(blob.as_ref())),
        }
    }

    fn array(&mut self, array: &VertexArray) -> Array {
        let set = array.pointers.iter().enumerate().filter(|(_, pointer)| {
            pointer.is_enabled || !matches!(pointer.source, Source::Nothing)
        });
        let attributes = set.map(|(location, pointer)| {
            let Pointer { is_enabled, data_type, is_normalized, .. } = *pointer;
            let [size, stride, offset] =
                [pointer.size, pointer.stride, pointer.offset].map(|n| n as i64);
            (
                location,
                Attribute {
                    is_enabled,
                    from: self.feed(&pointer.source),
                    size,
                    data_type,
                    is_normalized,
                    stride,
                    offset,
                },
            )
        });
        Array { attributes: attributes.collect(), elements: self.feed(&array.elements) }
    }
}

impl SavedBuffers {
    pub(super) fn of(buffers: &Buffers) -> Self {
        let mut blobs = Blobs::default();
        Self {
            staging: buffers.staging.save(Staging::clone),
            buffers: buffers.buffers.save(|blob| blobs.place(blob.as_ref())),
            arrays: buffers.arrays.save(|array| blobs.array(array)),
            default_array: blobs.array(&buffers.default_array),
            bound_array: buffers.bound_array,
            bound_buffer: buffers.bound_buffer,
            contents: blobs.contents,
        }
    }

    pub(super) fn restore(&self, budget: &Budget) -> Attempt<Buffers> {
        let blobs: Vec<_> = self
            .contents
            .iter()
            .map(|words| budget.blob(words.len(), words.iter().copied()))
            .collect::<Attempt<_>>()?;
        let blob = |contents: Contents| {
            contents
                .map(|at| {
                    blobs
                        .get(at)
                        .cloned()
                        .ok_or_else(|| Failure::value("a buffer has lost its contents", ""))
                })
                .transpose()
        };
        let source = |feed| match feed {
            Feed::Nothing => Ok(Source::Nothing),
            Feed::Buffer(handle) => Ok(Source::Buffer(handle)),
            Feed::Deleted(contents) => blob(contents).map(Source::Orphan),
        };
        let array = |saved: &Array| {
            let mut array =
                VertexArray { elements: source(saved.elements)?, ..VertexArray::default() };
            for (&location, attribute) in &saved.attributes {
                let Attribute { is_enabled, from, size, data_type, is_normalized, stride, offset } =
                    *attribute;
                require(location < ATTRIBUTES, "an attribute has no such location")?;
                let layout = checked_layout(size, data_type as i64, is_normalized, stride, offset)?;
                array.pointers[location] = Pointer { is_enabled, source: source(from)?, ..layout };
            }
            Attempt::Ok(array)
        };
        let (bound_array, bound_buffer) = (self.bound_array, self.bound_buffer);
        let mut buffers = Buffers {
            default_array: array(&self.default_array)?,
            bound_array,
            bound_buffer,
            ..Buffers::default()
        };
        buffers.staging.restore(budget, &self.staging, |staging| {
            Ok((staging.clone(), 4 * staging.words.len()))
        })?;
        buffers.buffers.restore(budget, &self.buffers, |&contents| Ok((blob(contents)?, 0)))?;
        buffers.arrays.restore(budget, &self.arrays, |saved| Ok((array(saved)?, 0)))?;
        Ok(buffers)
    }
}
