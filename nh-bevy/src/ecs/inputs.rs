//! Turns a script's arguments into the input of a system or a method.

use std::any::{Any, TypeId};
use std::cell::RefCell;

use bevy::prelude::*;
use bevy::reflect::{ReflectMut, TypeInfo};
use nh_core::Error;
use nh_core::raw::{Context, Fault, Kind, Value};

use crate::reflect::{Builder, ScriptValue, Types, is_option, quick_from, set_number, types_of};

/// Given an `Option` of a pair, sets it from two arguments, if they plainly are of its types.
type FillPair = fn(&[Value<'_>], &mut dyn Any);

/// The way to make `pair` without reflection, if it is a pair of the commonest types.
fn fill_pair(pair: TypeId) -> Option<FillPair> {
    fn fill<A: 'static, B: 'static>(args: &[Value<'_>], place: &mut dyn Any) {
        if let (&[a, b], Some(place)) = (args, place.downcast_mut::<Option<(A, B)>>()) {
            *place = quick_from(a).zip(quick_from(b));
        }
    }
    macro_rules! pairs {
        (@with $a:ty, [$($b:ty),*]) => {
            [$((TypeId::of::<($a, $b)>(), fill::<$a, $b> as FillPair)),*]
        };
        (@each [$($a:ty),*] $all:tt) => { [$(pairs!(@with $a, $all)),*] };
        ($($type:ty),*) => { pairs!(@each [$($type),*] [$($type),*]) };
    }
    let pairs = pairs!(bool, i32, i64, u32, f32, f64, Vec2, Vec3, Entity);
    pairs.as_flattened().iter().find(|entry| entry.0 == pair).map(|entry| entry.1)
}

/// Makes a `T` from one argument or, if `T` is a tuple, from several.
pub(super) struct Inputs<T> {
    types: Types,
    info: &'static TypeInfo,
    fill_pair: Option<FillPair>,
    /// A copy of an earlier call's tuple. If the next call's arguments are numbers or vectors, they
    /// are written over it, without allocating.
    spare: RefCell<Option<T>>,
}

impl<T: ScriptValue> Inputs<T> {
    pub(super) fn new() -> Self {
        Self {
            types: types_of::<T>(),
            info: T::type_info(),
            fill_pair: fill_pair(TypeId::of::<T>()),
            spare: RefCell::new(None),
        }
    }

    /// The fewest and the most arguments. Any `Option`s at the end may be left out.
    pub(super) fn arity(&self) -> (usize, Option<usize>) {
        let parameters: Vec<_> = match self.info.as_tuple() {
            Ok(fields) => fields.iter().map(|field| field.type_info()).collect(),
            Err(_) => vec![Some(self.info)],
        };
        let last_required = parameters.iter().rposition(|info| !info.is_some_and(is_option));
        (last_required.map_or(0, |last| last + 1), Some(parameters.len()))
    }

    #[inline]
    pub(super) fn make<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        args: &[Value<'gc>],
    ) -> Result<T, Fault> {
        let quick = quick_from(args.first().copied().unwrap_or(Value::NIL))
            .or_else(|| self.pair(args))
            .or_else(|| self.overwritten(args));
        quick.map_or_else(|| self.build(context, args), Ok)
    }

    #[inline]
    fn pair(&self, args: &[Value<'_>]) -> Option<T> {
        let mut pair = None;
        self.fill_pair?(args, &mut pair);
        pair
    }

    #[inline]
    fn overwritten(&self, args: &[Value<'_>]) -> Option<T> {
        let mut spare = self.spare.borrow_mut();
        let spare = spare.as_mut()?;
        let ReflectMut::Tuple(fields) = spare.reflect_mut() else { return None };
        for at in 0..fields.field_len() {
            let field = fields.field_mut(at)?.try_as_reflect_mut()?;
            set_number(field.as_any_mut(), *args.get(at)?).then_some(())?;
        }
        T::from_reflect(spare)
    }

    #[inline(never)]
    fn build<'gc>(&self, context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Result<T, Fault> {
        let are_numbers = args.iter().all(|arg| {
            matches!(arg.kind(), Kind::Int(_) | Kind::Float(_) | Kind::Vec2(_) | Kind::Vec3(_))
        });
        let mut builder = Builder::new(context, &self.types);
        let mut args = args.iter().copied().chain(std::iter::repeat(Value::NIL));
        let Ok(fields) = self.info.as_tuple() else {
            return builder.finished(args.next().unwrap_or(Value::NIL));
        };
        let tuple = builder.make_tuple(args, fields.iter())?;
        if are_numbers {
            self.spare.replace(T::from_reflect(&tuple));
        }
        T::from_reflect(&tuple).ok_or_else(|| {
            Error::runtime(format!("a script cannot make a `{}`", T::short_type_path())).into()
        })
    }
}
