//! Handles, and the memory that a script's GL objects hold.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use nh_core::{Error, Limit};
use serde::{Deserialize, Serialize};

use crate::constants::ErrorCode;
use crate::failure::{Attempt, Failure};

/// The bytes that any object counts as, apart from its contents.
const OBJECT_BYTES: usize = 256;

/// A number that nothing else in the process has, for a renderer to cache by.
pub(crate) fn unique_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}

/// The bytes that one script's GL objects hold, and the most that they may.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    pub(crate) limit: usize,
    in_use: Arc<AtomicUsize>,
}

/// Bytes that count against a budget until the charge is dropped, which may happen on the render
/// thread.
#[derive(Debug)]
pub(crate) struct Charge {
    bytes: usize,
    in_use: Arc<AtomicUsize>,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.in_use.fetch_sub(self.bytes, Relaxed);
    }
}

impl Budget {
    pub(crate) fn in_use(&self) -> usize {
        self.in_use.load(Relaxed)
    }

    /// Takes `bytes`, and [`OBJECT_BYTES`] more, from the budget. A size that could never fit is a
    /// GL error; one that does not fit beside what is in use is a script error.
    pub(crate) fn charge(&self, bytes: usize) -> Attempt<Charge> {
        let (bytes, limit) = (bytes.saturating_add(OBJECT_BYTES), self.limit);
        // wgpu promises buffers of 256 MiB, and no more.
        if bytes > limit.min(256 << 20) {
            let problem =
                format!("{bytes} bytes could never fit the GPU memory limit of {limit} bytes");
            return Err(Failure::misuse(ErrorCode::OutOfMemory, problem, "check the size"));
        }
        if self.in_use() + bytes > limit {
            let error = Error::limit(
                Limit::GpuBytes,
                format!("this passes the GPU memory limit of {limit} bytes"),
            );
            return Err(error
                .with_help("free buffers, shaders and programs that are no longer needed")
                .into());
        }
        self.in_use.fetch_add(bytes, Relaxed);
        Ok(Charge { bytes, in_use: self.in_use.clone() })
    }

    /// Makes a blob of the first `len` of `words`. They are read only once the budget has room for
    /// them.
    pub(crate) fn blob(
        &self,
        len: usize,
        words: impl IntoIterator<Item = u32>,
    ) -> Attempt<Arc<Blob>> {
        let charge = self.charge(len.saturating_mul(4))?;
        Ok(Blob::new(words.into_iter().take(len).collect(), Some(charge)))
    }
}

/// The contents of a buffer at one moment. They never change, so a draw can simply hold them.
#[derive(Debug)]
pub struct Blob {
    /// A number that no other blob has, for a renderer to cache by.
    pub id: u64,
    /// The data, little-endian.
    pub words: Vec<u32>,
    _charge: Option<Charge>,
}

impl Blob {
    pub(crate) fn new(words: Vec<u32>, charge: Option<Charge>) -> Arc<Self> {
        Arc::new(Self { id: unique_id(), words, _charge: charge })
    }
}

/// A script's name for an object. A handle is never given out twice, so a stale one is always
/// noticed.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(transparent)]
pub(crate) struct Handle(pub(crate) i64);

impl Handle {
    pub(crate) const NONE: Self = Self(0);
}

/// All of a script's objects of one kind, by handle.
#[derive(Debug)]
pub(crate) struct Objects<T> {
    /// What error messages call an object of this kind.
    what: &'static str,
    /// The latest handle given out.
    pub(crate) last: Handle,
    pub(crate) objects: HashMap<Handle, (T, Charge)>,
}

impl<T> Objects<T> {
    pub(crate) fn new(what: &'static str) -> Self {
        Self { what, last: Handle::NONE, objects: HashMap::new() }
    }

    /// Adds the object that `make` builds, once the budget has room for it and for `bytes` of
    /// contents. Gives its handle.
    pub(crate) fn create(
        &mut self,
        budget: &Budget,
        bytes: usize,
        make: impl FnOnce() -> T,
    ) -> Attempt<i64> {
        let charge = budget.charge(bytes.saturating_add(size_of::<T>()))?;
        self.last.0 += 1;
        self.objects.insert(self.last, (make(), charge));
        Ok(self.last.0)
    }

    /// The error for a handle that names no object.
    fn missing(&self, handle: Handle) -> Failure {
        let (what, number) = (self.what, handle.0);
        match number {
            0 => Failure::operation(
                format!("no {what} is bound or given"),
                format!("create a {what}, and bind or pass it"),
            ),
            _ if (1..=self.last.0).contains(&number) => Failure::operation(
                format!("{what} {number} has been deleted"),
                "stop using its handle",
            ),
            _ => Failure::value(
                format!("there is no {what} {number}"),
                "pass the handle that creating it gave",
            ),
        }
    }

    pub(crate) fn get(&self, handle: Handle) -> Attempt<&T> {
        self.objects.get(&handle).map(|entry| &entry.0).ok_or_else(|| self.missing(handle))
    }

    pub(crate) fn get_mut(&mut self, handle: Handle) -> Attempt<&mut T> {
        self.get(handle)?;
        Ok(&mut self.objects.get_mut(&handle).expect("it was just found").0)
    }

    /// Checks that `number` can be bound: it must name a living object, or be 0 for none.
    pub(crate) fn bindable(&self, number: i64) -> Attempt<Handle> {
        if number != 0 {
            self.get(Handle(number))?;
        }
        Ok(Handle(number))
    }

    /// Removes an object, and gives it. As in GL, deleting what does not exist is no mistake.
    pub(crate) fn delete(&mut self, handle: Handle) -> Option<T> {
        self.objects.remove(&handle).map(|entry| entry.0)
    }

    pub(crate) fn len(&self) -> usize {
        self.objects.len()
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.objects.values_mut().map(|entry| &mut entry.0)
    }
}
