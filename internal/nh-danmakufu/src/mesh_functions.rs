//! Textures, and the vertices of primitives, sprites, sprite lists and particle lists.

use glam::{DVec2, DVec3, Vec2, dvec2, vec2};
use nh_core::Vm;
use nh_core::raw::danmakufu::from_hsv;
use nh_core::raw::{Context, Fault, Value};
use nh_shots::ObjectId;

use crate::constants::{ObjectType, Topology};
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::objects::create_effect;
use crate::values::{Maybe, Path, Whole, colour, real, spread};
use crate::visual::{Mesh, Point, Pose};

const MOST_POINTS: usize = 1 << 16;
const MOST_INSTANCES: usize = 1 << 15;

fn corners(left: Value<'_>, others: [Maybe<f64>; 3]) -> [Vec2; 2] {
    let [left, top, right, bottom] = spread(left, &others).map(|edge| edge as f32);
    [vec2(left, top), vec2(right, bottom)]
}

impl Mesh {
    /// The corners of the sprite in the order of a strip, in a texture of this size.
    fn corners(&self, size: Option<Vec2>, color: [u8; 4]) -> [Point; 4] {
        let pick =
            |[from, to]: [Vec2; 2], x: usize, y: usize| vec2([from.x, to.x][x], [from.y, to.y][y]);
        [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, y)| Point {
            position: pick(self.dest, x, y).extend(0.0),
            uv: pick(self.source, x, y) / size.unwrap_or(Vec2::ONE),
            color,
        })
    }

    fn centre(&mut self) {
        let half = (self.source[1] - self.source[0]) / 2.0;
        self.dest = [-half, half];
    }
}

