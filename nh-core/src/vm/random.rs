//! The generator of random numbers. Its sequence is part of the language: scripts depend on it.

use std::hash::{BuildHasher, RandomState};

use serde::{Deserialize, Serialize};

/// Where a VM's scripts get their random numbers from.
/// A recording stores it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seeding {
    pub(crate) seed: u64,
    /// Whether the host has chosen the seed, so that a run must be repeatable.
    pub(crate) is_chosen: bool,
    /// Whether the seed applies to the VM's first script too.
    pub(crate) covers_first: bool,
    /// One draw from the operating system that stands for all, once a run is being recorded.
    pub(crate) luck: Option<u64>,
}

impl Seeding {
    /// What `rng_randomize` draws from where no seed is chosen.
    pub(crate) fn luck(self) -> u64 {
        // The standard library draws these keys from the operating system.
        self.luck.unwrap_or_else(|| RandomState::new().hash_one(()))
    }
}

/// The last step of splitmix64, which spreads any change over all the bits.
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}

/// Hashes numbers in the same way on every platform and in every release.
pub(crate) fn stable_hash(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, |hash, word| mix((hash ^ word).wrapping_add(GOLDEN)))
}

const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// The state of a xorshift32 generator. It is never zero.
#[derive(Clone, Copy)]
pub(crate) struct Random(u32);

impl Random {
    pub(crate) fn seeded(seed: u32) -> Self {
        Self(seed.max(1))
    }

    /// The present state. Given to [`Self::seeded`], it makes a generator that goes on from here.
    pub(crate) fn state(self) -> u32 {
        self.0
    }

    /// A generator whose first draws are unrelated to those for any other `words`.
    pub(crate) fn mixed(words: impl IntoIterator<Item = u64>) -> Self {
        Self::seeded(stable_hash(words) as u32)
    }

    /// The generator for a new script, given how many the VM has loaded before it.
    pub(crate) fn for_script(
        seeding: Seeding,
        earlier_scripts: u64,
        may_start_at_one: bool,
    ) -> Self {
        match earlier_scripts {
            0 if seeding.covers_first => Self::mixed([seeding.seed, 0]),
            0 if may_start_at_one => Self::seeded(1),
            0 => Self::mixed([0, 0]),
            _ => Self::seeded(
                mix(seeding.seed.wrapping_add(earlier_scripts.wrapping_mul(GOLDEN))) as u32
            ),
        }
    }

    /// A generator that differs at each launch, unless the host has chosen a seed.
    pub(crate) fn randomized(self, seeding: Seeding) -> Self {
        let source = if seeding.is_chosen { seeding.seed } else { seeding.luck() };
        Self::mixed([source, self.0.into()])
    }

    fn next(&mut self) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0
    }

    /// A random number from 0 up to, but not including, 1.
    pub(crate) fn fraction(&mut self) -> f64 {
        f64::from(self.next()) / (1_u64 << 32) as f64
    }

    /// A random int from 0 up to, but not including, `count`, which is at most 2 to the 64th. If
    /// `count` is not positive, this gives 0 and does not advance the state.
    pub(crate) fn below(&mut self, count: i128) -> u64 {
        match count {
            ..=0 => 0,
            // Scripts depend on these draws, slightly uneven as they are.
            1..=0x8000_0000 => u64::from(self.next() % count as u32),
            // Here a remainder would make the low values twice as likely, so a miss draws again.
            0x8000_0001..=0x1_0000_0000 => loop {
                let drawn = self.next();
                if i128::from(drawn) < count {
                    break drawn.into();
                }
            },
            _ => {
                let bits = u128::from(mix(u64::from(self.next()) << 32 | u64::from(self.next())));
                ((bits * count as u128) >> 64) as u64
            }
        }
    }

    /// A random index into `len` things. The draw is mixed, so that a small seed does not favour
    /// the first few.
    pub(crate) fn index(&mut self, len: usize) -> usize {
        (mix(self.next().into()) % len.max(1) as u64) as usize
    }
}
