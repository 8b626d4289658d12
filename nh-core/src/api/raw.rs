//! Script values as they are, for nh's own engine crates.
//!
//! **This is not part of nh's stable API. It may change in any release.**

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::Caller;
pub use super::convert::Count;
pub use super::function::guarded;
use crate::danmakufu;
pub use crate::danmakufu::Stage;
use crate::error::shorten;
use crate::front::path_key;
use crate::heap::{Array, FaultKind, Key, Str, Table, View};
pub use crate::heap::{Fault as Stop, Handle, Value};
use crate::signature::{Arity, HostKind};
pub use crate::snapshot::{Loader, Saver, Sealed, damaged, is_default};
use crate::source::Span;
use crate::syntax::ast::Language;
pub use crate::syntax::danmakufu::{ShotData, ShotRecord};
pub use crate::vm::foreign::Proxy;
pub use crate::vm::{Context as Scope, Stress};
use crate::vm::{access, foreign};
use crate::{Error, Limits, Program, Reload, ScriptId, Signature, Sources, Vm};
use crate::{Snapshot, snapshot};

/// What a value is, as far as a host needs to know.
#[derive(Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Kind<'gc> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Char(char),
    Vec2(Vec2),
    Vec3(Vec3),
    String(&'gc str),
    /// With its length.
    Array(usize),
    /// With the name of its struct or RON variant.
    Table(Option<&'gc str>),
    Handle(Handle),
    Other,
}

impl<'gc> Value<'gc> {
    /// What it is.
    #[inline]
    pub fn sort(self) -> Kind<'gc> {
        match self.view() {
            View::Nil => Kind::Nil,
            View::Bool(b) => Kind::Bool(b),
            View::Int(n) => Kind::Int(n),
            View::Float(x) => Kind::Float(x),
            View::Char(c) => Kind::Char(c),
            View::Vec2(v) => Kind::Vec2(v),
            View::Vec3(v) => Kind::Vec3(v),
            View::String(string) => Kind::String(string.text()),
            View::Array(array) => Kind::Array(array.len()),
            View::Table(table) => Kind::Table(table.name()),
            View::Handle(handle) => Kind::Handle(handle),
            _ => Kind::Other,
        }
    }

    /// Its text, if it is a string.
    #[inline]
    pub fn as_text(self) -> Option<&'gc str> {
        self.as_string().map(Str::text)
    }

    /// Its value, if it counts as a number.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        self.as_number().map(|number| number.to_float())
    }

    /// Whether Danmakufu script takes it for true.
    pub fn is_true_to_danmakufu(self) -> bool {
        danmakufu::operators::is_true(self)
    }

    /// Its elements, if it is an array.
    pub fn items(self) -> impl Iterator<Item = Self> {
        self.as_array().into_iter().flat_map(Array::iter)
    }

    /// Its keys and values, if it is a table.
    pub fn entries(self) -> impl Iterator<Item = (Self, Self)> {
        self.as_table().into_iter().flat_map(Table::entries)
    }
}

impl Stop {
    /// `found` is not what was `wanted`, such as "a number". The VM says which argument it was.
    #[cold]
    pub fn mismatch(wanted: &str, found: Value<'_>) -> Self {
        Self::argument(0, wanted, found.described())
    }

    /// Words a mismatch as one of `subject`, rather than of an argument.
    #[cold]
    pub fn about(self, subject: &str) -> Self {
        match *self.0 {
            FaultKind::Argument { wanted, found, .. } => {
                Error::runtime(format!("`{subject}` needs {wanted}, not {found}")).into()
            }
            other => other.into(),
        }
    }

    /// Says which argument a mismatch is about.
    #[cold]
    pub fn at_argument(mut self, position: usize) -> Self {
        if let FaultKind::Argument { index, .. } = &mut *self.0 {
            *index = position;
        }
        self
    }
}

