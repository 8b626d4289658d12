//! Every path that scripts have taken into exposed types. A live path is just an entity and a number
//! in this table, so following one allocates nothing and looks no name up by reflection.

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use bevy::math::Vec3;
use bevy::reflect::TypeInfo;
use nh_core::Error;
use nh_core::raw::{Context, Fault, Handle, Kind, Value, unknown};

use super::exposed::Exposed;
use super::steps::{Step, field_name};
use crate::reflect::Leaf;

/// Paths through lists and maps depend on data, so only the latest this many are kept.
const MOST_PASSING: usize = 1 << 16;
/// Set in the ids of those. The rest of such an id counts up, and wraps.
const PASSING: u32 = 1 << 31;
const LONGEST_LABEL: usize = 1 << 10;

/// The `kind` of a path's handle. An entity's is 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PathId(pub(super) u32);

/// A script's key, apart from the VM.
#[derive(Clone)]
pub(super) enum Key {
    Text(Rc<str>),
    Plain(Kind<'static>),
}

impl Key {
    fn of(key: Value<'_>) -> Self {
        Self::Plain(match key.sort() {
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

pub(super) struct Path {
    pub(super) root: Rc<Exposed>,
    pub(super) steps: Vec<Step>,
    /// From its root on. A snapshot holds these.
    pub(super) keys: Vec<Key>,
    /// As a script would write it.
    pub(super) label: String,
    is_struct: bool,
    pub(super) is_vec3: bool,
    /// How to read it, if it is a plain value.
    pub(super) leaf: Option<&'static Leaf>,
    fields: Vec<(Box<str>, PathId)>,
}

#[derive(Default)]
pub(super) struct Paths {
    /// Those that go only through fields. The types bound their number.
    lasting: Vec<Path>,
    /// Oldest first, each with its parent.
    passing: VecDeque<(PathId, Path)>,
    expired: u32,
    components: Vec<(Box<str>, PathId)>,
    resources: Vec<(Box<str>, PathId)>,
    /// Those that end in an index or a map's key, by parent and label.
    by_label: HashMap<(PathId, String), PathId>,
}

/// Most names are short enough for two loads, which beats a call of `memcmp`.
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
            leaf,
            fields: Vec::new(),
        }
    }

    pub(super) fn label_of(&self, key: Value<'_>) -> String {
        match key.sort() {
            Kind::String(name) => format!("{}->{name}", self.label),
            Kind::Int(index) => format!("{}[{index}]", self.label),
            Kind::Vec2(at) => format!("{}{at}", self.label),
            Kind::Vec3(at) => format!("{}{at}", self.label),
            Kind::Handle(entity) => format!("{}[entity {}]", self.label, entity.bits),
            _ => format!("{}[{}]", self.label, key.as_f64().unwrap_or(f64::NAN)),
        }
    }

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
    fn age_rank(&self, id: PathId) -> usize {
        (id.0.wrapping_sub(self.expired) & !PASSING) as usize
    }

    /// A script may have kept a handle whose path has expired.
    #[inline]
    pub(super) fn of(&self, handle: Handle) -> Result<&Path, Fault> {
        let id = PathId(handle.kind);
        if id.is_passing() && self.age_rank(id) >= self.passing.len() {
            return Err(Error::runtime("this path into a list or a map has expired")
                .with_help("keep the index or the key, and take the path again")
                .into());
        }
        Ok(self.get(id))
    }

    #[inline]
    pub(super) fn get(&self, id: PathId) -> &Path {
        if id.is_passing() {
            &self.passing[self.age_rank(id)].1
        } else {
            &self.lasting[id.0 as usize - 1]
        }
    }

    /// The path to `key`, if that is known to be a struct. A script may pass through it without a look
    /// at the world.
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

    /// A later type of the same name replaces an earlier.
    pub(super) fn add_root(&mut self, exposed: Exposed) {
        let Exposed { name, info, is_resource, .. } = exposed;
        let id =
            self.push_lasting(Path::new(Rc::new(exposed), Vec::new(), name.to_owned(), Some(info)));
        let roots = if is_resource { &mut self.resources } else { &mut self.components };
        roots.retain(|(other, _)| **other != *name);
        roots.push((name.into(), id));
    }

    /// The path that `steps` make, which go from the root of `parent` to its part `key`.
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

    pub(super) fn components(&self) -> impl Iterator<Item = &Exposed> {
        self.components.iter().map(|&(_, id)| &*self.get(id).root)
    }

    /// The components that scripts may write.
    pub(super) fn writable(&self) -> impl Iterator<Item = &Exposed> {
        self.components().filter(|root| root.writing.is_some())
    }

    /// One that no script can follow.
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
