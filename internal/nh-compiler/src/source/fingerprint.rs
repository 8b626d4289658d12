//! Tells whether a piece of source was edited.

/// A hash of a run of tokens, blind to comments and spacing. It is FNV-1a, so it is the same in
/// every process and release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// Hashes the texts of `tokens`, in order.
    pub fn of<'a>(tokens: impl Iterator<Item = &'a str>) -> Self {
        // 0xFF occurs in no UTF-8 text, so it keeps `a b` apart from `ab`.
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3);
        Self(
            tokens.fold(0xCBF2_9CE4_8422_2325, |hash, token| {
                mix(token.bytes().fold(hash, mix), 0xFF)
            }),
        )
    }
}
