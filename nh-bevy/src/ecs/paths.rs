//! Every path that scripts have taken into exposed types. A live path is just an entity and a
//! number in this table, so following one allocates nothing and looks no name up by reflection.
//!
//! A path is added when a script first takes it, and is one of two kinds:
//!
//! ```text
//! self->Transform->translation    lasting: it goes only through fields
//! self->Inventory->items[3]       passing: it goes through an index or a map's key
//! ```
//!
//! The exposed types bound the number of lasting paths, so they are kept for good. Passing paths
//! depend on data, so the oldest expire, and using an expired one is an error in the script.

use std::any::TypeId;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use bevy::math::Vec3;
use bevy::reflect::TypeInfo;
use bevy::utils::TypeIdMap;
use nh_core::Error;
use nh_core::raw::{Context, Fault, Handle, Kind, Member, Value, unknown};

use super::exposed::Exposed;
use super::steps::{Step, field_name};
use crate::reflect::Leaf;

/// How many passing paths are kept. When there are more, the oldest expires.
const MOST_PASSING: usize = 1 << 16;
/// The bit that is set in the id of a passing path. The rest of such an id counts up, and wraps.
const PASSING: u32 = 1 << 31;
/// The most bytes in a path's label.
const LONGEST_LABEL: usize = 1 << 10;

/// A path's number in [`Paths`], which a script's handle holds as its `kind`. No path has the
/// number 0: a handle of kind 0 is an entity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PathId(pub(super) u32);

/// A field's name, an index or a map's key, copied so that it can be kept outside the VM's heap.
#[derive(Clone)]
pub(super) enum Key {
    Text(Rc<str>),
    Plain(Kind<'static>),
}

impl Key {
    fn of(key: Value<'_>) -> Self {
        Self::Plain(match key.kind() {
            Kind::String(text) => return Self::Text(text.into()),
            Kind::Bool(b) => Kind::Bool(b),
            Kind::Int(n) => Kind::Int(n),
            Kind::Float(x) => Kind::Float(x),
            Kind::Char(c) => Kind::Char(c),
            Kind::Vec2(v) => Kind::Vec2(v),
            Kind::Vec3(v) => Kind::Vec3(v),
            Kind::Handle(handle) => Kind::Handle(handle),
            Kind::Nil | Kind::Array(_) | Kind::Table(_) | Kind::Other => Kind::Nil,
        })
    }

    pub(super) fn value<'gc>(&self, context: &Context<'_, 'gc>) -> Value<'gc> {
        match *self {
            Self::Text(ref text) => context.text(text),
            Self::Plain(Kind::Bool(b)) => b.into(),
            Self::Plain(Kind::Int(n)) => n.into(),
            Self::Plain(Kind::Float(x)) => x.into(),
            Self::Plain(Kind::Char(c)) => c.into(),
            Self::Plain(Kind::Vec2(v)) => v.into(),
            Self::Plain(Kind::Vec3(v)) => v.into(),
            Self::Plain(Kind::Handle(handle)) => handle.into(),
            Self::Plain(_) => Value::NIL,
        }
    }
}

/// The way from an exposed type to a value inside it. One path serves every entity.
pub(super) struct Path {
    /// The component or resource that the path starts at.
    pub(super) root: Rc<Exposed>,
    pub(super) steps: Vec<Step>,
    /// The keys that a script gave to get here from the root. A snapshot stores a path as these.
    pub(super) keys: Vec<Key>,
    /// The path as a script would write it, such as `Transform->translation`.
    pub(super) label: String,
    /// Whether the path leads to a struct whose fields scripts can name.
    is_struct: bool,
    pub(super) is_vec3: bool,
    /// The type at the path's end.
    pub(super) type_id: Option<TypeId>,
    /// How to read the value at the path's end, if it is a plain value to scripts.
    pub(super) leaf: Option<&'static Leaf>,
    /// The paths to those of the value's fields that scripts have used so far, by name.
    fields: Vec<(Box<str>, PathId)>,
}

/// The table of paths that the scripts of one mod share.
#[derive(Default)]
pub(super) struct Paths {
    /// The paths that go only through fields, each at its id less one.
    lasting: Vec<Path>,
    /// The paths that go through an index or a map's key, oldest first, each with its parent.
    passing: VecDeque<(PathId, Path)>,
    /// How many passing paths have expired. The count wraps.
    expired: u32,
    /// The root path of each exposed component, by name.
    components: Vec<(Box<str>, PathId)>,
    /// The root path of each exposed resource, by name.
    resources: Vec<(Box<str>, PathId)>,
    /// The paths that end in an index or a map's key, by parent and label.
    by_label: HashMap<(PathId, String), PathId>,
    /// The methods of each type, by name.
    pub(super) methods: TypeIdMap<HashMap<String, Member>>,
}

/// Compares two names. Most are short enough for two loads, which beats a call of `memcmp`.
#[inline(always)]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    match a.len() {
        len if len != b.len() => false,
        4..8 => a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk(),
        8..=16 => a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk(),
        _ => a == b,
    }
}

