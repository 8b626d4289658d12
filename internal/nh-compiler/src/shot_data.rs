//! What a Danmakufu shot data file says, as plain data for the engine.

/// What one shot data file says.
#[derive(Debug, Default)]
pub struct ShotData {
    /// The path of its image, from where the script's own path starts.
    pub image: Option<String>,
    /// In the order of the file.
    pub records: Vec<ShotRecord>,
}

/// One `ShotData { … }`.
#[derive(Clone, Copy, Debug)]
pub struct ShotRecord {
    /// The graphic number.
    pub id: i32,
    /// Left, top, right and bottom in the image. Of an animation, its first frame.
    pub rect: [u16; 4],
    /// Its radius to hit, if the file gives one.
    pub collision: Option<f32>,
    /// The colour of its glow while it is delayed.
    pub delay_color: Option<[u8; 3]>,
    /// It adds light rather than covers.
    pub glows: bool,
    /// It is never turned.
    pub has_fixed_angle: bool,
}
