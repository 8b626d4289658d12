//! The bytes of the files that make up a script.

use std::hash::{BuildHasher, Hash};
use std::io;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AsyncReadExt, LoadContext};
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use nh_core::Compiler;

use super::SharedCompiler;

/// A hash of the contents of a file, or of all the files of a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Version(u64);

impl Version {
    pub(crate) fn of(contents: impl Hash) -> Self {
        Self(FixedHasher.hash_one(contents))
    }
}

/// Reads a file, but stops one byte past the size limit, which is enough to see that it is too
/// large.
pub(super) async fn read_capped(
    reader: &mut dyn Reader,
    compiler: &Compiler,
) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let most = compiler.sources("").bytes_left() as u64 + 1;
    reader.take(most).read_to_end(&mut bytes).await.map(|_| bytes)
}

/// A file named by `@use`. It is never kept as an asset; loading it as one is how a loader reads
/// another file, up to a size, as a tracked dependency.
#[derive(Asset, TypePath)]
pub(super) struct UsedFile(pub(super) Vec<u8>);

#[derive(TypePath)]
pub(super) struct UsedFileLoader(pub(super) SharedCompiler);

impl AssetLoader for UsedFileLoader {
    type Asset = UsedFile;
    type Settings = ();
    type Error = io::Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> io::Result<UsedFile> {
        read_capped(reader, &self.0.for_file(context.path())).await.map(UsedFile)
    }
}
