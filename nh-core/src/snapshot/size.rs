//! Estimates the memory that a snapshot takes, for a host that keeps many.

use super::format::{Frame, Generator, Object, Place, State, Value, Wait};

/// What the allocator adds to a block, with the short string that the block often is.
const BLOCK: usize = 48;

fn of_value(value: &Value) -> usize {
    size_of::<Value>()
        + match value {
            Value::String(text) | Value::Function(_, text) | Value::Host(text) => {
                BLOCK + text.len()
            }
            Value::Leaving(place) => of_place(place),
            _ => 0,
        }
}

fn of_values<'a>(values: impl IntoIterator<Item = &'a Value>) -> usize {
    BLOCK + values.into_iter().map(of_value).sum::<usize>()
}

fn of_named<'a>(named: impl IntoIterator<Item = (&'a String, &'a Value)>) -> usize {
    named.into_iter().map(|(name, value)| 2 * BLOCK + name.len() + of_value(value)).sum()
}

fn of_place(place: &Place) -> usize {
    size_of::<Place>() + BLOCK + place.0.len()
}

fn of_wait(wait: &Wait) -> usize {
    let pending = wait.pending.iter().map(|(_, at, value)| BLOCK + of_place(at) + of_value(value));
    of_place(&wait.at)
        + of_named(wait.locals.iter().map(|(name, value)| (name, value)))
        + pending.sum::<usize>()
}

fn of_frame(frame: &Frame) -> usize {
    // A list that has grown may have room for twice what it holds.
    2 * size_of::<Frame>()
        + match frame {
            Frame::Call { call, .. } => of_values(call),
            Frame::In { wait, .. } => BLOCK + of_wait(wait),
        }
}

fn of_object(object: &Object) -> usize {
    // The nodes of a B-tree may be half empty.
    2 * size_of::<Object>()
        + match object {
            Object::String(text) | Object::Host { data: text, .. } => BLOCK + text.len(),
            Object::Array { items, .. }
            | Object::Path { keys: items, .. }
            | Object::Generator { state: Generator::Unstarted(items), .. } => of_values(items),
            Object::Table { entries, .. } => {
                of_values(entries.iter().flat_map(|(key, value)| [key, value]))
            }
            Object::Variable(value) => of_value(value),
            Object::Closure { captures, .. } => {
                2 * BLOCK + of_named(captures.iter().map(|(name, value)| (name, value)))
            }
            Object::Generator { state: Generator::Suspended(wait), .. } => of_wait(wait),
            Object::Task(task) => {
                size_of_val(&**task) + 4 * BLOCK + task.stack.iter().map(of_frame).sum::<usize>()
            }
            Object::Generator { .. } | Object::Error { .. } => 4 * BLOCK,
        }
}

impl State {
    pub(super) fn bytes(&self) -> usize {
        let files = self.sources.iter().flat_map(|source| &source.files);
        let libraries = self.sources.iter().flat_map(|source| &source.library);
        let texts = files.map(|file| &file.1).chain(libraries).map(|text| 2 * BLOCK + text.len());
        let scripts = self.scripts.iter().map(|it| size_of_val(it) + of_named(&it.globals));
        let objects = self.all_objects().map(|(.., object)| of_object(object));
        texts.chain(scripts).chain(objects).sum::<usize>()
            + of_named(&self.shared)
            + of_values(&self.host)
    }
}
