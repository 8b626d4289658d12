//! Follows `@use` and `#include` from file to file. The host does the reading, so it may read
//! asynchronously, and it decides what a script can reach.

use std::collections::{HashMap, VecDeque};
use std::fmt::Display;
use std::sync::Arc;

use super::decode::{decode, decode_danmakufu};
use super::includes::Includes;
use super::library::parse_library;
use super::{DialectHint, Unit, UnitId, UnitRole};
use crate::environment::Environment;
use crate::error::{Errors, shorten};
use crate::header::Header;
use crate::limits::describe_bytes;
use crate::shot_data::ShotData;
use crate::source::{Location, SourceFile, normalize_path, resolve_use};
use crate::syntax::ast::ItemKind;
use crate::syntax::{parse, parse_data, parse_entry};
use crate::{Error, ErrorKind, Limit, Limits, stack};

/// The files of one script, gathered one at a time. Made by [`Compiler::sources`].
///
/// ```
/// # let compiler = nh_compiler::Compiler(Default::default());
/// let mut sources = compiler.sources("main.nh");
/// while let Some(path) = sources.wanted() {
///     match path {
///         "main.nh" => sources.supply(br#"@use "rules.nh". #main() => LIVES."#),
///         "rules.nh" => sources.supply(b"LIVES := 3."),
///         _ => sources.refuse("no such file"),
///     }
/// }
/// let program = compiler.compile_sources(sources)?;
/// # Ok::<(), nh_compiler::Error>(())
/// ```
///
/// [`Compiler::sources`]: crate::Compiler::sources
#[derive(Clone)]
pub struct Sources {
    pub(crate) units: Vec<Arc<Unit>>,
    /// Every file supplied. The files of a Danmakufu script make one unit together.
    pub(crate) files: Vec<Arc<SourceFile>>,
    /// The library that a snapshot holds, to use in place of this release's.
    pub(crate) library: Option<Arc<Unit>>,
    /// Set for a Danmakufu script, where it decides which files to ask the host for.
    includes: Option<Includes>,
    /// The unit for each path asked for. It is `None` while the file is still wanted, and if the
    /// file could not be read.
    ids: HashMap<String, Option<UnitId>>,
    wanted: VecDeque<Wanted>,
    pub(crate) errors: Errors,
    limits: Limits,
    /// The total size of the files supplied so far.
    bytes: usize,
}

#[derive(Clone)]
struct Wanted {
    path: String,
    role: UnitRole,
    used_at: Option<Location>,
}

impl Sources {
    #[doc(hidden)]
    pub fn new(limits: &Limits) -> Self {
        Self {
            units: Vec::new(),
            files: Vec::new(),
            library: None,
            includes: None,
            ids: HashMap::new(),
            wanted: VecDeque::new(),
            errors: Errors::default(),
            limits: limits.clone(),
            bytes: 0,
        }
    }

    /// Asks for the next entry of a prompt, to be compiled together with the earlier ones.
    #[doc(hidden)]
    pub fn start_entry(&mut self, name: &str) {
        self.start_at(name, UnitRole::Entry);
    }

    /// Prepares to compile the text in a snapshot, with the `library` that it holds, if any. The
    /// game may have dropped a function since it was saved, so naming an unknown one is no error
    /// here.
    #[doc(hidden)]
    pub fn expect_saved_text(&mut self, library: Option<&str>) -> Result<(), Error> {
        self.errors.forgive_host_changes();
        self.library = library.map(parse_library).transpose()?.map(Arc::new);
        Ok(())
    }

    fn start_at(&mut self, path: &str, role: UnitRole) {
        self.want(Wanted { path: normalize_path(path), role, used_at: None });
    }

    /// Asks for the script's own file, whose extension picks the language. `.nh.txt` counts as nh,
    /// because some editors add `.txt` to every name.
    pub(crate) fn start_script(&mut self, path: &str) {
        let name = path.to_ascii_lowercase();
        if name.ends_with(".dnh") || name.ends_with(".txt") && !name.ends_with(".nh.txt") {
            self.includes = Some(Includes::new(path));
        } else {
            self.start_at(path, UnitRole::Code);
        }
    }