#[inline(always)]
fn find(named: &[(Box<str>, PathId)], name: &str) -> Option<PathId> {
    named.iter().find(|(other, _)| is_same(other.as_bytes(), name.as_bytes())).map(|&(_, id)| id)
}

impl Path {
    fn new(root: Rc<Exposed>, steps: Vec<Step>, label: String, info: Option<&TypeInfo>) -> Self {
        let leaf = info.and_then(|info| Leaf::for_type(info.type_id()));
        // A `Name` is a struct to reflection, and a string to scripts.
        let is_struct = info.is_some_and(|info| {
            info.as_struct().is_ok() && (leaf.is_none() || info.type_path().starts_with("glam::"))
        });
        Self {
            root,
            steps,
            keys: Vec::new(),
            label,
            is_struct,
            is_vec3: info.is_some_and(TypeInfo::is::<Vec3>),
            type_id: info.map(TypeInfo::type_id),
            leaf,
            fields: Vec::new(),
        }
    }

    /// The label of the path that goes on from this one to its part `key`.
    pub(super) fn label_of(&self, key: Value<'_>) -> String {
        match key.kind() {
            Kind::String(name) => format!("{}->{name}", self.label),
            Kind::Int(index) => format!("{}[{index}]", self.label),
            Kind::Vec2(at) => format!("{}{at}", self.label),
            Kind::Vec3(at) => format!("{}{at}", self.label),
            Kind::Handle(entity) => format!("{}[entity {}]", self.label, entity.bits),
            Kind::Char(letter) => format!("{}[{letter:?}]", self.label),
            _ => format!("{}[{}]", self.label, key.as_f64().unwrap_or(f64::NAN)),
        }
    }

    /// The path to the field `key`, if it is in the table already.
    #[inline]
    pub(super) fn field(&self, key: Value<'_>) -> Option<PathId> {
        find(&self.fields, key.as_text()?)
    }
}

impl PathId {
    fn is_passing(self) -> bool {
        self.0 & PASSING != 0
    }
}

impl Paths {
    /// The position of a passing path in `passing`. It is out of range if the path has expired.
    fn age_rank(&self, id: PathId) -> usize {
        (id.0.wrapping_sub(self.expired) & !PASSING) as usize
    }

    /// The path of a handle that is not an entity. It is an error if the script has kept the handle
    /// until its path expired.
    #[inline]
    pub(super) fn of(&self, handle: Handle) -> Result<&Path, Fault> {
        let id = PathId(handle.kind);
        // The game can hand a script a table with another mod's path in it.
        let is_unknown = if id.is_passing() {
            self.age_rank(id) >= self.passing.len()
        } else {
            id.0 as usize > self.lasting.len()
        };
        if is_unknown {
            return Err(Error::runtime("this path into a list or a map has expired")
                .with_help("keep the index or the key, and take the path again")
                .into());
        }
        Ok(self.get(id))
    }

    /// The path with this id, which must not have expired.
    #[inline]
    pub(super) fn get(&self, id: PathId) -> &Path {
        if id.is_passing() {
            &self.passing[self.age_rank(id)].1
        } else {
            &self.lasting[id.0 as usize - 1]
        }
    }

    /// The path from `handle` to its part `key`, if that is already known to be a struct. A script
    /// may pass through such a path without a look at the world.
    #[inline(always)]
    pub(super) fn struct_within(&self, handle: Handle, key: Value<'_>) -> Option<PathId> {
        let named = match handle.kind {
            0 => &self.components,
            kind => &self.lasting.get(kind as usize - 1)?.fields,
        };
        find(named, key.as_text()?).filter(|id| self.lasting[id.0 as usize - 1].is_struct)
    }

    fn get_mut(&mut self, id: PathId) -> &mut Path {
        let rank = self.age_rank(id);
        if id.is_passing() {
            &mut self.passing[rank].1
        } else {
            &mut self.lasting[id.0 as usize - 1]
        }
    }

