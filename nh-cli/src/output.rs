//! Standard output for what scripts print, and standard error for the rest.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

use nh_core::escape_controls;

/// Standard output, buffered for speed. A background thread flushes it regularly, so that the last
/// words of a script that then hangs are seen.
static STDOUT: LazyLock<Mutex<BufWriter<Stdout>>> = LazyLock::new(|| {
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(Duration::from_millis(50));
            flush();
        }
    });
    Mutex::new(BufWriter::new(io::stdout()))
});

static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());

fn write(action: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
    match action(&mut STDOUT.lock().unwrap_or_else(PoisonError::into_inner)) {
        Ok(()) => {}
        // The reader, such as `head`, has had enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
        Err(error) => {
            _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
            std::process::exit(1);
        }
    }
}

/// Prints a line to standard output. A file or a pipe gets the text as it is; for a terminal,
/// control characters are escaped so that it does not obey them.
pub(crate) fn print(text: &str) {
    write(|out| {
        if *IS_TERMINAL {
            text.split('\n').try_for_each(|line| writeln!(out, "{}", escape_controls(line)))
        } else {
            writeln!(out, "{text}")
        }
    });
}

pub(crate) fn flush() {
    write(Write::flush);
}

/// Writes to standard error, after whatever was printed before.
pub(crate) fn report(message: impl Display) {
    flush();
    _ = writeln!(io::stderr(), "{message}");
}
