//! Reads and makes script values without converting them.

use gc_arena::Gc;
use glam::{Vec2, Vec3};
use nh_compiler::bytecode::{Declaration, DeclarationKind, FunctionSlot, SymbolId};
use nh_compiler::language::FunctionKind;

use super::caller::not_lent;
use crate::heap::{Array, Handle, Key, Str, Table, Value, View};
use crate::vm::{Context, Fault, FaultKind, access, foreign};
use crate::{Caller, Error, Program, ScriptId};

/// What a value is, as far as a host needs to know.
#[derive(Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Kind<'gc> {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Char(char),
    Vec2(Vec2),
    Vec3(Vec3),
    String(&'gc str),
    /// An array, with its length.
    Array(usize),
    /// A table, with the name of its struct or RON variant if it has one.
    Table(Option<&'gc str>),
    Handle(Handle),
    Other,
}

impl<'gc> Value<'gc> {
    /// What kind of value this is, with its contents if they are simple.
    #[inline]
    pub fn kind(self) -> Kind<'gc> {
        match self.view() {
            View::Nil => Kind::Nil,
            View::Bool(b) => Kind::Bool(b),
            View::Int(n) => Kind::Int(n),
            View::Float(x) => Kind::Float(x),
            View::Char(c) => Kind::Char(c),
            View::Vec2(v) => Kind::Vec2(v),
            View::Vec3(v) => Kind::Vec3(v),
            View::String(string) => Kind::String(string.text()),
            View::Array(array) => Kind::Array(array.len()),
            View::Table(table) => Kind::Table(table.name()),
            View::Handle(handle) => Kind::Handle(handle),
            _ => Kind::Other,
        }
    }

    /// The value's text, if it is a string.
    #[inline]
    pub fn as_text(self) -> Option<&'gc str> {
        self.as_string().map(Str::text)
    }

    /// The value as a float, if it counts as a number.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        self.as_number().map(|number| number.to_float())
    }

    /// The elements of an array. Any other value has none.
    pub fn items(self) -> impl Iterator<Item = Self> {
        self.as_array().into_iter().flat_map(Array::iter)
    }

    /// The keys and values of a table. Any other value has none.
    pub fn entries(self) -> impl Iterator<Item = (Self, Self)> {
        self.as_table().into_iter().flat_map(Table::entries)
    }
}

impl Fault {
    /// The fault that `found` is not what was `wanted`, such as "a number". It is about the first
    /// argument, unless [`Fault::at_argument`] or [`Fault::about`] says otherwise.
    #[cold]
    pub fn mismatch(wanted: &str, found: Value<'_>) -> Self {
        Self::argument(0, wanted, found.described())
    }

    /// Rewords a mismatch to be about `subject`, rather than an argument. Any other fault is
    /// unchanged.
    #[cold]
    pub fn about(self, subject: &str) -> Self {
        match *self.0 {
            FaultKind::Argument { wanted, found, .. } => {
                Error::runtime(format!("`{subject}` needs {wanted}, not {found}")).into()
            }
            other => other.into(),
        }
    }

    /// Moves a mismatch on by one argument, to count a method's object as the first.
    #[cold]
    pub fn after_receiver(mut self) -> Self {
        if let FaultKind::Argument { index, .. } = &mut *self.0 {
            *index += 1;
        }
        self
    }

    /// Says which argument a mismatch is about, counting from 0. Any other fault is unchanged.
    #[cold]
    pub fn at_argument(mut self, position: usize) -> Self {
        if let FaultKind::Argument { index, .. } = &mut *self.0 {
            *index = position;
        }
        self
    }
}

