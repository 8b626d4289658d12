//! Rust values that scripts hold, with fields and methods.

use std::any::{Any, TypeId, type_name};
use std::cell::{Ref, RefCell, RefMut};
use std::marker::PhantomData;
use std::rc::Rc;

use nh_compiler::environment::HostId;
use nh_compiler::error::with_article;
use nh_compiler::signature::{Arity, HostKind};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{FromScript, HostFn, IntoScript};
use crate::heap::{HostObject, Value};
use crate::vm::{ClassInfo, Context, Fault, Saving};
use crate::{Signature, Vm};

/// A Rust value shared with scripts. [`Vm::class`] says what they may do with it; until then they
/// can only hold it, compare it and hand it back.
#[derive(Debug, Default)]
pub struct Object<T>(Rc<RefCell<T>>);

impl<T> Clone for Object<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Object<T> {
    /// A reference that does not keep the object alive. Calling it gives the object, while it lasts.
    #[doc(hidden)]
    pub fn weak(&self) -> impl Fn() -> Option<Self> + use<T> {
        let weak = Rc::downgrade(&self.0);
        move || weak.upgrade().map(Self)
    }

    /// Wraps a value. It is dropped once neither Rust nor any script holds it.
    pub fn new(value: T) -> Self {
        Self(Rc::new(RefCell::new(value)))
    }

    /// Borrows the value. As with a `RefCell`, this panics if it is mutably borrowed.
    pub fn borrow(&self) -> Ref<'_, T> {
        self.0.borrow()
    }

    /// Borrows the value to change it. As with a `RefCell`, this panics if it is already borrowed.
    pub fn borrow_mut(&self) -> RefMut<'_, T> {
        self.0.borrow_mut()
    }
}

impl<T: 'static> FromScript for Object<T> {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        value
            .as_object()
            .and_then(|object| object.contents().clone().downcast().ok())
            .map(Self)
            .ok_or_else(|| {
                let class = context.host.classes.get(&TypeId::of::<RefCell<T>>());
                Fault::mismatch(
                    &with_article(class.map_or(type_name::<T>(), |class| &class.name)),
                    value,
                )
            })
    }
}

impl<T: 'static> IntoScript for Object<T> {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        Ok(HostObject::new(&context.heap, self.0).into())
    }
}

/// Adds fields and methods to a type of [`Object`]. Made by [`Vm::class`].
#[derive(Debug)]
pub struct Class<'vm, T> {
    vm: &'vm mut Vm,
    of: PhantomData<T>,
}

impl Vm {
    /// Names the objects that hold a `T`, and starts to say what scripts may do with them.
    ///
    /// ```
    /// # use nh_core::{Object, Vm};
    /// struct Door { open: bool, knocks: u32 }
    ///
    /// let mut vm = Vm::new();
    /// vm.class::<Door>("Door")
    ///     .getter("open", |door| door.open)
    ///     .setter("open", |door, open| door.open = open)
    ///     .method("knock", |door: Object<Door>, times: u32| door.borrow_mut().knocks += times);
    /// let script = vm.load_source("demo.nh", "#visit(door) > /door->knock/2. door->open = true. <")?;
    /// let door = Object::new(Door { open: false, knocks: 0 });
    /// vm.call::<()>(script, "visit", (door.clone(),))?;
    /// assert!(door.borrow().open && door.borrow().knocks == 2);
    /// # Ok::<(), nh_core::Error>(())
    /// ```
    pub fn class<T: 'static>(&mut self, name: &str) -> Class<'_, T> {
        let mut class = Class { vm: self, of: PhantomData };
        class.info().name = name.into();
        class
    }
}

impl<T: 'static> Class<'_, T> {
    fn info(&mut self) -> &mut ClassInfo {
        self.vm.host.classes.entry(TypeId::of::<RefCell<T>>()).or_default()
    }

    /// Installs a getter, setter or method as the host function `Class->spelling`. No script can
    /// write that name, so the function is reached only through an object. Its arity leaves out the
    /// object.
    fn member<Params>(
        &mut self,
        spelling: &str,
        signature: Signature,
        function: impl HostFn<Params>,
    ) -> HostId {
        let native = function.into_native();
        let Arity { least, most } = native.arity;
        let arity =
            Arity { least: least.saturating_sub(1), most: most.map(|most| most.saturating_sub(1)) };
        let mut signature =
            signature.renamed(format!("{}->{spelling}", self.info().name)).with_arity(arity);
        signature.kind = HostKind::Member;
        self.vm.install(signature, native.body)
    }

    /// Lets [`Vm::save`] store objects of this class. `save` turns one into an `S`, which is
    /// stored, and `load` turns that back. Give the class the same name wherever the snapshot is
    /// loaded.
    pub fn saved_as<S: Serialize + DeserializeOwned>(
        mut self,
        save: impl Fn(&T) -> S + 'static,
        load: impl Fn(S) -> T + 'static,
    ) -> Self {
        let save = move |contents: &dyn Any| {
            let object =
                contents.downcast_ref::<RefCell<T>>().and_then(|object| object.try_borrow().ok());
            ron::to_string(&save(&*object.ok_or("the game is changing it")?))
                .map_err(|error| error.to_string())
        };
        let load = move |text: &str| {
            let object: Rc<dyn Any> = Rc::new(RefCell::new(load(
                ron::from_str(text).map_err(|error| error.code.to_string())?,
            )));
            Ok(object)
        };
        self.info().saving = Some(Saving { save: Box::new(save), load: Box::new(load) });
        self
    }

    /// Lets scripts read `object->name`.
    pub fn getter<R: IntoScript>(mut self, name: &str, get: impl Fn(&T) -> R + 'static) -> Self {
        let id = self.member(name, name.into(), move |object: Object<T>| get(&object.borrow()));
        self.info().getters.insert(name.into(), id);
        self
    }

    /// Lets scripts assign `object->name`.
    pub fn setter<V: FromScript>(mut self, name: &str, set: impl Fn(&mut T, V) + 'static) -> Self {
        let (spelling, signature) =
            (format!("{name} = …"), Signature::new(name).with_params([name]));
        let id = self.member(&spelling, signature, move |object: Object<T>, value: V| {
            set(&mut object.borrow_mut(), value)
        });
        self.info().setters.insert(name.into(), id);
        self
    }

    /// Lets scripts call `/object->name/…`. The function's first script argument is the
    /// `Object<T>`, which `signature` does not list.
    pub fn method<Params>(
        mut self,
        signature: impl Into<Signature>,
        function: impl HostFn<Params>,
    ) -> Self {
        let signature = signature.into();
        let name = signature.name().to_owned();
        let id = self.member(&name, signature, function);
        self.info().methods.insert(name.into(), id);
        self
    }
}
