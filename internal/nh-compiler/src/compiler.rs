//! Runs the stages in order: parse, resolve, then either compile or check.

use std::sync::Arc;

use crate::catalogue::Family;
use crate::environment::Environment;
use crate::error::Errors;
use crate::front::{DialectHint, library_signatures};
use crate::signature::HostKind;
use crate::{Error, Program, Signature, Sources, check, compile, resolve, stack};

/// Compiles scripts for the `Vm` that it came from, on any thread.
///
/// It knows the functions, constants and limits that the VM had when it was made.
#[derive(Clone, Debug)]
pub struct Compiler(#[doc(hidden)] pub Arc<Environment>);

impl Compiler {
    /// Compiles a script that is a single file. `path` names it in errors.
    pub fn compile(&self, path: &str, source: impl AsRef<[u8]>) -> Result<Program, Error> {
        let mut sources = self.sources(path);
        sources.supply(source.as_ref());
        while sources.wanted().is_some() {
            sources.refuse("this host supplies no other files");
        }
        self.compile_sources(sources)
    }

    /// Starts gathering the script at `path` and the files that it uses. It is Danmakufu script if
    /// the path ends in `.dnh`, or in `.txt` but not `.nh.txt`.
    pub fn sources(&self, path: &str) -> Sources {
        let mut sources = Sources::new(&self.0.limits);
        sources.start_script(path);
        if let Some(dialect) = self.0.dialect.filter(|_| sources.is_danmakufu()) {
            sources.hint_dialect(DialectHint::Chosen(dialect));
        }
        sources
    }

    /// Compiles gathered files. The error holds every mistake found.
    pub fn compile_sources(&self, mut sources: Sources) -> Result<Program, Error> {
        stack::with_room(move || {
            sources.finish(&self.0).check()?;
            self.compile_parsed(&sources)
        })
    }

    fn compile_parsed(&self, sources: &Sources) -> Result<Program, Error> {
        let mut errors = sources.errors.clone();
        let resolution = resolve::resolve(sources, &self.0, &mut errors);
        errors.check()?;
        compile::compile(&resolution, sources)
    }

    /// Finds every error and warning in gathered files, without running them, and gives them in the
    /// order of the text. A declaration with a syntax error in it gets no warnings.
    pub fn check(&self, sources: Sources) -> Vec<Error> {
        stack::with_room(move || Errors::in_order(self.findings(sources)))
    }

    fn findings(&self, mut sources: Sources) -> Vec<Error> {
        let mut errors = sources.finish(&self.0);
        let is_parsed = errors.is_empty();
        if let Some(warnings) = sources.danmakufu_warnings() {
            let failure = is_parsed.then(|| self.compile_parsed(&sources).err()).flatten();
            return [errors.take(), Vec::from_iter(failure), warnings].concat();
        }
        let mut unresolved = Errors::default();
        let resolution = resolve::resolve(&sources, &self.0, &mut unresolved);
        let mut warnings = [check::warnings(&resolution), sources.data_warnings()].concat();
        warnings.retain(|warning| {
            warning.location().is_none_or(|at| unresolved.on_line(at).next().is_none())
        });
        if !is_parsed {
            return check::merge_with_syntax_errors(&sources, errors, unresolved, warnings);
        }
        if unresolved.is_empty()
            && let Err(error) = compile::compile(&resolution, &sources)
        {
            errors.push(error);
        }
        [errors.take(), unresolved.take(), warnings].concat()
    }

    /// The built-in functions, in groups, each with its title.
    pub fn builtins() -> Vec<(&'static str, Vec<Signature>)> {
        let mut groups = Family::Nh.signatures();
        groups.insert(3, ("Functions that take a function", library_signatures()));
        groups
    }

    /// The functions that the host has registered, in the order that it registered them.
    pub fn host_functions(&self) -> impl Iterator<Item = &Signature> {
        self.0.functions.iter().filter(|function| function.kind == HostKind::Function)
    }
}
