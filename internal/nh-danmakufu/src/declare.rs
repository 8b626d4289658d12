//! Declares Danmakufu's engine functions.

/// Registers functions, each written `"doc" fn Name(param: Type, …) |context, scene| body;`.
///
/// Each parameter's type is an `Argument`, and the body's result is a `Given`. A leading `_` is
/// dropped from the name that scripts see, so `_type` shows as `type`.
macro_rules! functions {
    ($vm:ident, $shots:ident; $($doc:literal fn $name:ident($($param:ident: $type:ty),*) |$context:pat_param, $scene:pat_param| $body:expr;)*) => {$(
        let (shots, params): (_, &[&str]) = ($shots.clone(), &[$(stringify!($param).trim_start_matches('_')),*]);
        let signature = nh_core::raw::signature(stringify!($name), params, $doc);
        nh_core::raw::danmakufu::register($vm, signature, (params.len(), Some(params.len())), move |context, args| {
            let mut _args = args.iter().copied().enumerate();
            $(let $param: $type = crate::values::next(&mut _args)?;)*
            let result = {
                let ($context, $scene) = (&mut *context, &mut *shots.scene());
                $body
            };
            Ok(crate::values::Given::give(result, context))
        });
    )*};
}

pub(crate) use functions;
