//! GL, as scripts call it.

use nh_canvas::Shared;
use nh_core::raw::{self, Context, Fault, Kind, Value, signature};
use nh_core::{Caller, Error, FromScript, Variadic, Vm};

use crate::buffers::VertexArray;
use crate::constants::{ENUMERATED, FIRST_TEXTURE_UNIT, OTHERS, TEXTURE_UNITS};
use crate::context::{Gl, region};
use crate::draw::Canvas;
use crate::failure::{Attempt, Failure};
use crate::objects::Handle;
use crate::programs::{Complaint, count_translation};
use crate::textures::Texture;
use crate::uniforms::Given;

/// Copying or clearing this many words counts as a draw call.
const WORDS_PER_CALL: usize = 1024;

/// The GL functions of one VM.
#[derive(Clone, Default)]
pub struct GlFunctions {
    /// The running script's context, which is made at its first GL call.
    pub context: Shared<Option<Box<Gl>>>,
    /// The running script's canvas.
    pub canvas: Shared<Canvas>,
}

/// Whether a function of this name is one of GL's.
pub fn owns(name: &str) -> bool {
    name.starts_with("gl_") || name.starts_with("buf_")
}

impl GlFunctions {
    /// Registers the `gl_` and `buf_` functions and the `GL_` constants.
    pub fn register(&self, vm: &mut Vm) {
        let units = (0..TEXTURE_UNITS as i64)
            .map(|unit| (format!("GL_TEXTURE{unit}"), FIRST_TEXTURE_UNIT + unit));
        for (name, number) in ENUMERATED
            .iter()
            .chain(&OTHERS)
            .map(|&(name, number)| (name.to_owned(), number))
            .chain(units)
        {
            vm.define_constant(&name, number);
        }
        register_programs(vm, self);
        register_data(vm, self);
        register_drawing(vm, self);
    }

    /// Runs a call on the running script's GL context. A GL error is kept for `gl_get_error` and
    /// reported as a warning, and the call then gives `fallback`.
    fn gl_call<T>(
        &self,
        caller: &mut Caller<'_>,
        name: &str,
        fallback: T,
        call: impl FnOnce(&mut Gl, &mut Canvas) -> Attempt<T>,
    ) -> Result<T, Error> {
        let (mut context, mut canvas) = (self.context.borrow_mut(), self.canvas.borrow_mut());
        let gl = context.get_or_insert_default();
        gl.budget.limit = canvas.gpu_bytes();
        match call(gl, &mut canvas) {
            Ok(result) => Ok(result),
            Err(Failure::Fatal(error)) => Err(error),
            Err(Failure::Misuse { code, problem, help }) => {
                gl.error.get_or_insert(code);
                canvas.count(1)?;
                caller.warn(
                    Error::warning(format!("{} in `{name}`: {problem}", code.name()))
                        .with_help(help),
                );
                Ok(fallback)
            }
        }
    }

    /// Runs a call that compiles or links, through [`Self::gl_call`]. Gives 1 if that worked;
    /// otherwise warns of the reason and gives 0.
    fn gl_compile<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        name: &str,
        call: impl FnOnce(&mut Gl, &mut Canvas) -> Attempt<Result<(), Complaint>>,
    ) -> Result<Value<'gc>, Fault> {
        let outcome = self
            .gl_call(&mut context.caller(), name, None, |gl, canvas| call(gl, canvas).map(Some))?;
        let succeeded = matches!(outcome, Some(Ok(())));
        if let Some(Err(complaint)) = outcome {
            let warning = complaint.into_warning(context.program());
            context.caller().warn(warning);
        }
        Ok(i64::from(succeeded).into())
    }
}

/// Registers functions, each written `"doc" fn name(params) [or FALLBACK] |gl, canvas| body;`.
/// `FALLBACK` is what the function gives after a GL error.
macro_rules! gl_functions {
    ($vm:ident, $functions:ident; $($doc:literal fn $name:ident($($param:ident: $type:ty),*) $(or $fallback:literal)? |$gl:pat_param, $canvas:pat_param| $body:expr;)*) => {$(
        let functions = $functions.clone();
        let declared = signature(stringify!($name), &[$(stringify!($param)),*], $doc);
        $vm.register(declared, move |caller: &mut Caller, $($param: $type),*| {
            functions.gl_call(caller, stringify!($name), gl_functions!(@fallback $($fallback)?), |$gl, $canvas| $body)
        });
    )*};
    (@fallback) => { () };
    (@fallback $fallback:literal) => { $fallback };
}

