//! ph3sx's types, and conversions between them.

use nh_compiler::language::{ARRAY_TYPE, Scalar};

use super::sequence::{Sequence, build};
use super::text::text_of;
use super::types::{as_real, is_true};
use crate::heap::{Value, View};
use crate::stdlib::{Arguments, Named, body};
use crate::vm::{Context, Outcome};

/// No conversion goes into more levels of arrays than this.
const DEEPEST: i64 = 16;

/// Converts a value to `scalar`, or its elements, `depth` arrays down. A value that has no such
/// meaning, such as a pointer, is left as it is.
fn convert<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
    scalar: Scalar,
    depth: i64,
) -> Outcome<Value<'gc>> {
    if depth > 0 {
        let Some(old) = Sequence::of(value).filter(|_| depth <= DEEPEST) else { return Ok(value) };
        context.fuel.pay(old.len())?;
        context.heap.reserve(2 * old.len() * size_of::<Value>())?;
        let items = old
            .items()
            .map(|item| convert(context, item, scalar, depth - 1))
            .collect::<Outcome<Vec<_>>>()?;
        return build(
            context,
            scalar == Scalar::Char && depth == 1,
            items.len(),
            items.into_iter(),
        );
    }
    let Some(real) = as_real(value) else { return Ok(value) };
    Ok(match scalar {
        Scalar::Int => value.as_int().unwrap_or(real as i64).into(),
        Scalar::Float => real.into(),
        Scalar::Char => char::from_u32(real as u32).unwrap_or_default().into(),
        Scalar::Bool => is_true(value).into(),
        Scalar::String => text_of(context, value)?,
    })
}

fn to<'gc, const TYPE: i64, const DEPTH: i64>(
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    to_numbered(context, args[0], TYPE, DEPTH)
}

fn to_numbered<'gc>(
    context: &mut Context<'_, 'gc>,
    value: Value<'gc>,
    number: i64,
    depth: i64,
) -> Outcome<Value<'gc>> {
    Scalar::numbered(number).map_or(Ok(value), |scalar| convert(context, value, scalar, depth))
}

/// The value's `VAR_` constant.
fn type_number(value: Value<'_>) -> Value<'_> {
    Value::from(i64::from(match value.view() {
        View::Int(_) => Scalar::Int as u8,
        View::Float(_) => Scalar::Float as u8,
        View::Char(_) => Scalar::Char as u8,
        View::Bool(_) => Scalar::Bool as u8,
        View::String(_) => Scalar::String as u8,
        View::Array(_) => ARRAY_TYPE,
        _ => 0,
    }))
}

const INT: i64 = Scalar::Int as i64;
const FLOAT: i64 = Scalar::Float as i64;
const CHAR: i64 = Scalar::Char as i64;
const BOOL: i64 = Scalar::Bool as i64;
const STRING: i64 = Scalar::String as i64;

pub(super) const CONVERSIONS: &[Named] = &[
    body("(to int)", to::<INT, 0>),
    body("(to float)", to::<FLOAT, 0>),
    body("(convert)", |context, args| to_numbered(context, args[0], args.int(1)?, args.int(2)?)),
    body("as_int", to::<INT, 0>),
    body("as_float", to::<FLOAT, 0>),
    body("as_char", to::<CHAR, 0>),
    body("as_bool", to::<BOOL, 0>),
    body("as_string", to::<STRING, 0>),
    body("as_x", |context, args| to_numbered(context, args[0], args.int(1)?, 0)),
    body("as_int_array", to::<INT, 1>),
    body("as_float_array", to::<FLOAT, 1>),
    body("as_char_array", to::<CHAR, 1>),
    body("as_bool_array", to::<BOOL, 1>),
    body("as_x_array", |context, args| to_numbered(context, args[0], args.int(1)?, 1)),
    body("typeof", |_, args| Ok(type_number(args[0]))),
    body("ftypeof", |_, args| {
        let inward =
            std::iter::successors(Some(args[0]), |&outer| Sequence::of(outer)?.items().next());
        Ok(type_number(inward.take(DEEPEST as usize).last().unwrap_or(args[0])))
    }),
];
