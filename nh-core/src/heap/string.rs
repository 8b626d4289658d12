//! Strings. Their layout is known only here: short text lies inside the object, and long
//! text is part of a buffer that strings share.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;
use gc_arena::{Collect, Gc};

use super::account::OVERHEAD;
use super::key::hash_of;
use super::text_buffer::{End, Part};
use super::{Account, Heap, NoRoom};

/// Text of more bytes than this is kept in a shared buffer.
const LONGEST_OWN: usize = 128;

enum Text {
    Own(CompactString),
    Shared(Part),
}

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct StringData {
    text: Text,
    /// The length in characters, with the [`LITERAL`] flag in its top bit. Sharing the field keeps
    /// a string's allocation within 64 bytes.
    chars: u32,
    /// The hash of the text, or zero until it is first needed. A real hash is always odd.
    hash: Cell<u32>,
    account: Rc<Account>,
}

/// The bit of `StringData::chars` that marks a string made by [`Str::literal`].
const LITERAL: u32 = 1 << 31;

fn bytes_for(text: &Text) -> usize {
    let outside = match text {
        Text::Own(text) if text.is_heap_allocated() => text.capacity(),
        _ => 0,
    };
    OVERHEAD + size_of::<StringData>() + outside
}

impl Text {
    #[inline(always)]
    fn new(heap: &Heap<'_>, text: CompactString) -> Self {
        if text.len() > LONGEST_OWN { Self::copied(heap, &text) } else { Self::Own(text) }
    }

    fn copied(heap: &Heap<'_>, text: &str) -> Self {
        match text.len() {
            ..=LONGEST_OWN => Self::Own(text.into()),
            _ => Self::Shared(Part::new(heap, &[text], [0; 2])),
        }
    }
}

