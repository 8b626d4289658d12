//! nh's arithmetic, on values of any type.

use std::ops::{Add, Div, Mul, Sub};

use glam::{Vec2, Vec3};
use nh_compiler::language::Arithmetic;

use super::context::Context;
use super::{Fault, Outcome};
use crate::heap::{Array, Str, Value, View};

pub(crate) fn arithmetic<'gc>(
    context: &Context<'_, 'gc>,
    op: Arithmetic,
    a: Value<'gc>,
    b: Value<'gc>,
) -> Outcome<Value<'gc>> {
    if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
        let help = "test the divisor first, or divide floats";
        return a.apply(op, b).map(Value::from).ok_or_else(|| Fault::new("division by zero", help));
    }
    let scale = |value: Value| {
        let scales = matches!(op, Arithmetic::Multiply | Arithmetic::Divide);
        value.as_number().filter(|_| scales).map(|number| number.to_float() as f32)
    };
    let result = match (a.view(), b.view()) {
        (View::Vec2(a), View::Vec2(b)) => componentwise(op, a, b),
        (View::Vec3(a), View::Vec3(b)) => componentwise(op, a, b),
        (View::Vec2(a), _) => scale(b).and_then(|b| componentwise(op, a, Vec2::splat(b))),
        (View::Vec3(a), _) => scale(b).and_then(|b| componentwise(op, a, Vec3::splat(b))),
        (_, View::Vec2(b)) => scale(a).and_then(|a| componentwise(op, Vec2::splat(a), b)),
        (_, View::Vec3(b)) => scale(a).and_then(|a| componentwise(op, Vec3::splat(a), b)),
        (View::String(a), View::String(b)) if op == Arithmetic::Add => {
            Some(Str::concat(&context.heap, a, b)?.into())
        }
        (View::String(a), View::Char(b)) if op == Arithmetic::Add => {
            Some(a.followed_by(&context.heap, b.encode_utf8(&mut [0; 4]))?.into())
        }
        (View::Char(a), View::String(b)) if op == Arithmetic::Add => {
            Some(b.preceded_by(&context.heap, a.encode_utf8(&mut [0; 4]))?.into())
        }
        (View::Array(a), View::Array(b)) if op == Arithmetic::Add => {
            Some(Array::collect(&context.heap, a.len() + b.len(), a.iter().chain(b.iter()))?.into())
        }
        _ => None,
    };
    result.ok_or_else(|| mismatch(op, a, b))
}

fn componentwise<'gc, V>(op: Arithmetic, a: V, b: V) -> Option<Value<'gc>>
where
    V: Add<Output = V> + Sub<Output = V> + Mul<Output = V> + Div<Output = V> + Into<Value<'gc>>,
{
    match op {
        Arithmetic::Add => Some((a + b).into()),
        Arithmetic::Subtract => Some((a - b).into()),
        Arithmetic::Multiply => Some((a * b).into()),
        Arithmetic::Divide => Some((a / b).into()),
        _ => None,
    }
}

/// The message for an operator that does not take two types, each given as in "an int".
pub(crate) fn refusal(op: Arithmetic, left: &str, right: &str) -> String {
    match op {
        Arithmetic::Add => format!("cannot add {left} and {right}"),
        Arithmetic::Subtract => format!("cannot subtract {right} from {left}"),
        Arithmetic::Multiply => format!("cannot multiply {left} by {right}"),
        Arithmetic::Divide | Arithmetic::Quotient | Arithmetic::FlooredQuotient => {
            format!("cannot divide {left} by {right}")
        }
        Arithmetic::Remainder | Arithmetic::Modulo => {
            format!("cannot take the remainder of {left} and {right}")
        }
        Arithmetic::Power => format!("cannot raise {left} to the power of {right}"),
        Arithmetic::Join => format!("cannot join {left} and {right}"),
        _ => format!("cannot combine the bits of {left} and {right}"),
    }
}

#[cold]
fn mismatch<'gc>(op: Arithmetic, a: Value<'gc>, b: Value<'gc>) -> Fault {
    let message = refusal(op, &a.described(), &b.described());
    let either = |name| a.type_name() == name || b.type_name() == name;
    let help = if either("function") {
        "to use a function's result, call it: `/f/`; or add a missing `.` before a call"
    } else if op == Arithmetic::Divide && matches!(b.view(), View::Table(_) | View::String(_)) {
        "an operator ends a call, so put an argument that has one in parentheses: `/f/(a - b)/c`"
    } else if either("nil") {
        "a function that ends without `<<` gives nil"
    } else if either("string") {
        "to build text, write `$\"score {n}\"` or convert with `/str/n`"
    } else if a.is_vector() || b.is_vector() {
        "a vector goes with another of its size, or is scaled by a number"
    } else {
        "arithmetic takes numbers; `+` also joins two strings or two arrays"
    };
    Fault::new(message, help)
}

pub(crate) fn negate(value: Value<'_>) -> Outcome<Value<'_>> {
    match (value.as_number(), value.view()) {
        (Some(number), _) => Ok(number.negate().into()),
        (_, View::Vec2(v)) => Ok((-v).into()),
        (_, View::Vec3(v)) => Ok((-v).into()),
        _ => Err(Fault::new(
            format!("cannot negate {}", value.described()),
            "`-` takes a number or a vector",
        )),
    }
}
