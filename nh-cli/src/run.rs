//! `nh run`: runs a script in the terminal until no task is left.

use std::process::ExitCode;
use std::rc::Rc;
use std::time::Instant;

use nh_core::raw::{self, Hook};
use nh_core::{Error, ErrorKind, Limits, Printed, ScriptId, Task, Vm};
use nh_engine::Engine;

use crate::arguments::{Run, Settings};
use crate::engine_root::EngineRoot;
use crate::{Outcome, files, output, profile};

/// A VM for the terminal. It knows the engine's functions, so that a game's files compile and its
/// logic can be tested, but it has only shots to give them: no canvas or input.
pub(crate) fn terminal_vm(settings: &Settings) -> Result<Terminal, Error> {
    let mut limits = Limits::default();
    (limits.fuel_per_frame, limits.log_lines_per_frame) = (None, None);
    limits.memory_bytes = 1 << 30;

    let (mut vm, started) = (Vm::new(), Instant::now());
    let engine = Engine::install(&mut vm);
    for function in vm.compiler().host_functions() {
        vm.withhold(
            function.name(),
            "it needs a game around it: use `nh play`, with `--headless` for no window",
        );
    }
    engine.register_shots(&mut vm);
    vm.set_limits(settings.adjust(limits))
        .on_print(|_, line| output::print(line))
        .set_clock(move || started.elapsed().as_millis() as i64)
        .set_difficulty(settings.difficulty())?;
    settings.prepare(&mut vm);
    Ok(Terminal { vm, engine })
}

/// The VM that `run` and `repl` use, with the engine that holds its shots.
pub(crate) struct Terminal {
    pub(crate) vm: Vm,
    engine: Engine,
}

impl Terminal {
    /// Goes on to the next tick in which something happens.
    pub(crate) fn tick(&mut self, script: ScriptId) {
        if self.engine.shots().scene().is_still() && !self.engine.fights().of(0).is_on() {
            raw::skip_idle_ticks(&mut self.vm, script);
        }
        self.vm.tick_script(script);
        self.engine.fights().tick_scenes(&mut Vec::new());
    }
}

/// Shows the errors of tasks, and any warnings. Gives `true` if there was an error.
pub(crate) fn report_errors(vm: &mut Vm) -> bool {
    let errors = vm.take_errors();
    errors.iter().for_each(output::report);
    errors.iter().any(|error| error.kind() != ErrorKind::Warning)
}

pub(crate) fn run(arguments: &Run) -> Outcome {
    let mut terminal = terminal_vm(&arguments.settings)?;
    terminal.vm.set_profiling(arguments.profile);
    let outcome = run_in(&mut terminal, arguments);
    if arguments.profile && outcome.is_ok() {
        profile::report(&terminal.vm.take_profile());
    }
    outcome
}

fn run_in(terminal: &mut Terminal, arguments: &Run) -> Outcome {
    let (compiler, root) = (terminal.vm.compiler(), arguments.root.as_deref());
    terminal.engine.fights().host().files = Some(Rc::new(EngineRoot::of(&arguments.file, root)));
    let program = compiler.compile_sources(files::gather(&compiler, &arguments.file, root))?;
    if !program.is_danmakufu() && !program.has_function(Hook::Main.name()) {
        let is_game = Hook::OF_A_GAME.iter().any(|hook| program.has_function(hook.name()));
        let help = if is_game {
            "this is a game, so use `nh play`"
        } else {
            "put statements in `#main() > … <`"
        };
        let message = format!("`{}` has no `main` to run", arguments.file.display());
        return Err(Error::runtime(message).with_help(help).into());
    }

    program.warnings().iter().for_each(output::report);
    raw::danmakufu::dialect_note(&program).into_iter().for_each(output::report);
    raw::danmakufu::ignored_summary(&program).into_iter().for_each(output::report);
    let loaded = terminal.vm.load(&program);
    let mut has_failed = report_errors(&mut terminal.vm);
    let script = loaded?;
    let main = (!program.is_danmakufu())
        .then(|| terminal.vm.start(script, Hook::Main.name(), ()))
        .transpose()?;
    loop {
        has_failed |= report_errors(&mut terminal.vm);
        match (terminal.vm.is_running(script), has_failed, &main) {
            (true, ..) => output::flush(),
            (false, true, _) => return Ok(ExitCode::FAILURE),
            (false, false, Some(main)) => return Ok(exit_code(&mut terminal.vm, main)),
            (false, false, None) => return Ok(ExitCode::SUCCESS),
        }
        terminal.tick(script);
    }
}

/// The exit status: the low byte of the int that `main` returned, or 0 if it returned anything
/// else.
fn exit_code(vm: &mut Vm, main: &Task) -> ExitCode {
    // Of the values that count as numbers, only an int prints as one and converts to the same.
    let number = vm.result::<i64>(main).ok().flatten();
    let int = number.filter(|n| {
        vm.result::<Printed>(main).is_ok_and(|text| text.is_some_and(|text| *text == n.to_string()))
    });
    ExitCode::from(int.unwrap_or(0) as u8)
}
