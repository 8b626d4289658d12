//! Typed access to a built-in's arguments.

use nh_compiler::language::Number;

use crate::heap::{Array, Str, Table, Value};
use crate::vm::{Fault, Outcome};

/// Reads a built-in's arguments by type. An argument of the wrong type gives a fault, which the VM
/// words from the built-in's signature. An `index` past the last argument panics.
pub(crate) trait Arguments<'gc> {
    /// The error for argument `index` not being what is `wanted`.
    fn wrong(&self, index: usize, wanted: &str) -> Fault;

    /// Argument `index` as `get` converts it. If that gives `None`, the error says that the
    /// argument must be `wanted`, such as "a string".
    fn typed<T>(
        &self,
        index: usize,
        wanted: &str,
        get: impl FnOnce(Value<'gc>) -> Option<T>,
    ) -> Outcome<T>;

    #[inline(always)]
    fn number(&self, index: usize) -> Outcome<Number> {
        self.typed(index, "a number", Value::as_number)
    }

    #[inline(always)]
    fn float(&self, index: usize) -> Outcome<f64> {
        self.number(index).map(Number::to_float)
    }

    /// Argument `index` as an int. A float is truncated.
    #[inline(always)]
    fn int(&self, index: usize) -> Outcome<i64> {
        self.number(index).map(Number::to_int)
    }

    #[inline(always)]
    fn string(&self, index: usize) -> Outcome<Str<'gc>> {
        self.typed(index, "a string", Value::as_string)
    }

    #[inline(always)]
    fn array(&self, index: usize) -> Outcome<Array<'gc>> {
        self.typed(index, "an array", Value::as_array)
    }

    #[inline(always)]
    fn table(&self, index: usize) -> Outcome<Table<'gc>> {
        self.typed(index, "a table", Value::as_table)
    }
}

impl<'gc> Arguments<'gc> for [Value<'gc>] {
    #[cold]
    fn wrong(&self, index: usize, wanted: &str) -> Fault {
        Fault::argument(index, wanted, self[index].described())
    }

    #[inline(always)]
    fn typed<T>(
        &self,
        index: usize,
        wanted: &str,
        get: impl FnOnce(Value<'gc>) -> Option<T>,
    ) -> Outcome<T> {
        get(self[index]).ok_or_else(|| self.wrong(index, wanted))
    }
}
