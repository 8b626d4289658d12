//! Declares the nh functions that act on the running script's scene.

/// Registers functions, each written `"doc" fn name(param: Type, …) |context, scene| body;`. A function
/// that the game has registered under the same name is left in place.
macro_rules! scene_functions {
    ($vm:ident, $shots:ident; $($doc:literal fn $name:ident($($param:ident: $type:ty),*) |$context:pat_param, $scene:pat_param| $body:expr;)*) => {
        let known = $vm.compiler();
        let is_free = |name, doc| known.host_functions().all(|it| it.name() != name || it.doc() == doc);
        let mut are_free = [$(is_free(stringify!($name), $doc)),*].into_iter();
        drop(known);
        $(if are_free.next() == Some(true) {
            let (shots, params) = ($shots.clone(), &[$(stringify!($param)),*]);
            let required = 0 $(+ usize::from(!stringify!($type).starts_with("Option")))*;
            let signature = nh_core::raw::signature(stringify!($name), params, $doc);
            nh_core::raw::register($vm, signature, (required, Some(params.len())), move |context, _args| {
                let mut _positions = 0..;
                $(let $param = <$type as nh_core::FromScript>::from_arguments(context, _args, _positions.next().unwrap_or(0))?;)*
                let result = {
                    let ($context, $scene) = (&mut *context, &mut *shots.scene());
                    $body
                };
                nh_core::IntoScript::into_script(result, context)
            });
        })*
    };
}

pub(crate) use scene_functions;
