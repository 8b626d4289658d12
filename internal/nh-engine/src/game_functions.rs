//! The names through which scripts reach a Bevy game. `nh-bevy` gives them their bodies; they are
//! declared here so that a script can be checked without Bevy.

use nh_core::raw::{self, Context, Fault, Value};
use nh_core::{Error, Vm};

/// The name of the entity that carries a script.
pub const SELF: &str = "self";

/// Declares enums of functions. A variant is written `Variant name(params) least..most "doc"`.
macro_rules! families {
    ($($(#[$meta:meta])* $family:ident lacking $what:literal {
        $($variant:ident $name:ident($($param:ident),*) $least:literal..$($most:literal)?, $doc:literal;)*
    })*) => {
        $($(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $family {
            $(#[doc = $doc] $variant,)*
        }

        impl $family {
            /// Declares each function in `vm`, or replaces its body there, to run `body`.
            pub fn register_all(
                vm: &mut Vm,
                body: impl for<'gc> Fn(Self, &mut Context<'_, 'gc>, &[Value<'gc>]) -> Result<Value<'gc>, Fault>
                + Clone
                + 'static,
            ) {$(
                let signature = raw::signature(stringify!($name), &[$(stringify!($param)),*], $doc);
                let (own, arity) = (body.clone(), ($least, None$(.or(Some($most)))?));
                raw::register(vm, signature, arity, move |context, args| own(Self::$variant, context, args));
            )*}
        })*

        /// Declares `self` and every function, with bodies that fail because there is no game.
        pub(crate) fn register(vm: &mut Vm) {
            raw::register_property(vm, SELF, |_| Err(absent("ECS")));
            $($family::register_all(vm, |_, _, _| Err(absent($what)));)*
        }
    };
}

fn absent(what: &str) -> Fault {
    Error::runtime(format!("there is no {what} here"))
        .with_help("use `nh play`, or a Bevy game")
        .into()
}

families! {
    /// The functions for entities, resources, messages and states.
    EcsFunction lacking "ECS" {
        Spawn ecs_spawn(components) 0..1, "A new entity, with a table of components by name.";
        Despawn ecs_despawn(entity) 1..1, "Removes an entity and its children, if it is still there.";
        Alive ecs_alive(entity) 1..1, "Whether an entity is still there.";
        Insert ecs_insert(entity, components) 2..2, "Adds or replaces components.";
        Remove ecs_remove(entity, name) 2..2, "Takes a component off.";
        Has ecs_has(entity, name) 2..2, "Whether an entity is there and has a component.";
        Query ecs_query(name, more) 1.., "An array of the entities that have all of these components. `!` before a name means without, `~` changed and `+` added.";
        Resource ecs_resource(name) 1..1, "A live path to a resource.";
        Send ecs_send(name, fields) 1..2, "Sends a message to the game, or triggers an event.";
        SetResource ecs_set_resource(name, value) 2..2, "Assigns to a whole resource.";
        Parent ecs_parent(entity) 1..1, "An entity's parent, or `nil`.";
        Children ecs_children(entity) 1..1, "An array of an entity's children.";
        State ecs_state(name) 1..1, "The present value of one of the game's states, or `nil` if it has none now.";
        SetState ecs_set_state(name, value) 2..2, "Changes one of the game's states, before the next frame's ticks.";
    }

    /// The functions with which one script calls another.
    CallFunction lacking "ECS" {
        Call ecs_call(entity, name, arguments) 2.., "Calls a function of an entity's script, and gives the result.";
        CanCall ecs_can_call(entity, name) 2..2, "Whether an entity's script has started, and has this function.";
    }

    /// The functions that make the colours which components hold.
    ColorFunction lacking "colour type" {
        Rgb color_rgb(red, green, blue, alpha) 3..4, "A colour for a component, from parts that run from 0 to 1.";
        Hsl color_hsl(hue, saturation, lightness, alpha) 3..4, "A colour from a hue in degrees, and other parts that run from 0 to 1.";
        Mix color_mix(a, b, t) 3..3, "The colour a fraction `t` of the way from `a` to `b`, as the eye sees it.";
        WithAlpha color_with_alpha(color, alpha) 2..2, "The colour with another opacity.";
        Lighten color_lighten(color, amount) 2..2, "The colour made lighter by up to 1, or darker by up to -1.";
        Hex color_hex(color) 1..1, "The colour as text, such as `\"#FF8800\"`.";
    }

    /// The functions for values that last from one run of the game to the next.
    SettingsFunction lacking "store of settings" {
        Get settings_get(key, default) 1..2, "A copy of a setting, or else `default`.";
        Set settings_set(key, value) 2..2, "Keeps a copy of a value for later runs. `nil` removes the setting.";
        Keys settings_keys() 0..0, "An array of the keys of all the settings, in order.";
    }
}
