//! Reads bytes as editors save them. Guessing a legacy code page could garble strings without a
//! sign, so such a file is refused with the name of its likely encoding.

use std::sync::Arc;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};

use super::{SourceFile, Span};
use crate::{Error, ErrorKind};

pub(crate) fn decode(path: &str, bytes: &[u8]) -> Result<Arc<SourceFile>, Error> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    let file = SourceFile::new(path, text.replace("\r\n", "\n").replace('\r', "\n"));

    let is_utf32 = bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]);
    let message = match (is_utf32, malformed) {
        (true, _) => "this file is UTF-32, which nh does not read".to_owned(),
        (false, false) => return Ok(file),
        (false, true) if encoding != UTF_8 => format!("this file is damaged {}", encoding.name()),
        (false, true) => format!("this file is not UTF-8; it looks like {}", legacy_name(bytes)),
    };
    let at = file.text().find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    Err(Error::new(ErrorKind::Source, message)
        .at(file.locate(Span::new(at, at)))
        .with_help("save it again with the encoding UTF-8"))
}

/// Scripts are mostly ASCII, so UTF-16 shows as a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(512)];
    let zeros = |first: usize| sample.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd, many) = (zeros(0), zeros(1), sample.len() / 8);
    if odd > many && odd > even * 4 {
        UTF_16LE
    } else if even > many && even > odd * 4 {
        UTF_16BE
    } else {
        UTF_8
    }
}

fn legacy_name(bytes: &[u8]) -> &'static str {
    let japanese = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    let has_kana = japanese.is_some_and(|text| text.contains(|c| matches!(c, 'ぁ'..='ヶ')));
    if has_kana { "Shift-JIS" } else { "Windows-1252 or another legacy code page" }
}
