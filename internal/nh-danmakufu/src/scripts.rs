//! The scripts of a fight: loading, starting and reloading them.

use nh_core::raw::danmakufu::{self, DialectHint};
use nh_core::{Error, Limit, Program, Reload, ScriptId, Vm};
use serde::{Deserialize, Serialize};

use crate::fight::{Fight, Fights, Stage};
use crate::files::Cache;
use crate::host::Files;

/// The most scripts that the fights of one mod may have at once.
const MOST_SCRIPTS: usize = 2048;
/// The most compiled files that are kept for loading again.
const MOST_PROGRAMS: usize = 256;
/// The number of the first part. Roots have the VM's numbers, which are lower.
const FIRST_PART: i64 = 1 << 30;
const FUEL_PER_SCRIPT: usize = 5000;
const FUEL_PER_SOURCE_BYTE: usize = 2;

pub(crate) const STOCK_SYSTEM: &str = "(stock)/system.dnh";
pub(crate) const STOCK_PLAYER: &str = "(stock)/player.dnh";
const STOCK: [(&str, &str); 2] = [
    (STOCK_SYSTEM, include_str!("stock/system.dnh")),
    (STOCK_PLAYER, include_str!("stock/player.dnh")),
];

/// The id that scripts know a script by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct ScriptNumber(pub(crate) i64);

/// What a script is for. The classes have their turns in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Class {
    System,
    Stage,
    Shot,
    Item,
    Player,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Member {
    pub(crate) number: ScriptNumber,
    pub(crate) root: ScriptNumber,
    /// The root's id in the VM, which a restored fight works out again.
    #[serde(skip)]
    pub(crate) root_id: Option<ScriptId>,
    pub(crate) class: Class,
    pub(crate) path: String,
    /// Its place in the order of starting, once it has started.
    pub(crate) started: Option<u32>,
    pub(crate) is_closing: bool,
    pub(crate) is_paused: bool,
    /// For a root, the events that its text names, one bit each. It is worked out when first needed.
    #[serde(skip)]
    pub(crate) named_events: Option<u32>,
}

impl Member {
    pub(crate) fn new(
        number: ScriptNumber,
        (root, root_id): (ScriptNumber, ScriptId),
        class: Class,
        path: &str,
    ) -> Self {
        let (root_id, path) = (Some(root_id), path.to_owned());
        Self {
            number,
            root,
            root_id,
            class,
            path,
            started: None,
            is_closing: false,
            is_paused: false,
            named_events: None,
        }
    }

    pub(crate) fn is_root(&self) -> bool {
        self.number == self.root
    }
}

impl Fight {
    pub(crate) fn script_of(&self, number: ScriptNumber) -> Option<ScriptId> {
        self.members.iter().find(|(_, member)| member.number == number).map(|(&script, _)| script)
    }

    pub(crate) fn member(&mut self, number: ScriptNumber) -> Option<&mut Member> {
        self.members.values_mut().find(|member| member.number == number)
    }

    /// The scripts that have started and that `is_wanted` accepts, in the order that they started.
    pub(crate) fn started(&self, is_wanted: impl Fn(&Member) -> bool) -> Vec<ScriptId> {
        let wanted = self.members.iter().filter(|(_, member)| is_wanted(member));
        let mut started: Vec<_> =
            wanted.filter_map(|(&script, member)| Some((member.started?, script))).collect();
        started.sort_unstable();
        started.into_iter().map(|(_, script)| script).collect()
    }

    /// Gives a script its place in the order of starting. Gives `false` if it has one already.
    pub(crate) fn mark_started(&mut self, script: ScriptId) -> bool {
        let Some(member) = self.members.get_mut(&script).filter(|member| member.started.is_none())
        else {
            return false;
        };
        (member.started, self.starts) = (Some(self.starts), self.starts.wrapping_add(1));
        true
    }
}

impl Stage<'_> {
    #[inline]
    pub(crate) fn root_of(&self, script: ScriptId) -> ScriptId {
        self.fight.members.get(&script).and_then(|member| member.root_id).unwrap_or(script)
    }

    #[inline]
    pub(crate) fn class_of(&self, script: ScriptId) -> Class {
        self.fight.members.get(&script).map_or(Class::Stage, |member| member.class)
    }

    pub(crate) fn number_of(&self, script: ScriptId) -> ScriptNumber {
        self.fight.members.get(&script).map_or(ScriptNumber(0), |member| member.number)
    }
}

fn stock(path: &str) -> Option<&'static str> {
    STOCK.iter().find(|stock| stock.0 == path).map(|stock| stock.1)
}

