//! What graphic numbers look like: the stock ones, and those of a shot data file.

use glam::Vec3;
use nh_core::raw::danmakufu::{ShotData, ShotRecord};
use nh_core::raw::{Context, Fault};
use nh_core::{Program, ScriptId, Vm, raw};
use nh_shots::{Blend, Encounter, FUEL_PER_SHOT, Graphic, Manner, Picture, Restyle, Shape, Tint};

use crate::constants::ShotOwner;
use crate::fight::Stage;
use crate::values::GraphicNumber;

/// Each stock shape, its first number, and the built-in shape most like it. A shape has eight
/// numbers in a row, one for each colour.
const STOCK: [(&str, i32, Shape); 24] = [
    ("BALL_SS", 1, Shape::Dot),
    ("BALL_S", 9, Shape::Ball),
    ("BALL_BS", 17, Shape::Ball),
    ("BALL_M", 25, Shape::Orb),
    ("NEEDLE", 33, Shape::Needle),
    ("RICE_S", 41, Shape::Rice),
    ("ICE", 49, Shape::Shard),
    ("MISSILE", 57, Shape::Shard),
    ("RICE_M", 65, Shape::Shard),
    ("KUNAI", 73, Shape::Arrow),
    ("SCALE", 81, Shape::Arrow),
    ("BILL", 89, Shape::Shard),
    ("COIN", 97, Shape::Ball),
    ("BUTTERFLY", 105, Shape::Star),
    ("LIGHT", 113, Shape::Orb),
    ("STAR_S", 121, Shape::Star),
    ("STAR_M", 129, Shape::Star),
    ("KNIFE_YOUMU", 137, Shape::Needle),
    ("KNIFE_KOUMA", 145, Shape::Needle),
    ("BEAM", 153, Shape::Needle),
    ("BALL_L", 165, Shape::Bubble),
    ("BALL_M_A", 225, Shape::Orb),
    ("SCALE_A", 233, Shape::Arrow),
    ("BALL_S_A", 241, Shape::Ball),
];

/// Defines a constant for each stock shape in each colour, such as `DS_BALL_S_RED`.
pub(crate) fn define_stock_constants(vm: &mut Vm) {
    for (shape, first, _) in STOCK {
        for (number, (colour, _)) in (first..).zip(Tint::NAMED) {
            let name = format!("DS_{shape}_{}", colour.to_uppercase());
            raw::danmakufu::define(vm, &name, number.into());
        }
    }
}

/// The built-in look for a graphic number. 0 is blank. A number that the stock sheet lacks is a
/// ball, so that a script without its shot data still shows.
fn stock(number: i32) -> Graphic {
    let found = STOCK.iter().find(|&&(_, first, _)| (first..first + 8).contains(&number));
    let (first, shape) = match found {
        _ if number == 0 => (0, Shape::Blank),
        Some(&(_, first, shape)) => (first, shape),
        None => (1, Shape::Ball),
    };
    Graphic {
        shape,
        tint: Tint::NAMED[number.wrapping_sub(first).rem_euclid(8) as usize].1,
        ..Graphic::default()
    }
}

/// The built-in colour nearest to the record's delay colour, or without one, the stock colour of
/// its number. It is used wherever the picture is not: for the shot's delay, for lasers, and for a
/// stand-in.
fn tint(record: &ShotRecord) -> Tint {
    let Some(own) = record.delay_color else { return stock(record.id).tint };
    let hue = |rgb: [u8; 3]| Vec3::from(rgb.map(f32::from)).normalize_or(Vec3::ONE);
    let distance = |tint: &Tint| (hue(tint.rgb()).distance(hue(own)) * 1000.0) as u32;
    Tint::NAMED.iter().map(|entry| entry.1).min_by_key(distance).unwrap_or(Tint::White)
}

/// The blend that a word of shot data names.
fn blend_named(word: &str, otherwise: Blend) -> Blend {
    match word {
        "ALPHA" => Blend::Alpha,
        "ADD" | "ADD_RGB" => Blend::AddRgb,
        "ADD_ARGB" => Blend::Add,
        "MULTIPLY" => Blend::Multiply,
        "SUBTRACT" => Blend::Subtract,
        "INV_DESTRGB" => Blend::Invert,
        _ => otherwise,
    }
}

pub(crate) fn picture_of(record: &ShotRecord, image: Option<u8>) -> Picture {
    let blend = blend_named(&record.blend, Blend::Alpha);
    let manner = Manner {
        blend,
        alpha: record.alpha,
        animation: record.animation.clone(),
        spin: record.spin.map(|degrees| (degrees * 1000.0) as i32),
        cloud: record.delay_rect,
        cloud_color: record.delay_color.or(record.file_delay_color).unwrap_or([128; 3]),
        cloud_blend: blend_named(&record.delay_blend, Blend::Add),
    };
    Picture {
        image,
        rect: record.rect,
        glows: matches!(blend, Blend::Add | Blend::AddRgb),
        has_fixed_angle: record.has_fixed_angle,
        points_right: false,
        manner: Some(Box::new(manner)),
    }
}

