//! Writes expressions, fully parenthesised.

use glsl_lang::ast::{
    AssignmentOpData, BinaryOpData, Expr, ExprData, FunIdentifier, FunIdentifierData, UnaryOpData,
};
use glsl_lang::transpiler::glsl::{
    FormattingState, show_assignment_op, show_binary_op, show_unary_op,
};

use super::call_order::callee_name;
use super::entry::built_in_variable;
use super::problem::{Checked, position, problem};
use super::repairs;
use super::writer::{Meaning, PREFIX, Writer, put};
use crate::constants::ShaderStage;
use crate::shader::UniformPlace;

/// The text of an operator.
fn sign(show: impl FnOnce(&mut String, &mut FormattingState<'_>) -> std::fmt::Result) -> String {
    let mut text = String::new();
    // Writing to a string cannot fail.
    _ = show(&mut text, &mut FormattingState::default());
    text
}

/// Whether naga would refuse to work the operation out on constants, as with `1.0 / 0.0`.
pub(super) fn overflows(op: &BinaryOpData, right: &Expr) -> bool {
    matches!(
        (op, &**right),
        (BinaryOpData::Div, ExprData::FloatConst(0.0))
            | (BinaryOpData::LShift, ExprData::IntConst(31))
    )
}

impl<'a> Writer<'a> {
    pub(super) fn expression(&mut self, expr: &'a Expr) -> Checked<()> {
        self.nested(position(expr), |this| this.unguarded(expr))
    }

    /// Writes the text and then the expression of each part, and finally `end`.
    fn sequence<const N: usize>(&mut self, parts: [(&str, &'a Expr); N], end: &str) -> Checked<()> {
        parts.into_iter().try_for_each(|(text, expr)| self.between(text, Some(expr), ""))?;
        self.between(end, None, "")
    }

    /// Writes an expression, without the check of depth that [`Self::expression`] makes.
    fn unguarded(&mut self, expr: &'a Expr) -> Checked<()> {
        let at = position(expr);
        match &**expr {
            ExprData::Variable(name) => return self.variable(name.as_str(), at),
            // naga reads the digits before the sign, and the lowest int has too many.
            ExprData::IntConst(n @ ..0) => put!(self, "int({}u)", *n as u32),
            ExprData::IntConst(n) => put!(self, "{n}"),
            ExprData::UIntConst(n) => put!(self, "{n}u"),
            ExprData::BoolConst(b) => put!(self, "{b}"),
            ExprData::FloatConst(x) => put!(self, "{:?}", x.min(f32::MAX)),
            ExprData::DoubleConst(_) => return problem(at, "GLSL ES has no doubles"),
            ExprData::Unary(op, operand) => {
                if matches!(**op, UnaryOpData::Inc | UnaryOpData::Dec) {
                    self.check_writable(operand)?;
                }
                self.sequence(
                    [(
                        &format!("({}", sign(|text, state| show_unary_op(text, op, state))),
                        operand,
                    )],
                    ")",
                )?;
            }
            // naga evaluates both sides of `&&` and `||`, so `?:` guards a side that has effects.
            ExprData::Binary(op, a, b) if **op == BinaryOpData::And && self.has_effects(b) => {
                self.sequence([("(", a), (" ? ", b)], " : false)")?;
            }
            ExprData::Binary(op, a, b) if **op == BinaryOpData::Or && self.has_effects(b) => {
                self.sequence([("(", a), (" ? true : ", b)], ")")?;
            }
            ExprData::Binary(op, a, b)
                if **op == BinaryOpData::Mod && !self.is_simple_constant(expr) =>
            {
                let opening = self.stand_in("remainder") + "(";
                self.sequence([(&opening, a), (", ", b)], ")")?;
            }
            ExprData::Binary(op, a, b) if overflows(op, b) => {
                let hidden = format!(
                    " {} {}(",
                    sign(|text, state| show_binary_op(text, op, state)),
                    self.stand_in("unknown")
                );
                self.sequence([("(", a), (&hidden, b)], "))")?;
            }
            ExprData::Binary(op, a, b) => {
                self.sequence(
                    [
                        ("(", a),
                        (&format!(" {} ", sign(|text, state| show_binary_op(text, op, state))), b),
                    ],
                    ")",
                )?;
            }
            ExprData::Ternary(test, a, b) => {
                self.sequence([("(", test), (" ? ", a), (" : ", b)], ")")?
            }
            // naga would work the place out twice.
            ExprData::Assignment(place, op, _)
                if **op != AssignmentOpData::Equal && self.changes_variables(place) =>
            {
                return problem(at, "put this index in a variable first");
            }
            ExprData::Assignment(place, op, value) if **op == AssignmentOpData::Mod => {
                self.check_writable(place)?;
                let remainder = format!(" = {}(", self.stand_in("remainder"));
                self.sequence([("(", place), (&remainder, place), (", ", value)], "))")?;
            }
            ExprData::Assignment(place, op, value) => {
                self.check_writable(place)?;
                self.sequence(
                    [
                        ("(", place),
                        (&sign(|text, state| show_assignment_op(text, op, state)), value),
                    ],
                    ")",
                )?;
            }
            ExprData::Bracket(array, index) => match &***array {
                ExprData::Variable(name)
                    if matches!(self.meaning(name.as_str()), Some(Meaning::UniformArray(_))) =>
                {
                    self.sequence(
                        [(&format!("element_{PREFIX}{}(int(", name.as_str()), index)],
                        "))",
                    )?;
                }
                _ => self.sequence([("", array), ("[", index)], "]")?,
            },
            ExprData::Dot(object, field) => {
                self.sequence([("", object)], &format!(".{}", field.as_str()))?
            }
            ExprData::PostInc(place) => {
                self.check_writable(place).and_then(|()| self.sequence([("(", place)], "++)"))?
            }
            ExprData::PostDec(place) => {
                self.check_writable(place).and_then(|()| self.sequence([("(", place)], "--)"))?
            }
            ExprData::Comma(a, b) => self.sequence([("(", a), (", ", b)], ")")?,
            ExprData::FunCall(callee, args) => self.call(callee, args, at)?,
        }
        Ok(())
    }

    fn variable(&mut self, name: &str, at: Option<usize>) -> Checked<()> {
        match (self.meaning(name), self.unit.interface.find(name)) {
            (Some(Meaning::Sampler), _) => {
                return problem(
                    at,
                    format!("the sampler `{name}` can only be passed to a function"),
                );
            }
            (Some(Meaning::UniformArray(len)), Some(uniform)) => {
                let element = uniform.ty.leaves()[0].1.map_or(String::new(), |basic| basic.name());
                let elements: Vec<_> =
                    (0..len).map(|at| format!("element_{PREFIX}{name}({at})")).collect();
                put!(self, "{element}[{len}]({})", elements.join(", "));
            }
            (Some(_), _) => put!(self, "{PREFIX}{name}"),
            (None, _)
                if name == "gl_FragColor"
                    && self
                        .unit
                        .interface
                        .color_output()
                        .is_some_and(|output| output.name != name) =>
            {
                return problem(
                    at,
                    "`gl_FragColor` belongs to older GLSL; assign the `out` variable instead",
                );
            }
            (None, _) => match built_in_variable(self.unit.stage, name) {
                Some(text) => self.text += text,
                None => return problem(at, format!("`{name}` is not declared")),
            },
        }
        // Each use of a whole array writes all its elements out.
        if self.text.len() > 8 << 20 { problem(at, "the shader is too large") } else { Ok(()) }
    }

    fn check_writable(&self, mut place: &Expr) -> Checked<()> {
        while let ExprData::Bracket(inner, _) | ExprData::Dot(inner, _) = &**place {
            place = inner;
        }
        match &**place {
            ExprData::Variable(name)
                if self
                    .meaning(name.as_str())
                    .is_some_and(|meaning| meaning != Meaning::Variable) =>
            {
                problem(position(place), format!("`{}` cannot be assigned", name.as_str()))
            }
            _ => Ok(()),
        }
    }

    /// Whether `expr` itself assigns, increments or decrements anything.
    fn changes_variables(&self, expr: &Expr) -> bool {
        Self::finds_effect(expr, &[])
    }

    /// Whether `expr` changes a variable, or calls one of the shader's own functions, which might.
    fn has_effects(&self, expr: &Expr) -> bool {
        Self::finds_effect(expr, &self.functions)
    }

    /// Whether `expr` assigns, increments or decrements anything, or calls one of `functions`.
    fn finds_effect(expr: &Expr, functions: &[&str]) -> bool {
        let finds = |part: &Expr| Self::finds_effect(part, functions);
        match &**expr {
            ExprData::Assignment(..) | ExprData::PostInc(_) | ExprData::PostDec(_) => true,
            ExprData::Unary(op, operand) => {
                matches!(**op, UnaryOpData::Inc | UnaryOpData::Dec) || finds(operand)
            }
            ExprData::Binary(_, a, b) | ExprData::Bracket(a, b) | ExprData::Comma(a, b) => {
                finds(a) || finds(b)
            }
            ExprData::Ternary(a, b, c) => [a, b, c].into_iter().any(|part| finds(part)),
            ExprData::Dot(object, _) => finds(object),
            ExprData::FunCall(callee, args) => {
                callee_name(callee).is_some_and(|name| functions.contains(&name))
                    || args.iter().any(finds)
            }
            _ => false,
        }
    }

    /// If `expr` is a sampler, the texture and the sampler that stand for it.
    fn sampler(&self, expr: &Expr) -> Checked<Option<String>> {
        let (variable, index) = if let ExprData::Bracket(array, index) = &**expr {
            (&**array, Some(index))
        } else {
            (expr, None)
        };
        let ExprData::Variable(name) = &**variable else { return Ok(None) };
        let name = name.as_str();
        if self.meaning(name) != Some(Meaning::Sampler) {
            return Ok(None);
        }
        let is_parameter = self.names.iter().filter(|entry| entry.0 == name).count()
            > usize::from(self.unit.interface.find(name).is_some());
        let full_name = index.map_or(name.to_owned(), |index| {
            format!("{name}[{}]", self.known.int(index).unwrap_or(-1))
        });
        let id = match self.layout.uniforms.get(&full_name) {
            _ if is_parameter => format!("{PREFIX}{name}"),
            Some(UniformPlace::Sampler(number)) => number.to_string(),
            _ => {
                return problem(
                    position(expr),
                    format!("`{name}` needs a constant index within its length"),
                );
            }
        };
        Ok(Some(format!("texture_{id}, sampler_{id}")))
    }

    fn call(
        &mut self,
        callee: &'a FunIdentifier,
        args: &'a [Expr],
        at: Option<usize>,
    ) -> Checked<()> {
        let is_own = callee_name(callee).is_some_and(|name| self.functions.contains(&name));
        let mut end = ")";
        match (&**callee, callee_name(callee)) {
            (FunIdentifierData::TypeSpecifier(ty), _)
                if args.len() == 1
                    && ty.array_specifier.is_none()
                    && matches!(&*self.type_name(ty)?, "mat2" | "mat2x2") =>
            {
                let name = self.stand_in("mat2");
                self.text += &name;
            }
            (FunIdentifierData::TypeSpecifier(ty), _) => {
                put!(
                    self,
                    "{}{}",
                    self.type_name(ty)?,
                    self.brackets(ty.array_specifier.as_ref(), Some(args.len()))?
                );
            }
            (_, Some(name)) if is_own => put!(self, "{PREFIX}{name}"),
            // A vertex has no neighbours to choose a level by.
            (_, Some(name @ ("texture" | "texture2D" | "textureProj")))
                if self.unit.stage == ShaderStage::Vertex =>
            {
                self.text += if name == "textureProj" { "textureProjLod" } else { "textureLod" };
                end = ", 0.0)";
            }
            (_, Some(name))
                if repairs::stand_in(name).is_some()
                    && !matches!(name, "remainder" | "unknown") =>
            {
                let name = self.stand_in(name);
                self.text += &name;
            }
            // naga drops the offset.
            (_, Some("texelFetchOffset"))
                if let [image, position, level, offset] = args
                    && let Some(pair) = self.sampler(image)? =>
            {
                return self.sequence(
                    [
                        (&format!("texelFetch(sampler2D({pair}), "), position),
                        (" + ", offset),
                        (", ", level),
                    ],
                    ")",
                );
            }
            (_, Some("texture2D")) => put!(self, "texture"),
            (_, Some(name)) if name.contains('_') || name == "main" => {
                return problem(at, format!("there is no function `{name}`"));
            }
            (_, Some(name)) => put!(self, "{name}"),
            (FunIdentifierData::Expr(method), None) => match &***method {
                ExprData::Dot(array, _)
                    if let ExprData::Variable(name) = &***array
                        && let Some(Meaning::UniformArray(len)) = self.meaning(name.as_str()) =>
                {
                    return self.between(&len.to_string(), None, "");
                }
                ExprData::Dot(..) => {
                    self.between("int(", Some(method), "")?;
                    end = "))";
                }
                _ => return problem(at, "this cannot be called"),
            },
        }
        put!(self, "(");
        for (index, arg) in args.iter().enumerate() {
            self.text += if index > 0 { ", " } else { "" };
            match self.sampler(arg)? {
                Some(pair) if is_own => self.text += &pair,
                Some(pair) => put!(self, "sampler2D({pair})"),
                None => self.expression(arg)?,
            }
        }
        self.between(end, None, "")
    }
}
