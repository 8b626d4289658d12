//! Scopes, and the meaning of a name where it stands.

use super::resolver::Resolver;
use super::{Binding, Local, LocalId, LocalKind, Scope, SymbolKind};
use crate::catalogue::Family;
use crate::error::{nearest, shorten};
use crate::front::{UnitId, UnitRole};
use crate::language::{FunctionKind, Language, VariableKind};
use crate::signature::HostKind;
use crate::source::Span;
use crate::syntax::ast::{Hint, Ident, NATIVE_MARK};
use crate::syntax::{foreign_function_help, foreign_word_help};

/// The most captures that a script's functions may have in all. Nested functions each capture what
/// the innermost names, so a short source can ask for a great many.
const MOST_CAPTURES: usize = 1_000_000;

/// How a name is being used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn open_scope(&mut self) {
        self.scopes.push(Vec::new());
    }

    pub(super) fn close_scope(&mut self) {
        for name in self.scopes.pop().unwrap_or_default() {
            self.pop_declaration(name, self.scopes.len() + 1);
        }
    }

    fn pop_declaration(&mut self, name: &str, depth: usize) {
        if let Some(declarations) = self.visible.get_mut(name) {
            declarations.pop_if(|declaration| declaration.0 == depth);
        }
    }

    /// Takes back the innermost scope's declaration of `name`, so that an outer one shows again.
    pub(super) fn hide(&mut self, name: &str) {
        self.pop_declaration(name, self.scopes.len());
    }

    /// Binds `name` in the innermost scope, without checking that it is new there.
    pub(super) fn show(&mut self, name: &'a str, binding: Binding) {
        self.visible.entry(name).or_default().push((self.scopes.len(), binding));
        if let Some(scope) = self.scopes.last_mut() {
            scope.push(name);
        }
    }

    /// Declares a name in the innermost scope, where it must be new.
    pub(super) fn introduce(&mut self, name: &'a str, span: Span, binding: Binding) {
        let innermost = self.visible.get(name).and_then(|declarations| declarations.last());
        if name != "_" && innermost.is_some_and(|&(depth, _)| depth == self.scopes.len()) {
            let message = format!("`{name}` is declared twice in this scope");
            self.fail(span, message, format!("to change it, write `{name} = …`; or rename one"));
        }
        self.show(name, binding);
    }

    pub(super) fn declare_local(
        &mut self,
        ident: &'a Ident,
        kind: LocalKind,
        hint: Option<&'a Hint>,
    ) {
        hint.into_iter().for_each(|hint| self.hint(hint));
        let binding = Binding::Local(LocalId(self.out.locals.len() as u32));
        self.out.locals.push(Local {
            ident,
            unit: self.unit,
            kind,
            hint,
            level: self.functions.len(),
            read: false,
            assigned: false,
            volatile: false,
            captured: false,
        });
        self.bind(ident, binding);
        self.introduce(&ident.name, ident.span, binding);
    }

    fn library(&self) -> UnitId {
        UnitId(self.out.units.len() as u32 - 1)
    }

    /// Finds what `name` means here. The script's own names come first, then the host's, then the
    /// built-in ones.
    pub(super) fn lookup(&mut self, name: &'a str) -> Option<Binding> {
        if let Some(name) = name.strip_prefix(NATIVE_MARK) {
            return match self.out.unit(self.unit).tree.language {
                Language::Nh => Family::Nh.find(name).map(Binding::Builtin),
                _ => self.host(name).or_else(|| Family::Danmakufu.find(name).map(Binding::Builtin)),
            };
        }
        if let Some(&(_, binding)) = self.visible.get(name).and_then(|all| all.last()) {
            return Some(binding);
        }
        let symbol = |unit| self.namespace.get(&(unit, name)).copied().map(Binding::Symbol);
        let built_in =
            || symbol(Some(self.library())).or_else(|| Family::Nh.find(name).map(Binding::Builtin));
        if matches!(self.role(), UnitRole::Library | UnitRole::Data) {
            return built_in().or_else(|| self.predefined(name));
        }
        if let Some(own) = symbol(None) {
            return symbol(Some(self.unit)).or(Some(own));
        }
        let (private, outer) = (symbol(Some(self.unit)), self.host(name).or_else(built_in));
        private.or_else(|| self.predefined(name)).or(outer)
    }

    fn host(&self, name: &str) -> Option<Binding> {
        let id = self.out.environment.function(name)?;
        match self.out.environment.functions[id.0 as usize].kind {
            HostKind::Property => Some(Binding::Property(id)),
            HostKind::Danmakufu if !self.out.unit(self.unit).tree.language.is_danmakufu() => None,
            HostKind::Function | HostKind::Member | HostKind::Danmakufu => Some(Binding::Host(id)),
        }
    }

    /// Binds one of the environment's constants, making a symbol for it at its first mention.
    fn predefined(&mut self, name: &'a str) -> Option<Binding> {
        if let Some(&id) = self.predefined.get(name) {
            return Some(Binding::Symbol(id));
        }
        let value = self.out.environment.constants.get(name)?.clone();
        let kind = SymbolKind::Constant { value, of: None };
        let id = self.add_symbol(name, name.into(), Span::default(), kind, Scope::Program);
        self.symbol_mut(id).unit = self.library();
        self.predefined.insert(name, id);
        Some(Binding::Symbol(id))
    }

    /// Resolves a use of a name and records it, or reports that the name is undefined.
    pub(super) fn name(&mut self, ident: &'a Ident, access: Access) -> Binding {
        let Some(binding) = self.lookup(&ident.name) else {
            self.undefined(ident, access);
            return Binding::Unresolved;
        };
        self.bind(ident, binding);
        match binding {
            Binding::Local(id) => self.reach(ident, id, access),
            Binding::Symbol(id) => {
                if matches!(self.out.symbol(id).kind, SymbolKind::Enum | SymbolKind::Alias(_)) {
                    let message = format!("`{}` is a type, not a value", ident.name);
                    self.fail(ident.span, message, "an enum's members are used by their own names");
                }
                self.symbol_mut(id).used |= access == Access::Read && id != self.owner;
                self.symbol_mut(self.owner).reads.push(id);
            }
            Binding::Builtin(_) | Binding::Host(_) | Binding::Property(_) | Binding::Unresolved => {
            }
        }
        binding
    }

    /// Notes a use of a local, and makes every function between here and the one that declares it
    /// capture it.
    fn reach(&mut self, ident: &Ident, id: LocalId, access: Access) {
        let local = &mut self.out.locals[id.0 as usize];
        local.read |= access == Access::Read;
        let between = &mut self.functions[local.level..];
        local.captured |= !between.is_empty();
        let lacking = between.iter_mut().rev().take_while(|it| !it.captures.contains_key(&id));
        let had_room = self.capture_count < MOST_CAPTURES;
        for function in lacking.take_while(|_| had_room) {
            function.captures.insert(id, function.captures.len());
            self.capture_count += 1;
        }
        let is_in_struct = between.iter().any(|function| function.kind == FunctionKind::Struct);
        if had_room && self.capture_count >= MOST_CAPTURES {
            let message =
                format!("this script's functions capture {MOST_CAPTURES} variables in all");
            self.fail(ident.span, message, "nest functions less deeply, or pass a table");
        } else if is_in_struct {
            let message = format!("a struct's default cannot use the local `{}`", ident.name);
            self.fail(ident.span, message, "pass it as an argument when you build the struct");
        }
    }

    /// Notes that `binding` is assigned. If it cannot be, the error says what it is instead, such
    /// as "a constant".
    pub(super) fn mark_assigned(
        &mut self,
        binding: Binding,
        volatile: bool,
    ) -> Result<(), &'static str> {
        match binding {
            Binding::Local(id) => {
                let local = &mut self.out.locals[id.0 as usize];
                if local.kind == LocalKind::Constant {
                    return Err("a constant");
                }
                local.assigned = true;
                local.volatile |= volatile;
            }
            Binding::Symbol(id) => match self.out.symbol(id).kind {
                SymbolKind::Variable(variable) if variable.kind != VariableKind::Constant => {
                    self.symbol_mut(id).assigned = true;
                }
                SymbolKind::Function(_) => return Err("a function"),
                _ => return Err("a constant"),
            },
            Binding::Builtin(_) | Binding::Host(_) => return Err("a built-in function"),
            Binding::Property(_) => return Err("a constant"),
            Binding::Unresolved => {}
        }
        Ok(())
    }

    /// Binds the names in a hint that are declared types. The checker judges the rest.
    pub(super) fn hint(&mut self, hint: &'a Hint) {
        if let Some(Binding::Symbol(id)) = self.lookup(&hint.name.name) {
            let is_type = match self.out.symbol(id).kind {
                SymbolKind::Function(function) => function.kind == FunctionKind::Struct,
                SymbolKind::Enum | SymbolKind::Alias(_) => true,
                _ => false,
            };
            if is_type {
                self.symbol_mut(id).used = true;
                self.bind(&hint.name, Binding::Symbol(id));
            }
        }
        hint.arguments.iter().chain(hint.result.as_deref()).for_each(|inner| self.hint(inner));
    }

    fn undefined(&mut self, ident: &Ident, access: Access) {
        let name = ident.name.as_str();
        if self.errors.is_full() || !self.undefined.insert((self.owner, ident.name.clone())) {
            return;
        }
        let before = &self.out.unit(self.unit).file.text()[..ident.span.start as usize];
        let ends_operand = |c: char| c.is_alphabetic() || c == '_' || c == ']';
        if before.strip_suffix('.').is_some_and(|before| before.ends_with(ends_operand)) {
            let message = "`.` ends a statement; it does not reach a field";
            let dot = Span { start: ident.span.start - 1, end: ident.span.end };
            return self.fail(dot, message, format!("write `->{name}`"));
        }

        let private =
            self.namespace.iter().filter(|(key, _)| key.1 == name).map(|(_, id)| id.0).min();
        let help = if name == "_" {
            "`_` is the value in a match arm, or on the right of a pipe".to_owned()
        } else if let Some(id) = private {
            let unit = self.out.unit(self.out.symbols[id as usize].unit);
            format!("`{name}` is private to {}", unit.file.path())
        } else if let Some(help) = foreign_word_help(name) {
            help.to_owned()
        } else if let Some(help) =
            foreign_function_help(name).filter(|_| self.is_meant_as_function(ident, access))
        {
            help
        } else {
            let declare = format!("to declare it, write `{name} := …`; `=` only assigns");
            match (nearest(name, self.names_in_scope()), access) {
                (Some(near), Access::Read) => format!("did you mean `{near}`?"),
                (Some(near), Access::Write) => format!("did you mean `{near}`? Or, {declare}"),
                (None, Access::Write) => declare,
                (None, Access::Read) => "declare it with `:=`, or `@use` the file that does".into(),
            }
        };
        self.fail_about_host(ident.span, format!("undefined name `{}`", shorten(name, 80)), help);
    }

    /// Whether an undefined name is more likely another language's function than a slip for one of
    /// the script's own names.
    fn is_meant_as_function(&self, ident: &Ident, access: Access) -> bool {
        let text = self.out.unit(self.unit).file.text();
        let is_called = text[..ident.span.start as usize].ends_with('/')
            && text[ident.span.end as usize..].starts_with('/');
        let locals = self.visible.iter().filter(|(_, all)| !all.is_empty()).map(|(name, _)| *name);
        access == Access::Read && (is_called || nearest(&ident.name, locals).is_none())
    }

    fn names_in_scope(&self) -> impl Iterator<Item = &str> {
        let locals = self.visible.iter().filter(|(_, all)| !all.is_empty()).map(|(name, _)| *name);
        let in_reach = [None, Some(self.unit), Some(self.library())];
        let declared = self.namespace.keys().filter(move |key| in_reach.contains(&key.0));
        let environment = self.out.environment;
        let functions = environment.functions.iter().filter(|f| f.kind != HostKind::Danmakufu);
        locals
            .chain(declared.map(|key| key.1))
            .chain(functions.map(|function| function.name()))
            .chain(environment.constants.keys().map(|name| name.as_str()))
            .chain(Family::Nh.names().map(|name| name as &str))
    }
}
