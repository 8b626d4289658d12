//! Writes a file all at once.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Writes `text` to a temporary file and renames that over `file`. So whenever the process is
/// stopped, the file is either the old one or the new one, whole.
pub fn replace_file(file: &Path, text: &str) -> io::Result<()> {
    // A link stays a link, and a device or a pipe is not a file to replace.
    let file = file.canonicalize().unwrap_or_else(|_| file.to_owned());
    if file.exists() && !file.is_file() {
        return fs::write(file, text);
    }
    let draft = file.with_added_extension(format!("{}.tmp", std::process::id()));
    let write = || {
        let mut written = File::create(&draft)?;
        written.write_all(text.as_bytes())?;
        written.sync_all()?;
        fs::rename(&draft, &file)
    };
    write().inspect_err(|_| _ = fs::remove_file(&draft))
}
