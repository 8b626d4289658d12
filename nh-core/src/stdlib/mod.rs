//! The bodies of nh's built-in functions. The compiler's catalogue has their parameters and
//! documentation.

mod arguments;
mod basics;
mod bodies;
mod collections;
mod copying;
mod formatting;
mod interpolation;
mod json;
mod legacy;
mod math;
mod random;
mod searching;
mod text;
mod vectors;

pub(crate) use arguments::Arguments;
pub(crate) use basics::LONGEST_MESSAGE;
pub(crate) use bodies::{Named, body, in_catalogue_order};
pub(crate) use copying::deep_copy;

/// The bodies of nh's built-ins, in groups, for [`in_catalogue_order`] to arrange.
pub(crate) const BODIES: &[&[Named]] = &[
    basics::BASICS,
    collections::COLLECTIONS,
    copying::COPYING,
    searching::SEARCHING,
    text::TEXT,
    formatting::FORMATTING,
    json::JSON,
    interpolation::INTERPOLATION,
    math::MATH,
    math::BITS,
    vectors::VECTORS,
    random::RANDOM,
    legacy::LEGACY,
];
