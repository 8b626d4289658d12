//! Maths, in degrees.

use crate::stdlib::{Arguments, Builtin, builtin};

macro_rules! maths {
    ($($name:literal $doc:literal |$($param:ident),*| $value:expr;)*) => {
        pub(super) static MATHS: &[Builtin] = &[
            $(builtin($name, &[$(stringify!($param)),*], $doc, |_, args| {
                let mut position = 0..;
                $(let $param = args.float(position.next().unwrap_or(0))?;)*
                Ok(f64::into($value))
            }),)*
            builtin("rand", &["a", "b"], "A real from `a` to `b`, given in either order.", |context, args| {
                let (a, b) = (args.float(0)?, args.float(1)?);
                Ok((a.min(b) + (a - b).abs() * context.state.random.fraction()).into())
            }),
        ];
    };
}

maths! {
    "round" "The nearest whole number. A half goes up." |x| (x + 0.5).floor();
    "truncate" "The whole number toward zero." |x| x.trunc();
    "trunc" "The same as `truncate`." |x| x.trunc();
    "floor" "The whole number below." |x| x.floor();
    "ceil" "The whole number above." |x| x.ceil();
    "absolute" "Without its sign." |x| x.abs();
    "abs" "The same as `absolute`." |x| x.abs();
    "min" "The lesser." |a, b| a.min(b);
    "max" "The greater." |a, b| a.max(b);
    "power" "`a` to the power of `b`." |a, b| libm::pow(a, b);
    "sqrt" "The square root." |x| x.sqrt();
    "modc" "The remainder, with the sign of `a`." |a, b| libm::fmod(a, b);
    "log" "The natural logarithm." |x| libm::log(x);
    "log10" "The logarithm to base 10." |x| libm::log10(x);
    "sin" "The sine." |degrees| libm::sin(degrees.to_radians());
    "cos" "The cosine." |degrees| libm::cos(degrees.to_radians());
    "tan" "The tangent." |degrees| libm::tan(degrees.to_radians());
    "asin" "The angle with this sine, in degrees." |x| libm::asin(x).to_degrees();
    "acos" "The angle with this cosine, in degrees." |x| libm::acos(x).to_degrees();
    "atan" "The angle with this tangent, in degrees." |x| libm::atan(x).to_degrees();
    "atan2" "The angle of a point, from -180 to 180." |y, x| libm::atan2(y, x).to_degrees();
}