    /// Reads the script as Danmakufu script whatever its extension, and says what is known of its
    /// dialect. It must come before any file is supplied.
    #[doc(hidden)]
    pub fn hint_dialect(&mut self, hint: DialectHint) {
        if matches!(hint, DialectHint::LoadedBy(_) | DialectHint::Chosen(_))
            && let Some(own) = self.wanted.pop_front()
        {
            self.includes = Some(Includes::new(&own.path));
        }
        if let Some(includes) = &mut self.includes {
            let is_weaker = matches!(hint, DialectHint::SxEngine | DialectHint::LoadedBy(_));
            if !is_weaker || !matches!(includes.hint, DialectHint::Chosen(_)) {
                includes.hint = hint;
            }
        }
    }

    /// Says where the engine's root is, as a folder that ends in `/`.
    #[doc(hidden)]
    pub fn set_engine_root(&mut self, root: &str) {
        self.includes.iter_mut().for_each(|includes| includes.root = Some(root.to_owned()));
    }

    /// Whether the script is Danmakufu script.
    #[doc(hidden)]
    pub fn is_danmakufu(&self) -> bool {
        self.includes.is_some()
    }

    /// A Danmakufu script's header, and what has shown it to be ph3sx.
    pub(crate) fn header(&self) -> (Header, Option<String>) {
        self.includes.as_ref().map(|it| (it.header(), it.sx_reason.clone())).unwrap_or_default()
    }

    fn want(&mut self, wanted: Wanted) {
        if !self.ids.contains_key(&wanted.path) {
            self.ids.insert(wanted.path.clone(), None);
            self.wanted.push_back(wanted);
        }
    }

    /// The path of the next file to [`supply`](Self::supply) or [`refuse`](Self::refuse), or `None`
    /// when there are no more.
    ///
    /// The path has `/` separators, and `..` only at its start. A host that confines scripts to a
    /// folder should refuse a path that starts with `..`.
    pub fn wanted(&self) -> Option<&str> {
        let used = || self.wanted.front().map(|wanted| wanted.path.as_str());
        self.includes
            .as_ref()
            .map_or_else(used, Includes::wanted)
            .filter(|_| !self.errors.is_full())
    }

    /// Whether the host may supply a file whose path differs from the wanted one only in letter
    /// case. That is so for the files that a Danmakufu script asks for, some of which need not
    /// exist.
    pub fn ignores_case(&self) -> bool {
        self.includes.is_some() && !self.files.is_empty()
    }

    /// Tells the wanted file's real path, where [`ignores_case`](Self::ignores_case) has let it
    /// differ.
    pub fn respell(&mut self, path: &str) {
        self.includes.iter_mut().for_each(|includes| includes.respell(path));
    }

    /// How many more bytes of source the limit allows. A host need read only one byte more than
    /// this for a file that is too large to be reported.
    pub fn bytes_left(&self) -> usize {
        // Positions are 32-bit, and UTF-16 grows by half when it is decoded.
        self.limits.source_bytes.min(1 << 30).saturating_sub(self.bytes)
    }

    /// Gives the contents of the wanted file.
    pub fn supply(&mut self, bytes: &[u8]) {
        let Some(path) = self.wanted().map(str::to_owned) else { return };
        let wanted = self.wanted.pop_front();
        if bytes.len() > self.bytes_left() {
            let limit = describe_bytes(self.limits.source_bytes);
            let message = format!("`{path}` passes the source size limit of {limit}");
            let error = Error::new(ErrorKind::Limit(Limit::SourceSize), message)
                .with_help("the limit counts every file a script uses");
            let included_at = self.includes.as_ref().and_then(Includes::wanted_at);
            self.wanted.clear();
            self.includes.iter_mut().for_each(Includes::give_up);
            return self.fail(wanted.and_then(|wanted| wanted.used_at).or(included_at), error);
        }
        self.bytes += bytes.len();
        let decoded = match &mut self.includes {
            Some(includes) => decode_danmakufu(&path, bytes, &mut includes.warnings),
            None => decode(&path, bytes),
        };
        let file = decoded.map_err(|error| self.errors.push(error)).ok();
        self.files.extend(file.clone());
        if let Some(includes) = &mut self.includes {
            includes.supply(file, &mut self.errors);
        } else if let Some((file, wanted)) = file.zip(wanted) {
            self.add(file, wanted.role);
        }
    }

    /// Says why the wanted file cannot be read. Compiling will fail, pointing at its `@use`.
    pub fn refuse(&mut self, reason: impl Display) {
        if let Some(includes) = &mut self.includes {
            return includes.refuse(&reason.to_string(), &mut self.errors);
        }
        let Some(wanted) = self.wanted.pop_front() else { return };
        let message = format!("cannot read `{}`: {reason}", shorten(&wanted.path, 200));
        let mut error = Error::new(ErrorKind::Source, message);
        if wanted.used_at.is_some() {
            error = error.with_help("a path is relative to the file that uses it");
        }
        self.fail(wanted.used_at, error);
    }

