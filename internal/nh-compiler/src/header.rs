//! What the `#` lines at the top of a Danmakufu script say.

/// What a Danmakufu script is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ScriptKind {
    /// One attack of a boss.
    #[default]
    Single,
    /// A boss with several attacks.
    Plural,
    Stage,
    /// The menus around a game.
    Package,
    Player,
}

/// The header of a script's own file. Paths are as they are written.
#[derive(Clone, Debug, Default)]
pub struct Header {
    /// The kind that `#TouhouDanmakufu` names, if the file has that line.
    pub kind: Option<ScriptKind>,
    pub id: Option<String>,
    pub title: Option<String>,
    pub text: Option<String>,
    pub image: Option<String>,
    pub replay_name: Option<String>,
    pub system: Option<String>,
    pub background: Option<String>,
    pub music: Option<String>,
    pub players: Vec<String>,
}

impl Header {
    /// Takes in the line `#word[value]`.
    pub(crate) fn add(&mut self, word: &str, value: &str) {
        const MOST_PLAYERS: usize = 64;
        let mut strings = value.split('"').skip(1).step_by(2).map(str::to_owned);
        let field = match word {
            "TouhouDanmakufu" | "東方弾幕風" => {
                return self.kind = Some(match &*value.trim().to_ascii_lowercase() {
                    "plural" => ScriptKind::Plural,
                    "stage" => ScriptKind::Stage,
                    "package" => ScriptKind::Package,
                    "player" => ScriptKind::Player,
                    _ => ScriptKind::Single,
                });
            }
            "Player" => return self.players = strings.take(MOST_PLAYERS).collect(),
            "ID" => &mut self.id,
            "Title" => &mut self.title,
            "Text" => &mut self.text,
            "Image" => &mut self.image,
            "ReplayName" => &mut self.replay_name,
            "System" => &mut self.system,
            "Background" => &mut self.background,
            "BGM" => &mut self.music,
            _ => return,
        };
        *field = strings.next().filter(|text| !text.is_empty());
    }
}
