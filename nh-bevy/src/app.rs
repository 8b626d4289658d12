//! What a game hands to its scripts.

use std::any::TypeId;

use bevy::ecs::component::Mutable;
use bevy::ecs::message::MessageRegistry;
use bevy::prelude::*;
use bevy::reflect::Reflectable;
use bevy::state::state::FreelyMutableState;
use bevy::utils::TypeIdMap;
use nh_core::raw::mods;
use nh_core::{Error, Signature, Vm};

use crate::assets::SharedCompiler;
use crate::ecs::{EcsAccess, Exposed, ExposedMessage, ExposedState, register_system};
use crate::mods::ModId;
use crate::reflect::HostValues;
use crate::scripts::ScriptHost;
use crate::{Script, ScriptFn, ScriptMethod, ScriptValue, Scripts};

/// Methods that give scripts functions, types and messages. Call them before any script is loaded.
/// On an [`App`], they serve the scripts that are in no mod; on a [`ModApi`](crate::ModApi), those of that mod.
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

    /// Lets scripts call a method on a live path to a `T`, as in `/self->Health->heal/5`. A method
    /// that takes `&mut T` cannot be called within a read-only type.
    ///
    /// ```no_run
    /// # use bevy::prelude::*;
    /// # use nh_bevy::prelude::*;
    /// # App::new()
    /// .add_script_method("rotate_y", Transform::rotate_y)
    /// .add_script_method("height", |place: &Transform| place.translation.y);
    /// ```
    fn add_script_method<Marker>(
        &mut self,
        signature: impl Into<Signature>,
        method: impl ScriptMethod<Marker>,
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

    /// Lets scripts read a state with `ecs_state`, change it with `ecs_set_state`, and hear of its
    /// changes in a hook named after its type.
    fn expose_state_to_scripts<S: FreelyMutableState + ScriptValue>(&mut self) -> &mut Self;

    /// Lets scripts read a state and hear of its changes, but not change it.
    fn expose_state_read_only_to_scripts<S: States + ScriptValue>(&mut self) -> &mut Self;

    /// Lets every script, in any mod, give a table of an asset's fields wherever a `Handle` of it is
    /// wanted. It suits materials.
    fn expose_asset_to_scripts<A: Asset + ScriptValue>(&mut self) -> &mut Self {
        self.add_script_asset(|asset: A| Ok(asset))
    }

    /// Lets every script, in any mod, give an `R` wherever a `Handle<A>` is wanted. `make` is called
    /// once for equal values, and again when a snapshot that holds one is loaded.
    fn add_script_asset<R: ScriptValue, A: Asset>(
        &mut self,
        make: impl Fn(R) -> Result<A, Error> + 'static,
    ) -> &mut Self;

    /// Sets the name that a type will be exposed under: for a generic type, such as
    /// `Pointer<Click>`, or one whose short name is taken. Call it before exposing the type.
    fn name_for_scripts<T: TypePath>(&mut self, name: &'static str) -> &mut Self;

    /// Calls `configure` with the VM, to register closures, classes and constants, or to set the
    /// difficulty or where printed lines go. The context that the VM lends to host functions is the
    /// `World`. For a mod, the functions and constants are its own, and any other setting is the
    /// whole VM's.
    fn configure_scripts(&mut self, configure: impl FnOnce(&mut Vm)) -> &mut Self;
}

pub(crate) mod sealed {
    pub trait Sealed {
        /// The world, and the mod whose scripts are being given things.
        fn target(&mut self) -> (&mut bevy::ecs::world::World, nh_core::raw::mods::ModId);
    }
}

impl sealed::Sealed for App {
    fn target(&mut self) -> (&mut World, ModId) {
        (self.world_mut(), ModId::NONE)
    }
}

/// What a method of [`NhApp`] works on.
struct Setup<'a> {
    vm: &'a mut Vm,
    ecs: &'a EcsAccess,
    values: &'a HostValues,
    world: &'a mut World,
    of_mod: ModId,
}

