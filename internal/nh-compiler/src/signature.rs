//! The one declaration of a function, from which arity checks, messages and the manual all come.

use std::fmt;
use std::sync::Arc;

use crate::error::count_of;
use crate::language::Language;

/// A function's name, parameter names and line of documentation.
///
/// ```
/// # use nh_compiler::Signature;
/// let heal = Signature::new("heal").with_params(["amount"]).with_doc("Gives the player hit points.");
/// assert_eq!(heal.to_string(), "/heal/amount");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    name: String,
    params: Vec<String>,
    doc: String,
    #[doc(hidden)]
    pub arity: Arity,
    #[doc(hidden)]
    pub kind: HostKind,
    /// Whether only ph3sx has this function, so that naming it is a sign of that dialect.
    #[doc(hidden)]
    pub is_sx_sign: bool,
    pub(crate) options: Option<Arc<Options>>,
}

/// What the table in a function's last parameter may hold, for the checker.
#[derive(Debug, PartialEq, Eq)]
pub struct Options {
    /// What has the options, with its article, as in "a shot".
    pub owner: &'static str,
    /// The names of all the options.
    pub names: &'static [&'static str],
    /// The options that take one of a fixed set of names.
    pub choices: Vec<Choice>,
}

/// The names that one option takes.
#[derive(Debug, PartialEq, Eq)]
pub struct Choice {
    /// The option.
    pub option: &'static str,
    /// What one of the names is, as in "colour".
    pub noun: &'static str,
    /// The names.
    pub names: Vec<&'static str>,
}

/// How scripts reach a function of the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostKind {
    /// Scripts of either language call the function by name.
    Function,
    /// The function is called, with no arguments, whenever its name is read.
    Property,
    /// Only Danmakufu script can name the function.
    Danmakufu,
    /// The function belongs to a class. Its first argument is the object, which `params` and
    /// `arity` leave out.
    Member,
}

impl Signature {
    /// A function that scripts know as `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            params: Vec::new(),
            doc: String::new(),
            arity: Arity::exactly(0),
            kind: HostKind::Function,
            is_sx_sign: false,
            options: None,
        }
    }

    /// Names the parameters, for error messages and documentation.
    pub fn with_params(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.params = names.into_iter().map(Into::into).collect();
        self.arity = Arity::exactly(self.params.len());
        self
    }

    /// Says in a line what the function does.
    pub fn with_doc(mut self, doc: impl Into<String>) -> Self {
        self.doc = doc.into();
        self
    }

    /// The name that scripts call.
    #[inline]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The line of documentation.
    #[inline]
    pub fn doc(&self) -> &str {
        &self.doc
    }

    #[doc(hidden)]
    pub fn params(&self) -> &[String] {
        &self.params
    }

    #[doc(hidden)]
    pub fn renamed(self, name: String) -> Self {
        Self { name, ..self }
    }

    #[doc(hidden)]
    #[inline]
    pub fn with_options(self, options: Option<Options>) -> Self {
        Self { options: options.map(Arc::new), ..self }
    }

    /// Sets the arity, making up names for any parameters that lack one.
    #[doc(hidden)]
    pub fn with_arity(mut self, arity: Arity) -> Self {
        let count = arity.most.unwrap_or(self.params.len().max(arity.least + 1));
        self.params.truncate(count);
        self.params.extend((self.params.len()..count).map(|at| format!("arg{}", at + 1)));
        self.arity = arity;
        self
    }

    /// The name of the parameter that takes the argument at `index`, for error messages. A member's
    /// first is `self`, and the last name stands for any further arguments.
    #[doc(hidden)]
    pub fn param(&self, index: usize) -> &str {
        let Some(index) = index.checked_sub(usize::from(self.kind == HostKind::Member)) else {
            return "self";
        };
        self.params.get(index).or(self.params.last()).map_or("", String::as_str)
    }

    /// The call as a script in `language` writes it.
    #[doc(hidden)]
    pub fn written_in(&self, language: Language) -> String {
        let nh = self.to_string();
        match nh[1..].split_once('/').filter(|_| language.is_danmakufu()) {
            Some((name, params)) => format!("{name}({})", params.replace('/', ", ")),
            None => nh,
        }
    }

    /// The message for a call with the wrong number of arguments.
    #[doc(hidden)]
    pub fn arity_message(&self, given: usize) -> String {
        let takes = match self.arity {
            Arity { least, most: None } => format!("at least {}", count_of(least, "argument")),
            Arity { least, most: Some(most) } if least == most => count_of(most, "argument"),
            Arity { least, most: Some(most) } => format!("{least} to {most} arguments"),
        };
        format!("`{}` takes {takes} but was given {given}", self.name)
    }
}

impl From<&str> for Signature {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<String> for Signature {
    fn from(name: String) -> Self {
        Self::new(name)
    }
}

/// The call as a script writes it: `/round/x`. `?` marks what is optional and `…` what repeats.
impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/", self.name)?;
        for (at, param) in self.params.iter().enumerate() {
            let mark = match self.arity.most {
                _ if at < self.arity.least => "",
                None if at + 1 < self.params.len() => "?",
                Some(_) => "?",
                None => "…",
            };
            write!(f, "{}{param}{mark}", if at > 0 { "/" } else { "" })?;
        }
        Ok(())
    }
}

/// How many arguments a function takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    /// The fewest that a call may give.
    pub least: usize,
    /// The most that a call may give, or `None` for any number.
    pub most: Option<usize>,
}

impl Arity {
    /// The arity of a function that takes `count` arguments, none of them optional.
    #[inline]
    pub const fn exactly(count: usize) -> Self {
        Self { least: count, most: Some(count) }
    }

    /// Whether a call may give `count` arguments.
    #[inline]
    pub fn allows(self, count: usize) -> bool {
        count >= self.least && self.most.is_none_or(|most| count <= most)
    }
}
