//! Buffers in memory, buffers for the GPU, and the vertex arrays that point into them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::constants::{ATTRIBUTES, BufferTarget, DataType, Usage};
use crate::failure::{Attempt, Failure, up_to};
use crate::objects::{Blob, Budget, Handle, Objects};

/// A buffer in memory, as `buf_create_floats` and `buf_create_ints` make. A script fills it, and
/// then uploads it to a GL buffer.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Staging {
    pub(crate) words: Vec<u32>,
    holds_floats: bool,
}

/// Where a vertex array reads an attribute, or its indices, from.
#[derive(Clone, Debug, Default)]
pub(crate) enum Source {
    #[default]
    Nothing,
    Buffer(Handle),
    /// The last contents of a buffer that was deleted while this vertex array was not bound.
    Orphan(Option<Arc<Blob>>),
}

/// Where one attribute's data is and how it is laid out, as `gl_vertex_attrib_pointer` sets.
#[derive(Clone, Debug)]
pub(crate) struct Pointer {
    pub(crate) is_enabled: bool,
    pub(crate) source: Source,
    /// How many components the attribute has, from 1 to 4.
    pub(crate) size: usize,
    pub(crate) data_type: DataType,
    pub(crate) is_normalized: bool,
    /// The bytes from one vertex to the next. Never zero: GL's 0 is stored as the packed size.
    pub(crate) stride: usize,
    pub(crate) offset: usize,
}

