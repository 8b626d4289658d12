//! The bytes of long strings. Many strings may be parts of one buffer, and the buffer may have room
//! to spare at either end. So a slice copies nothing, and `s += x` copies only `x`:
//!
//! ```text
//! room | t h e   q u i c k | room        s
//! room | t h e   q u i c k   f o x |     s + " fox", while s is still the first nine bytes
//! ```
//!
//! # Invariants
//! 1. The bytes in `filled` are valid UTF-8, and are never written again.
//! 2. `filled` only grows, by whole characters, and the bytes never move.
//! 3. A [`Part`] lies within `filled`, and starts and ends between characters.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use super::{Charge, Heap, NoRoom};

/// Characters are counted ahead of time in blocks of this many bytes.
const BLOCK: usize = 32;

/// An end of a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Front,
    Back,
}

struct Buffer {
    bytes: Box<[Cell<u8>]>,
    filled: Cell<(usize, usize)>,
    /// Whether a join made this buffer, and no other has taken over from it. Text that is joined a
    /// second time is taken to be growing, and only then given room.
    is_growing: Cell<bool>,
    /// The last tail that was too short to share, with where it starts. A loop that looks ahead
    /// takes ever shorter tails, and those share this copy.
    copied_tail: RefCell<Option<(usize, Part)>>,
    counts: RefCell<Counts>,
    charge: RefCell<Charge>,
}

/// A running count of characters, for each block boundary from `first_block` on. It is kept only
/// for text that is not ASCII, and only as far as it has been needed. The counts wrap, so just
/// their differences have meaning.
#[derive(Default)]
struct Counts {
    first_block: usize,
    before: VecDeque<u32>,
}

/// A stretch of a buffer.
#[derive(Clone)]
pub(super) struct Part {
    buffer: Rc<Buffer>,
    start: u32,
    len: u32,
}

fn starts_char(byte: &Cell<u8>) -> bool {
    byte.get() as i8 >= -0x40
}

fn chars_in(bytes: &[Cell<u8>]) -> u32 {
    bytes.iter().filter(|byte| starts_char(byte)).count() as u32
}

impl Buffer {
    fn room(&self, end: End) -> usize {
        let (low, high) = self.filled.get();
        if end == End::Front { low } else { self.bytes.len() - high }
    }

    /// Adds `text` at one end of the filled bytes. There must be room.
    fn write(&self, end: End, text: &str) {
        let (low, high) = self.filled.get();
        let place = if end == End::Front { low - text.len()..low } else { high..high + text.len() };
        self.bytes[place.clone()].iter().zip(text.bytes()).for_each(|(cell, byte)| cell.set(byte));
        self.filled.set((low.min(place.start), high.max(place.end)));
    }

    /// The counts, extended to cover `blocks`, whose boundaries must all be within `filled`.
    fn counts_for(&self, blocks: Range<usize>) -> std::cell::RefMut<'_, Counts> {
        let mut counts = self.counts.borrow_mut();
        let (in_block, capacity) = (
            |block: usize| chars_in(&self.bytes[block * BLOCK..][..BLOCK]),
            counts.before.capacity(),
        );
        if counts.before.is_empty() {
            counts.first_block = blocks.start;
            counts.before.push_back(0);
        }
        while counts.first_block > blocks.start {
            counts.first_block -= 1;
            let count = counts.before[0].wrapping_sub(in_block(counts.first_block));
            counts.before.push_front(count);
        }
        while counts.first_block + counts.before.len() < blocks.end {
            let last = counts.before.len() - 1;
            let count = counts.before[last].wrapping_add(in_block(counts.first_block + last));
            counts.before.push_back(count);
        }
        self.charge.borrow_mut().add((counts.before.capacity() - capacity) * size_of::<u32>());
        counts
    }
}

impl Part {
    /// Copies `pieces` into a new buffer with this much room before and after them. The memory is
    /// charged but not reserved.
    pub(super) fn new(heap: &Heap<'_>, pieces: &[&str], [before, after]: [usize; 2]) -> Self {
        let len: usize = pieces.iter().map(|piece| piece.len()).sum();
        let mut bytes = Vec::with_capacity(before + len + after);
        bytes.resize(before, 0);
        pieces.iter().for_each(|piece| bytes.extend_from_slice(piece.as_bytes()));
        bytes.resize(before + len + after, 0);
        let buffer = Buffer {
            charge: RefCell::new(heap.charge::<Buffer>(bytes.len())),
            bytes: bytes.into_iter().map(Cell::new).collect(),
            filled: Cell::new((before, before + len)),
            is_growing: Cell::new(pieces.len() > 1),
            copied_tail: RefCell::default(),
            counts: RefCell::default(),
        };
        Self { buffer: Rc::new(buffer), start: before as u32, len: len as u32 }
    }