/// Nothing made here is refused for want of memory; the limit is enforced after the call.
impl<'gc> Scope<'_, 'gc> {
    /// A new string.
    pub fn text(&self, text: &str) -> Value<'gc> {
        Str::new(&self.heap, text).into()
    }

    /// A new string that is the name of a field.
    pub fn name(&self, name: &str) -> Value<'gc> {
        Str::literal(&self.heap, name).into()
    }

    /// A new array.
    pub fn array(&self, items: &[Value<'gc>]) -> Value<'gc> {
        Array::new(&self.heap, items).into()
    }

    /// A new table.
    pub fn table(&mut self, entries: &[(Value<'gc>, Value<'gc>)]) -> Result<Value<'gc>, Stop> {
        let table = Table::empty(&self.heap).into();
        self.unlimited(|scope| {
            entries.iter().try_for_each(|&(key, value)| access::set_index(scope, table, key, value))
        })?;
        Ok(table)
    }

    /// A table's field, if it has one of this name.
    pub fn field(&self, table: Value<'gc>, name: &str) -> Option<Value<'gc>> {
        table.as_table()?.get(Key::from(Str::literal(&self.heap, name)))
    }

    /// A table that lasts as long as the VM, beside Danmakufu's common data.
    pub fn common_table(&mut self, name: &str) -> Result<Value<'gc>, Stop> {
        self.unlimited(|scope| danmakufu::common_table(scope, name)).map(Value::from)
    }

    /// What a table has under a key.
    pub fn entry(
        &mut self,
        table: Value<'gc>,
        key: Value<'gc>,
    ) -> Result<Option<Value<'gc>>, Stop> {
        let key = access::key(self, key)?;
        Ok(table.as_table().and_then(|table| table.get(key)))
    }

    /// Sets what a table has under a key, or with `None` removes it.
    pub fn set_entry(
        &mut self,
        table: Value<'gc>,
        key: Value<'gc>,
        value: Option<Value<'gc>>,
    ) -> Result<(), Stop> {
        if let Some(value) = value {
            return self.unlimited(|scope| access::set_index(scope, table, key, value));
        }
        let key = access::key(self, key)?;
        table.as_table().map(|table| table.remove(&self.heap, key));
        Ok(())
    }

    /// The script whose task is running.
    pub fn script(&self) -> ScriptId {
        self.state.script
    }

    /// A copy of what a path leads to. Any other value is given back as it is.
    pub fn contents(&mut self, value: Value<'gc>) -> Result<Value<'gc>, Stop> {
        foreign::contents(self, value)
    }

    /// Charges the script for work.
    #[inline]
    pub fn pay(&mut self, fuel: usize) -> Result<(), Stop> {
        self.fuel.pay(fuel)
    }

    /// Leaves the script's other tasks where they are, because it is about to be unloaded.
    pub fn skip_due_tasks(&mut self) {
        self.state.is_leaving = true;
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        &self.host.limits
    }

    /// The code that is running.
    pub fn program(&self) -> &Program {
        &self.module.program
    }

    /// What a typed host function would be given.
    #[inline]
    pub fn caller(&mut self) -> Caller<'_> {
        Caller::new(self)
    }

    /// Runs `work` with what [`Vm::with_context`] has lent.
    #[inline]
    pub fn with_lent<C: 'static, T>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut C) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mut borrowed = self.host.lent.borrow();
        work(self, borrowed.get().ok_or_else(super::caller::not_lent::<C>)?)
    }
}

/// Registers a function that takes from `least` to `most` values of any type.
pub fn register(
    vm: &mut Vm,
    signature: Signature,
    (least, most): (usize, Option<usize>),
    body: impl for<'gc> Fn(&mut Scope<'_, 'gc>, &[Value<'gc>]) -> Result<Value<'gc>, Stop> + 'static,
) {
    vm.install(signature.with_arity(Arity { least, most }), Box::new(body));
}

/// Registers a name whose value `get` gives each time it is read.
pub fn register_property(
    vm: &mut Vm,
    name: &str,
    get: impl for<'gc> Fn(&mut Scope<'_, 'gc>) -> Result<Value<'gc>, Stop> + 'static,
) {
    let mut signature = Signature::new(name);
    signature.kind = HostKind::Property;
    vm.install(signature, Box::new(move |scope, _| get(scope)));
}

/// Like [`register`], for a function that only Danmakufu script can name.
pub fn register_for_danmakufu(
    vm: &mut Vm,
    mut signature: Signature,
    arity: (usize, Option<usize>),
    body: impl for<'gc> Fn(&mut Scope<'_, 'gc>, &[Value<'gc>]) -> Result<Value<'gc>, Stop> + 'static,
) {
    signature.kind = HostKind::Danmakufu;
    register(vm, signature, arity, body);
}

/// Defines a constant that only Danmakufu script can name.
pub fn define_for_danmakufu(vm: &mut Vm, name: &str, value: f64) {
    vm.environment_mut().danmakufu_constants.insert(name.into(), value);
}

/// The built-ins of Danmakufu script in their groups, and then the host's functions for it.
pub fn danmakufu_functions(vm: &Vm) -> (Vec<(&'static str, Vec<Signature>)>, Vec<Signature>) {
    let hosts = vm.environment.functions.iter().filter(|f| f.kind == HostKind::Danmakufu);
    (danmakufu::catalogue(), hosts.cloned().collect())
}

/// The call as Danmakufu script writes it.
pub fn danmakufu_call(signature: &Signature) -> String {
    signature.written_in(Language::Sv4)
}

/// Sets the game that Danmakufu scripts are in.
pub fn set_stage(vm: &mut Vm, stage: impl Stage + 'static) {
    vm.host.stage = Some(Box::new(stage));
}

/// The shot data that the script loads as `path`, if it was found when the script was compiled.
pub fn shot_data<'p>(program: &'p Program, path: &str) -> Option<&'p ShotData> {
    program.0.shot_data.get(&path_key(path)).map(|data| &**data)
}

