//! The assets that every script can make from a table: meshes, and the layouts of sprite sheets.

use bevy::prelude::*;
use bevy::reflect::enums::Enum;
use nh_core::Error;

use crate::NhApp;

const MOST_SIDES: u32 = 256;
const MOST_CELLS: u32 = 4096;
/// The longest side of a sheet's cell, or of a gap in it, in pixels.
const LONGEST_SIDE: u32 = 1 << 16;
/// The least and the greatest length in a shape. Beyond them, a float loses the shape's normals.
const LENGTHS: std::ops::RangeInclusive<f32> = 1e-6..=1e9;

/// A mesh, centred on its origin. Snapshots store the names here.
#[derive(Reflect)]
enum Shape {
    Circle { radius: f32 },
    Ellipse { width: f32, height: f32 },
    Rectangle { width: f32, height: f32 },
    RegularPolygon { radius: f32, sides: u32 },
    Annulus { inner_radius: f32, outer_radius: f32 },
    Capsule2d { radius: f32, length: f32 },
    Cuboid { width: f32, height: f32, depth: f32 },
    Sphere { radius: f32 },
    Cylinder { radius: f32, height: f32 },
    Cone { radius: f32, height: f32 },
    Capsule3d { radius: f32, length: f32 },
    Torus { inner_radius: f32, outer_radius: f32 },
    Plane { width: f32, depth: f32 },
}

fn mesh(shape: Shape) -> Result<Mesh, Error> {
    let mut lengths =
        shape.iter_fields().filter_map(|field| field.value().try_downcast_ref::<f32>());
    if let Some(length) = lengths.find(|length| !LENGTHS.contains(length)) {
        let error = Error::runtime(format!("a shape cannot have a length of {length}"));
        return Err(error.with_help("give it lengths above 0"));
    }
    Ok(match shape {
        Shape::RegularPolygon { sides, .. } if !(3..=MOST_SIDES).contains(&sides) => {
            let error = Error::runtime(format!("a polygon cannot have {sides} sides"));
            return Err(error.with_help(format!("give it from 3 to {MOST_SIDES}")));
        }
        Shape::Annulus { inner_radius, outer_radius }
        | Shape::Torus { inner_radius, outer_radius }
            if inner_radius >= outer_radius =>
        {
            return Err(Error::runtime("this ring has no width")
                .with_help("make `outer_radius` the greater"));
        }
        Shape::Circle { radius } => Circle::new(radius).into(),
        Shape::Ellipse { width, height } => Ellipse::from_size(vec2(width, height)).into(),
        Shape::Rectangle { width, height } => Rectangle::new(width, height).into(),
        Shape::RegularPolygon { radius, sides } => RegularPolygon::new(radius, sides).into(),
        Shape::Annulus { inner_radius, outer_radius } => {
            Annulus::new(inner_radius, outer_radius).into()
        }
        Shape::Capsule2d { radius, length } => Capsule2d::new(radius, length).into(),
        Shape::Cuboid { width, height, depth } => Cuboid::new(width, height, depth).into(),
        Shape::Sphere { radius } => Sphere::new(radius).mesh().uv(32, 18),
        Shape::Cylinder { radius, height } => Cylinder::new(radius, height).into(),
        Shape::Cone { radius, height } => Cone { radius, height }.into(),
        Shape::Capsule3d { radius, length } => Capsule3d::new(radius, length).into(),
        Shape::Torus { inner_radius, outer_radius } => {
            Torus::new(inner_radius, outer_radius).into()
        }
        Shape::Plane { width, depth } => Plane3d::new(Vec3::Y, vec2(width, depth) / 2.0).into(),
    })
}

/// A sprite sheet whose cells are in rows. Snapshots store the names here.
#[derive(Reflect)]
struct Grid {
    cell: UVec2,
    columns: u32,
    rows: Option<u32>,
    padding: Option<UVec2>,
    offset: Option<UVec2>,
}

fn layout(
    Grid { cell, columns, rows, padding, offset }: Grid,
) -> Result<TextureAtlasLayout, Error> {
    let rows = rows.unwrap_or(1);
    let longest = [Some(cell), padding, offset].into_iter().flatten().map(UVec2::max_element).max();
    if !(1..=MOST_CELLS).contains(&columns.saturating_mul(rows))
        || cell.min_element() == 0
        || longest > Some(LONGEST_SIDE)
    {
        let error = Error::runtime(format!(
            "a sheet cannot have {columns} by {rows} cells of {} by {} pixels",
            cell.x, cell.y
        ));
        return Err(error.with_help(format!(
            "give it from 1 to {MOST_CELLS} cells, of the size that they have in the image"
        )));
    }
    Ok(TextureAtlasLayout::from_grid(cell, columns, rows, padding, offset))
}

pub(crate) fn register(app: &mut App) {
    app.add_script_asset(mesh).add_script_asset(layout);
}