fn set<T>(place: &mut T, value: T) -> Attempt<()> {
    *place = value;
    Ok(())
}

/// Drops a deleted object. The call succeeds whether or not there was one.
fn deleted<T>(_object: Option<T>) -> Attempt<()> {
    Ok(())
}

fn register_programs(vm: &mut Vm, functions: &GlFunctions) {
    let doc = "Compiles GLSL ES 3.00. Gives 1, or logs why not and gives 0.";
    let this = functions.clone();
    raw::register(
        vm,
        signature("gl_shader_source_compile", &["shader", "source"], doc),
        (2, Some(2)),
        move |context, args| {
            let (shader, source) =
                (i64::from_arguments(context, args, 0)?, String::from_arguments(context, args, 1)?);
            this.gl_compile(context, "gl_shader_source_compile", |gl, canvas| {
                count_translation(canvas, [source.as_str()])?;
                gl.programs.compile(&gl.budget, shader, &source)
            })
        },
    );
    let doc = "Links the two attached shaders. Gives 1, or logs why not and gives 0.";
    let this = functions.clone();
    raw::register(
        vm,
        signature("gl_link_program", &["program"], doc),
        (1, Some(1)),
        move |context, args| {
            let program = i64::from_arguments(context, args, 0)?;
            this.gl_compile(context, "gl_link_program", |gl, canvas| {
                count_translation(canvas, gl.programs.attached_sources(program))?;
                gl.programs.link(&gl.budget, program)
            })
        },
    );
    let doc = "Sets a `mat4` from 16 numbers, column by column: an array, a `buf_` buffer or 16 arguments. A transpose flag may come first.";
    let this = functions.clone();
    raw::register(
        vm,
        signature("gl_uniform_matrix4f", &["location", "matrix", "more"], doc),
        (2, None),
        move |context, args| {
            let location = i64::from_arguments(context, args, 0)?;
            let first = if matches!(args.len(), 3 | 18) { 2 } else { 1 };
            let transposes = first == 2 && bool::from_arguments(context, args, 1)?;
            let matrix = match (args[first].kind(), args.len() - first) {
                (Kind::Int(buffer), 1) => Err(buffer),
                (_, 1) => Ok(Vec::<f32>::from_arguments(context, args, first)?),
                _ => Ok(Variadic::from_arguments(context, args, first)?.0),
            };
            this.gl_call(&mut context.caller(), "gl_uniform_matrix4f", (), |gl, _| {
                let numbers = matrix
                    .or_else(|buffer| Attempt::Ok(gl.buffers.floats(buffer)?.take(16).collect()))?;
                let wrong = || {
                    Failure::value(
                        format!("the matrix has {} numbers", numbers.len()),
                        "it takes 16",
                    )
                };
                let matrix = glam::Mat4::from_cols_array(numbers.as_array().ok_or_else(wrong)?);
                gl.programs.set_uniform(
                    location,
                    Given::Floats(
                        &if transposes { matrix.transpose() } else { matrix }.to_cols_array(),
                    ),
                )
            })?;
            Ok(Value::NIL)
        },
    );

    gl_functions! { vm, functions;
        "A new `GL_VERTEX_SHADER` or `GL_FRAGMENT_SHADER`."
        fn gl_create_shader(stage: i64) or 0 |gl, _| gl.programs.create_shader(&gl.budget, stage);

        "Deletes a shader. Programs that it is attached to keep it."
        fn gl_delete_shader(shader: i64) |gl, canvas| Ok(canvas.count(gl.programs.delete_shader(Handle(shader)) / 64)?);

        "A new program."
        fn gl_create_program() or 0 |gl, _| gl.programs.create_program(&gl.budget);

        "Deletes a program."
        fn gl_delete_program(program: i64) |gl, _| gl.programs.delete_program(Handle(program));

        "Gives a program one of its two shaders."
        fn gl_attach_shader(program: i64, shader: i64) |gl, _| gl.programs.attach(program, shader);

        "Chooses the program for draws and uniforms."
        fn gl_use_program(program: i64) |gl, _| gl.programs.use_program(program);

        "The location of a uniform, such as `\"tint\"` or `\"lights[2].color\"`, or -1."
        fn gl_get_uniform_location(program: i64, name: String) or -1 |gl, _| {
            gl.programs.linked(program).map(|program| program.uniforms.locate(&program.linked, &name))
        };

        "The location of a vertex shader's input, or -1."
        fn gl_get_attrib_location(program: i64, name: String) or -1 |gl, _| {
            gl.programs.linked(program).map(|program| program.linked.attributes.get(&name).map_or(-1, |&at| i64::from(at)))
        };

        "Sets an int or a bool, or a sampler's texture unit."
        fn gl_uniform1i(location: i64, value: i64) |gl, _| gl.programs.set_uniform(location, Given::Int(value));

        "Sets a float."
        fn gl_uniform1f(location: i64, x: f32) |gl, _| gl.programs.set_uniform(location, Given::Floats(&[x]));

        "Sets a `vec2`."
        fn gl_uniform2f(location: i64, x: f32, y: f32) |gl, _| gl.programs.set_uniform(location, Given::Floats(&[x, y]));

        "Sets a `vec3`."
        fn gl_uniform3f(location: i64, x: f32, y: f32, z: f32) |gl, _| gl.programs.set_uniform(location, Given::Floats(&[x, y, z]));

        "Sets a `vec4`, or a `mat2` column by column."
        fn gl_uniform4f(location: i64, x: f32, y: f32, z: f32, w: f32) |gl, _|
            gl.programs.set_uniform(location, Given::Floats(&[x, y, z, w]));
    }
}

