//! What a game hands to its scripts.

use std::any::TypeId;

use bevy::ecs::component::Mutable;
use bevy::prelude::*;
use bevy::reflect::Reflectable;
use bevy::utils::TypeIdMap;
use nh_core::{Signature, Vm};

use crate::assets::SharedCompiler;
use crate::ecs::{Exposed, ExposedMessage, register_system};
use crate::scripts::ScriptHost;
use crate::{Script, ScriptFn, ScriptValue, Scripts};

/// Methods on [`App`] that give scripts functions, types and messages. Call them before any script
/// is loaded.
///
/// Scripts know a type by its short name, unless [`NhApp::name_for_scripts`] gives another. If two
/// types have the same name, the one exposed later replaces the other, with a warning.
///
/// # Panics
/// Every method panics if [`NhPlugin`](crate::NhPlugin) has not been added.
pub trait NhApp: sealed::Sealed {
    /// Lets scripts call a system as a function.
    ///
    /// ```no_run
    /// # use bevy::prelude::*;
    /// # use nh_bevy::prelude::*;
    /// #[derive(Resource)]
    /// struct Score(i64);
    ///
    /// # App::new()
    /// .add_script_fn("add_score", |In(points): In<i64>, mut score: ResMut<Score>| score.0 += points);
    /// ```
    fn add_script_fn<Marker>(
        &mut self,
        signature: impl Into<Signature>,
        system: impl ScriptFn<Marker>,
    ) -> &mut Self;

    /// Lets scripts read and write a resource, or read, write, insert and remove a component on any
    /// entity. With `#[reflect(Default)]`, they may leave fields out.
    fn expose_to_scripts<T: Component<Mutability = Mutable> + ScriptValue>(&mut self) -> &mut Self;

    /// Lets scripts read a resource, or read and query a component.
    fn expose_read_only_to_scripts<T: Component + Reflectable>(&mut self) -> &mut Self;

    /// Lets scripts send a message with `ecs_send`, and hear it in a hook named after its type,
    /// such as `on_Died` for `Died`.
    fn expose_message_to_scripts<M: Message + ScriptValue>(&mut self) -> &mut Self;

    /// Lets scripts hear a message, but not send it.
    fn expose_message_read_only_to_scripts<M: Message + ScriptValue>(&mut self) -> &mut Self;

    /// Lets scripts trigger an event with `ecs_send`, and hear it in a hook named after its type.
    /// Only the scripts whose `self` is the event's target hear it.
    fn expose_event_to_scripts<E>(&mut self) -> &mut Self
    where
        E: EntityEvent + ScriptValue + for<'a> Event<Trigger<'a>: Default>;

    /// Lets scripts hear an event that is aimed at their `self`, but not trigger it.
    fn expose_event_read_only_to_scripts<E: EntityEvent + ScriptValue>(&mut self) -> &mut Self;

    /// Sets the name that a type will be exposed under: for a generic type, such as
    /// `Pointer<Click>`, or one whose short name is taken. Call it before exposing the type.
    fn name_for_scripts<T: TypePath>(&mut self, name: &'static str) -> &mut Self;

    /// Calls `configure` with the VM, to register closures, classes and constants, or to set the
    /// difficulty or where printed lines go. The context that the VM lends to host functions is the
    /// `World`.
    fn configure_scripts(&mut self, configure: impl FnOnce(&mut Vm)) -> &mut Self;
}

mod sealed {
    pub trait Sealed {}

