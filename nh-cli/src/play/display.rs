//! Where a game is shown.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Display {
    Window,
    /// The game is rendered to an image, for a screenshot.
    Offscreen,
    /// Nothing is rendered, so no GPU is needed.
    None,
}