/// Nothing made here is refused for want of memory; the limit is enforced after the call.
impl<'gc> Context<'_, 'gc> {
    /// A new string.
    pub fn text(&self, text: &str) -> Value<'gc> {
        Str::new(&self.heap, text).into()
    }

    /// A new string that is the name of a field.
    pub fn name(&self, name: &str) -> Value<'gc> {
        Str::literal(&self.heap, name).into()
    }

    /// A new array.
    pub fn array(&self, items: &[Value<'gc>]) -> Value<'gc> {
        Array::new(&self.heap, items).into()
    }

    /// A new table.
    pub fn table(&mut self, entries: &[(Value<'gc>, Value<'gc>)]) -> Result<Value<'gc>, Fault> {
        let table = Table::empty(&self.heap).into();
        self.unlimited(|context| {
            entries
                .iter()
                .try_for_each(|&(key, value)| access::set_index(context, table, key, value))
        })?;
        Ok(table)
    }

    /// A table's field, if it has one of this name.
    pub fn field(&self, table: Value<'gc>, name: &str) -> Option<Value<'gc>> {
        table.as_table()?.get(Key::from(Str::literal(&self.heap, name)))
    }

    /// What a table has under a key.
    pub fn entry(
        &mut self,
        table: Value<'gc>,
        key: Value<'gc>,
    ) -> Result<Option<Value<'gc>>, Fault> {
        let key = access::key(self, key)?;
        Ok(table.as_table().and_then(|table| table.get(key)))
    }

    /// Sets what a table has under a key, or with `None` removes it.
    pub fn set_entry(
        &mut self,
        table: Value<'gc>,
        key: Value<'gc>,
        value: Option<Value<'gc>>,
    ) -> Result<(), Fault> {
        if let Some(value) = value {
            return self.unlimited(|context| access::set_index(context, table, key, value));
        }
        let key = access::key(self, key)?;
        table.as_table().map(|table| table.remove(&self.heap, key));
        Ok(())
    }

    /// Gives `value[index]`, as a script would.
    pub fn index(&mut self, value: Value<'gc>, index: Value<'gc>) -> Result<Value<'gc>, Fault> {
        access::get_index(self, value, index, false)
    }

    /// Freezes `value` and the arrays within it, if it is an array, so that it can be a key. It must
    /// not contain itself.
    pub fn settle_key(value: Value<'gc>) {
        if let Some(array) = value.as_array() {
            array.set_frozen(true);
            array.iter().for_each(Self::settle_key);
        }
    }

    /// What [`set_extension`](crate::raw::set_extension) has stored, if it is a `T`.
    pub fn extension<T: 'static>(&self) -> Option<std::rc::Rc<T>> {
        self.host.extension.clone()?.downcast().ok()
    }

    /// A table in which the host can keep values for the running script's mod. It is saved with that
    /// mod's scripts, and a reload updates the structs in it.
    pub fn host_table(&mut self) -> Value<'gc> {
        let place = &mut self.shared[self.module.host_table_slot];
        if place.as_table().is_none() {
            *place = Table::empty(&self.heap).into();
        }
        *place
    }

    /// The function that makes the running script's `@struct` called `name`, if it has one.
    pub fn struct_maker(&mut self, name: &str) -> Option<Value<'gc>> {
        let program = &Gc::as_ref(self.module).program.0;
        let is_wanted = |&id: &SymbolId| match program.declaration(id) {
            Declaration { kind: DeclarationKind::Function(chunk), name: own, .. } => {
                own == name && program.chunk(*chunk).kind == FunctionKind::Struct
            }
            _ => false,
        };
        let id = program.exports.get(name).copied().filter(is_wanted).or_else(|| {
            self.fuel.owe(program.declarations.len() / 8);
            (0..program.declarations.len() as u32).map(SymbolId).find(is_wanted)
        })?;
        Some(Value::function(self.stamp.script(), FunctionSlot(self.module.slot(id))))
    }

    /// The field or the method of a host object that its class knows as `name`.
    pub fn member(&mut self, object: Value<'gc>, name: &str) -> Result<Value<'gc>, Fault> {
        foreign::get(self, object, self.text(name))
    }

    /// The script whose task is running.
    pub fn script(&self) -> ScriptId {
        self.state.script
    }

    /// A copy of what a live path leads to. Any other value is given back as it is.
    pub fn contents(&mut self, value: Value<'gc>) -> Result<Value<'gc>, Fault> {
        foreign::contents(self, value)
    }

    /// Charges the script `fuel` for work done on its behalf.
    #[inline]
    pub fn pay(&mut self, fuel: usize) -> Result<(), Fault> {
        self.fuel.pay(fuel)
    }

    /// Stops the script's other due tasks from running, for a script that is about to be unloaded.
    pub fn skip_due_tasks(&mut self) {
        self.state.is_leaving = true;
    }

    /// The code that is running.
    pub fn program(&self) -> &Program {
        &self.module.program
    }

    /// The [`Caller`] that a typed host function would be given.
    #[inline]
    pub fn caller(&mut self) -> Caller<'_> {
        Caller::new(self)
    }

    /// Runs `work` with what [`Vm::with_context`](crate::Vm::with_context) has lent.
    #[inline]
    pub fn with_lent<C: 'static, T>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut C) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let mut borrowed = self.host.lent.borrow();
        work(self, borrowed.get().ok_or_else(not_lent::<C>)?)
    }
}
