//! What a Danmakufu file of shot data or item data says, as plain data for the engine.

/// Left, top, right and bottom in an image.
pub type Edges = [u16; 4];

/// What one file says.
#[derive(Debug, Default)]
pub struct ShotData {
    /// The path of the image, from the same starting point as the script's own path. One that is
    /// written from the engine's root is taken to lie beside the data.
    pub image: Option<String>,
    /// That path as it is written.
    pub written_image: Option<String>,
    /// The records, in the order of the file.
    pub records: Vec<ShotRecord>,
}

/// One `ShotData { … }` or `ItemData { … }` record, which describes one graphic.
#[derive(Clone, Debug)]
pub struct ShotRecord {
    /// The graphic number.
    pub id: i32,
    /// The picture. For an animation, this is its first frame.
    pub rect: Edges,
    /// Each picture of an animation, with the frames that it lasts.
    pub animation: Vec<(u16, Edges)>,
    /// The radius of each circle in which the shot hits, and its offset along x and y.
    pub collisions: Vec<[f32; 3]>,
    /// The word after `render`, such as `ADD`.
    pub blend: String,
    /// How opaque the picture is.
    pub alpha: u8,
    /// The colour of the shot's cloud, if the record has one of its own.
    pub delay_color: Option<[u8; 3]>,
    /// The colour that the file gives to clouds.
    pub file_delay_color: Option<[u8; 3]>,
    /// The picture of the cloud.
    pub delay_rect: Option<Edges>,
    /// The word after `delay_render`.
    pub delay_blend: String,
    /// The least and the most degrees that the picture spins in a frame.
    pub spin: [f32; 2],
    /// Whether the picture is never turned to face the shot's direction.
    pub has_fixed_angle: bool,
    /// For an item, the type that `EV_GET_ITEM` gives.
    pub item_type: Option<i32>,
    /// For an item, what is shown while it is above the field.
    pub out_rect: Option<Edges>,
}
