//! `push`, `pop`, `insert`, `remove` and `clear` on a list in a component, through a live path.

use bevy::prelude::*;
use bevy::reflect::ReflectMut;
use nh_core::Error;
use nh_core::raw::{Context, Fault, Handle, ListEdit, Value};

use super::EcsAccess;
use super::proxy::{entity, gone};
use super::steps::{follow, follow_mut, unwrap_all};
use crate::reflect::{BYTES_PER_ITEM, Builder, copy, weight};

const FUEL: usize = 64;
/// How many elements can be moved along for one unit of fuel.
const MOVES_PER_FUEL: usize = 8;

impl EcsAccess {
    /// Changes a list, and gives a copy of the element that was taken out.
    pub(super) fn edit_list<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        handle: Handle,
        edit: ListEdit<'gc>,
    ) -> Result<Option<Value<'gc>>, Fault> {
        let (entity, paths) = (entity(handle), self.paths.borrow());
        let path = paths.of(handle)?;
        let (root, label, mut steps) = (path.root.clone(), path.label.clone(), path.steps.clone());
        drop(paths);
        let writing = root.writing()?;
        let (len, info) = context.with_lent(|_, world: &mut World| {
            let found = follow(root.on(world, entity)?, &steps).ok_or_else(|| gone(&label))?;
            let list = unwrap_all(found, &mut steps).reflect_ref().as_list().map_err(|_| {
                Error::runtime(format!("`{label}` is not a list"))
                    .with_help("assign it whole; or for a map, assign to a key")
            })?;
            Ok((list.len(), list.get_represented_list_info().and_then(|info| info.item_info())))
        })?;
        let (at, new) = match edit {
            ListEdit::Push(new) => (len, Some(new)),
            ListEdit::Insert(at, new) if at <= len => (at, Some(new)),
            ListEdit::Insert(at, _) => {
                let error = Error::runtime(format!(
                    "index {at} is outside `{label}`, whose length is {len}"
                ));
                return Err(error.with_help("`push` adds at the end").into());
            }
            ListEdit::Pop if len > 0 => (len - 1, None),
            ListEdit::Remove(at) if at < len => (at, None),
            ListEdit::Pop | ListEdit::Remove(_) => return Ok(None),
            ListEdit::Clear => (0, None),
        };
        context.pay(FUEL + (len - at) / MOVES_PER_FUEL)?;
        let mut builder = Builder::new(context, &root.types);
        let new = new
            .map(|new| builder.make_finished(new, info).map_err(|fault| fault.about(&label)))
            .transpose()?;
        let bytes = new.as_ref().map_or(0, |_| BYTES_PER_ITEM + builder.bytes);
        context.with_lent(|context, world: &mut World| {
            self.charge(context, world, (entity, &root), bytes)?;
            let mut component = (writing.get_mut)(world, entity).ok_or_else(|| gone(&label))?;
            let Some(ReflectMut::List(list)) =
                follow_mut(&mut *component, &steps).map(|list| list.reflect_mut())
            else {
                return Err(gone(&label));
            };
            match (new, edit) {
                (Some(new), _) => list.insert(at, new),
                (None, ListEdit::Clear) => {
                    let freed =
                        list.drain().iter().map(|item| BYTES_PER_ITEM + weight(&**item)).sum();
                    self.with_holdings(|holdings| holdings.release(entity, &root, freed, 0));
                }
                // The copy comes first, so that running out of fuel loses nothing.
                (None, _) => {
                    let taken = list.get(at).map(|item| copy(context, item)).transpose()?;
                    let freed = BYTES_PER_ITEM + weight(&*list.remove(at));
                    self.with_holdings(|holdings| holdings.release(entity, &root, freed, 0));
                    return Ok(taken);
                }
            }
            Ok(None)
        })
    }
}
