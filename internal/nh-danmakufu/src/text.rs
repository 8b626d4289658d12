//! Text objects. Their size is worked out without a font, so that play is the same on any machine.

use glam::{DVec2, dvec2};
use nh_core::Vm;
use nh_core::raw::{Context, Fault, Value, danmakufu};
use nh_shots::ObjectId;
use serde::{Deserialize, Serialize};

use crate::constants::ObjectType;
use crate::declare::functions;
use crate::fight::{Fight, Fights, Stage};
use crate::objects::create_effect;
use crate::values::{Maybe, Path, Whole, colour};

const LONGEST_TEXT: usize = 4096;
const LARGEST_FONT: f64 = 512.0;
const MOST_FONTS: usize = 32;

/// Where a line lies between a text's x and the end of its greatest width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Alignment {
    Left,
    Right,
    Center,
}

/// What is drawn behind letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Border {
    None,
    Full,
    Shadow,
}

/// A text and its style. Every later release must be able to read this type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Text {
    /// The text, with its tags taken out.
    pub plain: String,
    pub family: String,
    pub size: f64,
    pub is_bold: bool,
    /// The colours at the top and at the bottom of a line.
    pub colors: [[u8; 3]; 2],
    pub border: Border,
    pub border_width: f64,
    pub border_color: [u8; 3],
    pub max_width: Option<f64>,
    /// The gaps between letters, and between lines.
    pub pitch: DVec2,
    pub alignment: Alignment,
    /// The point that it is turned and scaled about, unless that is its middle.
    pub pivot: DVec2,
    pub pivots_on_middle: bool,
}

impl Default for Text {
    fn default() -> Self {
        Self {
            plain: String::new(),
            family: String::new(),
            size: 20.0,
            is_bold: false,
            colors: [[255; 3]; 2],
            border: Border::None,
            border_width: 0.0,
            border_color: [255; 3],
            max_width: None,
            pitch: dvec2(0.0, 4.0),
            alignment: Alignment::Left,
            pivot: DVec2::ZERO,
            pivots_on_middle: true,
        }
    }
}

/// Takes the tags out of a text. `[r]` is a line break, and of a `[ruby]` the main text stays.
fn untagged(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, (tag, rest))) =
        text.split_once('[').and_then(|(before, rest)| Some((before, rest.split_once(']')?)))
    {
        plain.push_str(before);
        plain.push_str(match tag.trim() {
            "r" => "\n",
            tag => tag
                .split_once("rb=\"")
                .and_then(|(_, rest)| rest.split('"').next())
                .unwrap_or_default(),
        });
        text = rest;
    }
    (plain + text)
        .replace("&osb;", "[")
        .replace("&csb;", "]")
        .replace("&nbsp;", " ")
        .replace("&quot;", "\"")
}

impl Text {
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + self.plain.len() + self.family.len()
    }

    /// How many columns a letter takes: one, or for a Japanese one, two.
    fn columns(letter: char) -> usize {
        if letter < '\u{2E80}' { 1 } else { 2 }
    }

    /// Each line after wrapping, and its width.
    fn lines(&self) -> Vec<(&str, f64)> {
        let mut lines = Vec::new();
        for line in self.plain.split('\n') {
            let (mut start, mut width) = (0, 0.0);
            for (at, letter) in line.char_indices() {
                let step = Self::columns(letter) as f64 * self.size / 2.0 + self.pitch.x;
                if at > start && self.max_width.is_some_and(|most| width + step > most) {
                    lines.push((&line[start..at], width));
                    (start, width) = (at, 0.0);
                }
                width += step;
            }
            lines.push((&line[start..], width));
        }
        lines
    }

    /// The width and the height of the whole.
    pub(crate) fn extent(&self) -> DVec2 {
        let lines = self.lines();
        dvec2(
            lines.iter().map(|line| line.1).fold(0.0, f64::max),
            lines.len() as f64 * (self.size + self.pitch.y) - self.pitch.y,
        )
    }
}

impl Stage<'_> {
    fn text(&mut self, id: ObjectId) -> Option<&mut Text> {
        self.fight.visuals.get_mut(&id)?.text.as_deref_mut()
    }

    fn measure(
        &mut self,
        context: &mut Context<'_, '_>,
        id: ObjectId,
        of: impl FnOnce(&Text) -> f64,
    ) -> Result<Whole, Fault> {
        context.pay(self.text(id).map_or(0, |text| text.plain.len()))?;
        Ok(Whole(self.text(id).map_or(0.0, |text| of(text)) as i64))
    }
}

