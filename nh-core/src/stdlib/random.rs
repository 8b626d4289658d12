//! Random numbers.

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::Value;
use crate::vm::Random;

pub(super) const RANDOM: &[Named] = &[
    body("rng_seed", |context, args| {
        context.state.random = Random::seeded(args.int(0)? as u32);
        Ok(Value::NIL)
    }),
    body("rng_int", |context, args| {
        let (low, count) = match (args.int(0)?, args.len()) {
            (count, 1) => (0, count),
            (low, _) => (low, args.int(1)?.saturating_sub(low).saturating_add(1)),
        };
        Ok(low.wrapping_add(context.state.random.below(count)).into())
    }),
    body("rng_float", |context, _| Ok(context.state.random.fraction().into())),
];
