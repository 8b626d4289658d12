//! Shots for bullet patterns. Once fired, a shot costs its script nothing.
//!
//! Units are Danmakufu's: pixels, ticks and degrees, with y down, so 0 is right and 90 is down. The
//! arithmetic is the same on every machine.
//!
//! **This crate is internal to `nh-bevy` and `nh-cli`. Its API may change in any release.**

mod boss_functions;
mod danmakufu;
mod encounter;
mod enemy;
mod field;
mod functions;
mod graphic;
mod laser;
mod motion;
mod saved;
mod scene;
mod sheet;
mod shot;
mod shots;
mod sprites;
mod style;

pub use enemy::{Circle, EnemyView};
pub use field::{Contact, Field, FieldFull, Player, Touch};
pub use graphic::{Graphic, Restyle, Shape, Tint};
pub use laser::Form;
pub use motion::{Approach, Axis, Change, Heading, Motion};
pub use saved::{RestoredScene, SavedScene};
pub use scene::Scene;
pub use sheet::{OwnShape, Picture, Sheet, default_hit_radius};
pub use shot::{Launch, ShotId, ShotMut};
pub use shots::Shots;
pub use sprites::{Look, Sprite};