/// Runs `work`, then refreshes the asset loaders' compiler so that it knows whatever `work` has
/// registered.
fn configure<T: sealed::Sealed>(target: &mut T, work: impl FnOnce(Setup<'_>)) -> &mut T {
    let (world, of_mod) = target.target();
    assert!(world.contains_non_send::<ScriptHost>(), "add NhPlugin before configuring scripts");
    ScriptHost::scope(world, |ScriptHost { vm, runtime, .. }, world| {
        mods::configure(vm, of_mod, |vm| {
            work(Setup { vm, ecs: &runtime.ecs, values: &runtime.values, world, of_mod })
        });
        world.resource::<SharedCompiler>().replace(of_mod, mods::compiler(vm, of_mod));
    });
    target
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

impl Setup<'_> {
    fn expose<T: TypePath>(self, erase: impl FnOnce(&'static str, &mut World) -> Exposed) {
        let name = name_of::<T>(self.world);
        let mut exposed = erase(name, self.world);
        exposed.is_script = TypeId::of::<T>() == TypeId::of::<Script>();
        warn_of_clash(name, self.ecs.expose(self.world, self.of_mod, exposed), T::type_path());
    }

    fn expose_sent<T: TypePath>(
        self,
        erase: impl FnOnce(&'static str, &mut World) -> ExposedMessage,
    ) {
        let (name, mut all) = (name_of::<T>(self.world), self.ecs.messages.borrow_mut());
        let messages = all.of(self.of_mod);
        let earlier = messages.extract_if(.., |other| other.name == name).next();
        warn_of_clash(name, earlier.map(|earlier| earlier.type_path), T::type_path());
        messages.push(erase(name, self.world));
    }

    fn expose_message<M: Message + ScriptValue>(self, may_send: bool) {
        if !self.world.contains_resource::<Messages<M>>() {
            MessageRegistry::register_message::<M>(self.world);
        }
        self.expose_sent::<M>(|name, _| ExposedMessage::new::<M>(name, may_send));
    }

    fn expose_state<S: States + ScriptValue>(self, erase: fn(&'static str) -> ExposedState) {
        self.ecs.states.borrow_mut().of(self.of_mod).push(erase(name_of::<S>(self.world)));
        self.expose_sent::<S>(|name, _| ExposedMessage::changes_of::<S>(name));
    }
}

impl<Target: sealed::Sealed> NhApp for Target {
    fn add_script_fn<Marker>(
        &mut self,
        signature: impl Into<Signature>,
        system: impl ScriptFn<Marker>,
    ) -> &mut Self {
        configure(self, |setup| register_system(setup.vm, signature.into(), system))
    }

    fn add_script_method<Marker>(
        &mut self,
        signature: impl Into<Signature>,
        method: impl ScriptMethod<Marker>,
    ) -> &mut Self {
        configure(self, |setup| {
            setup.ecs.add_method(setup.vm, setup.of_mod, signature.into(), method)
        })
    }

    fn expose_to_scripts<T: Component<Mutability = Mutable> + ScriptValue>(&mut self) -> &mut Self {
        configure(self, |setup| setup.expose::<T>(Exposed::writable::<T>))
    }

    fn expose_read_only_to_scripts<T: Component + Reflectable>(&mut self) -> &mut Self {
        configure(self, |setup| setup.expose::<T>(Exposed::read_only::<T>))
    }

    fn expose_message_to_scripts<M: Message + ScriptValue>(&mut self) -> &mut Self {
        configure(self, |setup| setup.expose_message::<M>(true))
    }

    fn expose_message_read_only_to_scripts<M: Message + ScriptValue>(&mut self) -> &mut Self {
        configure(self, |setup| setup.expose_message::<M>(false))
    }

    fn expose_event_to_scripts<E>(&mut self) -> &mut Self
    where
        E: EntityEvent + ScriptValue + for<'a> Event<Trigger<'a>: Default>,
    {
        let erase = |name, world: &mut World| {
            ExposedMessage::event::<E, Scripted>(name, world).with_trigger::<E>()
        };
        configure(self, |setup| setup.expose_sent::<E>(erase))
    }

    fn expose_event_read_only_to_scripts<E: EntityEvent + ScriptValue>(&mut self) -> &mut Self {
        configure(self, |setup| setup.expose_sent::<E>(ExposedMessage::event::<E, Scripted>))
    }

    fn expose_state_to_scripts<S: FreelyMutableState + ScriptValue>(&mut self) -> &mut Self {
        configure(self, |setup| setup.expose_state::<S>(ExposedState::writable::<S>))
    }

    fn expose_state_read_only_to_scripts<S: States + ScriptValue>(&mut self) -> &mut Self {
        configure(self, |setup| setup.expose_state::<S>(ExposedState::read_only::<S>))
    }

    fn add_script_asset<R: ScriptValue, A: Asset>(
        &mut self,
        make: impl Fn(R) -> Result<A, Error> + 'static,
    ) -> &mut Self {
        configure(self, |setup| setup.values.made.add_maker(make))
    }

    fn name_for_scripts<T: TypePath>(&mut self, name: &'static str) -> &mut Self {
        self.target().0.get_resource_or_init::<ChosenNames>().0.insert(TypeId::of::<T>(), name);
        self
    }

    fn configure_scripts(&mut self, work: impl FnOnce(&mut Vm)) -> &mut Self {
        configure(self, |setup| work(setup.vm))
    }
}
