//! `shot_sheet`: shapes that a script cuts from an image of its own.

use nh_core::raw::{self, Context, Fault, Value, signature, unknown};
use nh_core::{Error, FromScript, Vm};

use crate::functions::FUEL_PER_SHOT;
use crate::sheet::{Picture, Sheet};
use crate::shots::Shots;
use crate::style::by_name;

const MOST_NAMES: usize = 4096;
const LONGEST_NAME: usize = 256;
const FIELDS: [&str; 4] = ["rect", "hit_radius", "points", "glows"];

/// Which way a picture points in its image.
#[derive(Clone, Copy, PartialEq)]
enum Points {
    Up,
    Right,
    Nowhere,
}

fn refusal(message: &str) -> Fault {
    let help =
        "a sheet is like `{ image: \"cast.png\", shots: { dart: { rect: [0, 0, 8, 24] } } }`";
    Error::runtime(message).with_help(help).into()
}

/// Reads one entry of a sheet's `shots`, and gives its picture and its hit radius.
fn read_cell<'gc>(
    context: &mut Context<'_, 'gc>,
    cell: Value<'gc>,
    image: Option<u8>,
) -> Result<(Picture, Option<f32>), Fault> {
    let (mut rect, mut radius, mut points, mut glows) = (None, None, Points::Up, false);
    for (key, value) in cell.entries() {
        match key.as_text().unwrap_or_default() {
            "rect" => rect = <[u16; 4]>::try_from(Vec::from_script(context, value)?).ok(),
            "hit_radius" => radius = Option::from_script(context, value)?,
            "glows" => glows = bool::from_script(context, value)?,
            "points" => {
                let named =
                    [("Up", Points::Up), ("Right", Points::Right), ("Nowhere", Points::Nowhere)];
                points = by_name(
                    "a shape",
                    "way to point",
                    &named,
                    &String::from_script(context, value)?,
                )?;
            }
            other => return Err(unknown("a shape", "field", other, FIELDS)),
        }
    }
    let rect = rect.filter(|[left, top, right, bottom]| left < right && top < bottom);
    let rect =
        rect.ok_or_else(|| refusal("a shape needs a `rect` of its left, top, right and bottom"))?;
    let (has_fixed_angle, points_right) = (points == Points::Nowhere, points == Points::Right);
    Ok((Picture { image, rect, glows, has_fixed_angle, points_right, manner: None }, radius))
}

fn load<'gc>(
    context: &mut Context<'_, 'gc>,
    sheet: &mut Sheet,
    table: Value<'gc>,
) -> Result<(), Fault> {
    let path = context.field(table, "image").and_then(Value::as_text);
    let (path, cells) = path
        .zip(context.field(table, "shots"))
        .ok_or_else(|| refusal("a sheet needs an `image` and `shots`"))?;
    let path = path.replace('\\', "/");
    if path.len() > LONGEST_NAME || path.starts_with('/') || path.contains([':', '\0']) {
        return Err(refusal("a sheet's image must be inside the asset folder"));
    }
    let full =
        || Error::runtime("too many shapes have been loaded").with_help("load each sheet once");
    let image = sheet.add_image(Some(context.script()), &path).ok_or_else(full)?;
    for (name, cell) in cells.entries() {
        context.pay(4 * FUEL_PER_SHOT)?;
        let name = name.as_text().filter(|name| name.len() <= LONGEST_NAME);
        let name = name.ok_or_else(|| refusal("a shape needs a short string for its name"))?;
        let (picture, radius) =
            read_cell(context, cell, Some(image)).map_err(|fault| fault.about(name))?;
        let has_room =
            sheet.loaded_names.len() < MOST_NAMES || sheet.loaded_names.contains_key(name);
        let shape = sheet.add_picture(picture, radius).filter(|_| has_room).ok_or_else(full)?;
        sheet.loaded_names.insert(name.to_owned(), shape);
    }
    Ok(())
}

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    let doc =
        "Adds shapes that are cut from an image. The table has the fields of a `.shots.ron` file.";
    let shots = shots.clone();
    raw::register(
        vm,
        signature("shot_sheet", &["sheet"], doc),
        (1, Some(1)),
        move |context, args| load(context, &mut shots.field().sheet, args[0]).map(|()| Value::NIL),
    );
}
