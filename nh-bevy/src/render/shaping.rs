//! Turns a line of text into glyphs, through parley: it chooses fonts, shapes, and orders runs that
//! go from right to left. Everything is in ems, so one result serves every size.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::text::DEFAULT_FONT_DATA;
use parley::fontique::{Blob, Collection, CollectionOptions, FontInfoOverride, SourceCache};
use parley::{
    FontContext, FontData, FontFamily, FontFamilyName, FontFeatures, GenericFamily, Layout,
    LayoutContext, PositionedLayoutItem,
};
use swash::{FontRef, StringId};
use unicode_segmentation::UnicodeSegmentation;

/// ASCII goes by its glyphs' own widths, so that a game's layout holds in any font.
const PLAIN: &str = r#""kern" 0, "liga" 0, "clig" 0, "calt" 0"#;
/// What is piled on one letter beyond this many characters is dropped. parley counts a cluster's
/// glyphs in a byte.
const LONGEST_CLUSTER: usize = 16;
/// Lines that went unused in a frame are kept until there are this many.
const MOST_IDLE_LINES: usize = 256;
/// Any further name of a font gives the default.
const MOST_NAMES: usize = 256;

/// One face of a font file, with the settings of its axes if it is variable.
pub(super) struct Face {
    pub(super) font: FontData,
    pub(super) axes: Vec<i16>,
}

impl Face {
    pub(super) fn identity(&self) -> [u64; 2] {
        [self.font.data.id(), self.font.index.into()]
    }
}

/// Glyphs of one face, from left to right.
pub(super) struct Run {
    pub(super) face: Face,
    pub(super) glyphs: Vec<parley::Glyph>,
}

pub(super) struct Line {
    pub(super) runs: Vec<Run>,
    pub(super) width: f32,
}

/// Indexes the fonts of a [`Shaper`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FontIndex(usize);

#[derive(Clone, Copy)]
pub(super) struct Metrics {
    /// The baseline's distance from the top of a line, as a part of its height.
    pub(super) baseline: f32,
    /// The height of a line, in ems.
    pub(super) height: f32,
}

/// A font. A game's is registered under a name of our own, so that no other can be taken for it.
struct Family {
    name: String,
    /// The names that its file gives it, in lower case.
    own_names: Vec<String>,
    metrics: Metrics,
}

impl Family {
    fn new(name: String, font: FontRef<'_>) -> Self {
        let metrics = font.metrics(&[]);
        let height = metrics.ascent + metrics.descent;
        let names = font.localized_strings().filter(|text| {
            matches!(text.id(), StringId::Family | StringId::TypographicFamily | StringId::Full)
        });
        Self {
            name,
            own_names: names.map(|name| name.to_string().to_lowercase()).collect(),
            metrics: Metrics {
                baseline: metrics.ascent / height,
                height: (height / f32::from(metrics.units_per_em)).max(0.5),
            },
        }
    }
}

pub(super) struct Shaper {
    context: FontContext,
    layouts: LayoutContext<()>,
    layout: Layout<()>,
    built_in: Blob<u8>,
    /// The game's default font, Bevy's, and then the game's numbered fonts. One that is missing or
    /// unreadable is `None`.
    families: Vec<Option<Family>>,
    /// The ids of the data that `families` was made from.
    sources: Vec<Option<u64>>,
    /// The font number that each name has led to.
    numbers: HashMap<String, usize>,
    has_system_fonts: bool,
    /// Each line that has been shaped, and whether it has been used since [`Self::begin_frame`].
    lines: HashMap<FontIndex, HashMap<String, (Line, bool)>>,
}

const GAMES_DEFAULT: usize = 0;
const BUILT_IN: usize = 1;
const FIRST_NUMBERED: usize = 2;

impl Default for Shaper {
    fn default() -> Self {
        let collection = Collection::new(CollectionOptions { shared: false, system_fonts: false });
        Self {
            context: FontContext { collection, source_cache: SourceCache::default() },
            layouts: LayoutContext::new(),
            layout: Layout::new(),
            built_in: Blob::new(Arc::new(DEFAULT_FONT_DATA)),
            families: Vec::new(),
            sources: Vec::new(),
            numbers: HashMap::new(),
            has_system_fonts: false,
            lines: HashMap::new(),
        }
    }
}