#[inline]
fn count_chars(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

impl Drop for StringData {
    #[inline]
    fn drop(&mut self) {
        self.account.credit(bytes_for(&self.text));
    }
}

/// An immutable string, indexed by character.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub(crate) struct Str<'gc>(Gc<'gc, StringData>);

impl<'gc> Str<'gc> {
    #[inline(always)]
    pub(super) fn gc(self) -> Gc<'gc, StringData> {
        self.0
    }

    #[inline(always)]
    pub(super) fn from_gc(gc: Gc<'gc, StringData>) -> Self {
        Self(gc)
    }

    #[inline(always)]
    fn allocate(heap: &Heap<'gc>, text: Text, chars: usize, is_literal: bool) -> Self {
        heap.account.debit(bytes_for(&text));
        let (chars, hash) =
            (chars as u32 & !LITERAL | if is_literal { LITERAL } else { 0 }, Cell::new(0));
        Self(Gc::new(heap.mc, StringData { text, chars, hash, account: heap.account.clone() }))
    }

    /// Makes a string without reserving the memory. For a size that a script chooses, reserve first
    /// or use [`Self::join`].
    #[inline]
    pub(crate) fn new(heap: &Heap<'gc>, text: impl Into<CompactString>) -> Self {
        let text = text.into();
        let chars = count_chars(&text);
        Self::allocate(heap, Text::new(heap, text), chars, false)
    }

    /// Makes a string for text that is written in a script. As a table's key, such a string is
    /// taken for a field name rather than for data, so the table can keep a shared shape.
    pub(crate) fn literal(heap: &Heap<'gc>, text: &str) -> Self {
        let literal = Self::allocate(heap, Text::copied(heap, text), count_chars(text), true);
        // Hash it now, since a literal is likely to be a key or to be compared.
        literal.hash();
        literal
    }

    /// Reserves room for `parts`, and joins them into one string.
    #[inline]
    pub(crate) fn join(heap: &Heap<'gc>, parts: &[&str]) -> Result<Self, NoRoom> {
        let bytes = parts.iter().map(|part| part.len()).sum();
        heap.reserve(bytes)?;
        if bytes > LONGEST_OWN {
            let chars = parts.iter().map(|part| count_chars(part)).sum();
            return Ok(Self::allocate(
                heap,
                Text::Shared(Part::new(heap, parts, [0; 2])),
                chars,
                false,
            ));
        }
        let mut text = CompactString::with_capacity(bytes);
        parts.iter().for_each(|part| text.push_str(part));
        Ok(Self::new(heap, text))
    }

    /// Joins two strings. If the longer one has been growing at that end, only the shorter one is
    /// copied.
    #[inline]
    pub(crate) fn concat(heap: &Heap<'gc>, a: Self, b: Self) -> Result<Self, NoRoom> {
        if a.text().len() >= b.text().len() {
            a.followed_by(heap, b.text())
        } else {
            b.preceded_by(heap, a.text())
        }
    }

    #[inline]
    pub(crate) fn followed_by(self, heap: &Heap<'gc>, more: &str) -> Result<Self, NoRoom> {
        match &self.0.text {
            Text::Own(text) => Self::join(heap, &[text, more]),
            Text::Shared(part) => self.extended(heap, part, End::Back, more),
        }
    }

    #[inline]
    pub(crate) fn preceded_by(self, heap: &Heap<'gc>, more: &str) -> Result<Self, NoRoom> {
        match &self.0.text {
            Text::Own(text) => Self::join(heap, &[more, text]),
            Text::Shared(part) => self.extended(heap, part, End::Front, more),
        }
    }

    fn extended(self, heap: &Heap<'gc>, part: &Part, end: End, more: &str) -> Result<Self, NoRoom> {
        let text = Text::Shared(part.extended(heap, end, more)?);
        Ok(Self::allocate(heap, text, self.len() + count_chars(more), false))
    }

    /// Whether the string is long enough for a join or a slice to reuse its bytes.
    pub(crate) fn is_long(self) -> bool {
        matches!(self.0.text, Text::Shared(_))
    }

    #[inline(always)]
    pub(crate) fn text(self) -> &'gc str {
        match &Gc::as_ref(self.0).text {
            Text::Own(text) => text,
            Text::Shared(part) => part.text(),
        }
    }

    /// The length in characters, not bytes.
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        (self.0.chars & !LITERAL) as usize
    }

    #[inline(always)]
    fn is_ascii(self) -> bool {
        self.len() == self.text().len()
    }

    pub(super) fn is_literal(self) -> bool {
        self.0.chars & LITERAL != 0
    }

    /// The fuel for finding character `at`, which takes a short search unless the text is ASCII.
    #[inline(always)]
    pub(crate) fn seek_cost(self, at: usize) -> usize {
        if self.is_ascii() { 0 } else { at.min(LONGEST_OWN) / 16 }
    }

    /// Character `at` of an ASCII string. `None` if `at` is past the end, or if the string is not
    /// all ASCII, when finding the character would take a search.
    #[inline(always)]
    pub(crate) fn ascii_at(self, at: usize) -> Option<u8> {
        self.text().as_bytes().get(at).copied().filter(|_| self.is_ascii())
    }

    pub(crate) fn char_at(self, at: usize) -> Option<char> {
        self.text()[self.offset_of(at)..].chars().next()
    }

    /// The byte offset of character `at`, or the length in bytes if that is past the end.
    #[inline]
    pub(crate) fn offset_of(self, at: usize) -> usize {
        match &self.0.text {
            _ if at >= self.len() => self.text().len(),
            _ if self.is_ascii() => at,
            Text::Own(text) => text.char_indices().nth(at).map_or(text.len(), |(offset, _)| offset),
            Text::Shared(part) => part.offset_of(at),
        }
    }

    /// How many characters come before the byte at `offset`, which must start one or be the end.
    pub(crate) fn chars_before(self, offset: usize) -> usize {
        match &self.0.text {
            _ if self.is_ascii() => offset,
            Text::Own(text) => text[..offset].chars().count(),
            Text::Shared(part) => part.chars_before(offset),
        }
    }

    /// The string of a range of characters. A range that runs past the end is cut to fit.
    pub(crate) fn slice(self, heap: &Heap<'gc>, range: Range<usize>) -> Result<Self, NoRoom> {
        let end = self.offset_of(range.end);
        self.slice_bytes(heap, self.offset_of(range.start).min(end)..end)
    }

    /// The string of a range of bytes, which must start and end between characters.
    pub(crate) fn slice_bytes(self, heap: &Heap<'gc>, bytes: Range<usize>) -> Result<Self, NoRoom> {
        if let Text::Shared(part) = &self.0.text
            && bytes.len() > LONGEST_OWN
        {
            let chars = self.chars_before(bytes.end) - self.chars_before(bytes.start);
            return Ok(Self::allocate(heap, Text::Shared(part.slice(heap, bytes)?), chars, false));
        }
        Self::join(heap, &[&self.text()[bytes]])
    }

    #[inline]
    pub(super) fn hash(self) -> u32 {
        if self.0.hash.get() == 0 {
            self.0.hash.set(hash_of(self.text()) | 1);
        }
        self.0.hash.get()
    }

    /// Whether two strings have the same text. If both have been hashed and the hashes differ, the
    /// text is not read.
    #[inline]
    pub(crate) fn equals(self, other: Self) -> bool {
        let (ours, theirs) = (self.0.hash.get(), other.0.hash.get());
        Gc::ptr_eq(self.0, other.0)
            || (self.len() == other.len()
                && (ours == theirs || ours & theirs & 1 == 0)
                && self.text() == other.text())
    }
}

#[cfg(test)]
#[test]
fn sharing_makes_no_string_larger() {
    assert_eq!(size_of::<Text>(), size_of::<CompactString>());
}
