//! Random numbers.

use std::f64::consts::TAU;

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::{Array, Table, Value, View};
use crate::vm::access::frozen;
use crate::vm::{Context, Fault, Outcome, Random};

pub(super) const RANDOM: &[Named] = &[
    body("rng_seed", |context, args| {
        context.state.random = Random::seeded(args.int(0)? as u32);
        Ok(Value::NIL)
    }),
    body("rng_reseed", |context, args| {
        // The first word keeps the kinds of seed apart.
        context.state.random = match args[0].as_text() {
            Some(text) => {
                context.fuel.pay(text.len())?;
                Random::mixed([1].into_iter().chain(text.bytes().map(u64::from)))
            }
            None => {
                let number = args.typed(0, "a number or a string", Value::as_number)?;
                Random::mixed(
                    number.exact_int().map_or([2, number.to_float().to_bits()], |n| [3, n as u64]),
                )
            }
        };
        Ok(Value::NIL)
    }),
    body("rng_randomize", |context, _| {
        context.state.random = context.state.random.randomized(context.host.seeding);
        Ok(Value::NIL)
    }),
    body("rng_int", |context, args| {
        let (low, count) = match (args.int(0)?, args.len()) {
            (count, 1) => (0, count.into()),
            (low, _) => (low, i128::from(args.int(1)?) - i128::from(low) + 1),
        };
        Ok(low.wrapping_add_unsigned(context.state.random.below(count)).into())
    }),
    body("rng_float", |context, args| {
        let (low, high) = match args.len() {
            0 => (0.0, 1.0),
            1 => (0.0, args.float(0)?),
            _ => (args.float(0)?, args.float(1)?),
        };
        let drawn = low + (high - low) * context.state.random.fraction();
        // Rounding can reach the end of a range that is narrow for its size.
        Ok(if drawn == high { low } else { drawn }.into())
    }),
    body("rng_normal", |context, args| {
        let (mean, deviation, random) = (args.float(0)?, args.float(1)?, &mut context.state.random);
        // The Box-Muller transform. A fraction is never 0, so its logarithm is finite.
        let radius = (-2.0 * libm::log(random.fraction())).sqrt();
        Ok((mean + deviation * radius * libm::cos(TAU * random.fraction())).into())
    }),
    body("rng_weighted", weighted),
    body("choose", |context, args| {
        let random = &mut context.state.random;
        let chosen = match args[0].view() {
            View::Array(array) => array.get(random.index(array.len())),
            View::String(string) => string.char_at(random.index(string.len())).map(Value::from),
            _ => return Err(args.wrong(0, "an array or a string")),
        };
        Ok(chosen.unwrap_or(Value::ZERO))
    }),
    body("shuffle", |context, args| {
        let items = args.array(0)?.writable().ok_or_else(|| frozen("array"))?;
        context.fuel.pay(2 * items.len())?;
        for last in (1..items.len()).rev() {
            items.swap(context.heap.mc, last, context.state.random.index(last + 1));
        }
        Ok(args[0])
    }),
];

fn weighted<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (array, table) = (args[0].as_array(), args[0].as_table());
    let len = array.map(Array::len).or(table.map(Table::len));
    context.fuel.pay(2 * len.ok_or_else(|| args.wrong(0, "an array or a table"))?)?;
    let entries = || {
        let elements =
            array.into_iter().flat_map(Array::iter).enumerate().map(|(at, it)| (at.into(), it));
        elements
            .chain(table.into_iter().flat_map(Table::entries))
            .map(|(key, it)| (key, it.as_f64().unwrap_or(f64::NAN)))
    };
    let total: f64 =
        entries().map(|(_, weight)| if weight >= 0.0 { weight } else { f64::NAN }).sum();
    if !(total.is_finite() && total > 0.0) {
        return Err(Fault::new(
            "these weights give nothing a chance",
            "each must be a finite number from 0 up, and one must be above 0",
        ));
    }
    let (mut left, mut chosen) = (context.state.random.fraction() * total, Value::NIL);
    for (key, weight) in entries().filter(|entry| entry.1 > 0.0) {
        (chosen, left) = (key, left - weight);
        if left < 0.0 {
            break;
        }
    }
    Ok(chosen)
}
