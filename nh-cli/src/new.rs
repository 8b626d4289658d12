//! `nh new`: a folder with a script to start from.

use std::fs;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use nh_core::Error;

use crate::arguments::{New, Template};
use crate::files::describe;
use crate::{Outcome, output};

pub(crate) fn new(arguments: &New) -> Outcome {
    let text = match arguments.template {
        Template::Pattern => include_str!("../templates/pattern.nh"),
        Template::Stage => include_str!("../templates/stage.nh"),
        Template::Game => include_str!("../templates/game.nh"),
    };
    let (folder, file) = (&arguments.folder, arguments.folder.join("main.nh"));
    fs::create_dir_all(folder).map_err(|error| {
        Error::runtime(format!(
            "cannot make the folder `{}`: {}",
            folder.display(),
            describe(&error)
        ))
    })?;
    fs::File::create_new(&file).and_then(|mut new| new.write_all(text.as_bytes())).map_err(
        |error| {
            let cannot =
                |why: &str| Error::runtime(format!("cannot make `{}`: {why}", file.display()));
            match error.kind() {
                ErrorKind::AlreadyExists => {
                    cannot("it is there already").with_help("choose another folder")
                }
                _ => cannot(&describe(&error)),
            }
        },
    )?;
    let path = file.display().to_string();
    let quote = if path.contains(char::is_whitespace) { "\"" } else { "" };
    output::report(format!(
        "made {path}; play it, and edit it while it runs:\n\n    nh play {quote}{path}{quote}"
    ));
    Ok(ExitCode::SUCCESS)
}
