//! Decodes script files as editors save them. Guessing a legacy code page could garble strings
//! unnoticed, so an nh file in one is refused, with the name of its likely encoding. Danmakufu
//! script is Shift-JIS by custom, and is read as that.

use std::sync::Arc;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::source::{SourceFile, Span};
use crate::{Error, ErrorKind};

/// Decodes an nh file from UTF-8 or UTF-16, with or without a byte order mark, and makes every line
/// end `\n`. Any other encoding is an error.
pub fn decode(path: &str, bytes: &[u8]) -> Result<Arc<SourceFile>, Error> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    let file = with_plain_line_ends(path, &text);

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

fn with_plain_line_ends(path: &str, text: &str) -> Arc<SourceFile> {
    // The `ron` crate writes the char for a carriage return with no escape.
    const RETURN_CHAR: &str = "'\r'";
    let unify = |text: &str| text.replace("\r\n", "\n").replace('\r', "\n");
    let unified = text.contains('\r').then(|| match path.to_ascii_lowercase().ends_with(".ron") {
        true => text.split(RETURN_CHAR).map(unify).collect::<Vec<_>>().join(RETURN_CHAR),
        false => unify(text),
    });
    SourceFile::new(path, unified.unwrap_or_else(|| text.to_string()))
}

/// Decodes a Danmakufu file. One that is neither Unicode nor Shift-JIS is read as Windows-1252,
/// with a warning that says so.
pub fn decode_danmakufu(
    path: &str,
    bytes: &[u8],
    warnings: &mut Vec<Error>,
) -> Result<Arc<SourceFile>, Error> {
    let is_unicode = Encoding::for_bom(bytes).is_some()
        || bytes.starts_with(&[0, 0])
        || unmarked_encoding(bytes) != UTF_8
        || std::str::from_utf8(bytes).is_ok();
    if is_unicode {
        return decode(path, bytes);
    }
    let japanese = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    if let Some(text) = japanese.filter(|text| !looks_western(text)) {
        let file = with_plain_line_ends(path, &text);
        let doubt = "this file is read as Shift-JIS, but may be in another code page, such as GBK";
        warnings.extend(is_mostly_half_width(&text).then(|| guessed(&file, doubt)));
        return Ok(file);
    }
    let file = with_plain_line_ends(path, &WINDOWS_1252.decode_without_bom_handling(bytes).0);
    let doubt = "this file is not Unicode or Shift-JIS, so it is read as Windows-1252";
    warnings.push(guessed(&file, doubt));
    Ok(file)
}

/// A warning that the encoding was guessed, at the first character that is not ASCII.
fn guessed(file: &Arc<SourceFile>, message: &str) -> Error {
    let at = file.text().find(|c: char| !c.is_ascii()).unwrap_or(0);
    Error::warning(message)
        .with_help("if its text looks wrong, save it again with the encoding UTF-8")
        .at(file.locate(Span::new(at, at)))
}

fn is_half_width_kana(c: char) -> bool {
    matches!(c, '\u{FF61}'..='\u{FF9F}')
}

/// Whether most of the characters beyond ASCII are half-width kana. Chinese and Korean text is
/// often valid Shift-JIS, but nearly all of it then reads as those.
fn is_mostly_half_width(text: &str) -> bool {
    let wide = || text.chars().filter(|c| !c.is_ascii());
    wide().filter(|&c| is_half_width_kana(c)).count() * 2 > wide().count()
}

/// Whether `text`, decoded as Shift-JIS, was more likely Western. An accented letter and the letter
/// after it often make one valid Shift-JIS character, which then stands alone inside a word.
fn looks_western(text: &str) -> bool {
    let chars: Vec<_> = format!(" {text} ").chars().collect();
    let mut wide = chars.windows(3).filter(|around| !around[1].is_ascii());
    wide.all(|around| {
        let is_in_word = around[0].is_ascii_alphabetic() || around[2].is_ascii_alphabetic();
        around[0].is_ascii()
            && around[2].is_ascii()
            && (is_in_word || is_half_width_kana(around[1]))
    })
}

/// Guesses the encoding of a file with no byte order mark. Scripts are mostly ASCII, so UTF-16
/// shows as a zero in every other byte.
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