fn create_staging(
    gl: &mut Gl,
    canvas: &mut Canvas,
    count: i64,
    holds_floats: bool,
) -> Attempt<i64> {
    let handle = gl.buffers.create_staging(&gl.budget, count, holds_floats)?;
    canvas.count(count as usize / WORDS_PER_CALL)?;
    Ok(handle)
}

fn enable_attribute(gl: &mut Gl, location: i64, is_enabled: bool) -> Attempt<()> {
    gl.buffers
        .pointer(location)
        .map(|pointer| pointer.into_iter().for_each(|pointer| pointer.is_enabled = is_enabled))
}

fn register_data(vm: &mut Vm, functions: &GlFunctions) {
    gl_functions! { vm, functions;
        "A buffer of this many floats in memory, all zero."
        fn buf_create_floats(count: i64) or 0 |gl, canvas| create_staging(gl, canvas, count, true);

        "A buffer of this many 32-bit ints in memory, all zero."
        fn buf_create_ints(count: i64) or 0 |gl, canvas| create_staging(gl, canvas, count, false);

        "Sets one float."
        fn buf_set_float(buffer: i64, index: i64, value: f64) |gl, _| gl.buffers.set(buffer, index, value as f32, value as i64);

        "Sets one int."
        fn buf_set_int(buffer: i64, index: i64, value: i64) |gl, _| gl.buffers.set(buffer, index, value as f32, value);

        "Copies a `buf_` buffer into the GL buffer bound to `target`. Floats uploaded as elements become indices."
        fn buf_upload(target: i64, buffer: i64, usage: i64) |gl, canvas| {
            Ok(canvas.count(1 + gl.buffers.upload(&gl.budget, target, buffer, usage)? / WORDS_PER_CALL)?)
        };

        "Frees a `buf_` buffer. What was uploaded from it stays."
        fn buf_free(buffer: i64) |gl, _| deleted(gl.buffers.staging.delete(Handle(buffer)));

        "A new GL buffer."
        fn gl_create_buffer() or 0 |gl, _| gl.buffers.buffers.create(&gl.budget, 0, || None);

        "Binds a buffer to `GL_ARRAY_BUFFER` or `GL_ELEMENT_ARRAY_BUFFER`."
        fn gl_bind_buffer(target: i64, buffer: i64) |gl, _| gl.buffers.bind_buffer(target, buffer);

        "Deletes a GL buffer."
        fn gl_delete_buffer(buffer: i64) |gl, canvas| {
            gl.buffers.delete_buffer(Handle(buffer));
            Ok(canvas.count(gl.buffers.arrays.len() / 16)?)
        };

        "A new vertex array."
        fn gl_create_vertex_array() or 0 |gl, _| gl.buffers.arrays.create(&gl.budget, 0, VertexArray::default);

        "Binds a vertex array, which holds the attributes and the element buffer."
        fn gl_bind_vertex_array(array: i64) |gl, _| gl.buffers.bind_array(array);

        "Deletes a vertex array."
        fn gl_delete_vertex_array(array: i64) |gl, _| deleted(gl.buffers.arrays.delete(Handle(array)));

        "Makes an attribute read from its buffer."
        fn gl_enable_vertex_attrib_array(location: i64) |gl, _| enable_attribute(gl, location, true);

        "Makes an attribute read as (0, 0, 0, 1)."
        fn gl_disable_vertex_attrib_array(location: i64) |gl, _| enable_attribute(gl, location, false);

        "Points an attribute into the bound array buffer. Stride and offset are in bytes; stride 0 is packed."
        fn gl_vertex_attrib_pointer(location: i64, size: i64, data_type: i64, normalized: bool, stride: i64, offset: i64) |gl, _|
            gl.buffers.point(location, size, data_type, normalized, stride, offset);

        "A new texture."
        fn gl_create_texture() or 0 |gl, _| gl.textures.textures.create(&gl.budget, 0, Texture::default);

        "Deletes a texture."
        fn gl_delete_texture(texture: i64) |gl, _| deleted(gl.textures.textures.delete(Handle(texture)));

        "Chooses the texture unit: `GL_TEXTURE0` and on."
        fn gl_active_texture(unit: i64) |gl, _| gl.textures.activate(unit);

        "Binds a texture to `GL_TEXTURE_2D` of the active unit."
        fn gl_bind_texture(target: i64, texture: i64) |gl, _| gl.textures.bind(target, texture);

        "Sets a filter or a wrap mode of the bound texture."
        fn gl_tex_parameteri(target: i64, parameter: i64, value: i64) |gl, _| gl.textures.set_parameter(target, parameter, value);

        "Gives the bound texture an image from the assets. Its top row is at t = 0."
        fn gl_tex_image(path: String) |gl, canvas| set(&mut gl.textures.bound()?.image, Some(canvas.image(&path)?));
    }
}

