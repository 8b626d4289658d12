//! Reads a shot data file: the picture and the size of each graphic number.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::lexer::inside_quotes;
use super::token::{Kind, Operator};
use super::{Pasted, lex};
use crate::Error;
use crate::error::Errors;
use crate::shot_data::{Edges, ShotData, ShotRecord};
use crate::source::{SourceFile, folder_of, normalize_path};

/// Reads a shot data file. A record that makes no sense is left out with a warning, so that the
/// rest can still be used.
pub fn parse_shot_data(file: &Arc<SourceFile>, warnings: &mut Vec<Error>) -> ShotData {
    let text = Pasted::new(&[Arc::new(lex(file, &mut Errors::default()))], &HashMap::new());
    let (mut data, mut errors) = (ShotData::default(), Errors::default());
    let is_record = |at: usize| matches!(text.text(at), "ShotData" | "ItemData");
    let head = Fields {
        text: &text,
        tokens: 0..(0..text.tokens.len()).find(|&at| is_record(at)).unwrap_or(0),
    };
    let (cloud, colour, cloud_id) =
        (edges(&head.numbers("delay_rect")), head.colour(), head.numbers("delay_id"));
    let mut cloud_ids = Vec::new();
    for at in 0..text.tokens.len() {
        match (text.text(at), text.kind(at + 1), text.kind(at + 2)) {
            ("shot_image" | "item_image", Kind::Assign, Kind::String) => {
                let written = inside_quotes(text.text(at + 2));
                (data.image, data.written_image) =
                    (Some(image_path(file.path(), written)), Some(written.to_owned()));
            }
            // A record ends where the next starts, even if its `}` is missing.
            (_, Kind::LeftBrace, _) if is_record(at) => match (Fields {
                text: &text,
                tokens: at + 1
                    ..(at + 1..text.closers[at + 1])
                        .find(|&at| is_record(at))
                        .unwrap_or(text.closers[at + 1]),
            })
            .record()
            {
                Some((record, own_id)) => {
                    cloud_ids.push(own_id.or(cloud_id.first().copied()));
                    data.records.push(ShotRecord {
                        delay_rect: record.delay_rect.or(cloud),
                        file_delay_color: colour,
                        ..record
                    });
                }
                None if errors.is_full() => {}
                None => errors.push(
                    Error::warning("this record is left out, because it lacks an `id` or a `rect`")
                        .with_help("write `ShotData { id = 1 rect = (left, top, right, bottom) }`")
                        .at(file.locate(text.tokens[at].span)),
                ),
            },
            _ => {}
        }
    }
    // ph3sx names another record as the cloud.
    let rects: HashMap<_, _> = data.records.iter().map(|record| (record.id, record.rect)).collect();
    for (record, id) in data.records.iter_mut().zip(cloud_ids) {
        record.delay_rect =
            id.and_then(|id| rects.get(&(id as i32)).copied()).or(record.delay_rect);
    }
    warnings.extend(errors.take());
    data
}

/// Resolves the path of the image that `data_file` names. A path from the engine's root is taken to
/// mean the file of that name beside the data.
fn image_path(data_file: &str, written: &str) -> String {
    let name = written.rsplit(['/', '\\']).next().unwrap_or(written);
    let relative = if written.starts_with('.') { written } else { name };
    normalize_path(&format!("{}{relative}", folder_of(data_file)))
}

fn edges(numbers: &[f64]) -> Option<Edges> {
    let [left, top, right, bottom] = *numbers.first_chunk()?;
    Some(
        [left.min(right), top.min(bottom), left.max(right), top.max(bottom)]
            .map(|side| side as u16),
    )
}

/// The tokens of a record, or of the file before its first record.
struct Fields<'a> {
    text: &'a Pasted,
    tokens: Range<usize>,
}

impl Fields<'_> {
    /// Where each value of the field `key` starts.
    fn values(&self, key: &str) -> impl Iterator<Item = usize> {
        let is_key =
            move |&at: &usize| self.text.text(at) == key && self.text.kind(at + 1) == Kind::Assign;
        self.tokens.clone().filter(is_key).map(|at| at + 2)
    }

    /// The numbers of a value such as `-2`, `(1, 2)` or `rand(-1, 1)`.
    fn numbers_at(&self, start: usize) -> Vec<f64> {
        let text = self.text;
        let has_prefix =
            text.kind(start) == Kind::Operator(Operator::Minus) || text.text(start) == "rand";
        let number = |at: usize| match (text.kind(at - 1), text.kind(at)) {
            (Kind::Operator(Operator::Minus), Kind::Number(number)) => Some(-number),
            (_, Kind::Number(number)) => Some(number),
            _ => None,
        };
        (start..text.after(start + usize::from(has_prefix))).take(32).filter_map(number).collect()
    }

    fn numbers(&self, key: &str) -> Vec<f64> {
        self.values(key).next().map(|at| self.numbers_at(at)).unwrap_or_default()
    }

    fn word(&self, key: &str) -> &str {
        self.values(key).next().map_or("", |at| self.text.text(at))
    }

    fn colour(&self) -> Option<[u8; 3]> {
        self.numbers("delay_color").first_chunk().map(|rgb| rgb.map(|part| part as u8))
    }

    /// The record, and its `delay_id`.
    fn record(&self) -> Option<(ShotRecord, Option<f64>)> {
        const MOST_FRAMES: usize = 256;
        const MOST_CIRCLES: usize = 16;
        let frame = |at| {
            self.numbers_at(at)
                .split_first()
                .and_then(|(&frames, rect)| Some((frames as u16, edges(rect)?)))
        };
        let animation: Vec<_> =
            self.values("animation_data").filter_map(frame).take(MOST_FRAMES).collect();
        let circle = |at| match self.numbers_at(at)[..] {
            [radius, x, y] => Some([radius, x, y].map(|it| it as f32)),
            [radius, ..] => Some([radius as f32, 0.0, 0.0]),
            [] => None,
        };
        let (first, spin) =
            (|key| self.numbers(key).first().copied(), self.numbers("angular_velocity"));
        let record = ShotRecord {
            id: first("id")? as i32,
            rect: edges(&self.numbers("rect")).or(animation.first().map(|frame| frame.1))?,
            animation,
            collisions: self.values("collision").filter_map(circle).take(MOST_CIRCLES).collect(),
            blend: self.word("render").to_owned(),
            alpha: first("alpha").map_or(u8::MAX, |alpha| alpha as u8),
            delay_color: self.colour(),
            file_delay_color: None,
            delay_rect: edges(&self.numbers("delay_rect")),
            delay_blend: self.word("delay_render").to_owned(),
            spin: [spin.first(), spin.last()].map(|it| it.map_or(0.0, |&it| it as f32)),
            has_fixed_angle: self.word("fixed_angle") == "true",
            item_type: first("type").map(|it| it as i32),
            out_rect: edges(&self.numbers("out")),
        };
        Some((record, first("delay_id")))
    }
}
