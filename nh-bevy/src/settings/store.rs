//! One mod's settings, and their file.
//!
//! A file that cannot be read is never written over. If it is damaged, it is put aside under another
//! name; if it is from a newer release, or locked, this run's settings are not kept.

use std::collections::BTreeMap;
use std::path::Path;
use std::thread::JoinHandle;
use std::time::Duration;
use std::{fs, io};

use bevy::platform::time::Instant;
use bevy::prelude::*;
use nh_core::{Error, Limit, raw};
use serde::{Deserialize, Serialize};

use crate::atomic::replace_file;
use crate::mods::SettingsFile;
use crate::reflect::Data;

const VERSION: u32 = 1;
/// How large settings with no file may grow.
const MOST_UNKEPT_BYTES: usize = 1 << 20;
/// The bytes that a file spends on an entry, beyond its key and its value.
const ENTRY_BYTES: usize = 16;
/// The shortest time between two writes, so that a script cannot wear a disk out.
const PAUSE: Duration = Duration::from_secs(1);

/// A file of settings. **Every later release must read what this type has written.**
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedSettings {
    version: u32,
    values: BTreeMap<String, Data>,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Default)]
pub(super) struct Store {
    file: Option<SettingsFile>,
    /// Whether the file has been read, which happens at the first use.
    is_open: bool,
    /// What scripts see.
    values: BTreeMap<String, Data>,
    /// What the file is to hold, once a rewind has given scripts earlier values.
    kept: Option<BTreeMap<String, Data>>,
    /// Whether changes stay out of the file, as in a replay.
    pub(super) is_sealed: bool,
    /// About how long the file is for these values.
    bytes: usize,
    is_changed: bool,
    /// When the last write began, and the thread that it is on, which gives whether it worked.
    writing: Option<(Instant, JoinHandle<bool>)>,
}

/// The bytes of an entry before and after a change.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub(super) old: usize,
    pub(super) new: usize,
}

fn entry_bytes(key: &str, value: &Data) -> usize {
    ENTRY_BYTES + ron::to_string(&(key, value)).map_or(0, |text| text.len())
}

fn write(path: &Path, values: BTreeMap<String, Data>) -> bool {
    let style = ron::ser::PrettyConfig::new().depth_limit(2).separator("");
    let text = ron::ser::to_string_pretty(&SavedSettings { version: VERSION, values }, style)
        .map_err(io::Error::other);
    let written = text.and_then(|text| {
        path.parent().map(fs::create_dir_all).transpose()?;
        replace_file(path, &text)
    });
    written
        .map_err(|error| error!("cannot write the settings `{}`: {error}", path.display()))
        .is_ok()
}

/// Why a file of settings cannot be used.
enum Unusable {
    Damaged(String),
    /// It may be whole, so it must stay as it is.
    Closed(String),
}

fn read(path: &Path) -> Result<BTreeMap<String, Data>, Unusable> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(BTreeMap::new()),
        other => other.map_err(|error| Unusable::Closed(error.to_string()))?,
    };
    let text =
        raw::text::decode(&bytes).map_err(|error| Unusable::Damaged(error.message().to_owned()))?;
    if ron::from_str(&text).is_ok_and(|Versioned { version }| version > VERSION) {
        return Err(Unusable::Closed("it is from a newer release".to_owned()));
    }
    let saved = ron::from_str::<SavedSettings>(&text);
    saved.map(|saved| saved.values).map_err(|error| Unusable::Damaged(error.to_string()))
}

/// Renames a file to the first free name of `settings.ron.damaged`, `settings.ron.damaged2` and so on.
fn put_aside(path: &Path) -> Option<String> {
    let numbers = [String::new()].into_iter().chain((2..1000).map(|n| n.to_string()));
    let aside = numbers
        .map(|n| path.with_added_extension(format!("damaged{n}")))
        .find(|it| !it.exists())?;
    fs::rename(path, &aside).ok().map(|()| format!("it has been kept as `{}`", aside.display()))
}

impl Store {
    pub(super) fn new(file: Option<SettingsFile>) -> Self {
        let mut store = Self::default();
        store.file = file;
        store
    }

