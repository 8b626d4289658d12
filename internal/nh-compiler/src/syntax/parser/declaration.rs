//! Variables, functions, types and hints, which may stand in a file or in a block.

use super::cursor::{Enclosure, Parsed, Parser, PushSnugly};
use super::expression::labelled;
use crate::language::{FunctionKind, Literal, Name, TableName, VariableKind};
use crate::source::Span;
use crate::syntax::ast::{
    Definition, Enum, Expr, ExprKind, Field, Function, Hint, Param, Stmt, StmtKind, Variable,
};
use crate::syntax::token::TokenKind;

impl Parser<'_> {
    pub(super) fn at_variable(&self) -> bool {
        self.is_directive("@const") || self.is_directive("@shared") || self.at_declared_name()
    }

    fn at_declared_name(&self) -> bool {
        match (self.peek(), self.ahead(1).kind) {
            (TokenKind::Name | TokenKind::Keyword(_), TokenKind::Declare) => true,
            (TokenKind::Name, TokenKind::Colon) => self.ahead(2).kind == TokenKind::Name,
            _ => false,
        }
    }

    /// Parses the declaration of one or more variables. `a := b := value` becomes `b := value` and
    /// then `a := b`.
    pub(super) fn variables(&mut self) -> Parsed<Vec<Variable>> {
        let kind = if self.eat_directive("@const") {
            VariableKind::Constant
        } else if self.eat_directive("@shared") {
            VariableKind::Shared
        } else {
            VariableKind::Plain
        };
        let mut names = Vec::new();
        while names.is_empty() || self.at_declared_name() {
            names.push_snugly((self.ident("a name")?, self.optional_hint()?));
            if !self.eat(TokenKind::Declare) {
                let help = "a declaration is `name := value.` or `name: type := value.`";
                return Err(self.expected_with_help("`:=`", help));
            }
        }
        let first = self.at;
        let mut value = self.assignment()?;
        let fingerprint = self.initialiser_fingerprint(first);
        let mut variables = Vec::new();
        for (name, hint) in names.into_iter().rev() {
            let mention = ExprKind::Name(self.synthetic(&name.name, name.span));
            let value = std::mem::replace(&mut value, Expr { kind: mention, span: name.span });
            let value = labelled(value, &name.name);
            variables.push_snugly(Variable { kind, name, hint, value, fingerprint });
        }
        Ok(variables)
    }

    /// Parses `(params)` and a body.
    pub(super) fn function(
        &mut self,
        name: Name,
        span: Span,
        kind: FunctionKind,
    ) -> Parsed<Function> {
        let first = self.at;
        self.expect(TokenKind::LeftParen, "`(` and the parameters")?;
        let params = self.list(TokenKind::RightParen, "`,` or `)`", |parser| {
            let name = parser.ident("a parameter")?;
            Ok(Param { name, hint: parser.optional_hint()?, default: None })
        })?;
        let result = self.optional_hint()?;
        let outer = std::mem::replace(&mut self.is_in_function, true);
        let body = if self.eat(TokenKind::FatArrow) {
            self.expression().map(|value| vec![returning(value)])
        } else {
            self.within(Enclosure::Statement, Self::block)
        };
        self.is_in_function = outer;
        let (body, fingerprint) = (body?, self.fingerprint(first));
        Ok(Function { id: self.node_id(), name, span, kind, params, result, body, fingerprint })
    }

    /// Parses `@enum`, `@struct` or `@type`, if one is next.
    pub(super) fn type_definition(&mut self) -> Parsed<Option<Definition>> {
        let definition = if self.eat_directive("@enum") {
            Definition::Enum(self.enumeration()?)
        } else if self.eat_directive("@struct") {
            Definition::Function(self.structure()?)
        } else if self.eat_directive("@type") {
            let name = self.ident("the type's name")?;
            self.expect(TokenKind::Declare, "`:=`")?;
            Definition::Alias { name, hint: self.hint()? }
        } else {
            return Ok(None);
        };
        self.terminator()?;
        Ok(Some(definition))
    }

    fn enumeration(&mut self) -> Parsed<Enum> {
        let is_named = self.peek() != TokenKind::LeftBrace;
        let name = is_named.then(|| self.ident("the enum's name or `{`")).transpose()?;
        self.expect(TokenKind::LeftBrace, "`{` and the members")?;
        let members = self.list(TokenKind::RightBrace, "`,` or `}`", |parser| {
            let name = parser.ident("a member's name")?;
            if parser.peek() == TokenKind::Assign {
                return Err(parser.expected_with_help("`:`", "a member's value is `NAME: 10`"));
            }
            let value = parser.eat(TokenKind::Colon).then(|| parser.expression()).transpose()?;
            Ok((name, value))
        })?;
        Ok(Enum { name, members })
    }

    /// Parses a struct, which becomes a function with one optional parameter for each field.
    fn structure(&mut self) -> Parsed<Function> {
        let name = self.ident("the struct's name")?;
        let first = self.at;
        self.expect(TokenKind::LeftBrace, "`{` and the fields")?;
        let members = self.list(TokenKind::RightBrace, "`,` or `}`", |parser| {
            let span = parser.span();
            let key = parser.field_name("a field name or `}`")?;
            if !parser.eat(TokenKind::Colon) {
                return Err(parser.expected_with_help("`:`", "each field has a default: `hp: 0`"));
            }
            let default = Some(parser.labelled_expression(&key)?);
            let value = Expr { kind: ExprKind::Name(parser.synthetic(&key, span)), span };
            let param = Param { name: parser.synthetic(&key, span), hint: None, default };
            let fingerprint = parser.fingerprint(parser.at);
            Ok((param, Field { key: Literal::String(key), value, fingerprint }))
        })?;
        let (params, fields) = members.into_iter().unzip();
        let table_name = TableName { name: name.name.clone(), sealed: true };
        let table = ExprKind::Table { name: Some(table_name), fields };
        Ok(Function {
            id: self.node_id(),
            name: name.name,
            span: name.span,
            kind: FunctionKind::Struct,
            params,
            result: None,
            body: vec![returning(Expr { kind: table, span: name.span })],
            fingerprint: self.fingerprint(first),
        })
    }

    fn optional_hint(&mut self) -> Parsed<Option<Hint>> {
        self.eat(TokenKind::Colon).then(|| self.hint()).transpose()
    }

    /// Parses a type hint, such as `int`, `array[string]`, `function(int, int): bool` or
    /// `\(int, int): bool`.
    fn hint(&mut self) -> Parsed<Hint> {
        self.nested(|parser| {
            let start = parser.span();
            let name = if parser.eat(TokenKind::Backslash) {
                parser.synthetic("function", start)
            } else {
                parser.ident("a type")?
            };
            let (mut arguments, mut result) = (Vec::new(), None);
            if parser.eat(TokenKind::LeftBracket) {
                arguments = parser.list(TokenKind::RightBracket, "`,` or `]`", Self::hint)?;
            } else if parser.eat(TokenKind::LeftParen) {
                arguments = parser.list(TokenKind::RightParen, "`,` or `)`", Self::hint)?;
                result = parser.optional_hint()?.map(Box::new);
            }
            Ok(Hint { name, arguments, result })
        })
    }
}

pub(super) fn returning(value: Expr) -> Stmt {
    Stmt { span: value.span, kind: StmtKind::Return(Some(value)) }
}
