//! The rules of arithmetic, shared by the VM and by constant folding so that they cannot differ.

use std::cmp::Ordering;

use super::Arithmetic;

/// An int or a float, as arithmetic sees a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    Float(f64),
}

/// The warning, and its advice, for a wait whose [`Number::whole_ticks`] is 0.
pub(crate) const SHORT_WAIT: (&str, &str) = (
    "a wait of less than one tick does not wait",
    "`wait` counts whole ticks, of which 60 make a second",
);

impl Number {
    /// How many ticks a wait of this length lasts. The fraction is dropped, unless only rounding
    /// keeps the number from the next whole one. The allowance covers numbers that have been
    /// through 32 bits, as a vector's parts and most of a game's have.
    pub fn whole_ticks(self) -> u64 {
        match self {
            Self::Int(ticks) => ticks.max(0) as u64,
            Self::Float(ticks) => (ticks + (ticks * 2e-7).min(1e-3)) as u64,
        }
    }

    /// The nearest float.
    #[inline]
    pub fn to_float(self) -> f64 {
        match self {
            Self::Int(n) => n as f64,
            Self::Float(x) => x,
        }
    }

    /// Truncates toward zero, saturating at the ends of the range.
    #[inline]
    pub fn to_int(self) -> i64 {
        match self {
            Self::Int(n) => n,
            Self::Float(x) => x as i64,
        }
    }

    /// The int that equals this number, if there is one.
    #[inline]
    pub fn exact_int(self) -> Option<i64> {
        let int = self.to_int();
        (self.compare(Self::Int(int)) == Some(Ordering::Equal)).then_some(int)
    }

    /// The number with its sign changed. The lowest int wraps around to itself.
    pub fn negate(self) -> Self {
        match self {
            Self::Int(n) => Self::Int(n.wrapping_neg()),
            Self::Float(x) => Self::Float(-x),
        }
    }

    /// Applies `op`: two ints give an int, and any other pair a float. Gives `None` for `Join`, and
    /// for two ints where [`apply_to_ints`] does.
    #[inline]
    pub fn apply(self, op: Arithmetic, right: Self) -> Option<Self> {
        match (self, right) {
            _ if op == Arithmetic::Join => None,
            (Self::Int(a), Self::Int(b)) => apply_to_ints(op, a, b).map(Self::Int),
            _ => Some(Self::Float(apply_to_floats(op, self.to_float(), right.to_float()))),
        }
    }

    /// Orders two numbers exactly, even an int that no float can hold. Gives `None` if either is
    /// NaN.
    #[inline]
    pub fn compare(self, right: Self) -> Option<Ordering> {
        match (self, right) {
            (Self::Int(a), Self::Int(b)) => Some(a.cmp(&b)),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(&b),
            (Self::Int(a), Self::Float(b)) => compare_mixed(a, b),
            (Self::Float(a), Self::Int(b)) => compare_mixed(b, a).map(Ordering::reverse),
        }
    }
}

#[inline]
fn compare_mixed(int: i64, float: f64) -> Option<Ordering> {
    match (int as f64).partial_cmp(&float)? {
        Ordering::Equal => Some(i128::from(int).cmp(&(float as i128))),
        unequal => Some(unequal),
    }
}

/// Applies `op` to two ints, wrapping on overflow. Gives `None` for a division by zero, and for the
/// operators that only Danmakufu script has, whose numbers are floats.
#[inline(always)]
pub fn apply_to_ints(op: Arithmetic, a: i64, b: i64) -> Option<i64> {
    match op {
        Arithmetic::Add => Some(a.wrapping_add(b)),
        Arithmetic::Subtract => Some(a.wrapping_sub(b)),
        Arithmetic::Multiply => Some(a.wrapping_mul(b)),
        Arithmetic::Divide => (b != 0).then(|| a.wrapping_div(b)),
        Arithmetic::Remainder => (b != 0).then(|| a.wrapping_rem(b)),
        Arithmetic::Power => int_power(a, b),
        _ => None,
    }
}

/// Applies `op` to two ints as ph3sx does. Gives `None` where the result is a float.
#[inline]
pub fn apply_to_sx_ints(op: Arithmetic, a: i64, b: i64) -> Option<i64> {
    let floored_rest = || {
        a.checked_rem(b)
            .map(|rest| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest })
    };
    match op {
        Arithmetic::Modulo => floored_rest(),
        Arithmetic::FlooredQuotient => a.checked_sub(floored_rest()?)?.checked_div(b),
        Arithmetic::Power => a.checked_pow(b.try_into().ok()?),
        Arithmetic::BitAnd => Some(a & b),
        Arithmetic::BitOr => Some(a | b),
        Arithmetic::BitXor => Some(a ^ b),
        Arithmetic::ShiftLeft => Some(a.wrapping_shl(b as u32)),
        Arithmetic::ShiftRight => Some(a.wrapping_shr(b as u32)),
        _ => apply_to_ints(op, a, b),
    }
}

/// Applies `op` to two floats. The bit operators work on their whole parts, and `Join` gives NaN.
#[inline(always)]
pub fn apply_to_floats(op: Arithmetic, a: f64, b: f64) -> f64 {
    match op {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide | Arithmetic::Quotient => a / b,
        Arithmetic::FlooredQuotient => (a / b).floor(),
        Arithmetic::Remainder => remainder(a, b),
        Arithmetic::Power => libm::pow(a, b),
        Arithmetic::Modulo => modulo(a, b),
        Arithmetic::BitAnd => (a as i64 & b as i64) as f64,
        Arithmetic::BitOr => (a as i64 | b as i64) as f64,
        Arithmetic::BitXor => (a as i64 ^ b as i64) as f64,
        Arithmetic::ShiftLeft => libm::ldexp(a.trunc(), b as i32).floor(),
        Arithmetic::ShiftRight => libm::ldexp(a.trunc(), (b as i32).saturating_neg()).floor(),
        Arithmetic::Join => f64::NAN,
    }
}

/// The remainder, with the sign of `a`. Most operands are whole numbers, which skip the slow
/// `fmod`.
fn remainder(a: f64, b: f64) -> f64 {
    let (whole_a, whole_b) = (a as i32, b as i32);
    if f64::from(whole_a) == a && f64::from(whole_b) == b && whole_b != 0 {
        f64::from(whole_a.wrapping_rem(whole_b)).copysign(a)
    } else {
        libm::fmod(a, b)
    }
}

fn modulo(a: f64, b: f64) -> f64 {
    match remainder(a, b) {
        0.0 => 0.0,
        rest if (rest < 0.0) != (b < 0.0) => rest + b,
        rest => rest,
    }
}

fn int_power(mut base: i64, exponent: i64) -> Option<i64> {
    if exponent < 0 {
        // One over the power, truncated like any int division.
        base = apply_to_ints(Arithmetic::Divide, 1, base)?;
    }
    let (mut result, mut exponent) = (1_i64, exponent.unsigned_abs());
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = result.wrapping_mul(base);
        }
        base = base.wrapping_mul(base);
        exponent >>= 1;
    }
    Some(result)
}
