//! How an object looks. **Every later release must read what these types have written.**

use glam::{Affine2, Affine3A, DMat3, DVec2, DVec3, Vec2, Vec3};
use nh_core::raw::{Context, Fault};
use nh_shots::{Blend, ObjectId, direction};
use serde::{Deserialize, Serialize};

use crate::constants::{BlendType, ObjectType, Topology};
use crate::fight::Stage;
use crate::media::{HEAD_BYTES, image_size};
use crate::screen::PLAYER_PRIORITY;
use crate::text::Text;

const MOST_TEXTURES: usize = 4096;
const ENEMY_PRIORITY: u8 = 40;
const USUAL_PRIORITY: u8 = 50;

/// Names one of a fight's [`Textures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct TextureId(u16);

/// The path and the size of each image that scripts have named.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Textures(Vec<(String, Vec2)>);

impl Textures {
    pub(crate) fn all(&self) -> impl Iterator<Item = (&str, Vec2)> {
        self.0.iter().map(|(path, size)| (path.as_str(), *size))
    }

    pub(crate) fn get(&self, id: TextureId) -> Option<(&str, Vec2)> {
        self.0.get(usize::from(id.0)).map(|(path, size)| (path.as_str(), *size))
    }

    pub(crate) fn size(&self, id: Option<TextureId>) -> Option<Vec2> {
        self.0.get(usize::from(id?.0)).map(|texture| texture.1)
    }
}

/// A vertex, as a script has set it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Point {
    pub(crate) position: Vec3,
    pub(crate) uv: Vec2,
    pub(crate) color: [u8; 4],
}

impl Point {
    pub(crate) const BLANK: Self = Self { position: Vec3::ZERO, uv: Vec2::ZERO, color: [255; 4] };
}

/// How an object is turned, scaled and tinted.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Pose {
    /// In degrees, about x, y and z.
    pub(crate) angles: DVec3,
    pub(crate) scale: DVec3,
    pub(crate) color: [u8; 4],
}

impl Default for Pose {
    fn default() -> Self {
        Self { angles: DVec3::ZERO, scale: DVec3::ONE, color: [255; 4] }
    }
}

impl Pose {
    /// What scales a vertex, and then turns it about z, x and y.
    pub(crate) fn matrix(&self) -> DMat3 {
        let [x, y, z] = self.angles.to_array().map(direction);
        let about_x = DMat3::from_cols_array(&[1.0, 0.0, 0.0, 0.0, x.x, x.y, 0.0, -x.y, x.x]);
        let about_y = DMat3::from_cols_array(&[y.x, 0.0, -y.y, 0.0, 1.0, 0.0, y.y, 0.0, y.x]);
        let about_z = DMat3::from_cols_array(&[z.x, z.y, 0.0, -z.y, z.x, 0.0, 0.0, 0.0, 1.0]);
        about_y * about_x * about_z * DMat3::from_diagonal(self.scale)
    }

    /// [`Self::matrix`], and then a move to `at`.
    pub(crate) fn solid(&self, at: DVec2) -> Affine3A {
        let is_unturned = self.angles == DVec3::ZERO;
        let matrix = if is_unturned { DMat3::from_diagonal(self.scale) } else { self.matrix() };
        Affine3A::from_mat3_translation(matrix.as_mat3(), at.as_vec2().extend(0.0))
    }

    /// [`Self::solid`], for a flat picture.
    pub(crate) fn flat(&self, at: DVec2) -> Affine2 {
        let matrix = self.solid(at).matrix3;
        Affine2::from_cols(matrix.x_axis.truncate(), matrix.y_axis.truncate(), at.as_vec2())
    }
}

/// The triangles of a primitive, a sprite or a list.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Mesh {
    pub(crate) texture: Option<TextureId>,
    /// Whether a script has named an image that was not found.
    pub(crate) lacks_texture: bool,
    pub(crate) topology: Option<Topology>,
    pub(crate) points: Vec<Point>,
    /// The order in which the points are drawn, if it is not their own.
    pub(crate) indices: Vec<u16>,
    /// The corners of a sprite, or of a list's next one: in the texture's pixels, and about its position.
    pub(crate) source: [Vec2; 2],
    pub(crate) dest: [Vec2; 2],
    /// Whether a sprite list takes no more quads, and moves as one.
    pub(crate) is_closed: bool,
    /// Whether a sprite list is emptied after each frame.
    pub(crate) is_fleeting: bool,
    /// A particle list's copies for this frame, and the next one.
    pub(crate) instances: Vec<(DVec2, Pose)>,
    pub(crate) next_instance: (DVec2, Pose),
    pub(crate) keeps_instances: bool,
}