/// A few words on the engine's names that a Danmakufu script uses and that do nothing, if it has any.
pub fn ignored_summary(program: &Program) -> Option<String> {
    const MOST_NAMED: usize = 3;
    let names = &program.0.ignored_names;
    let named: Vec<_> = names.iter().take(MOST_NAMED).map(|name| shorten(name, 60)).collect();
    let more = match names.len().saturating_sub(MOST_NAMED) {
        0 => String::new(),
        more => format!(" and {more} more, which `nh check` lists"),
    };
    (!names.is_empty()).then(|| format!("ignoring {}{more}", named.join(", ")))
}

/// A function's declaration.
pub fn signature(name: &str, params: &[&str], doc: &str) -> Signature {
    Signature::new(name).with_params(params.iter().copied()).with_doc(doc)
}

/// [`Vm::save`], for a host with entities.
pub fn save(vm: &mut Vm, scripts: &[ScriptId], saver: &mut dyn Saver) -> Result<Snapshot, Error> {
    snapshot::save(vm, scripts, saver)
}

/// [`Vm::restore`], for a host with entities.
pub fn restore(
    vm: &mut Vm,
    saved: &Snapshot,
    replaced: &[ScriptId],
    loader: &mut dyn Loader,
) -> Result<Vec<ScriptId>, Error> {
    snapshot::restore(vm, saved, replaced, loader)
}

/// How many scripts it holds.
pub fn script_count(saved: &Snapshot) -> usize {
    saved.script_count()
}

/// Whether loading it will call [`Loader::path`].
pub fn has_paths(saved: &Snapshot) -> bool {
    saved.has_paths()
}

/// Reads a snapshot whose text has been altered, as if it had not.
pub fn resealed(text: &str) -> Result<Snapshot, Error> {
    Snapshot::resealed(text)
}

/// Makes hidden bugs show, for nh's own tests.
pub fn set_stress(vm: &mut Vm, stress: Stress) {
    vm.apply_stress(stress);
}

/// Passes over the ticks in which none of a script's tasks is due.
pub fn skip_idle_ticks(vm: &mut Vm, script: ScriptId) {
    vm.skip_idle_ticks(script);
}

/// The paths of the files so far that hold nothing but space.
pub fn blank_files(sources: &Sources) -> Vec<String> {
    sources.blank_files().map(str::to_owned).collect()
}

/// Whether the program has a file of this path that is not blank.
pub fn has_text_in(program: &Program, path: &str) -> bool {
    program.has_text_in(path)
}

/// Sets what handles mean.
pub fn set_proxy(vm: &mut Vm, proxy: impl Proxy + 'static) {
    vm.host.proxy = Some(Box::new(proxy));
}

/// Each string that a reload changed, as it was and as it is.
pub fn edited_strings(reload: &Reload) -> &[(Arc<str>, Arc<str>)] {
    &reload.edited_strings
}

/// `owner` has no such `what`, as in "field". The help offers the nearest of `known`, or all of them.
#[cold]
pub fn unknown<'a>(
    owner: &str,
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Stop {
    let known: Vec<_> = known.into_iter().collect();
    let help = match crate::error::nearest(name, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if known.is_empty() => "it has none".to_owned(),
        None => format!("it has `{}`", known.join("`, `")),
    };
    Error::runtime(format!("{owner} has no {what} `{}`", shorten(name, 60))).with_help(help).into()
}

/// Points `error` at line `line`, from 1, of `text`, if that text stands in a string of `program`.
/// Of the places where the line is found, the one that agrees with the most lines around it counts.
pub fn point_into_string(error: Error, program: &Program, text: &str, line: usize) -> Error {
    const REACH: usize = 20;
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let Some(wanted) = lines.get(line.wrapping_sub(1)).filter(|wanted| !wanted.is_empty()) else {
        return error;
    };
    let places = program.0.files.iter().flat_map(|file| {
        file.text()
            .match_indices(wanted)
            .take(64)
            .map(move |(at, _)| file.locate(Span::new(at, at + wanted.len())))
    });
    let best = places.max_by_key(|place| {
        let agrees = |&other: &usize| {
            let there = (place.line() + other + 1)
                .checked_sub(line)
                .filter(|there| (1..=place.file.line_count()).contains(there));
            there.is_some_and(|there| {
                place.file.text()[place.file.line_range(there)].contains(lines[other])
            })
        };
        (line.saturating_sub(REACH)..lines.len().min(line + REACH)).filter(agrees).count()
    });
    best.into_iter().fold(error, Error::at)
}

/// The text of a file in any encoding that a script may have.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    crate::source::decode("", bytes).map(|file| file.text().to_owned())
}

/// An error of the kind [`Request`](crate::ErrorKind::Request).
pub fn request(message: String) -> Error {
    Error::request(message)
}
