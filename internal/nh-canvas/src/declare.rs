//! Declares script functions that act on a piece of shared state.

use std::cell::RefCell;
use std::rc::Rc;

/// State that both the host and the script functions reach.
pub type Shared<T> = Rc<RefCell<T>>;

/// Registers functions, each written `"doc" fn name(param: Type, …) |state| body;`.
macro_rules! functions {
    ($vm:ident, $shared:ident; $($doc:literal fn $name:ident($($param:ident: $type:ty),*) |$state:pat_param| $body:expr;)*) => {$(
        let shared = $shared.clone();
        let signature = nh_core::raw::signature(stringify!($name), &[$(stringify!($param)),*], $doc);
        $vm.register(signature, move |$($param: $type),*| {
            let $state = &mut *shared.borrow_mut();
            $body
        });
    )*};
}

pub(crate) use functions;
