//! The levels that difficulty switches test.

/// The letters of the levels, unless the host gives its own.
pub const DIFFICULTY_LETTERS: &str = "ENHLXPOZ";

/// The level at which a VM starts.
pub const DEFAULT_DIFFICULTY: char = 'N';
