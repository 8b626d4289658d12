//! Has cargo compile and run the Rust in the manual.

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;

#[cfg(doctest)]
#[doc = include_str!("../docs/shots.md")]
struct ShotsPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/snapshots.md")]
struct SnapshotsPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/mods.md")]
struct ModsPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/timeline.md")]
struct TimelinePage;
