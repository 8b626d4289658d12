//! Arrays and strings, which Danmakufu script treats much alike, and the fields of tables.

use std::ops::Range;

use nh_compiler::language::Language;

use super::types::described;
use crate::heap::{Array, Str, Value, View};
use crate::vm::{Context, Fault, Outcome, access, foreign};

/// A value that Danmakufu script can treat as an array.
#[derive(Clone, Copy)]
pub(super) enum Sequence<'gc> {
    Array(Array<'gc>),
    Text(Str<'gc>),
    /// The result of an ignored name, which counts as an empty array.
    Nothing,
}

impl<'gc> Sequence<'gc> {
    pub(super) fn of(value: Value<'gc>) -> Option<Self> {
        match value.view() {
            View::Array(array) => Some(Self::Array(array)),
            View::String(text) => Some(Self::Text(text)),
            View::Int(0) => Some(Self::Nothing),
            _ => None,
        }
    }

    pub(super) fn len(self) -> usize {
        match self {
            Self::Array(array) => array.len(),
            Self::Text(text) => text.len(),
            Self::Nothing => 0,
        }
    }

    pub(super) fn items(self) -> impl Iterator<Item = Value<'gc>> {
        let (array, text) = match self {
            Self::Array(array) => (Some(array), ""),
            Self::Text(text) => (None, text.text()),
            Self::Nothing => (None, ""),
        };
        array.into_iter().flat_map(Array::iter).chain(text.chars().map(Value::from))
    }

    pub(super) fn is_text(self) -> bool {
        matches!(self, Self::Text(_))
    }
}

pub(super) fn as_char(value: Value<'_>) -> Option<char> {
    if let View::Char(c) = value.view() { Some(c) } else { None }
}

/// Makes an array of `len` items, or a string if they are all chars and either `prefers_text` or
/// the dialect is ph3. With no items, it is a string only if `prefers_text`.
pub(super) fn build<'gc>(
    context: &mut Context<'_, 'gc>,
    prefers_text: bool,
    len: usize,
    items: impl Iterator<Item = Value<'gc>>,
) -> Outcome<Value<'gc>> {
    context.fuel.pay(len / 4)?;
    let array = Array::collect(&context.heap, len, items)?;
    let may_be_text = prefers_text || (context.language.is_like_ph3() && len > 0);
    match may_be_text.then(|| array.iter().map(as_char).collect::<Option<String>>()).flatten() {
        Some(text) => context.string(&text),
        None => Ok(array.into()),
    }
}

/// Checks that `index` is a whole number from 0 up to, but not including, `end`. `len` is the
/// length to show in the error. ph3sx truncates an index, and counts a negative one from the end.
pub(super) fn position(
    language: Language,
    index: Value<'_>,
    end: usize,
    len: usize,
) -> Outcome<usize> {
    let Some(at) = index.as_f64() else {
        let message = format!("an index must be a real, not {}", described(index));
        return Err(Fault::new(message, "only a table takes other keys"));
    };
    let at = match at.trunc() {
        _ if language != Language::Ph3sx => at,
        back if back < 0.0 && -back <= len as f64 => back + len as f64,
        whole => whole,
    };
    if at.fract() != 0.0 {
        let message = format!("the index {at} is not a whole number");
        Err(Fault::new(message, "round it with `floor` or `round`"))
    } else if at < 0.0 || at >= end as f64 {
        let message = format!("the index {at} is out of range for a length of {len}");
        Err(Fault::new(message, "indexes run from 0 to `length(a) - 1`; `~` makes an array longer"))
    } else {
        Ok(at as usize)
    }
}

pub(super) fn not_indexable(object: Value<'_>) -> Fault {
    let help = "only an array, a string or a table takes `[…]`";
    Fault::new(format!("cannot index {}", described(object)), help)
}

fn no_fields(object: Value<'_>, name: Str<'_>) -> Fault {
    let name = nh_compiler::error::shorten(name.text(), 60);
    let help = "only a table has fields; an absent one is nil";
    Fault::new(format!("{} has no field `{name}`", described(object)), help)
}

pub(super) fn get_field<'gc>(
    context: &mut Context<'_, 'gc>,
    object: Value<'gc>,
    name: Str<'gc>,
) -> Outcome<Value<'gc>> {
    match object.view() {
        View::Table(_) => get_index(context, object, name.into()),
        View::Handle(_) | View::Object(_) | View::Vec2(_) | View::Vec3(_) => {
            access::get_field(context, object, name, false)
        }
        _ => Err(no_fields(object, name)),
    }
}