impl Shaper {
    /// Takes up the game's fonts as they are now, and forgets lines that are no longer drawn.
    pub(super) fn begin_frame<'f>(
        &mut self,
        default: Option<&'f Font>,
        numbered: impl Iterator<Item = Option<&'f Font>>,
    ) {
        let data = |font: Option<&Font>| font.map(|font| font.data.clone());
        let blobs: Vec<_> = [data(default), Some(self.built_in.clone())]
            .into_iter()
            .chain(numbered.map(data))
            .collect();
        let sources: Vec<_> = blobs.iter().map(|blob| blob.as_ref().map(Blob::id)).collect();
        if sources != self.sources {
            self.context.collection.clear();
            self.lines.clear();
            self.numbers.clear();
            self.families = blobs.into_iter().map(|blob| self.register(blob?)).collect();
            self.sources = sources;
        }
        for lines in self.lines.values_mut() {
            let mut room = MOST_IDLE_LINES;
            lines.retain(|_, (_, is_used)| {
                std::mem::take(is_used) || room.checked_sub(1).map(|rest| room = rest).is_some()
            });
        }
    }

    fn register(&mut self, data: Blob<u8>) -> Option<Family> {
        let name = format!("nh canvas {}", data.id());
        let family = Family::new(name, FontRef::from_index(data.data(), 0)?);
        let naming = FontInfoOverride { family_name: Some(&family.name), ..default() };
        self.context.collection.register_fonts(data, Some(naming)).first()?;
        Some(family)
    }

    /// Lists the system's fonts. That takes a while, so a game in plain ASCII never does.
    fn load_system_fonts(&mut self) {
        if !std::mem::replace(&mut self.has_system_fonts, true) {
            self.context.collection.load_system_fonts();
        }
    }

    fn system_family(&mut self, name: &str) -> Option<Family> {
        self.load_system_fonts();
        let FontContext { collection, source_cache } = &mut self.context;
        let font = collection.family_by_name(name)?.default_font()?.clone();
        let data = font.load(Some(source_cache))?;
        Some(Family::new(name.to_owned(), FontRef::from_index(data.data(), font.index() as usize)?))
    }

    /// The numbered font of this name, or else the system's, or else the default.
    pub(super) fn named(&mut self, name: &str) -> Option<(FontIndex, Metrics)> {
        if !name.is_empty() && !self.numbers.contains_key(name) && self.numbers.len() < MOST_NAMES {
            let (lower, numbered) = (name.to_lowercase(), &self.families[FIRST_NUMBERED..]);
            let is_named =
                |it: &Option<Family>| it.as_ref().is_some_and(|it| it.own_names.contains(&lower));
            let (own, next) = (numbered.iter().position(is_named), numbered.len());
            if own.is_none() {
                let family = self.system_family(name);
                self.families.push(family);
            }
            self.numbers.insert(name.to_owned(), own.unwrap_or(next));
        }
        self.font(self.numbers.get(name).copied())
    }

    /// The game's font of this number, or else the default.
    pub(super) fn font(&self, number: Option<usize>) -> Option<(FontIndex, Metrics)> {
        let numbered = number.and_then(|number| number.checked_add(FIRST_NUMBERED));
        let found = |at: usize| Some((FontIndex(at), self.families.get(at)?.as_ref()?.metrics));
        numbered.into_iter().chain([GAMES_DEFAULT, BUILT_IN]).find_map(found)
    }

    /// The glyphs of `text`, which must be less than 64 KiB.
    pub(super) fn line(&mut self, font: FontIndex, text: &str) -> &Line {
        if !self.lines.get(&font).is_some_and(|lines| lines.contains_key(text)) {
            let line = self.shape(font, &printable(text));
            self.lines.entry(font).or_default().insert(text.to_owned(), (line, true));
        }
        let (line, is_used) = self
            .lines
            .get_mut(&font)
            .and_then(|lines| lines.get_mut(text))
            .expect("the line has just been added");
        *is_used = true;
        line
    }

    fn shape(&mut self, FontIndex(chosen): FontIndex, text: &str) -> Line {
        if !text.is_ascii() {
            self.load_system_fonts();
        }
        let own = self.families[chosen].iter().chain(self.families.iter().flatten());
        let system =
            [GenericFamily::Monospace, GenericFamily::SansSerif].map(FontFamilyName::Generic);
        let system = system.into_iter().filter(|_| !text.is_ascii());
        let names = own.map(|family| FontFamilyName::named(&family.name)).chain(system).collect();

        let mut builder = self.layouts.ranged_builder(&mut self.context, text, 1.0, false);
        builder.push_default(FontFamily::List(Cow::Owned(names)));
        builder.push_default(parley::StyleProperty::FontSize(1.0));
        if text.is_ascii() {
            builder.push_default(FontFeatures::Source(PLAIN.into()));
        }
        builder.build_into(&mut self.layout, text);
        self.layout.break_all_lines(None);

        let mut runs = Vec::new();
        for item in self.layout.lines().flat_map(|line| line.items()) {
            let PositionedLayoutItem::GlyphRun(run) = item else { continue };
            let face = Face {
                font: run.run().font().clone(),
                axes: run.run().normalized_coords().to_vec(),
            };
            runs.push(Run { face, glyphs: run.glyphs().collect() });
        }
        let width = runs.iter().flat_map(|run| &run.glyphs).map(|glyph| glyph.advance).sum();
        Line { runs, width }
    }
}

/// The text with a space for each control character, and with no cluster that is too long.
fn printable(text: &str) -> String {
    let shown =
        |c: char| if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') { ' ' } else { c };
    text.graphemes(true)
        .flat_map(|cluster| cluster.chars().take(LONGEST_CLUSTER))
        .map(shown)
        .collect()
}
