//! Declares Danmakufu's engine functions.

/// Registers functions, each written `"doc" fn Name(param: Type, …) |context, stage| body;`. With
/// `sx` after the first two arguments, they are ones that only ph3sx has.
///
/// Each parameter's type is an `Argument`, and the body's result is a `Given`. A leading `_` is
/// dropped from the name that scripts see, so `_type` shows as `type`.
macro_rules! functions {
    ($vm:ident, $fights:ident; $($rest:tt)*) => { functions!(@each $vm, $fights, false; $($rest)*) };
    ($vm:ident, $fights:ident, sx; $($rest:tt)*) => { functions!(@each $vm, $fights, true; $($rest)*) };
    (@each $vm:ident, $fights:ident, $is_sx:literal; $($doc:literal fn $name:ident($($param:ident: $type:ty),*) |$context:pat_param, $stage:pat_param| $body:expr;)*) => {{$(
        let params: &[_] = &[$((stringify!($param), <$type as crate::values::Argument>::NEED)),*];
        let (signature, arity) = crate::declare::signature(stringify!($name), params, $doc, $is_sx);
        let fights = $fights.clone();
        nh_core::raw::danmakufu::register($vm, signature, arity, move |context, _args| {
            let (mut _at, _dialect) = (0.., nh_core::raw::danmakufu::dialect(context));
            $(let $param: $type = crate::values::Argument::take(_args, _at.next().unwrap_or(0), _dialect)?;)*
            let result = {
                let ($context, $stage) = (&mut *context, &mut fights.stage());
                $body
            };
            Ok(crate::values::Given::give(result, context))
        });
    )*}};
}

pub(crate) use functions;
use nh_core::Signature;

use crate::values::Need;

/// A function's signature, and the least and the most arguments that it takes.
pub(crate) fn signature(
    name: &str,
    params: &[(&str, Need)],
    doc: &str,
    is_sx: bool,
) -> (Signature, (usize, Option<usize>)) {
    let names: Vec<_> = params.iter().map(|param| param.0.trim_start_matches('_')).collect();
    let mut signature = nh_core::raw::signature(name, &names, doc);
    signature.is_sx_sign = is_sx;
    let least = params.iter().filter(|param| param.1 == Need::Required).count();
    (signature, (least, params.iter().all(|param| param.1 != Need::Rest).then_some(params.len())))
}
