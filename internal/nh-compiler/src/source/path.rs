//! Gives every spelling of a path one form, without touching a file system.

/// Uses `/` throughout and removes `.` and inner `..` parts. Leading `..` parts stay: whether a
/// script may reach there is for the host to say.
pub fn normalize_path(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    let root = if path.starts_with(['/', '\\']) { "/" } else { "" };
    format!("{root}{}", parts.join("/"))
}

/// The file that `@use "written"` means inside `user`, or `None` unless it is a relative path.
pub fn resolve_use(user: &str, written: &str) -> Option<String> {
    // A colon starts a drive or another asset source.
    if written.is_empty() || written.starts_with(['/', '\\']) || written.contains([':', '\0']) {
        return None;
    }
    Some(normalize_path(&format!("{}{written}", folder_of(user))))
}

/// The folder of a normalised path, ending in `/`.
pub fn folder_of(path: &str) -> &str {
    path.rfind('/').map_or("./", |slash| &path[..=slash])
}

#[cfg(test)]
mod tests {
    use super::resolve_use;

    #[test]
    fn spellings_of_one_file_agree() {
        for written in ["b.nh", "./b.nh", "../mods/b.nh", "x/../b.nh", ".\\b.nh", "x//..//b.nh"] {
            assert_eq!(resolve_use("mods/a.nh", written).as_deref(), Some("mods/b.nh"));
        }
        assert_eq!(resolve_use("a.nh", "../../b.nh").as_deref(), Some("../../b.nh"));
    }

    #[test]
    fn only_relative_paths_resolve() {
        for written in ["", "/b.nh", "\\\\server\\b.nh", "C:\\b.nh", "embedded://b.nh"] {
            assert_eq!(resolve_use("a.nh", written), None);
        }
    }
}
