//! The methods of the game's types, which scripts call on a live path: `/self->Health->heal/5`.

use std::any::TypeId;
use std::rc::Rc;

use bevy::prelude::*;
use nh_core::raw::{self, Context, Fault, Member, Value};
use nh_core::{FromScript, IntoScript, Object, Signature, Vm};

use super::exposed::Exposed;
use super::inputs::Inputs;
use super::paths::{Path, PathId, Paths};
use super::proxy::gone;
use super::steps::{Step, follow, follow_mut};
use super::{EcsAccess, ScriptOutput};
use crate::mods::ModId;
use crate::reflect::{ScriptValue, unwrap};

const FUEL: usize = 64;

/// The value that a method has been taken from, and will be called on.
struct Receiver {
    entity: Entity,
    root: Rc<Exposed>,
    steps: Vec<Step>,
    label: String,
}

impl Receiver {
    fn read<T: Reflect, R>(
        &self,
        world: &mut World,
        call: impl FnOnce(&T) -> R,
    ) -> Result<R, Fault> {
        let found = follow(self.root.on(world, self.entity)?, &self.steps);
        found.and_then(|it| it.try_downcast_ref()).map(call).ok_or_else(|| gone(&self.label))
    }

    fn write<T: Reflect, R>(
        &self,
        world: &mut World,
        call: impl FnOnce(&mut T) -> R,
    ) -> Result<R, Fault> {
        let Some(mut component) = (self.root.writing()?.get_mut)(world, self.entity) else {
            return Err(self.root.missing(world, self.entity));
        };
        let found = follow_mut(&mut *component, &self.steps);
        found.and_then(|it| it.try_downcast_mut()).map(call).ok_or_else(|| gone(&self.label))
    }
}

type Call =
    dyn for<'gc> Fn(&mut Context<'_, 'gc>, &Receiver, &[Value<'gc>]) -> Result<Value<'gc>, Fault>;

/// A method with its types erased, ready to register. Other crates cannot name this type, which seals
/// [`ScriptMethod`].
pub struct Method {
    owner: (TypeId, &'static str),
    arity: (usize, Option<usize>),
    call: Box<Call>,
}

/// A function that takes `&T` or `&mut T`, and then up to six [`ScriptValue`]s, and gives a
/// [`ScriptOutput`]. Implementing it is not supported.
pub trait ScriptMethod<Marker> {
    #[doc(hidden)]
    fn into_method(self) -> Method;
}

macro_rules! methods {
    ($($param:ident $index:tt)*) => {
        methods!(@ read &T, Ref<'static, T>; $($param $index)*);
        methods!(@ write &mut T, Mut<'static, T>; $($param $index)*);
    };
    (@ $access:ident $this:ty, $marker:ty; $($param:ident $index:tt)*) => {
        impl<Func, T, R, Output, $($param),*> ScriptMethod<($marker, fn($($param),*) -> R, Output)> for Func
        where
            Func: Fn($this, $($param),*) -> R + 'static,
            T: Reflect + TypePath,
            R: ScriptOutput<Output>,
            ($($param,)*): ScriptValue,
        {
            fn into_method(self) -> Method {
                let inputs = Inputs::<($($param,)*)>::new();
                Method {
                    owner: (TypeId::of::<T>(), T::short_type_path()),
                    arity: inputs.arity(),
                    call: Box::new(move |context, receiver, args| {
                        let _args = inputs.make(context, args).map_err(Fault::after_receiver)?;
                        let call = |this: $this| self(this, $(_args.$index),*);
                        context.with_lent(|_, world| receiver.$access(world, call))?.into_value(context)
                    }),
                }
            }
        }
    };
}

methods!();
methods!(A 0);
methods!(A 0 B 1);
methods!(A 0 B 1 C 2);
methods!(A 0 B 1 C 2 D 3);
methods!(A 0 B 1 C 2 D 3 E 4);
methods!(A 0 B 1 C 2 D 3 E 4 F 5);

impl EcsAccess {
    pub(crate) fn add_method<Marker>(
        &self,
        vm: &mut Vm,
        of_mod: ModId,
        signature: Signature,
        method: impl ScriptMethod<Marker>,
    ) {
        let (Method { owner, arity, call }, name) =
            (method.into_method(), signature.name().to_owned());
        let signature = signature.renamed(format!("{}->{name}", owner.1));
        let member = Member::register(vm, signature, arity, move |context, args| {
            context.pay(FUEL)?;
            let receiver = Object::<Receiver>::from_script(context, args[0])?;
            raw::guarded(|| call(context, &receiver.borrow(), &args[1..]))
        });
        vm.class::<Receiver>("method of a component");
        self.switch_to(of_mod);
        self.paths.borrow_mut().methods.entry(owner.0).or_default().insert(name, member);
    }
}

impl Paths {
    pub(super) fn has_methods(&self, id: PathId) -> bool {
        !self.methods.is_empty()
            && self.get(id).type_id.is_some_and(|it| self.methods.contains_key(&it))
    }

    /// The method called `key` of the value at a path's end, or of one that it wraps.
    pub(super) fn method<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        world: &World,
        (entity, path): (Entity, &Path),
        key: Value<'gc>,
    ) -> Result<Option<Value<'gc>>, Fault> {
        let Some(name) = key.as_text().filter(|_| !self.methods.is_empty()) else {
            return Ok(None);
        };
        let layers =
            std::iter::successors(follow(path.component(world, entity)?, &path.steps), |&it| {
                unwrap(it)
            });
        let found = layers.enumerate().find_map(|(depth, layer)| {
            Some((
                depth,
                *self.methods.get(&layer.get_represented_type_info()?.type_id())?.get(name)?,
            ))
        });
        let Some((depth, member)) = found else { return Ok(None) };
        let steps =
            path.steps.iter().cloned().chain(std::iter::repeat_n(Step::Part(0), depth)).collect();
        let receiver =
            Receiver { entity, root: path.root.clone(), steps, label: path.label.clone() };
        Ok(Some(member.bound_to(Object::new(receiver).into_script(context)?)))
    }
}
