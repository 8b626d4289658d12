//! The names through which scripts reach the ECS. `nh-bevy` gives them their bodies; they are
//! declared here so that a script can be checked without Bevy.

use nh_core::raw::{self, Context, Fault, Value};
use nh_core::{Error, Vm};

/// The name of the entity that carries a script.
pub const SELF: &str = "self";

/// One of the `ecs_` functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is documented where it is declared")]
pub enum EcsFunction {
    Spawn,
    Despawn,
    Alive,
    Insert,
    Remove,
    Has,
    Query,
    Resource,
    Send,
    SetResource,
    Parent,
    Children,
}

impl EcsFunction {
    /// Every `ecs_` function.
    pub const ALL: [Self; 12] = [
        Self::Spawn,
        Self::Despawn,
        Self::Alive,
        Self::Insert,
        Self::Remove,
        Self::Has,
        Self::Query,
        Self::Resource,
        Self::Send,
        Self::SetResource,
        Self::Parent,
        Self::Children,
    ];

    /// Declares this function in `vm` with `body`, or replaces the body that it has there.
    pub fn register(
        self,
        vm: &mut Vm,
        body: impl for<'gc> Fn(&mut Context<'_, 'gc>, &[Value<'gc>]) -> Result<Value<'gc>, Fault>
        + 'static,
    ) {
        let (name, params, arity, doc): (_, &[_], _, _) = match self {
            Self::Spawn => (
                "ecs_spawn",
                &["components"],
                (0, Some(1)),
                "A new entity, with a table of components by name.",
            ),
            Self::Despawn => (
                "ecs_despawn",
                &["entity"],
                (1, Some(1)),
                "Removes an entity and its children, if it is still there.",
            ),
            Self::Alive => {
                ("ecs_alive", &["entity"], (1, Some(1)), "Whether an entity is still there.")
            }
            Self::Insert => (
                "ecs_insert",
                &["entity", "components"],
                (2, Some(2)),
                "Adds or replaces components.",
            ),
            Self::Remove => {
                ("ecs_remove", &["entity", "name"], (2, Some(2)), "Takes a component off.")
            }
            Self::Has => (
                "ecs_has",
                &["entity", "name"],
                (2, Some(2)),
                "Whether an entity is there and has a component.",
            ),
            Self::Query => (
                "ecs_query",
                &["name", "more"],
                (1, None),
                "An array of the entities that have all of these components. `!` before a name means without, `~` changed and `+` added.",
            ),
            Self::Resource => {
                ("ecs_resource", &["name"], (1, Some(1)), "A live path to a resource.")
            }
            Self::Send => (
                "ecs_send",
                &["name", "fields"],
                (1, Some(2)),
                "Sends a message to the game, or triggers an event.",
            ),
            Self::SetResource => (
                "ecs_set_resource",
                &["name", "value"],
                (2, Some(2)),
                "Assigns to a whole resource.",
            ),
            Self::Parent => {
                ("ecs_parent", &["entity"], (1, Some(1)), "An entity's parent, or `nil`.")
            }
            Self::Children => {
                ("ecs_children", &["entity"], (1, Some(1)), "An array of an entity's children.")
            }
        };
        raw::register(vm, raw::signature(name, params, doc), arity, body);
    }
}

/// Declares `self` and every `ecs_` function, with bodies that fail because there is no ECS.
pub(crate) fn register(vm: &mut Vm) {
    let absent =
        || Err(Error::runtime("there is no ECS here").with_help("use `nh play`, or a Bevy game"));
    raw::register_property(vm, SELF, move |_| Ok(absent().map(|()| Value::NIL)?));
    for function in EcsFunction::ALL {
        function.register(vm, move |_, _| Ok(absent().map(|()| Value::NIL)?));
    }
}