fn register_drawing(vm: &mut Vm, functions: &GlFunctions) {
    gl_functions! { vm, functions;
        "Sets the colour that `gl_clear` uses, from 0 to 1."
        fn gl_clear_color(r: f32, g: f32, b: f32, a: f32) |gl, _| set(&mut gl.clear_color, [r, g, b, a]);

        "Clears `GL_COLOR_BUFFER_BIT`, `GL_DEPTH_BUFFER_BIT` or their sum, within the scissor."
        fn gl_clear(mask: i64) |gl, canvas| gl.clear(canvas, mask);

        "Sets where draws land, from the bottom left. Until then it is the whole picture."
        fn gl_viewport(x: i64, y: i64, w: i64, h: i64) |gl, _| set(&mut gl.viewport, region(x, y, w, h)?);

        "Sets the rectangle of `GL_SCISSOR_TEST`, from the bottom left."
        fn gl_scissor(x: i64, y: i64, w: i64, h: i64) |gl, _| set(&mut gl.scissor, region(x, y, w, h)?);

        "Switches on `GL_BLEND`, `GL_DEPTH_TEST`, `GL_CULL_FACE` or `GL_SCISSOR_TEST`."
        fn gl_enable(capability: i64) |gl, _| gl.enable(capability, true);

        "Switches off what `gl_enable` switches on."
        fn gl_disable(capability: i64) |gl, _| gl.enable(capability, false);

        "Sets the factors of `GL_BLEND`."
        fn gl_blend_func(source: i64, destination: i64) |gl, _| set(&mut gl.blend, [source.try_into()?, destination.try_into()?]);

        "Sets the comparison of `GL_DEPTH_TEST`. It starts as `GL_LESS`."
        fn gl_depth_func(comparison: i64) |gl, _| set(&mut gl.depth_test, comparison.try_into()?);

        "Sets whether depth is written."
        fn gl_depth_mask(writes: bool) |gl, _| set(&mut gl.writes_depth, writes);

        "Sets whether `GL_CULL_FACE` drops `GL_BACK` faces, as it starts, or `GL_FRONT` ones."
        fn gl_cull_face(faces: i64) |gl, _| set(&mut gl.cull, faces.try_into()?);

        "Draws vertices in order."
        fn gl_draw_arrays(mode: i64, first: i64, count: i64) |gl, canvas| gl.draw_arrays(canvas, mode, first, count);

        "Draws the vertices that the element buffer names. The offset is in bytes of the index type."
        fn gl_draw_elements(mode: i64, count: i64, index_type: i64, offset: i64) |gl, canvas|
            gl.draw_elements(canvas, mode, count, index_type, offset);

        "Gives and forgets the first error since it was last called, or `GL_NO_ERROR`."
        fn gl_get_error() or 0 |gl, _| Ok(gl.error.take().map_or(0, |code| code as i64));
    }
}
