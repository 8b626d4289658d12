//! Finds the files of a Danmakufu script.
//!
//! Scripts were written on Windows, inside the engine's folder, and seldom ship with the engine's
//! own files. So letter case does not count, a path from the engine's root is tried in each place
//! that could be meant, and a stock file may be missing.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use super::{DialectHint, Unit, UnitRole};
use crate::environment::Environment;
use crate::error::{Errors, shorten};
use crate::header::Header;
use crate::shot_data::ShotData;
use crate::source::{Location, SourceFile, folder_of, normalize_path, resolve_use};
use crate::syntax::danmakufu::{
    IncludeSite, Lexed, Pasted, lex, parse, parse_shot_data, shot_data_paths,
};
use crate::{Error, ErrorKind, Limit};

/// The most files that one script may ask for. Each search may make the host look in several
/// places.
const MOST_SEARCHES: usize = 2000;
/// How far above the script's folder the engine's root may be, where its path is too short to show.
const MOST_LEVELS_UP: usize = 4;
/// How many of the folders in a script's path are tried as the root.
const DEEPEST_SCRIPT: usize = 32;
/// A stock file that may be missing without a warning, because the host has its constants.
const PROVIDED_FILE: &str = "default_shotconst.txt";

/// Why a file is wanted. An include `is_stock` if it seems to be one of the engine's own files.
/// Shot data `is_certain` if the script is known to load it, and its path is not just a guess.
#[derive(Clone)]
enum Goal {
    Script,
    Include { site: IncludeSite, is_stock: bool },
    ShotData { is_certain: bool },
}

/// The search for one file.
#[derive(Clone)]
struct Search {
    goal: Goal,
    /// The path as the script gives it.
    written: String,
    /// The paths still to try, likeliest first.
    places: VecDeque<String>,
    location: Option<Location>,
}

/// The files of a Danmakufu script, gathered one at a time on behalf of `Sources`.
#[derive(Clone, Default)]
pub(super) struct Includes {
    files: Vec<Arc<Lexed>>,
    /// Each file's position in `files`, by its [`path_key`].
    numbers: HashMap<String, usize>,
    /// The [`path_key`] of each path at which the host has no file.
    missing: HashSet<String>,
    /// For each `#include`, the position in `files` of the file that it led to.
    links: HashMap<IncludeSite, usize>,
    searches: VecDeque<Search>,
    searches_made: usize,
    has_sought_shot_data: bool,
    lacks_stock_file: bool,
    /// The shot data files, by the [`path_key`] of the path that the script will give.
    pub(super) shot_data: HashMap<String, Arc<ShotData>>,
    pub(super) warnings: Vec<Error>,
    pub(super) hint: DialectHint,
    /// What has shown the script to be ph3sx.
    pub(super) sx_reason: Option<String>,
    /// The engine's root, if the host knows it, as a folder that ends in `/`.
    pub(super) root: Option<String>,
}

/// A key that is the same for every spelling of a path, whatever its separators and letter case.
pub fn path_key(path: &str) -> String {
    normalize_path(path).to_lowercase()
}

/// Where a path from the engine's root may lead, likeliest first, when the file `user` of `script`
/// has it. The root may be above the script; or the script's folder may be all there is, and stand
/// for the start of the path.
pub fn places_from_root(script: &str, user: &str, written: &str) -> Vec<String> {
    let path = normalize_path(written.trim_start_matches(['/', '\\']));
    let levels = script.matches('/').count().clamp(MOST_LEVELS_UP, DEEPEST_SCRIPT);
    let above = (0..=levels).map(|levels| format!("{}{path}", "../".repeat(levels)));
    let tails = path.match_indices('/').take(MOST_LEVELS_UP).map(|(at, _)| &path[at + 1..]);
    let places =
        above.filter_map(|path| resolve_use(script, &path)).chain(resolve_use(user, &path));
    places.chain(tails.filter_map(|tail| resolve_use(script, tail))).collect()
}

/// The header of the Danmakufu script that `file` holds.
pub fn header_of(file: &Arc<SourceFile>) -> Header {
    lex(file, &mut Errors::default()).header
}