    /// Reads the file, the first time that this is called. Gives a warning if that fails.
    pub(super) fn open(&mut self) -> Option<Error> {
        let path = self.file.as_ref().filter(|_| !self.is_open)?.path.clone();
        self.is_open = true;
        let (reason, kept) = match read(&path) {
            Ok(values) => {
                self.bytes = values.iter().map(|(key, value)| entry_bytes(key, value)).sum();
                self.values = values;
                return None;
            }
            Err(Unusable::Damaged(reason)) => (reason, put_aside(&path)),
            Err(Unusable::Closed(reason)) => (reason, None),
        };
        let help = kept.unwrap_or_else(|| {
            self.file = None;
            "the file is left as it is, so this run's settings will not be kept".to_owned()
        });
        Some(
            Error::warning(format!("cannot read the settings `{}`: {reason}", path.display()))
                .with_help(help),
        )
    }

    pub(super) fn get(&self, key: &str) -> Option<&Data> {
        self.values.get(key)
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    pub(super) fn measure(&self, key: &str, value: &Data) -> Sizes {
        let [old, new] = [self.values.get(key), Some(value).filter(|&value| *value != Data::Nil)]
            .map(|it| it.map_or(0, |it| entry_bytes(key, it)));
        Sizes { old, new }
    }

    /// Stores a value that has been measured, or removes the key for `Nil`.
    pub(super) fn set(
        &mut self,
        key: &str,
        value: Data,
        Sizes { old, new }: Sizes,
    ) -> Result<(), Error> {
        if value.any(&mut |part| matches!(part, Data::Entity(_) | Data::Asset(_))) {
            return Err(Error::runtime("an entity or an asset cannot be a setting")
                .with_help("keep its name or its path"));
        }
        let value = Some(value).filter(|value| *value != Data::Nil);
        let most = self.file.as_ref().map_or(MOST_UNKEPT_BYTES, |file| file.most_bytes);
        if new > old && self.bytes - old + new > most {
            let error = Error::limit(
                Limit::Settings,
                format!("this passes the limit of {most} bytes of settings"),
            );
            return Err(
                error.with_help("keep less, or set those that are no longer needed to `nil`")
            );
        }
        self.bytes = self.bytes - old + new;
        // A script that was shown another value than the file's would write over a later or a better one.
        let is_kept = !self.is_sealed && self.for_file().get(key) == self.values.get(key);
        if is_kept {
            self.is_changed |= self.values.get(key) != value.as_ref();
        } else {
            self.kept.get_or_insert_with(|| self.values.clone());
        }
        let kept = self.kept.as_mut().filter(|_| is_kept);
        for values in kept.into_iter().chain([&mut self.values]) {
            match &value {
                Some(value) => values.insert(key.to_owned(), value.clone()),
                None => values.remove(key),
            };
        }
        Ok(())
    }

    fn for_file(&self) -> &BTreeMap<String, Data> {
        self.kept.as_ref().unwrap_or(&self.values)
    }

    /// A copy of what scripts see, and about how much memory that takes.
    pub(super) fn values(&self) -> (BTreeMap<String, Data>, usize) {
        const BYTES_PER_BYTE_OF_TEXT: usize = 8;
        (self.values.clone(), BYTES_PER_BYTE_OF_TEXT * self.bytes)
    }

    /// Gives scripts other values and leaves the file's alone, or with `None`, gives them the file's again.
    pub(super) fn show(&mut self, values: Option<BTreeMap<String, Data>>) {
        let own = self.kept.take().unwrap_or_else(|| std::mem::take(&mut self.values));
        (self.values, self.kept) = match values {
            Some(values) => (values, Some(own)),
            None => (own, None),
        };
        self.bytes = self.values.iter().map(|(key, value)| entry_bytes(key, value)).sum();
    }

    /// Writes any change on another thread, since waiting for a disk would stall the frame.
    pub(super) fn write_soon(&mut self) {
        let is_busy = |(began, thread): &(Instant, JoinHandle<bool>)| {
            began.elapsed() < PAUSE || !thread.is_finished()
        };
        if let Some(file) = self
            .file
            .as_ref()
            .filter(|_| self.is_changed && !self.writing.as_ref().is_some_and(is_busy))
        {
            let (path, values) = (file.path.clone(), self.for_file().clone());
            match std::thread::Builder::new().spawn(move || write(&path, values)) {
                Ok(thread) => {
                    (self.writing, self.is_changed) = (Some((Instant::now(), thread)), false)
                }
                Err(_) => self.write_now(),
            }
        }
    }

    pub(super) fn write_now(&mut self) {
        let has_failed =
            self.writing.take().is_some_and(|(_, thread)| !thread.join().unwrap_or(false));
        if (std::mem::take(&mut self.is_changed) || has_failed)
            && let Some(file) = &self.file
        {
            write(&file.path, self.for_file().clone());
        }
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        self.write_now();
    }
}
