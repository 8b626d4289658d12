//! Joins the bodies of the built-ins to their declarations in the compiler's catalogue.

use nh_compiler::catalogue::{BuiltinId, Family};

use crate::heap::Value;
use crate::vm::{Bodies, Body};

/// A body, with the name of its declaration.
pub(crate) struct Named(&'static str, Body);

/// Pairs `body` with the name of its declaration. As an argument here, a closure needs no types
/// written out.
pub(crate) const fn body(name: &'static str, body: Body) -> Named {
    Named(name, body)
}

/// Puts each body at the index of its declaration.
///
/// Call it in a constant. A body with no declaration, a second body, or a declaration with no body
/// then fails the build, with the name of that function as the message.
pub(crate) const fn in_catalogue_order(mut families: &[(Family, &[&[Named]])]) -> Bodies {
    let mut bodies: Bodies = [|_, _| Ok(Value::NIL); BuiltinId::COUNT];
    let mut is_given = [false; BuiltinId::COUNT];
    while let [(family, groups), other_families @ ..] = families {
        let mut groups = *groups;
        while let [group, other_groups @ ..] = groups {
            let mut group = *group;
            while let [Named(name, body), others @ ..] = group {
                match family.search(name) {
                    Some(id) if !is_given[id.index()] => {
                        (bodies[id.index()], is_given[id.index()]) = (*body, true);
                    }
                    _ => panic!("{}", *name),
                }
                group = others;
            }
            groups = other_groups;
        }
        families = other_families;
    }
    let mut id = BuiltinId(0);
    while id.index() < BuiltinId::COUNT {
        assert!(is_given[id.index()] == id.control().is_none(), "{}", id.name());
        id.0 += 1;
    }
    bodies
}
