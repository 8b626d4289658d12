//! Script functions as values that a system can take and a component can hold.
//!
//! A function cannot leave the VM's thread, so the game holds a ticket, and the function waits in a
//! table for as long as any copy of the ticket lasts.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, Weak};

use bevy::prelude::*;
use nh_core::raw::{Context, Fault, Value};
use nh_core::{FromScript, Function, IntoScript};

use super::HostValues;
use crate::mods::ModId;

/// A script's function or closure. Unlike [`Function`], it can be a system's input, or part of a
/// component or a message.
///
/// It follows reloads, and can be called until its script ends.
#[derive(Clone, Debug, Reflect)]
#[reflect(opaque, Clone)]
#[type_path = "nh_bevy"]
pub struct ScriptFunction(Arc<()>);

/// A ticket, with its function and that function's mod. The weak reference keeps the ticket's
/// address from being used again.
type Kept = (Weak<()>, ModId, Function);

/// The function of each ticket, by the ticket's address.
#[derive(Default)]
pub(crate) struct KeptFunctions(RefCell<HashMap<usize, Kept>>);

impl KeptFunctions {
    pub(crate) fn get(&self, ticket: &ScriptFunction) -> Option<(ModId, Function)> {
        self.0.borrow().get(&ticket.address()).map(|(_, id, function)| (*id, function.clone()))
    }

    /// Lets go of the functions whose tickets are gone.
    pub(crate) fn sweep(&self) {
        self.0.borrow_mut().retain(|_, (ticket, ..)| ticket.strong_count() > 0);
    }
}

impl ScriptFunction {
    fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl FromScript for ScriptFunction {
    fn from_script<'gc>(context: &mut Context<'_, 'gc>, value: Value<'gc>) -> Result<Self, Fault> {
        const FUEL: usize = 200;
        context.pay(FUEL)?;
        let (values, ticket) = (HostValues::of(context)?, Self(Arc::new(())));
        let kept = (
            Arc::downgrade(&ticket.0),
            values.running.get().of_mod,
            Function::at_home(context, value)?,
        );
        values.functions.0.borrow_mut().insert(ticket.address(), kept);
        Ok(ticket)
    }
}

/// A script of another mod gets `nil`.
impl IntoScript for &ScriptFunction {
    fn into_script<'gc>(self, context: &mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> {
        let values = HostValues::of(context)?;
        let own = values.functions.get(self).filter(|kept| kept.0 == values.running.get().of_mod);
        own.map(|(_, function)| function).into_script(context)
    }
}
