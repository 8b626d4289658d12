//! `nh check`: lists every error and warning, without running anything.

use std::collections::HashSet;
use std::process::ExitCode;

use nh_core::{Error, ErrorKind, Vm};
use nh_engine::Engine;
use serde::Serialize;

use crate::arguments::Check;
use crate::{Outcome, files, output};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
enum Severity {
    Error,
    Warning,
}

/// One element of the `--json` array. Fields may be added, but these stay.
#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Finding {
    severity: Severity,
    file: String,
    line: Option<usize>,
    column: Option<usize>,
    message: String,
    help: Option<String>,
}

impl Finding {
    fn new(error: &Error, checked_file: &str) -> Self {
        Self {
            severity: if error.kind() == ErrorKind::Warning {
                Severity::Warning
            } else {
                Severity::Error
            },
            file: error.file().unwrap_or(checked_file).to_owned(),
            line: error.line(),
            column: error.column(),
            message: error.message().to_owned(),
            help: error.help().map(str::to_owned),
        }
    }
}

pub(crate) fn check(arguments: &Check) -> Outcome {
    let mut vm = Vm::new();
    Engine::install(&mut vm);
    crate::arguments::Dialect::choose(arguments.dialect, &mut vm);
    let compiler = vm.compiler();
    let gathered: Vec<_> = arguments
        .files
        .iter()
        .map(|file| (file, files::gather(&compiler, file, arguments.root.as_deref())))
        .collect();

    // `nh check *.nh` also names files that other scripts use. Such a part makes sense only within
    // its program, so it is not checked alone.
    let mut programs: Vec<_> = gathered.iter().collect();
    programs.sort_by_key(|(_, sources)| std::cmp::Reverse(sources.files().count()));
    let mut covered = HashSet::new();
    let parts: HashSet<_> = programs
        .iter()
        .filter_map(|(file, sources)| {
            let is_part = sources.files().next().is_some_and(|own| covered.contains(own));
            covered.extend(sources.files().skip(1).map(str::to_owned));
            is_part.then_some(*file)
        })
        .collect();

    let (mut findings, mut seen) = (Vec::new(), HashSet::new());
    for (file, sources) in gathered.iter().filter(|(file, _)| !parts.contains(file)) {
        for error in compiler.check(sources.clone()) {
            let finding = Finding::new(&error, &file.to_string_lossy());
            if seen.insert(finding.clone()) {
                findings.push(finding);
                if !arguments.json {
                    output::report(format_args!("{error}\n"));
                }
            }
        }
    }

    let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
    if arguments.json {
        output::print(&serde_json::to_string(&findings)?);
    } else if !findings.is_empty() {
        let counts = [(errors, "error"), (findings.len() - errors, "warning")];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let counts = counts
            .map(|(count, noun)| format!("{count} {noun}{}", if *count == 1 { "" } else { "s" }));
        output::report(counts.collect::<Vec<_>>().join(", "));
    }
    Ok(if errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