impl Includes {
    pub(super) fn new(path: &str) -> Self {
        let (written, places) = (path.to_owned(), [normalize_path(path)].into());
        let search = Search { goal: Goal::Script, written, places, location: None };
        Self { searches: [search].into(), ..Self::default() }
    }

    pub(super) fn wanted(&self) -> Option<&str> {
        self.searches.front()?.places.front().map(String::as_str)
    }

    pub(super) fn wanted_at(&self) -> Option<Location> {
        self.searches.front()?.location.clone()
    }

    pub(super) fn respell(&mut self, path: &str) {
        if let Some(place) = self.searches.front_mut().and_then(|search| search.places.front_mut())
        {
            path.clone_into(place);
        }
    }

    pub(super) fn give_up(&mut self) {
        self.searches.clear();
    }

    /// Takes the wanted file. `file` is `None` if it could not be decoded.
    pub(super) fn supply(&mut self, file: Option<Arc<SourceFile>>, errors: &mut Errors) {
        match (self.searches.pop_front(), file) {
            (Some(Search { goal: Goal::ShotData { .. }, written, .. }), Some(file)) => {
                let data = parse_shot_data(&file, &mut self.warnings);
                self.shot_data.insert(path_key(&written), Arc::new(data));
            }
            (Some(search), Some(file)) => self.add_code(&search.goal, &file, errors),
            _ => {}
        }
        self.settle(errors);
    }

    pub(super) fn same_as(&mut self, path: &str, errors: &mut Errors) {
        let (wanted, number) = (self.wanted().map(path_key), self.numbers.get(&path_key(path)));
        match (wanted, number) {
            (Some(wanted), Some(&number)) => _ = self.numbers.insert(wanted, number),
            (wanted, _) => self.missing.extend(wanted),
        }
        self.settle(errors);
    }

    pub(super) fn refuse(&mut self, reason: &str, errors: &mut Errors) {
        self.missing.extend(self.wanted().map(path_key));
        if let Some(search) = self.searches.pop_front_if(|search| search.places.len() == 1) {
            self.fail(search, reason, errors);
        }
        self.settle(errors);
    }

    fn add_code(&mut self, goal: &Goal, file: &Arc<SourceFile>, errors: &mut Errors) {
        let (lexed, number) = (Arc::new(lex(file, errors)), self.files.len());
        self.numbers.insert(path_key(file.path()), number);
        if let Goal::Include { site, .. } = goal {
            self.links.insert(*site, number);
        }
        self.files.push(lexed.clone());
        for (written, span) in lexed.includes() {
            let is_relative = written.starts_with('.');
            let is_stock = !is_relative || path_key(written).contains("default_system/");
            let places = if is_relative {
                resolve_use(file.path(), written).into_iter().collect()
            } else {
                self.places_from_root(file.path(), written)
            };
            let goal =
                Goal::Include { site: IncludeSite { file: number, start: span.start }, is_stock };
            let (written, location) = (written.to_owned(), Some(file.locate(span)));
            self.search(Search { goal, written, places, location }, errors);
        }
    }

    fn search(&mut self, search: Search, errors: &mut Errors) {
        self.searches_made += 1;
        if self.searches_made <= MOST_SEARCHES {
            self.searches.push_back(search);
        } else if let Some(location) =
            search.location.filter(|_| self.searches_made == MOST_SEARCHES + 1)
        {
            let message = format!("this passes the limit of {MOST_SEARCHES} includes");
            errors.push(Error::new(ErrorKind::Limit(Limit::SourceSize), message).at(location));
        }
    }

    fn places_from_root(&self, user: &str, written: &str) -> VecDeque<String> {
        let at_root = self.root.iter().map(|root| normalize_path(&format!("{root}{written}")));
        let places = at_root.chain(places_from_root(self.files[0].file.path(), user, written));
        let mut seen = HashSet::from([path_key(user)]);
        places.filter(|place| seen.insert(path_key(place))).collect()
    }

    pub(super) fn header(&self) -> Header {
        self.files.first().map(|own| own.header.clone()).unwrap_or_default()
    }

