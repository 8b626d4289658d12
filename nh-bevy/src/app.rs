//! What a game hands to its scripts.

use bevy::ecs::component::Mutable;
use bevy::prelude::*;
use bevy::reflect::Reflectable;
use nh_core::{Signature, Vm};

use crate::assets::SharedCompiler;
use crate::ecs::{Exposed, ExposedMessage, register_system};
use crate::scripts::ScriptHost;
use crate::{ScriptFn, ScriptValue};

/// Methods on [`App`] that give scripts functions, types and messages. Call them before any script
/// is loaded.
///
/// Scripts know a type by its short name. If two types have the same short name, the one exposed
/// later replaces the other.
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

fn expose_message<M: Message + ScriptValue>(app: &mut App, may_send: bool) -> &mut App {
    configure(app.add_message::<M>(), |host, _| {
        let mut messages = host.ecs.messages.borrow_mut();
        messages.retain(|other| other.name != M::short_type_path());
        messages.push(ExposedMessage::new::<M>(may_send));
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
        configure(self, |host, world| host.ecs.expose(Exposed::writable::<T>(world)))
    }

    fn expose_read_only_to_scripts<T: Component + Reflectable>(&mut self) -> &mut Self {
        configure(self, |host, world| host.ecs.expose(Exposed::read_only::<T>(world)))
    }

    fn expose_message_to_scripts<M: Message + ScriptValue>(&mut self) -> &mut Self {
        expose_message::<M>(self, true)
    }

    fn expose_message_read_only_to_scripts<M: Message + ScriptValue>(&mut self) -> &mut Self {
        expose_message::<M>(self, false)
    }

    fn configure_scripts(&mut self, work: impl FnOnce(&mut Vm)) -> &mut Self {
        configure(self, |host, _| work(&mut host.vm))
    }
}
