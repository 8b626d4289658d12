//! The outside of a snapshot: its version and its checksum.

use serde::ser::SerializeStruct;
use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::checksum::checksum;
use super::damaged;
use super::format::{Object, State};
use crate::{Error, ErrorKind};

const VERSION: u32 = 1;
const NEWER: &str = "was saved by a newer release of nh";

/// The version of the format. It is read first, so that a newer format is refused before anything
/// in it can seem damaged.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(transparent)]
struct Version(u32);

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            VERSION => Ok(Self(VERSION)),
            0 => Err(de::Error::custom("there is no format version 0")),
            newer => Err(de::Error::custom(format!(
                "this snapshot {NEWER}: its version is {newer}, and this one reads up to {VERSION}"
            ))),
        }
    }
}

/// Saved contents, with the means to tell that they are whole and that this release can read them.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[serde(bound(deserialize = "T: Deserialize<'de>"))]
pub struct Sealed<T> {
    version: Version,
    /// The checksum that came with stored contents. It is in hexadecimal, because some formats have
    /// no 64-bit numbers. Contents that were made in this run have none, and need no check.
    #[serde(deserialize_with = "required")]
    checksum: Option<String>,
    #[serde(deserialize_with = "shared")]
    contents: Arc<T>,
    /// The contents' own checksum, once it has been needed.
    #[serde(skip)]
    actual: OnceLock<String>,
}

fn required<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    String::deserialize(from).map(Some)
}

fn shared<'de, T: Deserialize<'de>, D: Deserializer<'de>>(from: D) -> Result<Arc<T>, D::Error> {
    T::deserialize(from).map(Arc::new)
}

impl<T: Serialize> Sealed<T> {
    fn actual_checksum(&self) -> &String {
        self.actual.get_or_init(|| format!("{:016x}", checksum(&*self.contents)))
    }
}

impl<T: Serialize> Serialize for Sealed<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut fields = to.serialize_struct("Sealed", 3)?;
        fields.serialize_field("version", &self.version)?;
        let checksum = self.checksum.as_ref().unwrap_or_else(|| self.actual_checksum());
        fields.serialize_field("checksum", checksum)?;
        fields.serialize_field("contents", &*self.contents)?;
        fields.end()
    }
}

impl<T> Clone for Sealed<T> {
    fn clone(&self) -> Self {
        Self {
            version: self.version,
            checksum: self.checksum.clone(),
            contents: self.contents.clone(),
            actual: self.actual.clone(),
        }
    }
}

impl<T: Serialize + DeserializeOwned> Sealed<T> {
    /// Wraps `contents` with this release's version. Their checksum is taken when they are stored.
    pub fn new(contents: T) -> Self {
        Self::of_shared(Arc::new(contents))
    }

    fn of_shared(contents: Arc<T>) -> Self {
        Self { version: Version(VERSION), checksum: None, contents, actual: OnceLock::new() }
    }

    /// The contents, or an error if they do not match the checksum.
    pub fn open(&self) -> Result<&T, Error> {
        let is_whole = self.checksum.as_ref().is_none_or(|stored| stored == self.actual_checksum());
        is_whole
            .then_some(&*self.contents)
            .ok_or_else(|| damaged("it has been altered since it was saved"))
    }

    /// The contents, without checking the checksum.
    pub fn peek(&self) -> &T {
        &self.contents
    }

    /// Writes the whole as RON, with one line for each thing that is `depth` levels in.
    pub fn to_ron(&self, depth: usize) -> String {
        let layout = ron::ser::PrettyConfig::new().depth_limit(depth).indentor("  ").new_line("\n");
        ron::ser::to_string_pretty(self, layout).expect("a snapshot is plain data") + "\n"
    }

    /// Reads and checks what [`Sealed::to_ron`] wrote.
    pub fn from_ron(text: &str) -> Result<Self, Error> {
        let sealed = Self::parse(text)?;
        sealed.open().map(drop).map(|()| sealed)
    }

    fn parse(text: &str) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{feff}');
        ron::from_str(text).map_err(|error| match &error.code {
            ron::Error::Message(message) if message.contains(NEWER) => {
                Error::new(ErrorKind::Snapshot, message).with_help("open it with that release")
            }
            _ if !text.contains("checksum") => Error::new(
                ErrorKind::Snapshot,
                "this is not a snapshot, or is only the start of one",
            )
            .with_help("load an earlier save"),
            _ if error.span.end.line >= text.lines().count() => damaged("it is cut short"),
            code => damaged(format!("at line {}, {code}", error.span.start.line)),
        })
    }

    /// Seals text anew after it has been altered, so that tests can reach what the checksum guards.
    pub fn resealed(text: &str) -> Result<Self, Error> {
        Self::parse(text).map(|sealed| Self::of_shared(sealed.contents))
    }
}

/// Running scripts as they were at one moment, from [`Vm::save`](crate::Vm::save). It is cheap to
/// clone, belongs to no VM, and opens in every later release.
///
/// It holds the scripts' source, and loading it lets that run, so trust it as you would a mod.
/// Any serde format that describes itself will store it.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Snapshot(pub(super) Sealed<State>);

impl Snapshot {
    /// Writes the snapshot as RON, its readable form.
    pub fn to_ron(&self) -> String {
        self.0.to_ron(5)
    }

    /// Reads what [`Snapshot::to_ron`] wrote. Text that is cut short, altered or from a newer
    /// release is an error that says so.
    pub fn from_ron(text: &str) -> Result<Self, Error> {
        Sealed::from_ron(text).map(Self)
    }

    pub(crate) fn resealed(text: &str) -> Result<Self, Error> {
        Sealed::resealed(text).map(Self)
    }

    pub(crate) fn script_count(&self) -> usize {
        self.0.peek().scripts.iter().filter(|script| script.part_of.is_none()).count()
    }

    /// About how much memory the snapshot takes, erring on the high side.
    pub(crate) fn bytes(&self) -> usize {
        self.0.peek().bytes()
    }

    pub(crate) fn has_shared(&self, key: &str) -> bool {
        self.0.peek().shared.contains_key(key)
    }

    pub(crate) fn has_paths(&self) -> bool {
        self.0.peek().all_objects().any(|(.., object)| matches!(object, Object::Path { .. }))
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("scripts", &self.script_count()).finish_non_exhaustive()
    }
}