/// Reads and compiles the script at `path`, in the dialect of `loader`, which pays for it. Adds each file
/// that it reads to `read`.
fn compile(
    vm: &mut Vm,
    loader: ScriptId,
    files: Option<&dyn Files>,
    path: &str,
    read: &mut Vec<String>,
) -> Result<Program, Error> {
    let (compiler, dialect) =
        (danmakufu::compiler_of(vm, loader), vm.program(loader).map(|it| it.0.language));
    let mut sources = compiler.sources(path);
    if let Some(text) = stock(path) {
        sources.hint_dialect(DialectHint::Chosen(danmakufu::Language::Ph3));
        sources.supply(text.as_bytes());
    }
    sources.hint_dialect(dialect.map(DialectHint::LoadedBy).unwrap_or_default());
    files.and_then(Files::root).into_iter().for_each(|root| sources.set_engine_root(&root));
    while let Some(wanted) = sources.wanted() {
        let found = files.and_then(|files| files.find(wanted));
        let bytes = found
            .as_ref()
            .zip(files)
            .and_then(|(found, files)| files.read(found, sources.bytes_left() + 1));
        danmakufu::charge(
            vm,
            loader,
            FUEL_PER_SCRIPT + FUEL_PER_SOURCE_BYTE * bytes.as_ref().map_or(0, Vec::len),
        )?;
        match found.zip(bytes) {
            Some((found, bytes)) => {
                sources.respell(&found);
                sources.supply(&bytes);
                files.into_iter().for_each(|files| files.watch(&found, &bytes));
                read.push(found);
            }
            None => sources.refuse("there is no such file inside the root"),
        }
    }
    compiler.compile_sources(sources)
}

impl Fights {
    fn program(&self, vm: &mut Vm, loader: ScriptId, path: &str) -> Result<Program, Error> {
        if let Some(known) = self.stage().unsaved.cache.programs.get(path) {
            return Ok(known.clone());
        }
        let files = self.host().files.clone();
        let mut read = Vec::new();
        let program = compile(vm, loader, files.as_deref(), path, &mut read);
        // A version that fails may have stopped short of files that the running one has.
        self.stage().unsaved.sources.entry(path.to_owned()).or_default().extend(read);
        let program = program?;
        let known = &mut self.stage().unsaved.cache.programs;
        if known.len() >= MOST_PROGRAMS {
            known.clear();
        }
        known.insert(path.to_owned(), program.clone());
        Ok(program)
    }

    /// Loads the script that `loader` means by `written`, and runs its top level and `@Loading`.
    pub(crate) fn load(
        &self,
        vm: &mut Vm,
        loader: ScriptId,
        written: &str,
        class: Class,
    ) -> Result<ScriptId, Error> {
        let (found, fuel) = match stock(written) {
            Some(_) => (Some(written.into()), 0),
            None => self.stage().locate(loader, written),
        };
        danmakufu::charge(vm, loader, FUEL_PER_SCRIPT + fuel)?;
        let path = found.ok_or_else(|| {
            Error::runtime(format!("cannot load the script `{written}`: there is no such file inside the root"))
                .with_help("start the path with `GetCurrentScriptDirectory`, or at the folder that holds `script`")
        })?;
        let program = self.program(vm, loader, &path)?;
        let mut stage = self.stage();
        if stage.fight.members.len() >= MOST_SCRIPTS {
            let error = Error::limit(
                Limit::Entities,
                format!("this passes the limit of {MOST_SCRIPTS} scripts"),
            );
            return Err(error.with_help("close those that are done with `CloseScript`"));
        }
        stage.fight.loads = stage.fight.loads.wrapping_add(1);
        let (number, root) =
            (ScriptNumber(FIRST_PART + i64::from(stage.fight.loads)), stage.root_of(loader));
        let member = Member::new(number, (stage.number_of(root), root), class, &path);
        drop(stage);
        let part = danmakufu::add_part(vm, root, &program, number.0 as f64)?;
        self.stage().fight.members.insert(part, member);
        danmakufu::load_part(vm, part);
        Ok(part)
    }

    /// Runs the `@Initialize` of a part, unless it has started already.
    pub(crate) fn start(&self, vm: &mut Vm, part: ScriptId) {
        if self.stage().fight.mark_started(part) {
            danmakufu::start_part(vm, part);
        }
    }

    /// Gives their present text to the parts of `root` that have a file which `is_edited` accepts, and to
    /// those that have come from a snapshot. Gives each one's path, with what happened.
    pub fn reload(
        &self,
        vm: &mut Vm,
        root: ScriptId,
        is_edited: &dyn Fn(&str) -> bool,
    ) -> Vec<(String, Result<Reload, Error>)> {
        let mut stage = self.stage();
        stage.unsaved.cache = Cache::default();
        let is_stale = |path: &str| {
            stage.unsaved.sources.get(path).is_none_or(|files| files.iter().any(|it| is_edited(it)))
        };
        let stale = stage.fight.members.iter().filter(|(_, it)| {
            !it.is_root()
                && it.root_id == Some(root)
                && stock(&it.path).is_none()
                && is_stale(&it.path)
        });
        let stale: Vec<_> = stale.map(|(&part, member)| (part, member.path.clone())).collect();
        drop(stage);
        let reload = |(part, path): (ScriptId, String)| {
            let outcome = self.program(vm, part, &path).and_then(|new| {
                let is_half_saved = vm.program(part).is_none_or(|old| has_emptied_file(&old, &new));
                (!is_half_saved).then(|| vm.reload(part, &new)).transpose()
            });
            Some((path, outcome.transpose()?))
        };
        stale.into_iter().filter_map(reload).collect()
    }
}

/// Whether a file that had text has none now, as when an editor is in the middle of saving it.
fn has_emptied_file(old: &Program, new: &Program) -> bool {
    new.0.files.iter().any(|file| old.has_text_in(file.path()) && !new.has_text_in(file.path()))
}
