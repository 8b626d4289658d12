//! A sound that starts part of the way in, or that repeats only a part of itself, as music with an
//! introduction does.

use std::time::Duration;

use bevy::audio::Decodable;
use bevy::prelude::*;
use nh_engine::Cue;
use rodio::source::Buffered;
use rodio::{ChannelCount, Sample, SampleRate, Source};

/// How many samples are passed over for each silent one, on the way to the start. Not every format can
/// seek, and passing over minutes at once would hold up all other sounds.
const CATCH_UP: u64 = 64;

#[derive(Asset, TypePath)]
pub(super) struct CuedSound {
    pub(super) file: AudioSource,
    pub(super) cue: Cue,
    pub(super) is_looping: bool,
}

pub(super) struct Cued<S: Source> {
    /// The samples from `at` on.
    rest: Buffered<S>,
    at: u64,
    start: u64,
    /// The samples between which it repeats, if it does.
    repeat: Option<[u64; 2]>,
    /// The samples from the start of the repeat, once that has been reached.
    again: Option<Buffered<S>>,
    format: (ChannelCount, SampleRate),
}

impl<S: Source> Cued<S> {
    fn new(source: S, cue: Cue, is_looping: bool) -> Self {
        let format = (source.channels(), source.sample_rate());
        let sample = |second: f32| {
            let frame = (f64::from(second) * f64::from(format.1.get())).round() as u64;
            frame.saturating_mul(format.0.get().into())
        };
        let [from, to] = cue.repeat.map(sample);
        let repeat = is_looping.then_some([from, if to > from { to } else { u64::MAX }]);
        let start = sample(cue.start).min(repeat.map_or(u64::MAX, |[_, to]| to));
        Self { rest: source.buffered(), at: 0, start, repeat, again: None, format }
    }

    fn take_sample(&mut self) -> Option<Sample> {
        let [from, to] = self.repeat.unwrap_or([u64::MAX; 2]);
        if self.at == from {
            self.again = Some(self.rest.clone());
        }
        let sample = self.rest.next().filter(|_| self.at < to).or_else(|| {
            (self.rest, self.at, self.start) = (self.again.clone()?, from, 0);
            self.rest.next()
        });
        self.at += 1;
        sample
    }
}

impl<S: Source> Iterator for Cued<S> {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        if self.at >= self.start {
            return self.take_sample();
        }
        // One sample more keeps the channels in step with the silence.
        let channels = u64::from(self.format.0.get());
        let leap = if self.start - self.at > CATCH_UP * channels { CATCH_UP * channels } else { 0 };
        (0..=leap).try_for_each(|_| self.take_sample().map(drop)).map(|()| 0.0)
    }
}

impl<S: Source> Source for Cued<S> {
    fn current_span_len(&self) -> Option<usize> {
        None
    }

    fn channels(&self) -> ChannelCount {
        self.format.0
    }

    fn sample_rate(&self) -> SampleRate {
        self.format.1
    }

    fn total_duration(&self) -> Option<Duration> {
        None
    }
}

impl Decodable for CuedSound {
    type Decoder = Cued<<AudioSource as Decodable>::Decoder>;

    fn decoder(&self) -> Self::Decoder {
        Cued::new(self.file.decoder(), self.cue, self.is_looping)
    }
}

#[cfg(test)]
mod tests {
    use rodio::buffer::SamplesBuffer;

    use super::*;

    /// The first `count` samples that are played of 1, 2, … `length`, in stereo at one frame a second.
    fn played(length: u16, cue: Cue, is_looping: bool, count: usize) -> Vec<u16> {
        let samples: Vec<_> = (1..=length).map(Sample::from).collect();
        let file = SamplesBuffer::new(ChannelCount::new(2).unwrap(), SampleRate::MIN, samples);
        Cued::new(file, cue, is_looping).take(count).map(|sample| sample as u16).collect()
    }

    #[test]
    fn an_introduction_is_played_once() {
        let repeating = |repeat| played(8, Cue { start: 0.0, repeat }, true, 12);
        assert_eq!(repeating([1.0, 3.0]), [1, 2, 3, 4, 5, 6, 3, 4, 5, 6, 3, 4]);
        assert_eq!(repeating([3.0, 0.0]), [1, 2, 3, 4, 5, 6, 7, 8, 7, 8, 7, 8]);
        assert_eq!(repeating([9.0, 12.0]), [1, 2, 3, 4, 5, 6, 7, 8]);
    }

    #[test]
    fn a_late_start_is_soon_reached_with_the_channels_in_step() {
        let samples = played(20_000, Cue { start: 9000.0, repeat: [0.0; 2] }, false, 20_000);
        let silence = samples.iter().take_while(|&&sample| sample == 0).count();
        assert!(silence < 300 && silence % 2 == 0, "{silence}");
        assert!(samples[silence..].iter().copied().eq(18_001..=20_000));
    }
}
