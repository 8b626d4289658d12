//! `--gif`: a run as a moving picture.

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use gif::{Encoder, Frame, Repeat};
use image::RgbImage;

use super::screenshot::cannot_write;
use crate::arguments::Size;

/// A GIF's delays are in hundredths of a second, and three frames are the fewest that make a whole number.
const FRAMES_PER_PICTURE: u64 = 3;
const HUNDREDTHS_PER_PICTURE: u16 = 5;
/// A picture's palette is chosen from one pixel in this many.
const SAMPLING: i32 = 10;

/// A GIF that is being written, under another name until it is whole.
pub(super) struct Movie {
    encoder: Option<Encoder<BufWriter<File>>>,
    file: PathBuf,
    unfinished: PathBuf,
    is_empty: bool,
}

impl Movie {
    pub(super) fn new(file: &Path, size: Size) -> Result<Self, Box<dyn Error>> {
        let unfinished = file.with_added_extension("unfinished");
        let start = || -> Result<_, Box<dyn Error>> {
            let writer = BufWriter::new(File::create(&unfinished)?);
            let mut encoder =
                Encoder::new(writer, size.width.try_into()?, size.height.try_into()?, &[])?;
            encoder.set_repeat(Repeat::Infinite)?;
            Ok(encoder)
        };
        let encoder = Some(start().map_err(|error| cannot_write(file, error))?);
        Ok(Self { encoder, file: file.to_owned(), unfinished, is_empty: true })
    }

    /// Whether a frame, counted from the first of the movie, is to be in it.
    pub(super) fn wants(frame: u64) -> bool {
        frame.is_multiple_of(FRAMES_PER_PICTURE)
    }

    pub(super) fn add(&mut self, picture: &RgbImage) -> Result<(), Box<dyn Error>> {
        let (width, height) = (picture.width().try_into()?, picture.height().try_into()?);
        let frame = Frame {
            delay: HUNDREDTHS_PER_PICTURE,
            ..Frame::from_rgb_speed(width, height, picture, SAMPLING)
        };
        self.is_empty = false;
        self.encoder
            .iter_mut()
            .try_for_each(|it| it.write_frame(&frame))
            .map_err(|error| cannot_write(&self.file, error))
    }

    pub(super) fn finish(mut self) -> Result<(), Box<dyn Error>> {
        let encoder = self.encoder.take().filter(|_| !self.is_empty);
        let finish = || -> Result<(), Box<dyn Error>> {
            encoder.ok_or("the run ended before `--gif-from`")?.into_inner()?.flush()?;
            Ok(fs::rename(&self.unfinished, &self.file)?)
        };
        finish().map_err(|error| cannot_write(&self.file, error))
    }
}

impl Drop for Movie {
    fn drop(&mut self) {
        self.encoder = None;
        _ = fs::remove_file(&self.unfinished);
    }
}
