//! Records what a script paints, in order, for a renderer to draw.
//!
//! A picture has three layers: what was painted before the frame's ticks, in the latest tick, and
//! after the ticks. The host marks those moments with `begin_frame`, `begin_tick` and `end_ticks`.
//! Painting is counted in draw calls, and the three layers share one limit.

use glam::Vec2;
use nh_core::raw::saving::damaged;
use nh_core::{Error, Limit, Limits};

use crate::marks::{Align, Area, Color, ImageId, Mark, Shape};

/// A script may use this many different images.
const MOST_IMAGES: usize = 1024;
/// A large shape counts as one more draw call for each so many pixels that it covers, so the limit
/// bounds the GPU's work too.
const PIXELS_PER_CALL: f32 = 4096.0;

/// What scripts are using of the limits on painting.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// The draw calls of the present picture.
    pub calls: usize,
    /// The bytes of GL objects.
    pub gpu_bytes: usize,
}

impl Usage {
    /// The sum of two usages.
    pub fn plus(self, other: Self) -> Self {
        Self { calls: self.calls + other.calls, gpu_bytes: self.gpu_bytes + other.gpu_bytes }
    }

    /// What is left of this usage without `other`.
    pub fn minus(self, other: Self) -> Self {
        Self {
            calls: self.calls.saturating_sub(other.calls),
            gpu_bytes: self.gpu_bytes.saturating_sub(other.gpu_bytes),
        }
    }
}

/// What was painted at one [`Moment`].
#[derive(Debug)]
struct Layer<Draw> {
    marks: Vec<Mark>,
    /// The text of all the layer's marks, end to end. Each mark holds its range.
    text: String,
    draws: Vec<Draw>,
    /// The draw calls that this layer counts toward the limit.
    calls: usize,
}

impl<Draw> Layer<Draw> {
    fn new() -> Self {
        Self { marks: Vec::new(), text: String::new(), draws: Vec::new(), calls: 0 }
    }

    fn clear(&mut self) {
        self.marks.clear();
        self.text.clear();
        self.draws.clear();
        self.calls = 0;
    }
}

/// When something was painted, in the order of a frame.
#[derive(Clone, Copy, Debug, Default)]
enum Moment {
    #[default]
    BeforeTicks,
    Tick,
    AfterTicks,
}

/// One script's picture.
///
/// A frame may have no tick, or several. So that painting from a task neither flickers nor doubles,
/// what a tick paints stays until the next tick. Everything else lasts one frame.
///
/// `Draw` is the type of a GL draw, which `nh-gl` records beneath the marks.
#[derive(Debug)]
pub struct Canvas<Draw> {
    /// One layer for each moment, or none until something is painted. Most scripts never paint.
    layers: Vec<Layer<Draw>>,
    moment: Moment,
    /// The clips in force, innermost last. Each lies within the one before it.
    clips: Vec<Area>,
    images: Vec<String>,
    /// The most draw calls in one frame.
    limit: usize,
    gpu_bytes: usize,
    /// What is used by the other scripts that share these limits.
    pub others: Usage,
    screen: Vec2,
}

impl<Draw> Default for Canvas<Draw> {
    fn default() -> Self {
        Self {
            layers: Vec::new(),
            moment: Moment::default(),
            clips: Vec::new(),
            images: Vec::new(),
            limit: 0,
            gpu_bytes: 0,
            others: Usage::default(),
            screen: Vec2::ZERO,
        }
    }
}

impl<Draw> Canvas<Draw> {
    /// A blank canvas that knows the [`images`](Self::images) of a saved one. Fails if a path is
    /// not allowed.
    pub fn restored(images: &[String]) -> Result<Self, Error> {
        let mut canvas = Self::default();
        for path in images {
            canvas.image(path).map_err(|error| damaged(error.message()))?;
        }
        Ok(canvas)
    }

    /// Starts a frame on a picture of this size in logical pixels.
    pub fn begin_frame(&mut self, limits: &Limits, screen: Vec2) {
        (self.limit, self.gpu_bytes, self.screen) =
            (limits.draw_calls_per_frame, limits.gpu_bytes, screen);
        self.begin(Moment::AfterTicks);
        self.begin(Moment::BeforeTicks);
    }

    /// Starts a tick, and discards what the last tick painted.
    pub fn begin_tick(&mut self) {
        self.begin(Moment::Tick);
    }

    /// Ends the frame's ticks. Whatever is painted from now on lies over what they painted.
    pub fn end_ticks(&mut self) {
        self.begin(Moment::AfterTicks);
    }

    /// Empties the layer of `moment`, and paints on it from now on, with no clip.
    fn begin(&mut self, moment: Moment) {
        self.moment = moment;
        self.layers.get_mut(moment as usize).into_iter().for_each(Layer::clear);
        self.clips.clear();
    }

    /// Every mark, bottom first, with its text. A mark that is not text comes with an empty string.
    pub fn marks(&self) -> impl Iterator<Item = (&Mark, &str)> {
        self.layers.iter().flat_map(|layer| {
            layer.marks.iter().map(|mark| match &mark.shape {
                Shape::Text { text, .. } => (mark, &layer.text[text.clone()]),
                _ => (mark, ""),
            })
        })
    }

    /// The GL draws, in order. They lie beneath the marks.
    pub fn draws(&self) -> impl Iterator<Item = &Draw> {
        self.layers.iter().flat_map(|layer| &layer.draws)
    }