impl Default for Pointer {
    fn default() -> Self {
        let (source, data_type) = (Source::Nothing, DataType::Float);
        Self {
            is_enabled: false,
            source,
            size: 4,
            data_type,
            is_normalized: false,
            stride: 16,
            offset: 0,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct VertexArray {
    pub(crate) pointers: [Pointer; ATTRIBUTES],
    pub(crate) elements: Source,
}

impl VertexArray {
    /// Replaces every use of `buffer` in this array with `replacement`.
    fn detach(&mut self, buffer: Handle, replacement: &Source) {
        let sources =
            self.pointers.iter_mut().map(|pointer| &mut pointer.source).chain([&mut self.elements]);
        for source in
            sources.filter(|source| matches!(source, Source::Buffer(held) if *held == buffer))
        {
            *source = replacement.clone();
        }
    }
}

#[derive(Debug)]
pub(crate) struct Buffers {
    pub(crate) staging: Objects<Staging>,
    /// The GL buffers. Each is `None` until something is uploaded to it.
    pub(crate) buffers: Objects<Option<Arc<Blob>>>,
    pub(crate) arrays: Objects<VertexArray>,
    pub(crate) default_array: VertexArray,
    pub(crate) bound_array: Handle,
    /// The buffer bound to `GL_ARRAY_BUFFER`. The element buffer is part of the vertex array.
    pub(crate) bound_buffer: Handle,
}

impl Default for Buffers {
    fn default() -> Self {
        Self {
            staging: Objects::new("`buf_` buffer"),
            buffers: Objects::new("buffer"),
            arrays: Objects::new("vertex array"),
            default_array: VertexArray::default(),
            bound_array: Handle::NONE,
            bound_buffer: Handle::NONE,
        }
    }
}

impl Buffers {
    /// The bound vertex array, or the default one if none is bound.
    pub(crate) fn array(&self) -> &VertexArray {
        self.arrays.get(self.bound_array).unwrap_or(&self.default_array)
    }

    fn array_mut(&mut self) -> &mut VertexArray {
        match self.bound_array {
            Handle::NONE => &mut self.default_array,
            bound => self.arrays.get_mut(bound).unwrap_or(&mut self.default_array),
        }
    }

    pub(crate) fn contents<'a>(&'a self, source: &'a Source) -> Option<&'a Arc<Blob>> {
        match source {
            Source::Nothing => None,
            Source::Buffer(handle) => self.buffers.get(*handle).ok()?.as_ref(),
            Source::Orphan(contents) => contents.as_ref(),
        }
    }

    pub(crate) fn create_staging(
        &mut self,
        budget: &Budget,
        count: i64,
        holds_floats: bool,
    ) -> Attempt<i64> {
        let count = up_to(isize::MAX as usize, count, "the count")?;
        self.staging.create(budget, count.saturating_mul(4), || Staging {
            words: vec![0; count],
            holds_floats,
        })
    }

    /// Sets one element of a staging buffer, to `float` or to `int`, whichever kind the buffer
    /// holds.
    pub(crate) fn set(&mut self, buffer: i64, index: i64, float: f32, int: i64) -> Attempt<()> {
        let Staging { words, holds_floats } = self.staging.get_mut(Handle(buffer))?;
        let len = words.len();
        let word = usize::try_from(index).ok().and_then(|index| words.get_mut(index)).ok_or_else(
            || {
                Failure::value(
                    format!("the index {index} is outside a buffer of {len}"),
                    "create a larger buffer",
                )
            },
        )?;
        *word = if *holds_floats { float.to_bits() } else { int as u32 };
        Ok(())
    }

    /// The elements of a staging buffer, converted to floats if they are ints.
    pub(crate) fn floats(&self, buffer: i64) -> Attempt<impl Iterator<Item = f32>> {
        let Staging { words, holds_floats } = self.staging.get(Handle(buffer))?;
        Ok(words
            .iter()
            .map(|&word| if *holds_floats { f32::from_bits(word) } else { word as i32 as f32 }))
    }

    /// Copies a staging buffer into the GL buffer that is bound to `target`. Gives how many words
    /// were copied.
    pub(crate) fn upload(
        &mut self,
        budget: &Budget,
        target: i64,
        staging: i64,
        usage: i64,
    ) -> Attempt<usize> {
        let (target, _): (BufferTarget, Usage) = (target.try_into()?, usage.try_into()?);
        let destination = match (target, &self.array().elements) {
            (BufferTarget::Array, _) => self.bound_buffer,
            (BufferTarget::Elements, Source::Buffer(handle)) => *handle,
            (BufferTarget::Elements, _) => Handle::NONE,
        };
        let (Staging { words, holds_floats }, contents) =
            (self.staging.get(Handle(staging))?, self.buffers.get_mut(destination)?);
        *contents = None;
        *contents = Some(match target {
            BufferTarget::Elements if *holds_floats => {
                budget.blob(words.len(), words.iter().map(|&word| f32::from_bits(word) as u32))?
            }
            _ => budget.blob(words.len(), words.iter().copied())?,
        });
        Ok(words.len())
    }

    pub(crate) fn bind_buffer(&mut self, target: i64, buffer: i64) -> Attempt<()> {
        match (target.try_into()?, self.buffers.bindable(buffer)?) {
            (BufferTarget::Array, buffer) => self.bound_buffer = buffer,
            (BufferTarget::Elements, Handle::NONE) => self.array_mut().elements = Source::Nothing,
            (BufferTarget::Elements, buffer) => self.array_mut().elements = Source::Buffer(buffer),
        }
        Ok(())
    }

    /// Deletes a GL buffer. As in GL, the bound vertex array lets go of the buffer, and any other
    /// array keeps its contents.
    pub(crate) fn delete_buffer(&mut self, buffer: Handle) {
        let Some(contents) = self.buffers.delete(buffer) else { return };
        self.array_mut().detach(buffer, &Source::Nothing);
        let orphan = Source::Orphan(contents);
        self.arrays
            .iter_mut()
            .chain([&mut self.default_array])
            .for_each(|array| array.detach(buffer, &orphan));
        if self.bound_buffer == buffer {
            self.bound_buffer = Handle::NONE;
        }
    }

    pub(crate) fn bind_array(&mut self, array: i64) -> Attempt<()> {
        self.bound_array = self.arrays.bindable(array)?;
        Ok(())
    }

    /// The bound vertex array's pointer at `location`. Gives `None` for -1, the location of a
    /// missing attribute.
    pub(crate) fn pointer(&mut self, location: i64) -> Attempt<Option<&mut Pointer>> {
        if location == -1 {
            return Ok(None);
        }
        Ok(Some(
            &mut self.array_mut().pointers
                [up_to(ATTRIBUTES - 1, location, "the attribute's location")?],
        ))
    }

    /// Points an attribute into the bound array buffer, for `gl_vertex_attrib_pointer`.
    pub(crate) fn point(
        &mut self,
        location: i64,
        size: i64,
        data_type: i64,
        is_normalized: bool,
        stride: i64,
        offset: i64,
    ) -> Attempt<()> {
        let layout = checked_layout(size, data_type, is_normalized, stride, offset)?;
        self.buffers.get(self.bound_buffer)?;
        let source = Source::Buffer(self.bound_buffer);
        if let Some(pointer) = self.pointer(location)? {
            *pointer = Pointer { is_enabled: pointer.is_enabled, source, ..layout };
        }
        Ok(())
    }
}

/// Checks an attribute's layout, and gives a pointer with that layout which is switched off and
/// reads no buffer yet.
pub(crate) fn checked_layout(
    size: i64,
    data_type: i64,
    is_normalized: bool,
    stride: i64,
    offset: i64,
) -> Attempt<Pointer> {
    if !(1..=4).contains(&size) {
        return Err(Failure::value(
            format!("the size is {size}"),
            "it counts components, from 1 to 4",
        ));
    }
    let (size, data_type): (_, DataType) = (size as usize, data_type.try_into()?);
    let (stride, offset) =
        (up_to(2048, stride, "the stride")?, up_to(i32::MAX as usize, offset, "the offset")?);
    if !stride.is_multiple_of(data_type.bytes()) || !offset.is_multiple_of(data_type.bytes()) {
        let problem = format!(
            "the stride {stride} or the offset {offset} is not a multiple of {}",
            data_type.bytes()
        );
        return Err(Failure::operation(problem, "both count bytes, and a float is 4"));
    }
    let stride = if stride == 0 { size * data_type.bytes() } else { stride };
    Ok(Pointer { size, data_type, is_normalized, stride, offset, ..Pointer::default() })
}
