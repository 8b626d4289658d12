//! Strings. Their layout is known only here: short text lies inside the object.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;
use gc_arena::{Collect, Gc};

use super::account::OVERHEAD;
use super::keys::hash_of;
use super::{Account, Heap, NoRoom};

#[derive(Collect)]
#[collect(require_static)]
pub(crate) struct StringData {
    text: CompactString,
    /// The length in characters, with the [`LITERAL`] flag in its top bit. Sharing the field keeps
    /// a string's allocation within 64 bytes.
    chars: u32,
    /// The hash of the text, or zero until it is first needed. A real hash is always odd.
    hash: Cell<u32>,
    account: Rc<Account>,
}

/// The bit of `StringData::chars` that marks a string made by [`Str::literal`].
const LITERAL: u32 = 1 << 31;

fn bytes_for(text: &CompactString) -> usize {
    OVERHEAD + size_of::<StringData>() + if text.is_heap_allocated() { text.capacity() } else { 0 }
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

    #[inline]
    fn allocate(heap: &Heap<'gc>, text: CompactString, chars: usize, is_literal: bool) -> Self {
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
        let chars = if text.is_ascii() { text.len() } else { text.chars().count() };
        Self::allocate(heap, text, chars, false)
    }

    /// Makes a string for text that is written in a script. As a table's key, such a string is
    /// taken for a field name rather than for data, so the table can keep a shared shape.
    pub(crate) fn literal(heap: &Heap<'gc>, text: &str) -> Self {
        let literal = Self::allocate(heap, text.into(), text.chars().count(), true);
        // Hash it now, since a literal is likely to be a key or to be compared.
        literal.hash();
        literal
    }

    /// Reserves room for `parts`, and joins them into one string.
    #[inline]
    pub(crate) fn join(heap: &Heap<'gc>, parts: &[&str]) -> Result<Self, NoRoom> {
        let bytes = parts.iter().map(|part| part.len()).sum();
        heap.reserve(bytes)?;
        let mut text = CompactString::with_capacity(bytes);
        parts.iter().for_each(|part| text.push_str(part));
        Ok(Self::new(heap, text))
    }

    #[inline(always)]
    pub(crate) fn text(self) -> &'gc str {
        &Gc::as_ref(self.0).text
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

    /// The fuel for finding character `at`, which takes a scan unless the text is ASCII.
    #[inline(always)]
    pub(crate) fn seek_cost(self, at: usize) -> usize {
        if self.is_ascii() { 0 } else { at.min(self.len()) / 16 }
    }

    /// Character `at` of an ASCII string. `None` if `at` is past the end, or if the string is not
    /// all ASCII, when finding the character would take a scan.
    #[inline(always)]
    pub(crate) fn ascii_at(self, at: usize) -> Option<u8> {
        self.text().as_bytes().get(at).copied().filter(|_| self.is_ascii())
    }

    #[inline(always)]
    pub(crate) fn char_at(self, at: usize) -> Option<char> {
        if self.is_ascii() {
            self.text().as_bytes().get(at).map(|&byte| char::from(byte))
        } else if at < self.len() {
            self.text().chars().nth(at)
        } else {
            None
        }
    }

    /// The text of a range of characters. A range that runs past the end is cut to fit.
    pub(crate) fn slice(self, range: Range<usize>) -> &'gc str {
        let text = self.text();
        let offset = |at: usize| match at {
            _ if at >= self.len() => text.len(),
            _ if self.is_ascii() => at,
            _ => text.char_indices().nth(at).map_or(text.len(), |(offset, _)| offset),
        };
        let end = offset(range.end);
        &text[offset(range.start).min(end)..end]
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