    /// The picture's size in logical pixels.
    pub fn size(&self) -> Vec2 {
        self.screen
    }

    /// The most bytes that the script may hold for drawing.
    pub fn gpu_bytes(&self) -> usize {
        self.gpu_bytes.saturating_sub(self.others.gpu_bytes)
    }

    /// Adds a draw that counts as `calls` draw calls.
    pub fn record(&mut self, draw: Draw, calls: usize) -> Result<(), Error> {
        self.counted(calls).map(|layer| layer.draws.push(draw))
    }

    /// Counts work other than painting toward the limit.
    pub fn count(&mut self, calls: usize) -> Result<(), Error> {
        self.counted(calls).map(drop)
    }

    /// Leaves no draw calls for the rest of the frame.
    pub fn use_up(&mut self) {
        _ = self.count(self.calls_left());
    }

    fn calls_left(&self) -> usize {
        self.limit.saturating_sub(self.calls_made() + self.others.calls)
    }

    /// The draw calls that the picture counts as.
    pub fn calls_made(&self) -> usize {
        self.layers.iter().map(|layer| layer.calls).sum()
    }

    /// The path of every image that the script has drawn, from the root of its asset source.
    pub fn images(&self) -> &[String] {
        &self.images
    }

    /// Counts `calls` toward the limit, and gives the layer to paint on.
    fn counted(&mut self, calls: usize) -> Result<&mut Layer<Draw>, Error> {
        if calls > self.calls_left() {
            let message =
                format!("this passes the limit of {} draw calls in one frame", self.limit);
            return Err(Error::limit(Limit::DrawCalls, message).with_help(
                "a character counts as one, and a large shape or a GL call as several; draw less",
            ));
        }
        self.layers.resize_with(Moment::AfterTicks as usize + 1, Layer::new);
        let layer = &mut self.layers[self.moment as usize];
        layer.calls += calls;
        Ok(layer)
    }

    fn clip(&self) -> Area {
        self.clips.last().copied().unwrap_or(Area::EVERYTHING)
    }

    /// How many draw calls a shape of this size counts as.
    pub fn cost(&self, size: Vec2) -> usize {
        1 + (size.abs().element_product().min(self.screen.element_product()) / PIXELS_PER_CALL)
            as usize
    }

    /// Paints a shape within the current clip. Text is ignored: use [`write`](Self::write) for it.
    pub fn paint(&mut self, shape: Shape, color: Color) -> Result<(), Error> {
        let size = match shape {
            Shape::Rect(area) => (area.max - area.min).min(self.screen),
            Shape::Capsule { from, to, radius } => {
                Vec2::new(from.distance(to).min(self.screen.length()), 0.0) + 2.0 * radius
            }
            Shape::Image { size, .. } => size.abs().min(self.screen),
            Shape::Text { .. } => return Ok(()),
        };
        let clip = self.clip();
        self.counted(self.cost(size))?.marks.push(Mark { shape, color, clip });
        Ok(())
    }

    /// Paints text within the current clip. With no `font`, the default font is used.
    pub fn write(
        &mut self,
        at: Vec2,
        size: f32,
        color: Color,
        font: Option<usize>,
        align: Align,
        text: &str,
    ) -> Result<(), Error> {
        let clip = self.clip();
        let layer =
            self.counted(text.chars().count().max(1).saturating_mul(self.cost(Vec2::splat(size))))?;
        let range = layer.text.len()..layer.text.len() + text.len();
        layer.text.push_str(text);
        layer.marks.push(Mark {
            shape: Shape::Text { at, size, font, align, text: range },
            color,
            clip,
        });
        Ok(())
    }

    pub(crate) fn push_clip(&mut self, area: Area) -> Result<(), Error> {
        self.count(1)?;
        self.clips.push(self.clip().intersect(area));
        Ok(())
    }

    pub(crate) fn pop_clip(&mut self) {
        self.clips.pop();
    }

    /// Discards the marks. They still count toward the limit.
    pub(crate) fn clear(&mut self) {
        for layer in &mut self.layers {
            layer.marks.clear();
            layer.text.clear();
        }
    }

    /// The id of the image at `path`, which must lie inside the asset folder.
    pub fn image(&mut self, path: &str) -> Result<ImageId, Error> {
        let path = path.replace('\\', "/");
        if let Some(known) = self.images.iter().position(|known| *known == path) {
            return Ok(ImageId(known));
        }
        if !stays_in_source(&path) {
            let help = "write it from the root of the assets, such as `\"images/ship.png\"`";
            return Err(
                Error::runtime("an image's path must stay inside the asset folder").with_help(help)
            );
        }
        if self.images.len() >= MOST_IMAGES {
            let message = format!("this passes the limit of {MOST_IMAGES} different images");
            return Err(Error::limit(Limit::DrawCalls, message).with_help("use fewer image files"));
        }
        self.images.push(path);
        Ok(ImageId(self.images.len() - 1))
    }
}

/// Whether a script's path, written with `/`, names a file inside the script's own asset source.
pub fn stays_in_source(path: &str) -> bool {
    const LONGEST_PATH: usize = 1024;
    let leaves_root = path.starts_with('/') || path.split('/').any(|part| part == "..");
    (1..=LONGEST_PATH).contains(&path.len()) && !leaves_root && !path.contains([':', '#', '\0'])
}
