//! The news of a tick, as a script's hooks hear it.

use nh_core::IntoScript;
use nh_core::raw::{Context, Fault, Value};

use crate::play::News;

impl News {
    /// The name of the hook that hears it.
    pub fn hook(self) -> &'static str {
        match self {
            Self::PlayerHit { .. } => "on_PlayerHit",
            Self::PlayerGrazed { .. } => "on_PlayerGrazed",
            Self::PlayerBombed { .. } => "on_PlayerBombed",
            Self::EnemyDefeated { .. } => "on_EnemyDefeated",
            Self::ItemTaken(_) => "on_ItemTaken",
        }
    }
}

impl IntoScript for News {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        let (position, more): (_, &[(&str, Value<'gc>)]) = match self {
            Self::PlayerHit { position, by } | Self::PlayerGrazed { position, by } => {
                (position, &[("by", by.0.into())])
            }
            Self::PlayerBombed { position } => (position, &[]),
            Self::EnemyDefeated { position, enemy } => (position, &[("enemy", enemy.0.into())]),
            Self::ItemTaken(item) => (
                item.position,
                &[("kind", context.text(item.kind.name())), ("amount", item.amount.into())],
            ),
        };
        let fields =
            [("position", position.as_vec2().into())].into_iter().chain(more.iter().copied());
        let entries: Vec<_> = fields.map(|(name, value)| (context.name(name), value)).collect();
        context.table(&entries)
    }
}
