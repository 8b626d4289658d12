//! A table of GL objects in a snapshot.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::failure::{Attempt, Failure};
use crate::objects::{Budget, Handle, Objects};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedObjects<T> {
    last: u32,
    pub(super) objects: BTreeMap<Handle, T>,
}

pub(super) fn require(holds: bool, problem: &str) -> Attempt<()> {
    holds.then_some(()).ok_or_else(|| Failure::value(problem, ""))
}

impl<T> Objects<T> {
    pub(super) fn save<S>(&self, mut save: impl FnMut(&T) -> S) -> SavedObjects<S> {
        let by_handle: BTreeMap<_, _> = self.objects.iter().collect();
        let objects = by_handle.into_iter().map(|(&handle, (object, _))| (handle, save(object)));
        SavedObjects { last: self.last.0 as u32, objects: objects.collect() }
    }

    /// Creates each saved object again under its handle. `restore` builds one object, and gives it
    /// with the bytes of contents to charge for it.
    pub(super) fn restore<S>(
        &mut self,
        budget: &Budget,
        saved: &SavedObjects<S>,
        mut restore: impl FnMut(&S) -> Attempt<(T, usize)>,
    ) -> Attempt<()> {
        for (handle, object) in &saved.objects {
            require((1..=saved.last.into()).contains(&handle.0), "a handle was never given out")?;
            let (object, bytes) = restore(object)?;
            self.last = Handle(handle.0 - 1);
            self.create(budget, bytes, || object)?;
        }
        self.last = Handle(saved.last.into());
        Ok(())
    }
}