    /// Says that the wanted file is the one already supplied as `path`, as when one is a link to
    /// the other.
    pub fn same_as(&mut self, path: &str) {
        if let Some(includes) = &mut self.includes {
            includes.same_as(path, &mut self.errors);
        } else if let Some(wanted) = self.wanted.pop_front() {
            self.ids.insert(wanted.path, self.ids.get(path).copied().flatten());
        }
    }

    /// Refuses what is still wanted, parses what had to wait for every file, and takes the errors.
    pub(crate) fn finish(&mut self, environment: &Environment) -> Errors {
        while self.wanted().is_some() {
            self.refuse("the host did not supply it");
        }
        // With a file missing, every name that it declares would be reported too.
        if let Some(includes) = self.includes.as_mut().filter(|_| !self.errors.has_unread_file()) {
            self.units.extend(includes.unit(environment, &mut self.errors).map(Arc::new));
        }
        self.errors.split_off()
    }

    /// For a Danmakufu script, the warnings that its front end has found.
    pub(crate) fn danmakufu_warnings(&self) -> Option<Vec<Error>> {
        self.includes.as_ref().map(|includes| includes.warnings.clone())
    }

    /// What is amiss in the data files that still load.
    pub(crate) fn data_warnings(&self) -> Vec<Error> {
        self.units.iter().flat_map(|unit| unit.tree.warnings.clone()).collect()
    }

    pub(crate) fn shot_data(&self) -> HashMap<String, Arc<ShotData>> {
        self.includes.as_ref().map(|includes| includes.shot_data.clone()).unwrap_or_default()
    }

    fn fail(&mut self, used_at: Option<Location>, error: Error) {
        self.errors.push(match used_at {
            Some(location) => error.at(location),
            None => error,
        });
    }

    fn add(&mut self, file: Arc<SourceFile>, role: UnitRole) {
        let parse = match role {
            UnitRole::Data => parse_data,
            UnitRole::Entry => parse_entry,
            UnitRole::Code | UnitRole::Library => parse,
        };
        let tree = stack::with_room(|| parse(&file, self.limits.nesting, &mut self.errors));
        self.ids.insert(file.path().to_owned(), Some(UnitId(self.units.len() as u32)));
        for item in &tree.items {
            if let ItemKind::Use { path, span, alias } = &item.kind {
                self.follow(file.locate(*span), path, alias.is_some());
            }
        }
        self.units.push(Arc::new(Unit { file, tree, role }));
    }

    fn follow(&mut self, location: Location, written: &str, has_alias: bool) {
        let is_data = written.to_ascii_lowercase().ends_with(".ron");
        let (message, help) = match resolve_use(location.file.path(), written) {
            _ if written.contains(['\t', '\n', '\r']) => {
                ("a backslash in this path makes an escape", "write `/` between folders")
            }
            Some(path) if is_data == has_alias => {
                let role = if is_data { UnitRole::Data } else { UnitRole::Code };
                return self.want(Wanted { path, role, used_at: Some(location) });
            }
            Some(_) if is_data => {
                ("a data file needs a name", "write `@use \"file.ron\" as name.`")
            }
            Some(_) => ("only a `.ron` file takes `as`", "files of code share one namespace"),
            None => ("`@use` takes a relative path", "write it from the folder of this file"),
        };
        self.errors.push(Error::compile(message).with_help(help).at(location));
    }

    /// The file that `@use "written"` in `user` stands for.
    pub(crate) fn used(&self, user: &Unit, written: &str) -> Option<UnitId> {
        *self.ids.get(&resolve_use(user.file.path(), written)?)?
    }

    /// Whether some `@use` led to no file.
    pub(crate) fn has_gaps(&self) -> bool {
        self.units.iter().any(|unit| {
            let mut items = unit.tree.items.iter();
            items.any(|item| matches!(&item.kind, ItemKind::Use { path, .. } if self.used(unit, path).is_none()))
        })
    }

    /// The paths of the files supplied so far, the script's own first.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| file.path())
    }

    /// The paths of the files supplied so far that hold nothing but white space.
    #[doc(hidden)]
    pub fn blank_files(&self) -> impl Iterator<Item = &str> {
        self.files.iter().filter(|file| file.is_blank()).map(|file| file.path())
    }
}
