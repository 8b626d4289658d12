//! `nh repl`: runs statements and declarations as they are typed.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

use nh_core::{Error, Printed, Session};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::arguments::Settings;
use crate::files::Files;
use crate::run::{Terminal, report_errors, terminal_vm};
use crate::{Outcome, output};

/// An entry that is still running after this many ticks goes on in the background.
const MOST_TICKS: usize = 100_000;

pub(crate) fn repl(settings: &Settings) -> Outcome {
    let mut terminal = terminal_vm(settings)?;
    // An endless loop should cost a few seconds, not the whole session.
    let mut limits = terminal.vm.limits().clone();
    limits.fuel_per_frame.get_or_insert(1_000_000_000);
    terminal.vm.set_limits(limits);

    let is_interactive = std::io::stdin().is_terminal();
    let history = history_file().filter(|_| is_interactive);
    let mut editor = DefaultEditor::new()?;
    if is_interactive {
        output::report(
            "nh. Type statements or declarations; `/wait/n` lets tasks run; Ctrl-D leaves.",
        );
        // There is no history file the first time, so a failure is ignored.
        _ = history.as_ref().map(|file| editor.load_history(file));
    }

    let (mut session, mut files) = (Session::default(), Files::default());
    while let Some(text) = read_entry(&mut editor, is_interactive)? {
        if text.trim().is_empty() {
            continue;
        }
        editor.add_history_entry(&text)?;
        // A history that cannot be saved is no reason to stop.
        _ = history.as_ref().map(|file| editor.append_history(file));
        if let Err(error) = evaluate(&mut terminal, &mut session, &mut files, &text) {
            output::report(error);
        }
        output::flush();
    }
    Ok(ExitCode::SUCCESS)
}

fn history_file() -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(".nh_history"))
}

/// Reads lines until they make a whole entry. Gives an empty entry at Ctrl-C, and `None` at the end
/// of the input.
fn read_entry(
    editor: &mut DefaultEditor,
    is_interactive: bool,
) -> Result<Option<String>, ReadlineError> {
    let mut text = String::new();
    loop {
        let prompt = match (is_interactive, text.is_empty()) {
            (false, _) => "",
            (true, true) => "nh> ",
            (true, false) => "... ",
        };
        match editor.readline(prompt) {
            Ok(line) => text += &line,
            Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
            Err(ReadlineError::Eof) => return Ok(Some(text).filter(|text| !text.is_empty())),
            Err(error) => return Err(error),
        }
        if !Session::is_unfinished(&text) {
            return Ok(Some(text));
        }
        text.push('\n');
    }
}

/// Runs one entry, ticking until it ends or `MOST_TICKS` have passed, and prints its value if it
/// has one.
fn evaluate(
    terminal: &mut Terminal,
    session: &mut Session,
    files: &mut Files,
    text: &str,
) -> Result<(), Error> {
    let entered = session.enter(&mut terminal.vm, text, |sources| files.supply(sources));
    report_errors(&mut terminal.vm);
    let task = entered?;
    for _ in 0..MOST_TICKS {
        let Some(script) = session.script().filter(|_| !terminal.vm.has_ended(&task)) else {
            break;
        };
        terminal.tick(script);
        report_errors(&mut terminal.vm);
    }
    if !terminal.vm.has_ended(&task) {
        output::report(format_args!(
            "still running after {MOST_TICKS} ticks; it goes on whenever you wait"
        ));
    } else if let Some(value) = terminal.vm.result::<Option<Printed>>(&task)?.flatten() {
        output::print(&value);
    }
    Ok(())
}