impl Stage<'_> {
    /// An object's mesh. Shots have none, and a sprite's starts as a strip of four points.
    fn mesh(&mut self, id: ObjectId) -> Option<&mut Mesh> {
        if id != ObjectId::PLAYER && !self.objects.contains_key(&id) {
            return None;
        }
        let visual = self.fight.visuals.entry(id).or_default();
        let is_sprite = !visual.is_primitive() && visual.kind != Some(ObjectType::SpriteList);
        let corner = Point { color: visual.pose.color, ..Point::BLANK };
        Some(visual.mesh.get_or_insert_with(|| {
            let points = if is_sprite { vec![corner; 4] } else { Vec::new() };
            let topology = is_sprite.then_some(Topology::Strip);
            Box::new(Mesh { points, topology, ..Mesh::default() })
        }))
    }

    /// Edits the rectangles of a sprite, and moves its corners to match.
    fn shape_sprite(&mut self, id: ObjectId, edit: impl FnOnce(&mut Mesh)) -> Option<()> {
        let is_list =
            self.fight.visuals.get(&id).and_then(|it| it.kind) == Some(ObjectType::SpriteList);
        let (size, mesh) = (self.texture_size(id), self.mesh(id)?);
        edit(mesh);
        let corners = mesh.corners(size, [255; 4]).into_iter().filter(|_| !is_list);
        for (point, corner) in mesh.points.iter_mut().zip(corners) {
            *point = Point { color: point.color, ..corner };
        }
        Some(())
    }

    fn point(&mut self, id: ObjectId, index: f64) -> Option<&mut Point> {
        self.mesh(id)?.points.get_mut(usize::try_from(index as i64).ok()?)
    }

    fn texture_size(&self, id: ObjectId) -> Option<Vec2> {
        self.fight.textures.size(self.fight.visuals.get(&id)?.mesh.as_ref()?.texture)
    }

    fn image_size(
        &mut self,
        context: &mut Context<'_, '_>,
        Path(path): Path<'_>,
    ) -> Result<Vec2, Fault> {
        self.texture(context, path)
            .map(|texture| self.fight.textures.size(texture).unwrap_or_default())
    }

    /// Adds a quad to a sprite list, fixed as the list is now placed and tinted.
    fn add_quad(&mut self, id: ObjectId) -> Option<()> {
        let (at, size, pose) = (self.position(id)?, self.texture_size(id), self.visual(id)?.pose);
        let mesh =
            self.mesh(id).filter(|mesh| !mesh.is_closed && mesh.points.len() < MOST_POINTS)?;
        let matrix = pose.matrix();
        let placed = |point: Point| Point {
            position: (matrix * point.position.as_dvec3() + at.extend(0.0)).as_vec3(),
            ..point
        };
        let [a, b, c, d] = mesh.corners(size, pose.color).map(placed);
        mesh.points.extend([a, b, c, c, b, d]);
        Some(())
    }

    fn next_instance(&mut self, id: ObjectId) -> Option<&mut (DVec2, Pose)> {
        self.mesh(id).map(|mesh| &mut mesh.next_instance)
    }

    /// Empties the lists that scripts fill afresh in each frame.
    pub(crate) fn clear_instances(&mut self) {
        for mesh in self.fight.visuals.values_mut().filter_map(|visual| visual.mesh.as_mut()) {
            if !mesh.keeps_instances {
                mesh.instances.clear();
            }
            if mesh.is_fleeting {
                mesh.points.clear();
            }
        }
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Makes an `OBJ_PRIMITIVE_2D`, `OBJ_SPRITE_2D` or `OBJ_SPRITE_LIST_2D`. A 3D object is never drawn."
        fn ObjPrim_Create(_type: Option<ObjectType>) |context, stage| create_effect(stage, context, _type)?;
        "Gives an object its image. A missing file is no error."
        fn ObjPrim_SetTexture(object: ObjectId, path: Path) |context, stage| {
            let texture = stage.texture(context, path.0)?;
            stage.mesh(object).map(|mesh| (mesh.texture, mesh.lacks_texture) = (texture, texture.is_none()))
        };
        "Loads an image, and gives whether it was found."
        fn LoadTexture(path: Path) |context, stage| stage.texture(context, path.0)?.is_some();
        "The same as `LoadTexture`."
        fn LoadTextureInLoadThread(path: Path) |context, stage| stage.texture(context, path.0)?.is_some();
        "An image's width, or 0."
        fn GetTextureWidth(path: Path) |context, stage| Whole(stage.image_size(context, path)?.x as i64);
        "An image's height, or 0."
        fn GetTextureHeight(path: Path) |context, stage| Whole(stage.image_size(context, path)?.y as i64);
        "Sets how a primitive's vertices are joined, by a `PRIMITIVE_` constant."
        fn ObjPrim_SetPrimitiveType(object: ObjectId, _type: Option<Topology>) |_, stage| stage.mesh(object).map(|mesh| mesh.topology = _type);
        "Gives it this many vertices, each white and at its origin."
        fn ObjPrim_SetVertexCount(object: ObjectId, count: u32) |context, stage| {
            let count = (count as usize).min(MOST_POINTS);
            stage.reserve(context, count * size_of::<Point>())?;
            stage.mesh(object).map(|mesh| mesh.points = vec![Point::BLANK; count])
        };
        "How many vertices it has."
        fn ObjPrim_GetVertexCount(object: ObjectId) |_, stage| stage.mesh(object).map(|mesh| Whole::of(mesh.points.len()));
        "Places a vertex."
        fn ObjPrim_SetVertexPosition(object: ObjectId, index: f64, x: Value, y: Maybe<f64>, z: Maybe<f64>) |_, stage|
            stage.point(object, index).map(|point| point.position = DVec3::from(spread(x, &[y, z])).as_vec3());
        "A vertex's position, as `[x, y, z]`."
        fn ObjPrim_GetVertexPosition(object: ObjectId, index: f64) |_, stage| stage.point(object, index).map_or([0.0; 3], |point| point.position.as_dvec3().to_array());
        "Sets a vertex's place in the image, from 0 to 1."
        fn ObjPrim_SetVertexUV(object: ObjectId, index: f64, u: f64, v: f64) |_, stage| stage.point(object, index).map(|point| point.uv = dvec2(u, v).as_vec2());
        "Sets a vertex's place in the image, in pixels."
        fn ObjPrim_SetVertexUVT(object: ObjectId, index: f64, u: f64, v: f64) |_, stage|
            stage.texture_size(object).zip(stage.point(object, index)).map(|(size, point)| point.uv = dvec2(u, v).as_vec2() / size);
        "Tints a vertex."
        fn ObjPrim_SetVertexColor(object: ObjectId, index: f64, red: Value, green: Maybe<f64>, blue: Maybe<f64>) |_, stage|
            stage.point(object, index).map(|point| point.color[..3].copy_from_slice(&colour(red, green, blue)));
        "Sets how opaque a vertex is."
        fn ObjPrim_SetVertexAlpha(object: ObjectId, index: f64, alpha: f64) |_, stage| stage.point(object, index).map(|point| point.color[3] = alpha as u8);
        "Sets the part of its image that a sprite, an enemy or the player shows."
        fn ObjSprite2D_SetSourceRect(object: ObjectId, left: Value, top: Maybe<f64>, right: Maybe<f64>, bottom: Maybe<f64>) |_, stage|
            stage.shape_sprite(object, |mesh| mesh.source = corners(left, [top, right, bottom]));
        "Sets where that is drawn, about its position."
        fn ObjSprite2D_SetDestRect(object: ObjectId, left: Value, top: Maybe<f64>, right: Maybe<f64>, bottom: Maybe<f64>) |_, stage|
            stage.shape_sprite(object, |mesh| mesh.dest = corners(left, [top, right, bottom]));
        "Centres it on its position, at the size that it has in the image now."
        fn ObjSprite2D_SetDestCenter(object: ObjectId) |_, stage| stage.shape_sprite(object, Mesh::centre);
        "Like `ObjSprite2D_SetSourceRect`, for a list's next sprite."
        fn ObjSpriteList2D_SetSourceRect(list: ObjectId, left: Value, top: Maybe<f64>, right: Maybe<f64>, bottom: Maybe<f64>) |_, stage|
            stage.mesh(list).map(|mesh| mesh.source = corners(left, [top, right, bottom]));
        "Like `ObjSprite2D_SetDestRect`, for a list's next sprite."
        fn ObjSpriteList2D_SetDestRect(list: ObjectId, left: Value, top: Maybe<f64>, right: Maybe<f64>, bottom: Maybe<f64>) |_, stage|
            stage.mesh(list).map(|mesh| mesh.dest = corners(left, [top, right, bottom]));
        "Like `ObjSprite2D_SetDestCenter`, for a list's next sprite."
        fn ObjSpriteList2D_SetDestCenter(list: ObjectId) |_, stage| stage.mesh(list).map(Mesh::centre);
        "Adds a sprite, as the list is now placed, turned, scaled and tinted."
        fn ObjSpriteList2D_AddVertex(list: ObjectId) |context, stage| { stage.reserve(context, 6 * size_of::<Point>())?; stage.add_quad(list) };
        "Empties the list."
        fn ObjSpriteList2D_ClearVertexCount(list: ObjectId) |_, stage| stage.mesh(list).map(|mesh| (mesh.points, mesh.is_closed) = (Vec::new(), false));
        "Ends the list, which then moves as one."
        fn ObjSpriteList2D_CloseVertex(list: ObjectId) |_, stage| if stage.mesh(list).map(|mesh| mesh.is_closed = true).is_some() {
            stage.place(list, |_| DVec3::ZERO);
            stage.visual(list).into_iter().for_each(|visual| visual.pose = Pose::default());
        };
    }
    functions! { vm, fights, sx;
        "The same as `LoadTexture`."
        fn LoadTextureEx(path: Path, _mipmaps: bool, _any_size: bool) |context, stage| stage.texture(context, path.0)?.is_some();
        "Whether a sprite list is emptied after each frame."
        fn ObjSpriteList2D_SetAutoClearVertexCount(list: ObjectId, clears: bool) |_, stage| stage.mesh(list).map(|mesh| mesh.is_fleeting = clears);
        "Tints a vertex by a hue, a saturation and a value."
        fn ObjPrim_SetVertexColorHSV(object: ObjectId, index: f64, hue: f64, saturation: f64, value: f64) |_, stage|
            stage.point(object, index).map(|point| point.color[..3].copy_from_slice(&from_hsv([hue, saturation, value])));
        "A vertex's tint, as `[red, green, blue]`."
        fn ObjPrim_GetVertexColor(object: ObjectId, index: f64) |_, stage| {
            let [rgb @ .., _] = stage.point(object, index).map_or([255; 4], |point| point.color);
            rgb.map(Whole::of)
        };
        "How opaque a vertex is."
        fn ObjPrim_GetVertexAlpha(object: ObjectId, index: f64) |_, stage| stage.point(object, index).map(|point| Whole::of(point.color[3]));
        "The path of an object's image, or an empty string."
        fn ObjPrim_GetTexture(object: ObjectId) |_, stage| {
            let texture = stage.mesh(object).and_then(|mesh| mesh.texture);
            texture.and_then(|id| stage.fight.textures.get(id)).map_or("", |it| it.0).to_owned()
        };
        "Sets the order in which a primitive's vertices are drawn."
        fn ObjPrim_SetVertexIndex(object: ObjectId, indices: Value) |context, stage| {
            let indices: Vec<_> = indices.items().take(MOST_POINTS).map(|index| real(index) as u16).collect();
            stage.reserve(context, 32 * indices.len())?;
            stage.mesh(object).map(|mesh| mesh.indices = indices)
        };
        "Makes a primitive that is drawn once for each instance."
        fn ObjParticleList_Create(_type: Option<ObjectType>) |context, stage| create_effect(stage, context, _type)?;
        "Adds the next instance, for this frame."
        fn ObjParticleList_AddInstance(list: ObjectId) |context, stage| {
            stage.reserve(context, size_of::<(DVec2, Pose)>())?;
            stage.mesh(list).filter(|mesh| mesh.instances.len() < MOST_INSTANCES).map(|mesh| mesh.instances.push(mesh.next_instance))
        };
        "Drops every instance."
        fn ObjParticleList_ClearInstance(list: ObjectId) |_, stage| stage.mesh(list).map(|mesh| mesh.instances.clear());
        "Whether instances are dropped after each frame."
        fn ObjParticleList_SetAutoClearInstance(list: ObjectId, clears: bool) |_, stage| stage.mesh(list).map(|mesh| mesh.keeps_instances = !clears);
        "Places the next instance."
        fn ObjParticleList_SetPosition(list: ObjectId, x: Value, y: Maybe<f64>, _z: Maybe<f64>) |_, stage| stage.next_instance(list).map(|next| next.0 = spread(x, &[y]).into());
        "Scales the next instance."
        fn ObjParticleList_SetScale(list: ObjectId, x: f64, y: Maybe<f64>, z: Maybe<f64>) |_, stage| stage.next_instance(list).map(|next| next.1.scale = DVec3::new(x, y.0.unwrap_or(x), z.0.unwrap_or(x)));
        "Scales the next instance along x."
        fn ObjParticleList_SetScaleX(list: ObjectId, scale: f64) |_, stage| stage.next_instance(list).map(|next| next.1.scale.x = scale);
        "Scales the next instance along y."
        fn ObjParticleList_SetScaleY(list: ObjectId, scale: f64) |_, stage| stage.next_instance(list).map(|next| next.1.scale.y = scale);
        "The same as `ObjParticleList_SetAngleXYZ`."
        fn ObjParticleList_SetAngle(list: ObjectId, x: Value, y: Maybe<f64>, z: Maybe<f64>) |_, stage| stage.next_instance(list).map(|next| next.1.angles = spread(x, &[y, z]).into());
        "Turns the next instance about each axis."
        fn ObjParticleList_SetAngleXYZ(list: ObjectId, x: Value, y: Maybe<f64>, z: Maybe<f64>) |_, stage| stage.next_instance(list).map(|next| next.1.angles = spread(x, &[y, z]).into());
        "Turns the next instance on the screen."
        fn ObjParticleList_SetAngleZ(list: ObjectId, angle: f64) |_, stage| stage.next_instance(list).map(|next| next.1.angles.z = angle);
        "Tints the next instance."
        fn ObjParticleList_SetColor(list: ObjectId, red: Value, green: Maybe<f64>, blue: Maybe<f64>) |_, stage|
            stage.next_instance(list).map(|next| next.1.color[..3].copy_from_slice(&colour(red, green, blue)));
        "Sets how opaque the next instance is."
        fn ObjParticleList_SetAlpha(list: ObjectId, alpha: f64) |_, stage| stage.next_instance(list).map(|next| next.1.color[3] = alpha as u8);
    }
}
