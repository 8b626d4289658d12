//! What graphic numbers look like: the stock ones, and those of a shot data file.

use glam::Vec3;
use nh_core::raw::danmakufu::ShotRecord;
use nh_core::{Program, ScriptId, Vm, raw};
use nh_shots::{Graphic, Picture, Restyle, Scene, Shape, Tint};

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
    Graphic { shape, tint: Tint::NAMED[number.wrapping_sub(first).rem_euclid(8) as usize].1 }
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

/// The change of look that a graphic number stands for. The script's shot data comes before the
/// stock sheet.
pub(crate) fn restyle(scene: &mut Scene, script: ScriptId, number: GraphicNumber) -> Restyle {
    let (number, graphic) = match number {
        GraphicNumber::NoChange => return Restyle::default(),
        GraphicNumber::Unknown => (0, Graphic::default()),
        GraphicNumber::Given(number) => {
            let loaded = scene.encounter(script).graphics.get(&number).copied();
            (number, loaded.unwrap_or_else(|| stock(number)))
        }
    };
    Restyle { shape: Some(graphic.shape), tint: Some(graphic.tint), number: Some(number) }
}

/// Adds the pictures of a shot data file to the sheet, and its graphics to the script's encounter.
/// Gives how many records the file has, or `None` if it was not found when the script was compiled.
pub(crate) fn load_shot_data(
    scene: &mut Scene,
    script: ScriptId,
    program: &Program,
    path: &str,
) -> Option<usize> {
    let data = raw::danmakufu::shot_data(program, path)?;
    let image =
        data.image.as_deref().and_then(|image| scene.field.sheet.add_image(Some(script), image));
    for record in &data.records {
        let ShotRecord { rect, glows, has_fixed_angle, collision, .. } = *record;
        let picture = Picture { image, rect, glows, has_fixed_angle };
        if let Some(shape) = scene.field.sheet.add_picture(picture, collision) {
            let graphic = Graphic { shape: Shape::Loaded(shape), tint: tint(record) };
            scene.encounter(script).graphics.insert(record.id, graphic);
        }
    }
    // One file's path has any number of spellings, so only the latest is kept.
    let paths = &mut scene.encounter(script).shot_data;
    paths.retain(|other| {
        raw::danmakufu::shot_data(program, other).is_some_and(|other| !std::ptr::eq(other, data))
    });
    paths.push(path.to_owned());
    Some(data.records.len())
}
