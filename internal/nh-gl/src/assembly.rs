//! Turns GL's way of naming vertices into wgpu's, which has no fans or loops, fewer formats and
//! stricter layouts.
//!
//! A mode that wgpu lacks becomes a list of indices: the fan `0 1 2 3` is drawn as the triangles
//! `0 1 2` and `0 2 3`. An attribute that wgpu cannot read is converted to packed floats. Data that
//! wgpu can read as it stands is not copied.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use crate::buffers::{Buffers, Pointer};
use crate::constants::{DataType, Mode};
use crate::draw::{Attribute, BufferLayout, Elements, Format, Topology};
use crate::failure::{Attempt, Failure};
use crate::objects::{Blob, Budget};
use crate::shader::Linked;

/// wgpu promises this many vertex buffers to a pipeline.
const MOST_BUFFERS: usize = 8;

/// The vertices that a call names.
pub(crate) enum Vertices<'a> {
    InOrder(Range<u32>),
    /// A range of an element buffer, and the index that ends one primitive and starts another.
    Indexed(&'a Arc<Blob>, Range<usize>, u32),
}

/// The vertices of one draw, in a form that wgpu accepts.
pub(crate) struct Assembly {
    pub(crate) topology: Topology,
    pub(crate) elements: Elements,
    pub(crate) layouts: Vec<BufferLayout>,
    /// For each layout, the data and the byte at which it starts.
    pub(crate) buffers: Vec<(Arc<Blob>, u32)>,
}

/// Checks that the attributes of `program` have data for all of `vertices`, and converts what wgpu
/// cannot read. Gives `None` if there is nothing to draw.
pub(crate) fn assemble(
    budget: &Budget,
    buffers: &Buffers,
    program: &Linked,
    mode: Mode,
    vertices: &Vertices<'_>,
) -> Attempt<Option<Assembly>> {
    let (last, restarts) = match vertices {
        Vertices::InOrder(range) => (range.clone().next_back(), false),
        Vertices::Indexed(blob, range, restart) => {
            let indices = &blob.words[range.clone()];
            (
                indices.iter().copied().filter(|index| index != restart).max(),
                indices.contains(restart),
            )
        }
    };
    let Some(last) = last else { return Ok(None) };

    // GL takes a flat value from a primitive's last vertex and wgpu from its first, so those
    // programs always get a list, turned to suit.
    let direct = match (mode, vertices) {
        (Mode::Points, Vertices::InOrder(_)) => Some(Topology::Points),
        _ if program.has_flat_inputs || restarts => None,
        (Mode::Lines, _) => Some(Topology::Lines),
        (Mode::Triangles, _) => Some(Topology::Triangles),
        (Mode::LineStrip, Vertices::InOrder(_)) => Some(Topology::LineStrip),
        (Mode::TriangleStrip, Vertices::InOrder(_)) => Some(Topology::TriangleStrip),
        _ => None,
    };
    let (topology, mut elements) = match (direct, vertices) {
        (Some(topology), Vertices::InOrder(range)) => (topology, Elements::InOrder(range.clone())),
        (Some(topology), Vertices::Indexed(blob, range, _)) => {
            (topology, Elements::Indexed((*blob).clone(), range.start as u32..range.end as u32))
        }
        (None, _) => {
            let (topology, list) = as_list(mode, vertices, program.has_flat_inputs);
            (
                topology,
                Elements::Indexed(
                    budget.blob(list.len(), list.iter().copied())?,
                    0..list.len() as u32,
                ),
            )
        }
    };
    if matches!(&elements, Elements::Indexed(_, range) if range.is_empty()) {
        return Ok(None);
    }

    // Instances cannot be indexed, so indexed points are copied out in order.
    let order = match &elements {
        Elements::Indexed(list, range) if topology == Topology::Points => {
            Some((list.clone(), range.clone()))
        }
        _ => None,
    };
    let (mut layouts, mut bound) = (Vec::new(), Vec::new());
    for &location in &program.attribute_locations {
        let pointer = &buffers.array().pointers[location as usize];
        let input = read(
            budget,
            buffers,
            pointer,
            location,
            last,
            order.as_ref().map(|order| &order.0.words[..]),
        )?;
        add(&mut layouts, &mut bound, input);
    }
    if layouts.len() > MOST_BUFFERS {
        let problem = format!("the attributes come from more than {MOST_BUFFERS} separate places");
        return Err(Failure::operation(problem, "interleave some of them in one buffer"));
    }
    if let Some((_, range)) = order {
        elements = Elements::InOrder(range);
    }
    Ok(Some(Assembly { topology, elements, layouts, buffers: bound }))
}

/// Lists the indices of each separate point, line or triangle. With `leads_with_last`, each
/// primitive is rotated so that its last vertex comes first.
fn as_list(mode: Mode, vertices: &Vertices<'_>, leads_with_last: bool) -> (Topology, Vec<u32>) {
    let in_order: Vec<u32>;
    let (indices, restart) = match vertices {
        Vertices::InOrder(range) => {
            in_order = range.clone().collect();
            (&in_order[..], None)
        }
        Vertices::Indexed(blob, range, restart) => (&blob.words[range.clone()], Some(*restart)),
    };
    let mut list = Vec::new();
    let mut push = |primitive: &[u32]| {
        let turned = primitive.len() - usize::from(leads_with_last);
        list.extend(primitive[turned..].iter().chain(&primitive[..turned]));
    };
    for run in indices.split(|&index| Some(index) == restart) {
        match (mode, run) {
            (Mode::Points, _) => run.chunks(1).for_each(&mut push),
            (Mode::Lines, _) => run.chunks_exact(2).for_each(&mut push),
            (Mode::LineLoop, &[first, .., last]) => {
                run.windows(2).chain([&[last, first][..]]).for_each(&mut push)
            }
            (Mode::LineLoop | Mode::LineStrip, _) => run.windows(2).for_each(&mut push),
            (Mode::Triangles, _) => run.chunks_exact(3).for_each(&mut push),
            (Mode::TriangleStrip, _) => {
                // Every other triangle runs the other way round.
                run.windows(3)
                    .enumerate()
                    .for_each(|(at, three)| push(&[three[at % 2], three[1 - at % 2], three[2]]));
            }
            (Mode::TriangleFan, _) => {
                run.windows(2).skip(1).for_each(|two| push(&[run[0], two[0], two[1]]))
            }
        }
    }
    let topology = match mode {
        Mode::Points => Topology::Points,
        Mode::Lines | Mode::LineLoop | Mode::LineStrip => Topology::Lines,
        Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => Topology::Triangles,
    };
    (topology, list)
}

