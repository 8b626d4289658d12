//! Records what a script paints, in order, for a renderer to draw.

use std::ops::Range;

use glam::Vec2;
use nh_core::{Error, Limit, Limits};
use serde::{Deserialize, Serialize};

use crate::gl::Draw;

/// A script may use this many different images.
const MOST_IMAGES: usize = 1024;
/// A large shape counts as one more draw call for each so many pixels that it covers, so the limit
/// bounds the GPU's work too.
const PIXELS_PER_CALL: f32 = 4096.0;

/// sRGB and alpha, not premultiplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub [u8; 4]);

/// A rectangle in logical pixels, from the top left.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Area {
    pub min: Vec2,
    pub max: Vec2,
}

impl Area {
    /// No clip at all.
    pub const EVERYTHING: Self = Self { min: Vec2::splat(-1e9), max: Vec2::splat(1e9) };

    /// A negative size reaches left or up.
    pub fn new(corner: Vec2, size: Vec2) -> Self {
        Self { min: corner.min(corner + size), max: corner.max(corner + size) }
    }

    /// The part in both, which may be empty.
    pub fn intersect(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    /// Also true if any side is NaN.
    pub fn is_empty(self) -> bool {
        !self.min.cmplt(self.max).all()
    }
}

/// Indexes [`Canvas::images`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ImageId(pub usize);

/// Which end of a text is at its `x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Align {
    Left,
    Right,
}

/// What a [`Mark`] is. Its numbers are whatever the script gave, NaN included.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Shape {
    Rect(Area),
    /// Everything within `radius` of a segment: a line with round caps, or a circle.
    Capsule {
        from: Vec2,
        to: Vec2,
        radius: f32,
    },
    /// A negative size mirrors it.
    Image {
        image: ImageId,
        corner: Vec2,
        size: Vec2,
    },
    /// [`Canvas::marks`] gives the text that the range stands for.
    Text {
        at: Vec2,
        size: f32,
        font: Option<usize>,
        align: Align,
        text: Range<usize>,
    },
}

/// One draw call.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Mark {
    pub shape: Shape,
    pub color: Color,
    pub clip: Area,
}

#[derive(Debug, Default)]
struct Layer {
    marks: Vec<Mark>,
    text: String,
    draws: Vec<Draw>,
    /// Counts toward the limit: marks, characters and clips.
    calls: usize,
}

impl Layer {
    fn clear(&mut self) {
        self.marks.clear();
        self.text.clear();
        self.draws.clear();
        self.calls = 0;
    }
}

/// When something was painted, in the order of a frame.
#[derive(Clone, Copy, Debug, Default)]
enum Stage {
    #[default]
    BeforeTicks,
    Tick,
    AfterTicks,
}

/// One script's picture.
///
/// A frame may have no tick, or several. So that painting from a task neither flickers nor doubles,
/// what a tick paints stays until the next tick. Everything else lasts one frame.
#[derive(Debug, Default)]
pub struct Canvas {
    /// One for each stage, once anything has been painted. Most scripts never paint.
    layers: Vec<Layer>,
    stage: Stage,
    clips: Vec<Area>,
    images: Vec<String>,
    limit: usize,
    gpu_bytes: usize,
    screen: Vec2,
}

impl Canvas {
    /// Starts a frame on a picture of this size in logical pixels.
    pub fn begin_frame(&mut self, limits: &Limits, screen: Vec2) {
        (self.limit, self.gpu_bytes, self.screen) =
            (limits.draw_calls_per_frame, limits.gpu_bytes, screen);
        self.begin(Stage::AfterTicks);
        self.begin(Stage::BeforeTicks);
    }

    /// Discards what the last tick painted.
    pub fn begin_tick(&mut self) {
        self.begin(Stage::Tick);
    }

    /// What follows is painted over the ticks' work.
    pub fn end_ticks(&mut self) {
        self.begin(Stage::AfterTicks);
    }

    fn begin(&mut self, stage: Stage) {
        self.stage = stage;
        self.layers.get_mut(stage as usize).into_iter().for_each(Layer::clear);
        self.clips.clear();
    }

    /// Everything painted, bottom first, each with its text if it is one.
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
        self.gpu_bytes
    }

    pub(crate) fn record(&mut self, draw: Draw, calls: usize) -> Result<(), Error> {
        self.counted(calls).map(|layer| layer.draws.push(draw))
    }

    /// Counts work other than painting toward the limit.
    pub(crate) fn count(&mut self, calls: usize) -> Result<(), Error> {
        self.counted(calls).map(drop)
    }

    /// Leaves no draw calls for the rest of the frame.
    pub(crate) fn use_up(&mut self) {
        _ = self.count(self.limit.saturating_sub(self.calls_made()));
    }

    fn calls_made(&self) -> usize {
        self.layers.iter().map(|layer| layer.calls).sum()
    }

    /// The path of every image that the script has drawn, from the root of its asset source.
    pub fn images(&self) -> &[String] {
        &self.images
    }

    fn counted(&mut self, calls: usize) -> Result<&mut Layer, Error> {
        if self.calls_made().saturating_add(calls) > self.limit {
            let message =
                format!("this passes the limit of {} draw calls in one frame", self.limit);
            return Err(Error::limit(Limit::DrawCalls, message).with_help(
                "a character counts as one, and a large shape or a GL call as several; draw less",
            ));
        }
        self.layers.resize_with(Stage::AfterTicks as usize + 1, Layer::default);
        let layer = &mut self.layers[self.stage as usize];
        layer.calls += calls;
        Ok(layer)
    }

    fn clip(&self) -> Area {
        self.clips.last().copied().unwrap_or(Area::EVERYTHING)
    }

    /// The draw calls that a shape of this size counts as.
    pub(crate) fn cost(&self, size: Vec2) -> usize {
        1 + (size.abs().element_product().min(self.screen.element_product()) / PIXELS_PER_CALL)
            as usize
    }

    /// Paints anything but text.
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

    /// Paints text. With no `font`, it is in the default one.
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

    pub(crate) fn image(&mut self, path: &str) -> Result<ImageId, Error> {
        const LONGEST_PATH: usize = 1024;
        let path = path.replace('\\', "/");
        if let Some(known) = self.images.iter().position(|known| *known == path) {
            return Ok(ImageId(known));
        }
        let leaves_root = path.starts_with('/') || path.split('/').any(|part| part == "..");
        if path.is_empty()
            || path.len() > LONGEST_PATH
            || leaves_root
            || path.contains([':', '#', '\0'])
        {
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
