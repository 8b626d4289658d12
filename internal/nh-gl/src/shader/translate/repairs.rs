//! Makes up for what naga lacks or gets wrong in valid GLSL ES, and puts its messages in a shader
//! author's words.

use naga::{
    Block, Expression, Function, Handle, LocalVariable, Module, Span, Statement, Type, TypeInner,
};

/// The prefix of the name of a function that stands in for one of GL's.
pub(super) const STAND_IN: &str = "mended_";

/// The GLSL text of the overloads that stand in for a built-in function, a constructor or an
/// operator, if `name` needs any. In the templates, `@` is the stand-in's name.
pub(super) fn stand_in(name: &str) -> Option<String> {
    // Each line is written once for each value of `N`.
    let for_sizes = |line: &str| ["2", "3", "4"].map(|size| line.replace('N', size)).concat();
    let for_shapes =
        |line: &str| ["2", "3", "4"].map(|columns| for_sizes(&line.replace('M', columns))).concat();
    let text = match name {
        "mat2" => "mat2 @(float x) { return mat2(x); } mat2 @(int x) { return mat2(float(x)); } mat2 @(vec4 v) { return mat2(v.xy, v.zw); }".to_owned()
            + &for_shapes("mat2 @(matMxN m) { return mat2(m[0].xy, m[1].xy); }"),
        "remainder" => [("int", "ivec"), ("uint", "uvec")]
            .map(|(scalar, vector)| {
                let vectors = "VN @(VN a, VN b) { return a % b; } VN @(VN a, S b) { return a % VN(b); } VN @(S a, VN b) { return VN(a) % b; }";
                ("S @(S a, S b) { return a % b; }".to_owned() + &for_sizes(vectors)).replace('S', scalar).replace('V', vector)
            })
            .concat(),
        // This function hides a constant from naga, which refuses to work out an overflow.
        "unknown" => "float @(float x) { return x; } int @(int x) { return x; }".to_owned(),
        "modf" => "float @(float x, out float i) { i = trunc(x); return x - i; }".to_owned()
            + &for_sizes("vecN @(vecN x, out vecN i) { i = trunc(x); return x - i; }"),
        "matrixCompMult" => for_shapes("matMxN @(matMxN a, matMxN b) { for (int i = 0; i < M; i++) a[i] *= b[i]; return a; }"),
        "outerProduct" => for_shapes("matMxN @(vecN c, vecM r) { matMxN m; for (int i = 0; i < M; i++) m[i] = c * r[i]; return m; }"),
        "packUnorm2x16" => "uint @(vec2 v) { uvec2 n = uvec2(round(clamp(v, 0.0, 1.0) * 65535.0)); return n.x | n.y << 16u; }".to_owned(),
        "packSnorm2x16" => "uint @(vec2 v) { uvec2 n = uvec2(ivec2(round(clamp(v, -1.0, 1.0) * 32767.0))); return n.x & 65535u | n.y << 16u; }".to_owned(),
        "dot" => "float @(float a, float b) { return a * b; }".to_owned() + &for_sizes("float @(vecN a, vecN b) { return dot(a, b); }"),
        "normalize" => "float @(float a) { return sign(a); }".to_owned() + &for_sizes("vecN @(vecN a) { return normalize(a); }"),
        _ => return None,
    };
    Some(text.replace('@', &format!("{STAND_IN}{name}")) + "\n")
}

/// Passes a new variable wherever part of another is given for an `out` parameter, and copies in
/// and out as GL does. naga would pass `f(v.x)` as a pointer into `v`, which its own back ends
/// cannot write.
pub(super) fn copy_out_arguments(module: &mut Module) {
    let pointee = |ty: Handle<Type>| {
        if let TypeInner::Pointer { base, .. } = module.types[ty].inner { Some(base) } else { None }
    };
    let parameters: Vec<Vec<_>> = module
        .functions
        .iter()
        .map(|(_, function)| {
            function.arguments.iter().map(|argument| pointee(argument.ty)).collect()
        })
        .collect();
    for (_, function) in module.functions.iter_mut() {
        let mut body = std::mem::take(&mut function.body);
        copy_in_block(&mut body, function, &parameters);
        function.body = body;
    }
}

fn copy_in_block(
    block: &mut Block,
    function: &mut Function,
    parameters: &[Vec<Option<Handle<Type>>>],
) {
    let copy = |block: &mut Block, function: &mut Function, from, pointer| {
        let value =
            function.expressions.append(Expression::Load { pointer: from }, Span::UNDEFINED);
        block.push(Statement::Emit(naga::Range::new_from_bounds(value, value)), Span::UNDEFINED);
        block.push(Statement::Store { pointer, value }, Span::UNDEFINED);
    };
    for (mut statement, span) in std::mem::take(block).span_into_iter() {
        let mut copied = Vec::new();
        match &mut statement {
            Statement::Block(inner) => copy_in_block(inner, function, parameters),
            Statement::If { accept: a, reject: b, .. }
            | Statement::Loop { body: a, continuing: b, .. } => {
                [a, b].into_iter().for_each(|inner| copy_in_block(inner, function, parameters));
            }
            Statement::Switch { cases, .. } => cases
                .iter_mut()
                .for_each(|case| copy_in_block(&mut case.body, function, parameters)),
            Statement::Call { function: callee, arguments, .. } => {
                for (argument, pointee) in arguments.iter_mut().zip(&parameters[callee.index()]) {
                    if let (Some(ty), Expression::Access { .. } | Expression::AccessIndex { .. }) =
                        (*pointee, &function.expressions[*argument])
                    {
                        let variable = function
                            .local_variables
                            .append(LocalVariable { name: None, ty, init: None }, span);
                        let variable =
                            function.expressions.append(Expression::LocalVariable(variable), span);
                        copy(block, function, *argument, variable);
                        copied.push((variable, std::mem::replace(argument, variable)));
                    }
                }
            }
            _ => {}
        }
        block.push(statement, span);
        copied.into_iter().for_each(|(variable, part)| copy(block, function, variable, part));
    }
}

/// Rewords a message of naga's, which speaks of its own data structures, for a shader's author.
pub(super) fn reword(message: &str) -> String {
    let operation = message.strip_prefix("Operation ").and_then(|rest| rest.split(' ').next());
    match message.replace(STAND_IN, "").as_str() {
        _ if let Some(operation) = operation => {
            format!("these types do not fit this operation ({})", operation.to_lowercase())
        }
        text if let Some(name) = text.strip_prefix("Unknown function '") => {
            match name.trim_end_matches('\'') {
                "remainder" => "`%` needs ints; use `mod` for floats".to_owned(),
                name => format!(
                    "no function `{name}` takes these arguments; check its name and their types, and that it does not call itself"
                ),
            }
        }
        text if text.contains("doesn't match the type stored") => {
            "this value's type is not the variable's; convert it, as in `vec4(v, 1.0)`".to_owned()
        }
        text if text.starts_with("Composing") => {
            "these arguments do not add up to the type being made".to_owned()
        }
        text if text.contains("does not match the function return value")
            || text.contains("does not match the declared return") =>
        {
            "this is not the type that the function returns".to_owned()
        }
        text if text.starts_with("Can't resolve type") => {
            "this operation is not supported for these types".to_owned()
        }
        text => text.to_owned(),
    }
}