pub(super) fn check_has_fields(object: Value<'_>, name: Str<'_>) -> Outcome<()> {
    let has_fields =
        object.as_table().is_some() || object.is_vector() || foreign::is_foreign(object);
    if has_fields { Ok(()) } else { Err(no_fields(object, name)) }
}

/// Reads `object[index]`. An index out of range is an error, but a key that a table lacks gives
/// nil.
pub(super) fn get_index<'gc>(
    context: &mut Context<'_, 'gc>,
    object: Value<'gc>,
    index: Value<'gc>,
) -> Outcome<Value<'gc>> {
    let item = match object.view() {
        View::Table(table) => table.get(access::sought(context, table, index)?),
        View::Array(array) => {
            array.get(position(context.language, index, array.len(), array.len())?)
        }
        View::String(text) => {
            let at = position(context.language, index, text.len(), text.len())?;
            context.fuel.pay(text.seek_cost(at))?;
            text.char_at(at).map(Value::from)
        }
        View::Int(0) => Some(object),
        View::Handle(_) | View::Object(_) => Some(foreign::get(context, object, index)?),
        _ => return Err(not_indexable(object)),
    };
    Ok(item.unwrap_or(Value::NIL))
}

/// Writes `object[index]` in place, for SV4, whose arrays are shared. Unlike in nh, an index past
/// the end is an error.
pub(super) fn set_index<'gc>(
    context: &mut Context<'_, 'gc>,
    object: Value<'gc>,
    index: Value<'gc>,
    value: Value<'gc>,
) -> Outcome<()> {
    match object.view() {
        View::Array(array) => _ = position(context.language, index, array.len(), array.len())?,
        View::Table(_) | View::Handle(_) | View::Object(_) => {}
        View::String(_) => {
            let help = "change `array(s)`, and turn that back with `string`";
            return Err(Fault::new("a string cannot be changed", help));
        }
        _ => return Err(not_indexable(object)),
    }
    access::set_index(context, object, index, value)
}

pub(super) fn slice<'gc>(
    context: &mut Context<'_, 'gc>,
    object: Value<'gc>,
    start: Value<'gc>,
    end: Value<'gc>,
) -> Outcome<Value<'gc>> {
    let len = match Sequence::of(object) {
        Some(Sequence::Nothing) => return Ok(object),
        Some(sequence) => sequence.len(),
        None => {
            let help = "only an array or a string can be sliced";
            return Err(Fault::new(format!("cannot slice {}", described(object)), help));
        }
    };
    let is_backward = is_backward(context.language, start, end);
    let (start, end) = if is_backward { (end, start) } else { (start, end) };
    let Range { start, end } = bounds(context.language, start, end, len)?;
    let slice = access::slice(context, object, start.into(), end.into())?;
    match Sequence::of(slice).filter(|_| is_backward) {
        Some(forward) => {
            let items: Vec<_> = forward.items().collect();
            build(context, forward.is_text(), items.len(), items.into_iter().rev())
        }
        None => Ok(slice),
    }
}

/// Whether a slice with these ends runs backward, as ph3sx allows.
pub(super) fn is_backward<'gc>(language: Language, start: Value<'gc>, end: Value<'gc>) -> bool {
    language == Language::Ph3sx
        && end.as_f64().zip(start.as_f64()).is_some_and(|(end, start)| (0.0..start).contains(&end))
}

/// Checks the ends of a slice of something that has `len` items.
pub(super) fn bounds<'gc>(
    language: Language,
    start: Value<'gc>,
    end: Value<'gc>,
    len: usize,
) -> Outcome<Range<usize>> {
    let within = |end: Value<'gc>| match end.as_f64() {
        Some(at) if language == Language::Ph3sx && at > len as f64 => Ok(len),
        _ => position(language, end, len + 1, len),
    };
    let (start, end) = (within(start)?, within(end)?);
    if start > end {
        let message = format!("this slice starts at {start}, after its end at {end}");
        return Err(Fault::new(message, "`a[i..j]` runs from `i` up to, but not including, `j`"));
    }
    Ok(start..end)
}
