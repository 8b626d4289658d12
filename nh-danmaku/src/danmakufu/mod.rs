//! The scene, as Danmakufu script sees it. Objects are numbers; once one has gone, changing it does
//! nothing, and reading it gives 0.

mod bosses;
mod constants;
mod graphics;
mod moves;
mod objects;
mod shots;
mod values;

use nh_core::Vm;

use crate::shots::Shots;

/// `"doc" fn Name(param: Type, …) |scope, scene| body;`.
macro_rules! functions {
    ($vm:ident, $shots:ident; $($doc:literal fn $name:ident($($param:ident: $type:ty),*) |$scope:pat_param, $scene:pat_param| $body:expr;)*) => {$(
        let (shots, params): (_, &[&str]) = ($shots.clone(), &[$(stringify!($param).trim_start_matches('_')),*]);
        let signature = nh_core::raw::signature(stringify!($name), params, $doc);
        nh_core::raw::register_for_danmakufu($vm, signature, (params.len(), Some(params.len())), move |scope, args| {
            let mut _args = args.iter().copied().enumerate();
            $(let $param: $type = super::values::next(&mut _args)?;)*
            let result = {
                let ($scope, $scene) = (&mut *scope, &mut *shots.scene());
                $body
            };
            Ok(super::values::Given::give(result, scope))
        });
    )*};
}
use functions;

pub(crate) fn register(vm: &mut Vm, shots: &Shots) {
    constants::define(vm);
    objects::register(vm, shots);
    bosses::register(vm, shots);
    moves::register(vm, shots);
    shots::register(vm, shots);
}
