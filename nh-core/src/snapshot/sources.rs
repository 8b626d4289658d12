//! Compiles the text in a snapshot.

use nh_compiler::front::{DialectHint, library_text};
use nh_compiler::language::Language;

use super::damaged;
use super::format::Source;
use crate::vm::{ModId, Vm};
use crate::{Compiler, Error, Program};

impl Source {
    /// The program for this text, with the mod that it is compiled for. That is `of_mod` if it is
    /// known. The code of a script that has ended never runs, so any mod that can compile it will do.
    pub(super) fn program(
        &self,
        vm: &Vm,
        of_mod: Option<ModId>,
    ) -> Result<(Program, ModId), Error> {
        let compiled = |id| self.program_for(vm, id).map(|program| (program, id));
        compiled(of_mod.unwrap_or_default()).or_else(|error| {
            let others = (1..=vm.host.mods.len()).map(ModId).filter(|_| of_mod.is_none());
            others.flat_map(compiled).next().ok_or(error)
        })
    }

    /// A program that is loaded already if it has the same text, or else a newly compiled one.
    fn program_for(&self, vm: &Vm, of_mod: ModId) -> Result<Program, Error> {
        let library = self.library.as_deref().filter(|&text| text != library_text());
        let has_text = |program: &Program| {
            let files = program.0.files.iter().map(|file| (file.path(), file.text()));
            let is_in_dialect =
                self.dialect.as_ref().is_none_or(|name| name == program.0.language.name());
            library.is_none()
                && is_in_dialect
                && files.eq(self.files.iter().map(|(path, text)| (&**path, &**text)))
        };
        let loaded = vm.read(|world| {
            world
                .modules
                .iter()
                .filter(|(module, _)| module.of_mod == of_mod)
                .map(|(module, _)| &module.program)
                .find(|program| has_text(program))
                .cloned()
        });
        loaded.map_or_else(|| self.compile(&vm.compiler_for(of_mod), library), Ok)
    }

    /// Compiles the saved files, reading no others. `library` is the saved text of the built-ins
    /// that are written in nh, if it differs from this release's.
    fn compile(&self, compiler: &Compiler, library: Option<&str>) -> Result<Program, Error> {
        let (own, _) = self.files.first().ok_or_else(|| damaged("a script has no file"))?;
        let mut sources = compiler.sources(own);
        let dialect =
            Language::DIALECTS.into_iter().find(|it| Some(it.name()) == self.dialect.as_deref());
        sources.hint_dialect(dialect.map_or(DialectHint::Header, DialectHint::Chosen));
        sources.expect_saved_text(library).map_err(refusal)?;
        while let Some(wanted) = sources.wanted() {
            let exact = self.files.iter().find(|(path, _)| path == wanted);
            let alike =
                || self.files.iter().find(|(path, _)| path.to_lowercase() == wanted.to_lowercase());
            match exact.or_else(|| alike().filter(|_| sources.ignores_case())) {
                Some((path, text)) => {
                    sources.respell(path);
                    sources.supply(format!("\u{feff}{text}").as_bytes());
                }
                None if sources.ignores_case() => {
                    sources.refuse("it was missing when the game was saved")
                }
                // The wanted path was a second name for one of the saved files.
                None => sources.same_as(own),
            }
        }
        compiler.compile_sources(sources).map_err(refusal)
    }
}

fn refusal(error: Error) -> Error {
    let (file, line) = (error.file().unwrap_or_default(), error.line().unwrap_or_default());
    damaged(format!("the script in it does not compile: {file}:{line}: {}", error.message()))
}
