//! What a Danmakufu shot data file says, as plain data for the engine.

/// What one shot data file says.
#[derive(Debug, Default)]
pub struct ShotData {
    /// The path of the image, from the same starting point as the script's own path.
    pub image: Option<String>,
    /// The records, in the order of the file.
    pub records: Vec<ShotRecord>,
}

/// One `ShotData { … }` record, which describes one graphic.
#[derive(Clone, Copy, Debug)]
pub struct ShotRecord {
    /// The graphic number.
    pub id: i32,
    /// Left, top, right and bottom in the image. For an animation, this is its first frame.
    pub rect: [u16; 4],
    /// The radius within which the shot hits, if the file gives one.
    pub collision: Option<f32>,
    /// The colour of the shot's glow while it is delayed.
    pub delay_color: Option<[u8; 3]>,
    /// Whether the shot adds light to what is behind it, rather than covering it.
    pub glows: bool,
    /// Whether the picture is never turned to face the shot's direction.
    pub has_fixed_angle: bool,
}