impl Fight {
    /// The font files that scripts have installed.
    pub fn fonts(&self) -> &[String] {
        &self.fonts
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Makes a text, whose position is its top left."
        fn ObjText_Create() |context, stage| {
            let text = create_effect(stage, context, Some(ObjectType::Text))?;
            stage.visual(text).into_iter().for_each(|visual| visual.text = Some(Box::default()));
            text
        };
        "Sets what it says. `[r]` breaks a line."
        fn ObjText_SetText(text: ObjectId, value: Value) |context, stage| {
            let said = danmakufu::text_of(context, value)?.as_text().unwrap_or_default();
            let plain = untagged(&said[..said.floor_char_boundary(LONGEST_TEXT)]);
            stage.reserve(context, plain.len())?;
            context.pay(said.len().min(LONGEST_TEXT))?;
            stage.text(text).map(|it| it.plain = plain)
        };
        "Adds a font file for texts to name, and gives whether it was found."
        fn InstallFont(path: Path) |context, stage| {
            let found = stage.find(context, path.0)?.map(|path| path.to_string());
            let fonts = &mut stage.fight.fonts;
            fonts.extend(found.clone().filter(|path| fonts.len() < MOST_FONTS && !fonts.contains(path)));
            found.is_some()
        };
        "Sets its font, by the name of a family."
        fn ObjText_SetFontType(text: ObjectId, family: Path) |_, stage| stage.text(text).map(|it| it.family = family.0.to_owned());
        "Sets the height of its letters."
        fn ObjText_SetFontSize(text: ObjectId, size: f64) |_, stage| stage.text(text).map(|it| it.size = f64::from(size as u16).min(LARGEST_FONT));
        "Whether its letters are bold."
        fn ObjText_SetFontBold(text: ObjectId, is_bold: bool) |_, stage| stage.text(text).map(|it| it.is_bold = is_bold);
        "Sets the colour at the top of its letters."
        fn ObjText_SetFontColorTop(text: ObjectId, red: Value, green: Maybe<f64>, blue: Maybe<f64>) |_, stage| stage.text(text).map(|it| it.colors[0] = colour(red, green, blue));
        "Sets the colour at the bottom of its letters."
        fn ObjText_SetFontColorBottom(text: ObjectId, red: Value, green: Maybe<f64>, blue: Maybe<f64>) |_, stage| stage.text(text).map(|it| it.colors[1] = colour(red, green, blue));
        "Sets its border, by a `BORDER_` constant."
        fn ObjText_SetFontBorderType(text: ObjectId, border: u32) |_, stage|
            stage.text(text).map(|it| it.border = *[Border::None, Border::Full, Border::Shadow].get(border as usize).unwrap_or(&Border::None));
        "Sets its border's width."
        fn ObjText_SetFontBorderWidth(text: ObjectId, width: f64) |_, stage| stage.text(text).map(|it| it.border_width = f64::from(width as u8));
        "Sets its border's colour."
        fn ObjText_SetFontBorderColor(text: ObjectId, red: Value, green: Maybe<f64>, blue: Maybe<f64>) |_, stage| stage.text(text).map(|it| it.border_color = colour(red, green, blue));
        "Sets the width at which its lines wrap, and within which they are aligned."
        fn ObjText_SetMaxWidth(text: ObjectId, width: f64) |_, stage| stage.text(text).map(|it| it.max_width = Some(width).filter(|width| *width > 0.0));
        "Sets the gap between its lines."
        fn ObjText_SetLinePitch(text: ObjectId, gap: f64) |_, stage| stage.text(text).map(|it| it.pitch.y = gap);
        "Sets the gap between its letters."
        fn ObjText_SetSidePitch(text: ObjectId, gap: f64) |_, stage| stage.text(text).map(|it| it.pitch.x = gap);
        "Aligns its lines, by an `ALIGNMENT_` constant."
        fn ObjText_SetHorizontalAlignment(text: ObjectId, alignment: u32) |_, stage|
            stage.text(text).map(|it| it.alignment = *[Alignment::Left, Alignment::Right, Alignment::Center].get(alignment as usize).unwrap_or(&Alignment::Left));
        "Sets a point for it to be turned and scaled about."
        fn ObjText_SetTransCenter(text: ObjectId, x: f64, y: f64) |_, stage| stage.text(text).map(|it| it.pivot = dvec2(x, y));
        "Whether it is turned and scaled about its middle, rather than that point."
        fn ObjText_SetAutoTransCenter(text: ObjectId, uses_middle: bool) |_, stage| stage.text(text).map(|it| it.pivots_on_middle = uses_middle);
        "Its width, with each Latin letter taken as half as wide as it is high."
        fn ObjText_GetTotalWidth(text: ObjectId) |context, stage| stage.measure(context, text, |it| it.extent().x)?;
        "Its height."
        fn ObjText_GetTotalHeight(text: ObjectId) |context, stage| stage.measure(context, text, |it| it.extent().y)?;
        "How many letters it has, with a Japanese one counted twice."
        fn ObjText_GetTextLength(text: ObjectId) |context, stage| stage.measure(context, text, |it| it.plain.chars().map(Text::columns).sum::<usize>() as f64)?;
        "How many letters it has."
        fn ObjText_GetTextLengthCU(text: ObjectId) |context, stage| stage.measure(context, text, |it| it.plain.chars().filter(|&c| c != '\n').count() as f64)?;
        "An array of how many letters each line has."
        fn ObjText_GetTextLengthCUL(text: ObjectId) |context, stage| {
            stage.measure(context, text, |_| 0.0)?;
            stage.text(text).map(|it| it.lines().iter().map(|line| Whole::of(line.0.chars().count())).collect::<Vec<_>>()).unwrap_or_default()
        };
    }
    functions! { vm, fights, sx;
        "Sets the weight of its letters. From 600 they are bold."
        fn ObjText_SetFontWeight(text: ObjectId, weight: f64) |_, stage| stage.text(text).map(|it| it.is_bold = weight >= 600.0);
        "What it says, without its tags."
        fn ObjText_GetText(text: ObjectId) |context, stage| {
            stage.measure(context, text, |_| 0.0)?;
            stage.text(text).map(|it| it.plain.clone()).unwrap_or_default()
        };
    }
}