    fn push_lasting(&mut self, path: Path) -> PathId {
        self.lasting.push(path);
        PathId(self.lasting.len() as u32)
    }

    /// Adds the root path of an exposed type. The type replaces an earlier one of the same name,
    /// whose type path is given back.
    pub(super) fn add_root(&mut self, exposed: Exposed) -> Option<&'static str> {
        let Exposed { name, info, is_resource, .. } = exposed;
        let id =
            self.push_lasting(Path::new(Rc::new(exposed), Vec::new(), name.to_owned(), Some(info)));
        let roots = if is_resource { &mut self.resources } else { &mut self.components };
        let earlier = roots.extract_if(.., |(other, _)| **other == *name).next();
        roots.push((name.into(), id));
        earlier
            .map(|(_, id)| &self.get(id).root)
            .filter(|root| !root.is_parent_link())
            .map(|root| root.info.type_path())
    }

    /// Gives the path from `parent` to its part `key`, adding it if it is new. `steps` is the whole
    /// way there from the root, and `info` is the type at the end.
    pub(super) fn add(
        &mut self,
        parent: PathId,
        key: Value<'_>,
        steps: Vec<Step>,
        info: Option<&TypeInfo>,
    ) -> Result<PathId, Fault> {
        let (from, label) = (self.get(parent), self.get(parent).label_of(key));
        if let Some(known) =
            from.field(key).or_else(|| self.by_label.get(&(parent, label.clone())).copied())
        {
            return Ok(known);
        }
        if label.len() > LONGEST_LABEL {
            let error = Error::runtime(format!(
                "this path into `{}` is longer than {LONGEST_LABEL} bytes",
                from.root.name
            ));
            return Err(error.with_help("`copy` the whole list or map, and read the copy").into());
        }
        let field = field_name(key, &steps);
        let keys = from.keys.iter().cloned().chain([Key::of(key)]).collect();
        let path = Path { keys, ..Path::new(from.root.clone(), steps, label.clone(), info) };
        let id = if field.is_some() && !parent.is_passing() {
            self.push_lasting(path)
        } else {
            self.passing.push_back((parent, path));
            PathId(PASSING | self.expired.wrapping_add(self.passing.len() as u32 - 1))
        };
        match field {
            Some(name) => self.get_mut(parent).fields.push((name.into(), id)),
            None => _ = self.by_label.insert((parent, label), id),
        }
        // A path is older than its fields, so none is left pointing at one that has expired.
        if self.passing.len() > MOST_PASSING
            && let Some((parent, oldest)) = self.passing.pop_front()
        {
            self.by_label.remove(&(parent, oldest.label));
            self.expired = self.expired.wrapping_add(1);
        }
        Ok(id)
    }

    #[inline]
    pub(super) fn component(&self, name: Value<'_>) -> Result<PathId, Fault> {
        root(&self.components, "component", name)
    }

    /// Does what [`Self::component`] does, without wording an error.
    #[inline]
    pub(super) fn find_component(&self, name: Value<'_>) -> Option<PathId> {
        find(&self.components, name.as_text()?)
    }

    /// The components that the game has exposed.
    pub(super) fn components(&self) -> impl Iterator<Item = &Exposed> {
        self.components
            .iter()
            .map(|&(_, id)| &*self.get(id).root)
            .filter(|root| !root.is_parent_link())
    }

    /// The components that a snapshot keeps with an entity: those that scripts may write.
    pub(super) fn saved(&self) -> impl Iterator<Item = &Exposed> {
        self.components().filter(|root| root.writing.is_some() && !root.is_script)
    }

    /// The id of a path that has expired, so that no script can follow it.
    pub(super) fn expired(&self) -> PathId {
        PathId(PASSING | self.expired.wrapping_sub(1))
    }

    pub(super) fn resource(&self, name: Value<'_>) -> Result<PathId, Fault> {
        root(&self.resources, "resource", name)
    }
}

#[inline]
fn root(roots: &[(Box<str>, PathId)], what: &str, name: Value<'_>) -> Result<PathId, Fault> {
    let name = name.as_text().ok_or_else(|| Fault::mismatch(&format!("a {what}'s name"), name))?;
    find(roots, name).ok_or_else(|| not_exposed(what, name, roots.iter().map(|(name, _)| &**name)))
}

#[cold]
pub(super) fn not_exposed<'a>(
    what: &str,
    name: &str,
    exposed: impl Iterator<Item = &'a str>,
) -> Fault {
    unknown("this game", &format!("exposed {what}"), name, exposed)
}
