//! What a fight needs to know of images and sounds, read from their headers.

use glam::{Vec2, vec2};
use serde::{Deserialize, Serialize};

/// How much of an image is read to find its size. A JPEG may have a thumbnail before that.
pub(crate) const HEAD_BYTES: usize = 1 << 17;

pub(crate) fn image_size(head: &[u8]) -> Option<Vec2> {
    imagesize::blob_size(head)
        .ok()
        .map(|size| vec2(size.width as f32, size.height as f32))
        .filter(|size| size.min_element() >= 1.0)
}

/// A sound's rate and length, by which scripts are told of it without asking the sound card.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct SoundFacts {
    pub(crate) sample_rate: u32,
    pub(crate) seconds: f64,
}

fn number_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn after<'a>(bytes: &'a [u8], mark: &[u8]) -> Option<&'a [u8]> {
    bytes.windows(mark.len()).position(|window| window == mark).map(|at| &bytes[at + mark.len()..])
}

impl SoundFacts {
    /// Reads a WAV or an Ogg file. Any other is taken for an MP3 of the commonest kind.
    pub(crate) fn of(file: &[u8]) -> Self {
        const MP3_BYTES_PER_SECOND: f64 = 16_000.0;
        let known = match file.first_chunk() {
            Some(b"RIFF") => Self::of_wav(file),
            Some(b"OggS") => Self::of_ogg(file),
            _ => None,
        };
        let known = known.filter(|it| it.sample_rate > 0 && it.seconds.is_finite());
        known.unwrap_or(Self {
            sample_rate: 44_100,
            seconds: file.len() as f64 / MP3_BYTES_PER_SECOND,
        })
    }

    fn of_wav(file: &[u8]) -> Option<Self> {
        let format = after(file, b"fmt ")?;
        let seconds =
            f64::from(number_at(after(format, b"data")?, 0)?) / f64::from(number_at(format, 12)?);
        Some(Self { sample_rate: number_at(format, 8)?, seconds })
    }

    fn of_ogg(file: &[u8]) -> Option<Self> {
        let sample_rate = number_at(after(file, b"\x01vorbis")?, 5)?;
        // The last page says how many samples there are up to its end.
        let last_page = file.windows(5).rposition(|window| window == b"OggS\0")?;
        Some(Self {
            sample_rate,
            seconds: f64::from(number_at(file, last_page + 6)?) / f64::from(sample_rate),
        })
    }
}
