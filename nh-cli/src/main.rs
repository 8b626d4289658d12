//! The `nh` command. Script output goes to standard output, and all else to standard error.

mod arguments;
mod check;
mod engine_root;
mod files;
mod new;
mod output;
#[cfg(feature = "play")]
mod play;
mod profile;
mod repl;
mod run;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::Command;

fn main() -> ExitCode {
    let status = match Command::parse() {
        Command::Run(arguments) => run::run(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::New(arguments) => new::new(&arguments),
        Command::Repl(settings) => repl::repl(&settings),
        #[cfg(feature = "play")]
        Command::Play(arguments) => play::play(&arguments),
        #[cfg(not(feature = "play"))]
        Command::Play(_) => Err("error: this `nh` was built without `play`\n\
                                 help: build it with its default features"
            .into()),
    };
    output::flush();
    status.unwrap_or_else(|error| {
        output::report(error);
        ExitCode::FAILURE
    })
}

/// How a command ends. An error is a whole report, ready to show.
type Outcome = Result<ExitCode, Box<dyn std::error::Error>>;
