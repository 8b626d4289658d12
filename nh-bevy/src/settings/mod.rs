//! The `settings_` functions: values that a mod keeps from one run of the game to the next.

mod store;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use nh_core::raw::{Context, Fault, Value};
use nh_core::{FromScript, IntoScript, Vm};
use nh_engine::SettingsFunction;

use self::store::Store;
use crate::mods::{ModId, PerMod, SettingsFile};
use crate::reflect::Data;
use crate::running::SharedRunning;

/// A copy of the settings, by mod.
pub(crate) type SettingsValues = Vec<BTreeMap<String, Data>>;

/// The settings of each mod, and those of the scripts in no mod.
#[derive(Default)]
pub(crate) struct Settings(RefCell<PerMod<Store>>);

impl Settings {
    pub(crate) fn install(vm: &mut Vm, running: SharedRunning) -> Rc<Self> {
        let settings = Rc::new(Self::default());
        let shared = settings.clone();
        SettingsFunction::register_all(vm, move |function, context, args| {
            call(shared.0.borrow_mut().of(running.get().of_mod), function, context, args)
        });
        settings
    }

    pub(crate) fn keep_in(&self, id: ModId, file: Option<SettingsFile>) {
        *self.0.borrow_mut().of(id) = Store::new(file);
    }

    /// Runs `work` on a mod's settings for something other than a `settings_` function.
    fn with_open<T>(&self, id: ModId, work: impl FnOnce(&mut Store) -> T) -> T {
        let mut stores = self.0.borrow_mut();
        stores.of(id).open().into_iter().for_each(|warning| bevy::log::warn!("{warning}"));
        work(stores.of(id))
    }

    pub(crate) fn text(&self, id: ModId, key: &str) -> Option<String> {
        self.with_open(id, |store| match store.get(key) {
            Some(Data::String(text)) => Some(text.clone()),
            _ => None,
        })
    }

    pub(crate) fn set_text(&self, id: ModId, key: &str, text: &str) -> Result<(), nh_core::Error> {
        let value = Data::String(text.to_owned());
        self.with_open(id, |store| {
            let sizes = store.measure(key, &value);
            store.set(key, value, sizes)
        })
    }

    /// A copy of all that scripts see, and about how much memory it takes.
    pub(crate) fn values(&self) -> (SettingsValues, usize) {
        let count = self.0.borrow().0.len();
        let (values, sizes): (_, Vec<_>) =
            (0..count).map(|id| self.with_open(ModId(id), |store| store.values())).unzip();
        (values, sizes.into_iter().sum())
    }

    /// Gives scripts the settings of another moment. The files keep their own.
    pub(crate) fn rewind(&self, values: &SettingsValues) {
        let count = self.0.borrow().0.len();
        for id in 0..count {
            self.with_open(ModId(id), |store| {
                store.show(Some(values.get(id).cloned().unwrap_or_default()))
            });
        }
    }

    /// Gives scripts the settings of the files again.
    pub(crate) fn end_rewind(&self) {
        self.0.borrow_mut().0.iter_mut().for_each(|store| store.show(None));
    }

    /// Sets whether what scripts change is written to the files.
    pub(crate) fn set_kept(&self, is_kept: bool) {
        self.0.borrow_mut().0.iter_mut().for_each(|store| store.is_sealed = !is_kept);
    }

    /// Starts writing the settings that have changed, unless they were written a moment ago.
    pub(crate) fn write_soon(&self) {
        self.0.borrow_mut().0.iter_mut().for_each(Store::write_soon);
    }

    pub(crate) fn write_now(&self) {
        self.0.borrow_mut().0.iter_mut().for_each(Store::write_now);
    }
}

fn call<'gc>(
    store: &mut Store,
    function: SettingsFunction,
    context: &mut Context<'_, 'gc>,
    args: &[Value<'gc>],
) -> Result<Value<'gc>, Fault> {
    const FUEL: usize = 64;
    store.open().into_iter().for_each(|warning| context.caller().warn(warning));
    let key = || args[0].as_text().ok_or_else(|| Fault::mismatch("a string", args[0]));
    match function {
        SettingsFunction::Get => match store.get(key()?) {
            Some(value) => value.into_script(context),
            None => Ok(args.get(1).copied().unwrap_or(Value::NIL)),
        },
        SettingsFunction::Set => {
            let (key, value) = (
                key()?,
                Data::from_script(context, args[1]).map_err(|fault| fault.at_argument(1))?,
            );
            context.pay(FUEL + key.len())?;
            let sizes = store.measure(key, &value);
            context.pay(sizes.old + sizes.new)?;
            store.set(key, value, sizes)?;
            Ok(Value::NIL)
        }
        SettingsFunction::Keys => {
            let keys: Vec<_> = store.keys().map(|key| context.text(key)).collect();
            Ok(context.array(&keys))
        }
    }
}