impl Stage<'_> {
    /// Where the tables of graphics are, which all the scripts of a fight share.
    fn tables(&mut self, script: ScriptId) -> &mut Encounter {
        let root = self.root_of(script);
        self.encounter(root)
    }

    /// What a script's shot data says of a graphic number.
    pub(crate) fn loaded_graphic(
        &mut self,
        script: ScriptId,
        side: ShotOwner,
        number: i32,
    ) -> Option<Graphic> {
        let tables = self.tables(script);
        (if side == ShotOwner::Player { &tables.player_graphics } else { &tables.graphics })
            .get(&number)
            .copied()
    }

    /// The change of look that a graphic number stands for. Shot data comes before the stock sheet.
    pub(crate) fn restyle(
        &mut self,
        script: ScriptId,
        side: ShotOwner,
        number: GraphicNumber,
    ) -> Restyle {
        let (number, graphic) = match number {
            GraphicNumber::NoChange => return Restyle::default(),
            GraphicNumber::Unknown => (0, Graphic::default()),
            GraphicNumber::Given(number) => {
                (number, self.loaded_graphic(script, side, number).unwrap_or_else(|| stock(number)))
            }
        };
        Restyle { shape: Some(graphic.shape), tint: Some(graphic.tint), number: Some(number) }
    }

    /// Reads a file of shot data or item data, and finds its image.
    pub(crate) fn read_shot_data(
        &mut self,
        context: &mut Context<'_, '_>,
        written: &str,
    ) -> Result<Option<(ShotData, Option<String>)>, Fault> {
        let Some(path) = self.find(context, written)? else { return Ok(None) };
        let Some(bytes) = self.read(context, &path)? else { return Ok(None) };
        context.pay(bytes.len())?;
        Ok(raw::danmakufu::parse_shot_data(&path, &bytes).map(|data| {
            let image = self.image_of(context.script(), &data);
            (data, image)
        }))
    }

    /// The image of shot data: the one beside it, or else the one at the engine's root.
    fn image_of(&mut self, script: ScriptId, data: &ShotData) -> Option<String> {
        let found = [&data.image, &data.written_image]
            .into_iter()
            .flatten()
            .find_map(|path| self.locate(script, path).0);
        found.map(|path| path.to_string()).or(data.image.clone())
    }

    /// Adds the pictures of shot data to the sheet, and its graphics to one of the fight's tables.
    fn add_graphics(&mut self, script: ScriptId, side: ShotOwner, data: &ShotData) {
        let (root, image) = (self.root_of(script), self.image_of(script, data));
        let image = image.and_then(|image| self.field.sheet.add_image(Some(root), &image));
        for record in &data.records {
            let radius = record.collisions.first().map(|circle| circle[0]);
            if let Some(shape) = self.field.sheet.add_picture(picture_of(record, image), radius) {
                let tables = self.encounter(root);
                let table = if side == ShotOwner::Player {
                    &mut tables.player_graphics
                } else {
                    &mut tables.graphics
                };
                table.insert(
                    record.id,
                    Graphic {
                        shape: Shape::Loaded(shape),
                        tint: tint(record),
                        ..Graphic::default()
                    },
                );
            }
        }
    }

    /// Loads shot data, and gives whether the file was found. One that the compiler could find comes
    /// with the program, and so follows edits; any other is read now.
    pub(crate) fn load_shot_data(
        &mut self,
        context: &mut Context<'_, '_>,
        side: ShotOwner,
        written: &str,
    ) -> Result<bool, Fault> {
        let (script, program) = (context.script(), context.program().clone());
        let read;
        let data = match raw::danmakufu::shot_data(&program, written) {
            Some(data) if side == ShotOwner::Enemy => {
                // One file's path has any number of spellings, so only the latest is kept.
                let paths = &mut self.encounter(script).shot_data;
                paths.retain(|other| {
                    raw::danmakufu::shot_data(&program, other)
                        .is_some_and(|other| !std::ptr::eq(other, data))
                });
                paths.push(written.to_owned());
                data
            }
            Some(data) => data,
            None => {
                read = self.read_shot_data(context, written)?;
                let Some((data, _)) = &read else { return Ok(false) };
                data
            }
        };
        self.add_graphics(script, side, data);
        context.pay(FUEL_PER_SHOT * data.records.len()).map(|()| true)
    }

    /// Loads again the shot data that came with a script, which has been edited.
    pub(crate) fn reload_shot_data(&mut self, script: ScriptId, program: &Program) {
        let paths = self.encounters.get(&script).map(|it| it.shot_data.clone()).unwrap_or_default();
        for data in paths.iter().filter_map(|path| raw::danmakufu::shot_data(program, path)) {
            self.add_graphics(script, ShotOwner::Enemy, data);
        }
    }
}