    /// Moves the searches past every path that is known to be missing or already supplied, until
    /// there is something to ask the host or nothing is left. The search for shot data starts once
    /// all the code is in.
    fn settle(&mut self, errors: &mut Errors) {
        while let Some(search) = self.searches.front_mut() {
            let key = search.places.front().map(|place| path_key(place));
            match (key, &search.goal) {
                (Some(key), _) if self.missing.contains(&key) => _ = search.places.pop_front(),
                (Some(key), Goal::Include { site, .. }) if self.numbers.contains_key(&key) => {
                    self.links.insert(*site, self.numbers[&key]);
                    self.searches.pop_front();
                }
                (Some(_), _) => return,
                (None, _) => {
                    let search = self.searches.pop_front().into_iter();
                    search.for_each(|search| self.fail(search, "there is no such file", errors));
                }
            }
        }
        if !self.files.is_empty() && !std::mem::replace(&mut self.has_sought_shot_data, true) {
            self.seek_shot_data(errors);
        }
    }

    fn seek_shot_data(&mut self, errors: &mut Errors) {
        let (script, mut seen) = (Pasted::new(&self.files, &self.links), HashSet::new());
        for (written, location, is_certain) in
            shot_data_paths(&script).into_iter().filter(|path| seen.insert(path_key(&path.0)))
        {
            let user = location.file.path();
            let places = match written.strip_prefix(folder_of(user)) {
                Some(rest) => {
                    resolve_use(user, rest.trim_start_matches(['/', '\\'])).into_iter().collect()
                }
                None if written.starts_with('.') => {
                    resolve_use(user, &written).into_iter().collect()
                }
                None => self.places_from_root(user, &written),
            };
            self.search(
                Search {
                    goal: Goal::ShotData { is_certain },
                    written,
                    places,
                    location: Some(location),
                },
                errors,
            );
        }
        self.settle(errors);
    }

    /// Reports a search that found nothing. By what was sought, that is an error, a warning or no
    /// fault at all.
    fn fail(&mut self, search: Search, reason: &str, errors: &mut Errors) {
        let (path, key) = (shorten(&search.written, 200), path_key(&search.written));
        let unreadable = Error::new(ErrorKind::Source, format!("cannot read `{path}`: {reason}"));
        let Some(location) = search.location else { return errors.push(unreadable) };
        let is_ph3 = match self.hint {
            DialectHint::LoadedBy(language) | DialectHint::Chosen(language) => {
                language.is_like_ph3()
            }
            _ => self.files[0].language().is_like_ph3(),
        };
        let warning = match search.goal {
            Goal::Include { .. } if key.ends_with(PROVIDED_FILE) => return,
            Goal::ShotData { is_certain }
                if !is_certain || key.ends_with("default_shotdata.txt") =>
            {
                return;
            }
            Goal::Include { is_stock: true, .. } if is_ph3 => {
                self.lacks_stock_file = true;
                Error::warning(format!("`{path}` is missing, so it is left out"))
                    .with_help("what it would have declared is ignored; a path to a file of your own starts with `./`")
            }
            Goal::ShotData { .. } => Error::warning(format!("the shot data `{path}` is missing"))
                .with_help("shots will have built-in shapes instead"),
            Goal::Script | Goal::Include { .. } => {
                let help =
                    "a path that starts with `./` or `../` is relative to the including file";
                return errors.push(unreadable.with_help(help).at(location));
            }
        };
        self.warnings.push(warning.at(location));
    }

    /// Parses all the files as one unit. Gives `None` if not even the script's own was supplied.
    pub(super) fn unit(&mut self, environment: &Environment, errors: &mut Errors) -> Option<Unit> {
        let by_header = self.files.first()?.language();
        let mut script = Pasted::new(&self.files, &self.links);
        let language;
        (language, self.sx_reason) = self.hint.decide(by_header, &script, environment);
        let tree = parse(
            &mut script,
            language,
            self.lacks_stock_file,
            environment,
            errors,
            &mut self.warnings,
        );
        Some(Unit { file: script.file, tree, role: UnitRole::Code })
    }
}
