//! Shots for bullet patterns. Once fired, a shot costs its script nothing.
//!
//! Units are Danmakufu's: pixels, ticks and degrees, with y down, so 0 is right and 90 is down. The
//! arithmetic is the same on every machine.
//!
//! **This crate is internal to nh. Its API may change in any release.**

mod boss_functions;
mod declare;
mod encounter;
mod enemy;
mod field;
mod following;
mod foresight;
mod functions;
mod graphic;
mod ids;
mod laser;
mod motion;
mod news;
mod play;
mod register;
mod saved;
mod scene;
mod sheet;
mod sheet_functions;
mod shot;
mod shots;
mod sprites;
mod stage_functions;
mod style;

pub use encounter::{Encounter, Event, TICKS_PER_SECOND, Timer};
pub use enemy::{Circle, Enemy, EnemyView};
pub use field::{Contact, Field, FieldFull, Player, Touch};
pub use foresight::{HitShape, Hitter, Trail};
pub use functions::FUEL_PER_SHOT;
pub use graphic::{Graphic, Restyle, Scale, Shape, Tint};
pub use ids::{ObjectId, Owner, ShotId};
pub use laser::Form;
pub use motion::{Approach, Axis, Change, Heading, Motion, bearing, direction};
pub use play::{Item, ItemKind, News, Play};
pub use register::{owns, register};
pub use saved::{RestoredScene, SavedScene};
pub use scene::{Object, ObjectKind, Offspring, Scene};
pub use sheet::{Blend, Manner, OwnShape, Picture, Sheet, default_hit_radius};
pub use shot::{Launch, ShotMut};
pub use shots::Shots;
pub use sprites::{Look, ShotView, Sprite};
