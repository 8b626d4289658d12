//! Shots for bullet patterns. Once fired, a shot costs its script nothing.
//!
//! Units are Danmakufu's: pixels, ticks and degrees, with y down, so 0 is right and 90 is down. The
//! arithmetic is the same on every machine.
//!
//! **This crate is internal to `nh-bevy` and `nh-cli`. Its API may change in any release.**

mod field;
mod functions;
mod graphic;
mod laser;
mod motion;
mod sheet;
mod shot;
mod sprites;
mod style;

pub use field::{Contact, Field, FieldFull, Player, Touch};
pub use functions::Shots;
pub use graphic::{Graphic, Restyle, Shape, Tint};
pub use laser::Form;
pub use motion::{Axis, Change, Heading, Motion};
pub use sheet::{OwnShape, Sheet};
pub use shot::{Launch, ShotId, ShotMut};
pub use sprites::{Look, Sprite};
