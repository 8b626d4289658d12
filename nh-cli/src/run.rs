//! `nh run`.

use std::process::ExitCode;
use std::time::Instant;

use nh_core::{Error, Limits, Printed, Task, Vm};
use nh_engine::Engine;

use crate::arguments::{Run, Settings};
use crate::{Outcome, files, output};

/// A VM for the terminal. It knows the engine's functions, so that a game's files compile and its
/// logic can be tested, but it has no canvas or input to give them.
pub(crate) fn terminal_vm(settings: &Settings) -> Result<Vm, Error> {
    let mut limits = Limits::default();
    (limits.fuel_per_frame, limits.log_lines_per_frame) = (None, None);
    limits.memory_bytes = 1 << 30;

    let (mut vm, started) = (Vm::new(), Instant::now());
    Engine::install(&mut vm);
    for function in vm.compiler().host_functions() {
        vm.withhold(
            function.name(),
            "it needs a game around it: use `nh play`, with `--headless` for no window",
        );
    }
    vm.set_limits(settings.adjust(limits))
        .on_print(|_, line| output::print(line))
        .set_clock(move || started.elapsed().as_millis() as i64)
        .set_difficulty(settings.difficulty())?;
    Ok(vm)
}

/// Shows the errors of tasks, and gives whether there were any.
pub(crate) fn report_errors(vm: &mut Vm) -> bool {
    let errors = vm.take_errors();
    errors.iter().for_each(output::report);
    !errors.is_empty()
}

pub(crate) fn run(arguments: &Run) -> Outcome {
    let mut vm = terminal_vm(&arguments.settings)?;
    let compiler = vm.compiler();
    let program = compiler.compile_sources(files::gather(&compiler, &arguments.file))?;
    if !program.has_function("main") {
        let is_game = ["game_init", "game_tick", "game_update", "game_render"]
            .iter()
            .any(|hook| program.has_function(hook));
        let help = if is_game {
            "this is a game, so use `nh play`"
        } else {
            "put statements in `#main() > … <`"
        };
        let message = format!("`{}` has no `main` to run", arguments.file.display());
        return Err(Error::runtime(message).with_help(help).into());
    }

    let loaded = vm.load(&program);
    let mut has_failed = report_errors(&mut vm);
    let script = loaded?;
    let main = vm.start(script, "main", ())?;
    loop {
        has_failed |= report_errors(&mut vm);
        if vm.task_count(script) == 0 {
            return Ok(if has_failed { ExitCode::FAILURE } else { exit_code(&mut vm, &main) });
        }
        output::flush();
        vm.skip_idle_ticks(script);
        vm.tick_script(script);
    }
}

fn exit_code(vm: &mut Vm, main: &Task) -> ExitCode {
    // Of the values that count as numbers, only an int prints as one and converts to the same.
    let number = vm.result::<i64>(main).ok().flatten();
    let int = number.filter(|n| {
        vm.result::<Printed>(main).is_ok_and(|text| text.is_some_and(|text| *text == n.to_string()))
    });
    ExitCode::from(int.unwrap_or(0) as u8)
}
