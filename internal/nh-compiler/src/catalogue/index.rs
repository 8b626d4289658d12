//! Numbers the built-ins, and finds them by name.

use std::fmt;
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::HashMap;

use super::entry::{Control, Entry, Group, Shortcut, entry};
use super::intrinsics::{INTRINSICS, Intrinsic};
use super::{danmakufu, nh};
use crate::signature::{Arity, Signature};

/// The built-ins of one language. Two families may each have a function of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Nh,
    Danmakufu,
}

/// A built-in's place in the catalogue. It differs between releases, so snapshots store the name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BuiltinId(pub u16);

const NH_COUNT: usize = count(nh::GROUPS);

/// The built-ins of nh, then those of Danmakufu script, then the intrinsics.
static ENTRIES: [Entry; BuiltinId::COUNT] = {
    let mut all = [entry("", &[], ""); BuiltinId::COUNT];
    let (ours, rest) = all.split_at_mut(NH_COUNT);
    let (theirs, intrinsics) = rest.split_at_mut(count(danmakufu::GROUPS));
    flatten(nh::GROUPS, ours);
    flatten(danmakufu::GROUPS, theirs);
    intrinsics.copy_from_slice(INTRINSICS);
    all
};

const fn count(groups: &[Group]) -> usize {
    match groups {
        [first, rest @ ..] => first.entries.len() + count(rest),
        [] => 0,
    }
}

const fn flatten(groups: &[Group], into: &mut [Entry]) {
    if let [first, rest @ ..] = groups {
        let (start, end) = into.split_at_mut(first.entries.len());
        start.copy_from_slice(first.entries);
        flatten(rest, end);
    }
}

/// Compares two texts, since a `const fn` cannot use `==` on them.
const fn is_same(a: &[u8], b: &[u8]) -> bool {
    match (a, b) {
        ([x, a @ ..], [y, b @ ..]) => *x == *y && is_same(a, b),
        _ => a.is_empty() && b.is_empty(),
    }
}

impl Family {
    const fn places(self) -> Range<usize> {
        match self {
            Self::Nh => 0..NH_COUNT,
            Self::Danmakufu => NH_COUNT..BuiltinId::COUNT,
        }
    }

    fn groups(self) -> &'static [Group] {
        match self {
            Self::Nh => nh::GROUPS,
            Self::Danmakufu => danmakufu::GROUPS,
        }
    }

    /// The built-in of this name, which may be an intrinsic.
    pub fn find(self, name: &str) -> Option<BuiltinId> {
        static BY_NAME: LazyLock<[HashMap<&str, BuiltinId>; 2]> = LazyLock::new(|| {
            let named = |at: usize| (ENTRIES[at].name, BuiltinId(at as u16));
            [Family::Nh, Family::Danmakufu].map(|family| family.places().map(named).collect())
        });
        BY_NAME[self as usize].get(name).copied()
    }

    /// Finds a built-in as [`Self::find`] does, but by a slow search that can run at compile time.
    pub const fn search(self, name: &str) -> Option<BuiltinId> {
        let Range { start: mut at, end } = self.places();
        while at < end {
            if is_same(ENTRIES[at].name.as_bytes(), name.as_bytes()) {
                return Some(BuiltinId(at as u16));
            }
            at += 1;
        }
        None
    }

    /// The names of the built-ins that a script can write, which leaves out the intrinsics.
    pub(crate) fn names(self) -> impl Iterator<Item = &'static str> {
        self.groups().iter().flat_map(|group| group.entries).map(|entry| entry.name)
    }

    /// The functions that a script can name, in groups, each with its title.
    pub fn signatures(self) -> Vec<(&'static str, Vec<Signature>)> {
        let listed =
            |group: &Group| (group.title, group.entries.iter().map(Entry::signature).collect());
        self.groups().iter().map(listed).collect()
    }
}

impl BuiltinId {
    /// How many built-ins there are in all.
    pub const COUNT: usize = NH_COUNT + count(danmakufu::GROUPS) + INTRINSICS.len();

    pub(crate) fn of(intrinsic: Intrinsic) -> Self {
        Self((Self::COUNT - INTRINSICS.len() + intrinsic as usize) as u16)
    }

    /// The built-in's position in the catalogue, and in the runtime's table of bodies.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The language that the built-in belongs to. Intrinsics belong to Danmakufu script.
    #[inline]
    pub fn family(self) -> Family {
        if self.index() < NH_COUNT { Family::Nh } else { Family::Danmakufu }
    }

    /// Whether the compiler adds the calls of this built-in, which no script can name.
    #[inline]
    pub fn is_intrinsic(self) -> bool {
        self.index() >= Self::COUNT - INTRINSICS.len()
    }

    /// The name that the built-in is declared with.
    #[inline]
    pub const fn name(self) -> &'static str {
        ENTRIES[self.index()].name
    }

    /// How many arguments the built-in takes.
    #[inline]
    pub fn arity(self) -> Arity {
        ENTRIES[self.index()].arity
    }

    /// What the scheduler does for this built-in, if it is one of those that have no body.
    #[inline]
    pub const fn control(self) -> Option<Control> {
        ENTRIES[self.index()].control
    }

    pub(crate) fn shortcut(self) -> Option<Shortcut> {
        ENTRIES[self.index()].shortcut
    }

    /// The built-in's name, parameters and line of documentation.
    pub fn signature(self) -> &'static Signature {
        static SIGNATURES: LazyLock<Vec<Signature>> =
            LazyLock::new(|| ENTRIES.iter().map(Entry::signature).collect());
        &SIGNATURES[self.index()]
    }
}

impl fmt::Debug for BuiltinId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