    #[inline(always)]
    fn range(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    #[inline(always)]
    pub(super) fn text(&self) -> &str {
        // SAFETY: by invariant 3 the range is in bounds and is text, by 1 nothing writes it, and a
        // `Cell<u8>` is laid out as a `u8`.
        unsafe {
            let start = self.buffer.bytes.as_ptr().cast::<u8>().add(self.start as usize);
            str::from_utf8_unchecked(std::slice::from_raw_parts(start, self.len as usize))
        }
    }

    /// The part for some of this one's bytes, which must be more than a block. They are copied if
    /// sharing them would keep alive a buffer that is much larger.
    pub(super) fn slice(&self, heap: &Heap<'_>, bytes: Range<usize>) -> Result<Self, NoRoom> {
        let (text, start) = (&self.text()[bytes.clone()], self.start as usize + bytes.start);
        if 3 * text.len() >= self.buffer.bytes.len() {
            return Ok(Self {
                buffer: self.buffer.clone(),
                start: start as u32,
                len: text.len() as u32,
            });
        }
        if let Some((origin, copy)) = &*self.buffer.copied_tail.borrow()
            && let Some(offset) = start.checked_sub(*origin)
            && offset + text.len() <= copy.len as usize
        {
            return copy.slice(heap, offset..offset + text.len());
        }
        heap.reserve(text.len())?;
        let copy = Self::new(heap, &[text], [0; 2]);
        if bytes.end == self.len as usize {
            self.buffer.copied_tail.replace(Some((start, copy.clone())));
        }
        Ok(copy)
    }

    /// Whether nothing has been written beyond this part at `end`.
    fn reaches(&self, end: End) -> bool {
        let (low, high) = self.buffer.filled.get();
        if end == End::Front { self.range().start == low } else { self.range().end == high }
    }

    /// This text with `more` added at one end: in place if there is room, or else in a new buffer.
    pub(super) fn extended(&self, heap: &Heap<'_>, end: End, more: &str) -> Result<Self, NoRoom> {
        let len = self.len as usize + more.len();
        if self.reaches(end) && self.buffer.room(end) >= more.len() {
            self.buffer.write(end, more);
            let start = if end == End::Front { self.start - more.len() as u32 } else { self.start };
            return Ok(Self { buffer: self.buffer.clone(), start, len: len as u32 });
        }
        heap.reserve(len)?;
        let is_growing = self.reaches(end) && self.buffer.is_growing.replace(false);
        // Text may be growing at both ends, so the other end keeps the room that it had.
        let room = |most: usize| {
            [End::Front, End::Back]
                .map(|side| if side == end { most } else { self.buffer.room(side).min(most) })
        };
        // Near the limit, less room lets a script use all the memory that it was promised.
        let fits = |&[before, after]: &[usize; 2]| heap.reserve(before + len + after).is_ok();
        let room = [len / 2, len / 32].map(room).into_iter().find(fits).filter(|_| is_growing);
        let pieces = if end == End::Front { [more, self.text()] } else { [self.text(), more] };
        Ok(Self::new(heap, &pieces, room.unwrap_or_default()))
    }

    /// The block boundaries within this part, and a function that counts the characters from the
    /// part's start to one of them.
    fn boundaries(&self) -> (Range<usize>, impl Fn(usize) -> usize) {
        let Range { start, end } = self.range();
        let blocks = start.div_ceil(BLOCK)..end / BLOCK + 1;
        assert!(!blocks.is_empty(), "a part is longer than a block");
        let counts = self.buffer.counts_for(blocks.clone());
        let leading = chars_in(&self.buffer.bytes[start..blocks.start * BLOCK]);
        let origin = counts.before[blocks.start - counts.first_block].wrapping_sub(leading);
        (blocks, move |block| {
            counts.before[block - counts.first_block].wrapping_sub(origin) as usize
        })
    }

    /// The byte offset of character `at`, or the length if there is no such character.
    pub(super) fn offset_of(&self, at: usize) -> usize {
        let (Range { start: mut low, end: mut high }, chars_before) = self.boundaries();
        let (mut from, mut passed) = (self.range().start, 0);
        while low < high {
            let middle = low + (high - low) / 2;
            match chars_before(middle) {
                count if count <= at => (from, passed, low) = (middle * BLOCK, count, middle + 1),
                _ => high = middle,
            }
        }
        let mut starts = (from..self.range().end).filter(|&at| starts_char(&self.buffer.bytes[at]));
        starts.nth(at - passed).unwrap_or(self.range().end) - self.range().start
    }

    /// How many characters come before the byte at `offset`.
    pub(super) fn chars_before(&self, offset: usize) -> usize {
        let ((blocks, chars_before), end) = (self.boundaries(), self.range().start + offset);
        let (from, passed) = match end / BLOCK {
            block if blocks.contains(&block) => (block * BLOCK, chars_before(block)),
            _ => (self.range().start, 0),
        };
        passed + chars_in(&self.buffer.bytes[from..end]) as usize
    }
}
