//! Decides which dialect a Danmakufu script is read in.

use crate::environment::Environment;
use crate::language::Language;
use crate::syntax::danmakufu::{Pasted, sign_of_sx};

/// What a host knows of a script's dialect, beyond the script's own text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DialectHint {
    /// Its header and its text decide.
    #[default]
    None,
    /// The engine at the script's root is ph3sx.
    SxEngine,
    /// A script of this dialect has loaded it, so its header does not count.
    LoadedBy(Language),
    /// The user has named this one, or a snapshot holds it.
    Chosen(Language),
    /// The header alone decides.
    Header,
}

impl DialectHint {
    /// The dialect for a script whose header says `by_header`, and for ph3sx the reason.
    pub(super) fn decide(
        self,
        by_header: Language,
        script: &Pasted,
        environment: &Environment,
    ) -> (Language, Option<String>) {
        match (self, by_header) {
            (Self::Chosen(language), _) | (Self::Header, language) => (language, None),
            (Self::SxEngine, Language::Ph3) => {
                (Language::Ph3sx, Some("the engine at its root".to_owned()))
            }
            (Self::LoadedBy(Language::Ph3), _) | (Self::None, Language::Ph3) => {
                match sign_of_sx(script, environment) {
                    Some((sign, at)) => (
                        Language::Ph3sx,
                        Some(format!("{sign} at {}:{}", at.file.path(), at.line())),
                    ),
                    None => (Language::Ph3, None),
                }
            }
            (Self::LoadedBy(language), _) | (_, language) => (language, None),
        }
    }
}

/// Whether a file of this name, at a game's root, shows that its engine is ph3sx.
pub fn is_sx_engine(file_name: &str) -> bool {
    let name = file_name.to_ascii_lowercase();
    name.contains("ph3sx") && name.ends_with(".exe")
}
