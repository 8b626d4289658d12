//! Reads a shot data file: the picture and the size of each graphic number.

use std::collections::HashMap;
use std::sync::Arc;

use super::lexer::inside_quotes;
use super::token::{Kind, Operator};
use super::{Pasted, lex};
use crate::Error;
use crate::error::Errors;
use crate::shot_data::{ShotData, ShotRecord};
use crate::source::{SourceFile, folder_of, normalize_path};

/// Reads a shot data file. A record that makes no sense is left out with a warning, so that the
/// rest can still be used.
pub(crate) fn parse_shot_data(file: &Arc<SourceFile>, warnings: &mut Vec<Error>) -> ShotData {
    let text = Pasted::new(&[Arc::new(lex(file, &mut Errors::default()))], &HashMap::new());
    let (mut data, mut errors) = (ShotData::default(), Errors::default());
    for at in 0..text.tokens.len() {
        match (text.text(at), text.kind(at + 1), text.kind(at + 2)) {
            ("shot_image", Kind::Assign, Kind::String) => {
                data.image = Some(image_path(file.path(), inside_quotes(text.text(at + 2))));
            }
            ("ShotData", Kind::LeftBrace, _) => match record(&text, at + 1) {
                Some(record) => data.records.push(record),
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

fn record(text: &Pasted, open: usize) -> Option<ShotRecord> {
    // A record ends where the next starts, even if its `}` is missing.
    let inside = || (open..text.closers[open]).take_while(|&at| text.text(at) != "ShotData");
    let value = |key: &str| {
        inside()
            .find(|&at| text.text(at) == key && text.kind(at + 1) == Kind::Assign)
            .map(|at| at + 2)
    };
    let numbers = |key: &str| -> Vec<f64> {
        let tokens = value(key).into_iter().flat_map(|at| at..text.after(at)).take(32);
        let number = |at: usize| match (text.kind(at - 1), text.kind(at)) {
            (Kind::Operator(Operator::Minus), Kind::Number(number)) => Some(-number),
            (_, Kind::Number(number)) => Some(number),
            _ => None,
        };
        tokens.filter_map(number).collect()
    };
    let word = |key: &str| value(key).map_or("", |at| text.text(at));
    let ([left, top, right, bottom] | [_, left, top, right, bottom]) =
        *Some(numbers("rect")).filter(|rect| !rect.is_empty()).unwrap_or(numbers("animation_data"))
    else {
        return None;
    };
    let rect = [left.min(right), top.min(bottom), left.max(right), top.max(bottom)];
    Some(ShotRecord {
        id: *numbers("id").first()? as i32,
        rect: rect.map(|side| side as u16),
        collision: numbers("collision").first().map(|&radius| radius as f32),
        delay_color: numbers("delay_color").first_chunk().map(|rgb| rgb.map(|part| part as u8)),
        glows: word("render").starts_with("ADD"),
        has_fixed_angle: word("fixed_angle") == "true",
    })
}
