//! Writes the functions of a shader.

use glsl_lang::ast::{
    FunctionDefinition, FunctionParameterDeclarationData, JumpStatementData, StatementData,
    StorageQualifierData, TypeQualifierSpecData, TypeSpecifierNonArrayData,
};

use super::call_order::is_void;
use super::problem::{Checked, position};
use super::writer::{Meaning, PREFIX, Writer, put};

impl<'a> Writer<'a> {
    pub(super) fn function(&mut self, function: &'a FunctionDefinition) -> Checked<()> {
        let prototype = &function.prototype;
        let result = self.type_name(&prototype.ty.ty)?
            + &self.brackets(prototype.ty.ty.array_specifier.as_ref(), None)?;
        self.mark(position(function));
        self.scoped(|this| {
            let parameters = prototype.parameters.iter().filter(|parameter| !is_void(parameter));
            let parameters =
                parameters.enumerate().map(|(index, parameter)| this.parameter(index, parameter));
            let parameters = parameters.collect::<Checked<Vec<_>>>()?;
            put!(
                this,
                "{result} {PREFIX}{}({}) {{\n",
                prototype.name.as_str(),
                parameters.join(", ")
            );
            function
                .statement
                .statement_list
                .iter()
                .try_for_each(|statement| this.statement(statement))
        })?;
        // GL lets a function fall off its end, with a result that is undefined.
        let last = function.statement.statement_list.last().map(|last| &**last);
        if result != "void"
            && !matches!(last, Some(StatementData::Jump(jump)) if matches!(**jump, JumpStatementData::Return(_)))
        {
            put!(self, "{result} undefined; return undefined;\n");
        }
        put!(self, "}}\n");
        Ok(())
    }

    /// Brings a parameter into scope, and gives its text. A `sampler2D` becomes two parameters: a
    /// texture and a sampler.
    fn parameter(
        &mut self,
        index: usize,
        parameter: &'a FunctionParameterDeclarationData,
    ) -> Checked<String> {
        let (qualifier, ty, ident) = match parameter {
            FunctionParameterDeclarationData::Named(qualifier, named) => {
                (qualifier, &named.ty, Some(&named.ident))
            }
            FunctionParameterDeclarationData::Unnamed(qualifier, ty) => (qualifier, ty, None),
        };
        let name = ident.map_or(format!("unnamed_{index}"), |ident| {
            format!("{PREFIX}{}", ident.ident.as_str())
        });
        let array =
            ident.and_then(|ident| ident.array_spec.as_ref()).or(ty.array_specifier.as_ref());
        let is_sampler = *ty.ty == TypeSpecifierNonArrayData::Sampler2D && array.is_none();
        self.names.extend(ident.map(|ident| {
            (ident.ident.as_str(), if is_sampler { Meaning::Sampler } else { Meaning::Variable })
        }));
        if is_sampler {
            return Ok(format!("texture2D texture_{name}, sampler sampler_{name}"));
        }
        let direction =
            qualifier.iter().flat_map(|qualifier| &qualifier.qualifiers).find_map(|spec| {
                match &**spec {
                    TypeQualifierSpecData::Storage(storage)
                        if **storage == StorageQualifierData::Out =>
                    {
                        Some("out ")
                    }
                    TypeQualifierSpecData::Storage(storage)
                        if **storage == StorageQualifierData::InOut =>
                    {
                        Some("inout ")
                    }
                    _ => None,
                }
            });
        Ok(format!(
            "{}{} {name}{}",
            direction.unwrap_or(""),
            self.type_name(ty)?,
            self.brackets(array, None)?
        ))
    }
}