    impl Sealed for bevy::app::App {}
}

/// Runs `work` on the host, then refreshes the asset loaders' compiler so that it knows whatever
/// `work` has registered.
fn configure(app: &mut App, work: impl FnOnce(&mut ScriptHost, &mut World)) -> &mut App {
    assert!(
        app.world().contains_non_send::<ScriptHost>(),
        "add NhPlugin before configuring scripts"
    );
    ScriptHost::scope(app.world_mut(), |host, world| {
        work(host, world);
        world.resource::<SharedCompiler>().replace(host.vm.compiler());
    });
    app
}

/// The entities that may be some script's `self`.
type Scripted = Or<(With<Script>, With<Scripts>)>;

/// The names from [`NhApp::name_for_scripts`].
#[derive(Resource, Default)]
struct ChosenNames(TypeIdMap<&'static str>);

fn name_of<T: TypePath>(world: &World) -> &'static str {
    let chosen =
        world.get_resource::<ChosenNames>().and_then(|names| names.0.get(&TypeId::of::<T>()));
    chosen.copied().unwrap_or_else(T::short_type_path)
}

/// Warns if exposing `new` under `name` takes that name from another type.
fn warn_of_clash(name: &str, earlier: Option<&str>, new: &str) {
    if let Some(earlier) = earlier.filter(|&earlier| earlier != new) {
        warn!(
            "`{new}` replaces `{earlier}` as `{name}` in scripts; `name_for_scripts` can tell them apart"
        );
    }
}

fn expose<T: TypePath>(
    app: &mut App,
    erase: impl FnOnce(&'static str, &mut World) -> Exposed,
) -> &mut App {
    configure(app, |host, world| {
        let name = name_of::<T>(world);
        let exposed = erase(name, world);
        warn_of_clash(name, host.ecs.expose(world, exposed), T::type_path());
    })
}

fn expose_sent<T: TypePath>(
    app: &mut App,
    erase: impl FnOnce(&'static str, &mut World) -> ExposedMessage,
) -> &mut App {
    configure(app, |host, world| {
        let (name, mut messages) = (name_of::<T>(world), host.ecs.messages.borrow_mut());
        let earlier = messages.extract_if(.., |other| other.name == name).next();
        warn_of_clash(name, earlier.map(|earlier| earlier.type_path), T::type_path());
        messages.push(erase(name, world));
    })
}

impl NhApp for App {
    fn add_script_fn<Marker>(
        &mut self,
        signature: impl Into<Signature>,
        system: impl ScriptFn<Marker>,
    ) -> &mut Self {
        configure(self, |host, _| {
            register_system(&mut host.vm, host.ecs.clone(), signature.into(), system)
        })
    }

    fn expose_to_scripts<T: Component<Mutability = Mutable> + ScriptValue>(&mut self) -> &mut Self {
        expose::<T>(self, Exposed::writable::<T>)
    }

    fn expose_read_only_to_scripts<T: Component + Reflectable>(&mut self) -> &mut Self {
        expose::<T>(self, Exposed::read_only::<T>)
    }

    fn expose_message_to_scripts<M: Message + ScriptValue>(&mut self) -> &mut Self {
        expose_sent::<M>(self.add_message::<M>(), |name, _| ExposedMessage::new::<M>(name, true))
    }

    fn expose_message_read_only_to_scripts<M: Message + ScriptValue>(&mut self) -> &mut Self {
        expose_sent::<M>(self.add_message::<M>(), |name, _| ExposedMessage::new::<M>(name, false))
    }

    fn expose_event_to_scripts<E>(&mut self) -> &mut Self
    where
        E: EntityEvent + ScriptValue + for<'a> Event<Trigger<'a>: Default>,
    {
        expose_sent::<E>(self, |name, world| {
            ExposedMessage::event::<E, Scripted>(name, world).with_trigger::<E>()
        })
    }

    fn expose_event_read_only_to_scripts<E: EntityEvent + ScriptValue>(&mut self) -> &mut Self {
        expose_sent::<E>(self, ExposedMessage::event::<E, Scripted>)
    }

    fn name_for_scripts<T: TypePath>(&mut self, name: &'static str) -> &mut Self {
        self.world_mut().get_resource_or_init::<ChosenNames>().0.insert(TypeId::of::<T>(), name);
        self
    }

    fn configure_scripts(&mut self, work: impl FnOnce(&mut Vm)) -> &mut Self {
        configure(self, |host, _| work(&mut host.vm))
    }
}