/// One attribute, in a form that wgpu can read.
struct Input {
    blob: Arc<Blob>,
    stride: u32,
    attribute: Attribute,
}

/// Checks that an attribute has data up to the vertex `last`, and converts that to floats if wgpu
/// cannot read it. With `order`, those vertices are copied out in that order.
fn read(
    budget: &Budget,
    buffers: &Buffers,
    pointer: &Pointer,
    location: u32,
    last: u32,
    order: Option<&[u32]>,
) -> Attempt<Input> {
    static UNSET: LazyLock<Arc<Blob>> =
        LazyLock::new(|| Blob::new([0.0, 0.0, 0.0, 1.0].map(f32::to_bits).into(), None));
    let input = |blob, stride, format, offset| Input {
        blob,
        stride,
        attribute: Attribute { location, format, offset },
    };
    if !pointer.is_enabled {
        return Ok(input(UNSET.clone(), 0, Format::Floats(4), 0));
    }
    let blob = buffers.contents(&pointer.source).ok_or_else(|| {
        let help = "bind a buffer, upload to it, and call `gl_vertex_attrib_pointer`";
        Failure::operation(format!("attribute {location} is enabled but has no data"), help)
    })?;
    let bytes = pointer.size * pointer.data_type.bytes();
    let end = pointer.offset as u64 + u64::from(last) * pointer.stride as u64 + bytes as u64;
    if end > 4 * blob.words.len() as u64 {
        let problem = format!(
            "vertex {last} of attribute {location} ends at byte {end}, past its buffer's {} bytes",
            4 * blob.words.len()
        );
        return Err(Failure::operation(
            problem,
            "check the count, and that stride and offset are in bytes",
        ));
    }

    let format = match (pointer.data_type, pointer.size, pointer.is_normalized) {
        (DataType::Float, size, _) => Some(Format::Floats(size as u8)),
        (DataType::UnsignedByte, 4, true) => Some(Format::Color),
        _ => None,
    };
    let is_regular = (pointer.stride | pointer.offset).is_multiple_of(4)
        && pointer.stride >= bytes
        && order.is_none();
    if let Some(format) = format.filter(|_| is_regular) {
        return Ok(input(blob.clone(), pointer.stride as u32, format, pointer.offset as u32));
    }
    let count = order.map_or(last as usize + 1, <[u32]>::len);
    let floats = (0..count).flat_map(|at| {
        let start = pointer.offset + order.map_or(at, |order| order[at] as usize) * pointer.stride;
        (0..pointer.size).map(move |part| {
            component(blob, pointer, start + part * pointer.data_type.bytes()).to_bits()
        })
    });
    Ok(input(
        budget.blob(count * pointer.size, floats)?,
        4 * pointer.size as u32,
        Format::Floats(pointer.size as u8),
        0,
    ))
}

/// Reads the component at `byte` as a float. A component is aligned to its size, so it never
/// straddles two words.
fn component(blob: &Blob, pointer: &Pointer, byte: usize) -> f32 {
    let bits = blob.words[byte / 4] >> (8 * (byte % 4));
    let (value, largest) = match pointer.data_type {
        DataType::Float => return f32::from_bits(bits),
        DataType::Byte => (f32::from(bits as i8), f32::from(i8::MAX)),
        DataType::UnsignedByte => (f32::from(bits as u8), f32::from(u8::MAX)),
        DataType::Short => (f32::from(bits as i16), f32::from(i16::MAX)),
        DataType::UnsignedShort => (f32::from(bits as u16), f32::from(u16::MAX)),
        DataType::Int => (bits as i32 as f32, i32::MAX as f32),
        DataType::UnsignedInt => (bits as f32, u32::MAX as f32),
    };
    if pointer.is_normalized { (value / largest).max(-1.0) } else { value }
}

/// Adds an attribute to the layouts. Attributes that lie within one stride of the same buffer share
/// a layout.
fn add(
    layouts: &mut Vec<BufferLayout>,
    bound: &mut Vec<(Arc<Blob>, u32)>,
    Input { blob, stride, attribute }: Input,
) {
    let bytes = match attribute.format {
        Format::Floats(count) => 4 * u32::from(count),
        Format::Color => 4,
    };
    // Starting at a whole vertex keeps the layout the same wherever in the buffer a mesh is.
    let within =
        attribute.offset.checked_rem(stride).filter(|within| within + bytes <= stride).unwrap_or(0);
    let (start, attribute) = (attribute.offset - within, Attribute { offset: within, ..attribute });
    let mut shared = layouts.iter_mut().zip(bound.iter());
    match shared
        .find(|(layout, other)| (layout.stride, other.0.id, other.1) == (stride, blob.id, start))
    {
        Some((layout, _)) => layout.attributes.push(attribute),
        None => {
            layouts.push(BufferLayout { stride, attributes: vec![attribute] });
            bound.push((blob, start));
        }
    }
}
