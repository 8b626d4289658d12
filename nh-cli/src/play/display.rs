//! Where a game is shown.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Display {
    Window,
    /// Renders to an image.
    Offscreen,
    /// Needs no GPU.
    None,
}
