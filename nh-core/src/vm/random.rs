//! The generator of random numbers. Its sequence is part of the language: scripts depend on it.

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

    /// The generator for a new script, given how many the VM has loaded before it. The first script
    /// always starts from 1, whatever `vm_seed` is.
    pub(crate) fn for_script(vm_seed: u64, earlier_scripts: u64) -> Self {
        if earlier_scripts == 0 {
            return Self::seeded(1);
        }
        // splitmix64, so that neighbouring scripts get unrelated sequences.
        let mut mixed = vm_seed.wrapping_add(earlier_scripts.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        mixed = (mixed ^ mixed >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        Self::seeded((mixed ^ mixed >> 31) as u32)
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

    /// A random int from 0 up to, but not including, `count`. If `count` is not positive, this
    /// gives 0 and does not advance the state.
    pub(crate) fn below(&mut self, count: i64) -> i64 {
        if count > 0 { i64::from(self.next()) % count } else { 0 }
    }
}