/// What scripts have set of a shot's look, in place of what its record says.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ShotLook {
    /// In degrees a frame.
    pub(crate) spin: Option<f64>,
    pub(crate) has_fixed_angle: Option<bool>,
    pub(crate) cloud_blend: Option<BlendType>,
    pub(crate) cloud_color: Option<[u8; 3]>,
    /// Whether a straight laser has no cloud at its base.
    pub(crate) hides_source: bool,
    /// How much a curve laser fades toward its ends, from 0 to 1.
    pub(crate) tip_fade: Option<f32>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Visual {
    /// The type of an object that the scene knows only as an effect.
    pub(crate) kind: Option<ObjectType>,
    pub(crate) is_hidden: bool,
    pub(crate) priority: Option<u8>,
    pub(crate) pose: Pose,
    pub(crate) blend: Option<BlendType>,
    pub(crate) ignores_camera: bool,
    /// Whether it is meant for a render target, and so is not drawn on the screen.
    pub(crate) is_offscreen: bool,
    pub(crate) is_pixelated: bool,
    pub(crate) shot: ShotLook,
    pub(crate) mesh: Option<Box<Mesh>>,
    pub(crate) text: Option<Box<Text>>,
}

impl Visual {
    /// Whether a script sets its vertices one by one.
    pub(crate) fn is_primitive(&self) -> bool {
        matches!(self.kind, Some(ObjectType::Primitive | ObjectType::Spell))
    }

    pub(crate) fn bytes(&self) -> usize {
        let of_mesh = |mesh: &Mesh| {
            size_of::<Mesh>()
                + size_of_val(&mesh.points[..])
                + size_of_val(&mesh.indices[..])
                + size_of_val(&mesh.instances[..])
        };
        self.mesh.as_deref().map_or(0, of_mesh) + self.text.as_deref().map_or(0, Text::bytes)
    }
}

impl BlendType {
    const BLENDS: [(Self, Blend); 7] = [
        (Self::Alpha, Blend::Alpha),
        (Self::AddRgb, Blend::AddRgb),
        (Self::Add, Blend::Add),
        (Self::Multiply, Blend::Multiply),
        (Self::Subtract, Blend::Subtract),
        (Self::Shadow, Blend::Shadow),
        (Self::Invert, Blend::Invert),
    ];

    pub(crate) fn blend(self) -> Option<Blend> {
        Self::BLENDS.iter().find(|pair| pair.0 == self).map(|pair| pair.1)
    }

    pub(crate) fn of(blend: Blend) -> Self {
        Self::BLENDS.iter().find(|pair| pair.1 == blend).map_or(Self::None, |pair| pair.0)
    }
}

impl Stage<'_> {
    /// How an object looks, unless it has gone.
    pub(crate) fn visual(&mut self, id: ObjectId) -> Option<&mut Visual> {
        self.exists(id).then(|| self.fight.visuals.entry(id).or_default())
    }

    /// Reads how an object looks, unless it has gone.
    pub(crate) fn look<T>(&mut self, id: ObjectId, read: impl FnOnce(&Visual) -> T) -> Option<T> {
        self.exists(id).then(|| read(self.fight.visuals.get(&id).unwrap_or(&Visual::default())))
    }

    pub(crate) fn priority_of(&mut self, id: ObjectId) -> u8 {
        let own = self.fight.visuals.get(&id).and_then(|visual| visual.priority);
        own.unwrap_or_else(|| match self.type_of(id) {
            Some(ObjectType::Player) => PLAYER_PRIORITY,
            Some(ObjectType::Enemy | ObjectType::Boss) => ENEMY_PRIORITY,
            Some(ObjectType::Item) => self.fight.screen.item_priority,
            Some(
                ObjectType::Shot
                | ObjectType::LooseLaser
                | ObjectType::StraightLaser
                | ObjectType::CurveLaser,
            ) => self.fight.screen.shot_priority,
            _ => USUAL_PRIORITY,
        })
    }

    /// The texture at a path. Only the file's head is read, for its size, so that play never waits for
    /// the renderer. Gives `None` if there is no such image.
    pub(crate) fn texture(
        &mut self,
        context: &mut Context<'_, '_>,
        written: &str,
    ) -> Result<Option<TextureId>, Fault> {
        let Some(path) = self.find(context, written)? else { return Ok(None) };
        if let Some(&known) = self.unsaved.cache.textures.get(&path) {
            return Ok(known);
        }
        let texture = self.add_texture(context, &path)?;
        self.unsaved.cache.textures.insert(path, texture);
        Ok(texture)
    }

    fn add_texture(
        &mut self,
        context: &mut Context<'_, '_>,
        path: &str,
    ) -> Result<Option<TextureId>, Fault> {
        let count = self.fight.textures.0.len();
        context.pay(count / 4)?;
        if let Some(at) = self.fight.textures.0.iter().position(|texture| *texture.0 == *path) {
            return Ok(Some(TextureId(at as u16)));
        }
        let size = self
            .read_start(context, path, HEAD_BYTES)?
            .and_then(|head| image_size(&head))
            .filter(|_| count < MOST_TEXTURES);
        self.fight.textures.0.extend(size.map(|size| (path.to_string(), size)));
        Ok(size.map(|_| TextureId(count as u16)))
    }
}
