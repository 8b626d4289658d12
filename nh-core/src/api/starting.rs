//! Values that the host gives an instance's globals before it starts.

use std::fmt;
use std::sync::Arc;

use super::IntoScript;
use super::exports::global_place;
use crate::heap::Value;
use crate::vm::{Context, Fault};
use crate::{Error, ScriptId, Vm};

type Maker = Arc<dyn for<'gc> Fn(&mut Context<'_, 'gc>) -> Result<Value<'gc>, Fault> + Send + Sync>;

/// Values for some of a script's globals, which stand in for their initialisers. Later initialisers
/// see them, and no reload resets them.
#[derive(Clone, Default)]
pub struct StartingValues(Vec<(String, Maker)>);

impl StartingValues {
    /// An empty set of starting values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a starting value for `global`. Loading fails unless the script declares that variable.
    pub fn with(
        mut self,
        global: impl Into<String>,
        value: impl IntoScript + Clone + Send + Sync + 'static,
    ) -> Self {
        self.0.push((global.into(), Arc::new(move |context| value.clone().into_script(context))));
        self
    }

    /// Sets the globals, and marks them as given so that their initialisers never run.
    pub(crate) fn install(&self, vm: &mut Vm, script: ScriptId) -> Result<(), Error> {
        for (name, make) in &self.0 {
            let key = vm.attempt_once(script, |context, _| {
                let value = make(context)?;
                let (key, place) = global_place(context, name)?;
                *place = value;
                Ok(key)
            })?;
            vm.edit(|_, world| world.realms.get_mut(&script).map(|realm| realm.given.push(key)));
        }
        Ok(())
    }
}

impl fmt::Debug for StartingValues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|(name, _)| name)).finish()
    }
}
