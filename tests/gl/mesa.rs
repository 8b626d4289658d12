//! The reference: a bare VM whose GL functions are Mesa's own OpenGL ES.
#![expect(unsafe_code, reason = "every GL call is a foreign one")]

use std::num::NonZeroU32;

use bevy::asset::RenderAssetUsages;
use bevy::image::{CompressedImageFormats, ImageSampler, ImageType};
use bevy::prelude::Image;
use glow::*;
use khronos_egl as egl;
use nh_core::{Caller, Vm};

use crate::studio::{Picture, SIZE, scene_folder};

const PLATFORM_SURFACELESS_MESA: egl::Enum = 0x31DD;

struct State {
    gl: Context,
    /// The `buf_` buffers: whether each holds floats, and its numbers.
    staged: Vec<(bool, Vec<f64>)>,
}

/// `name(params) => body;`, where the body may call GL.
macro_rules! forward {
    ($vm:ident, $gl:ident, $staged:ident; $($name:ident($($param:ident: $type:ty),*) => $body:expr;)*) => {$(
        #[allow(unused_unsafe, unused_variables, reason = "each body uses what it needs")]
        $vm.register(stringify!($name), |caller: &mut Caller, $($param: $type),*| {
            let State { gl: $gl, staged: $staged } = caller.context().unwrap();
            // SAFETY: the context is current, and the scenes make only valid calls.
            unsafe { $body }
        });
    )*};
}

fn id(handle: u32) -> NonZeroU32 {
    NonZeroU32::new(handle).unwrap()
}

fn at(location: i32) -> Option<NativeUniformLocation> {
    location.try_into().ok().map(NativeUniformLocation)
}

fn stage(staged: &mut Vec<(bool, Vec<f64>)>, holds_floats: bool, count: usize) -> usize {
    staged.push((holds_floats, vec![0.0; count]));
    staged.len()
}

fn decode(name: &str) -> Image {
    let (bytes, formats) =
        (std::fs::read(scene_folder().join(name)).unwrap(), CompressedImageFormats::NONE);
    Image::from_buffer(
        &bytes,
        ImageType::Extension("png"),
        formats,
        true,
        ImageSampler::Default,
        RenderAssetUsages::all(),
    )
    .unwrap()
}

fn register(vm: &mut Vm) {
    forward! { vm, gl, staged;
        gl_create_shader(stage: u32) => gl.create_shader(stage).unwrap().0.get();
        gl_shader_source_compile(shader: u32, source: String) => {
            let shader = NativeShader(id(shader));
            gl.shader_source(shader, &source);
            gl.compile_shader(shader);
            gl.get_shader_compile_status(shader).then_some(1).ok_or_else(|| gl.get_shader_info_log(shader))
        };
        gl_delete_shader(shader: u32) => gl.delete_shader(NativeShader(id(shader)));
        gl_create_program() => gl.create_program().unwrap().0.get();
        gl_attach_shader(program: u32, shader: u32) => gl.attach_shader(NativeProgram(id(program)), NativeShader(id(shader)));
        gl_link_program(program: u32) => {
            let program = NativeProgram(id(program));
            gl.link_program(program);
            gl.get_program_link_status(program).then_some(1).ok_or_else(|| gl.get_program_info_log(program))
        };
        gl_use_program(program: u32) => gl.use_program(NonZeroU32::new(program).map(NativeProgram));
        gl_get_uniform_location(program: u32, name: String) => gl.get_uniform_location(NativeProgram(id(program)), &name).map_or(-1, |at| at.0 as i32);
        gl_get_attrib_location(program: u32, name: String) => gl.get_attrib_location(NativeProgram(id(program)), &name).map_or(-1, |at| at as i32);
        gl_uniform1i(location: i32, value: i32) => gl.uniform_1_i32(at(location).as_ref(), value);
        gl_uniform1f(location: i32, x: f32) => gl.uniform_1_f32(at(location).as_ref(), x);
        gl_uniform2f(location: i32, x: f32, y: f32) => gl.uniform_2_f32(at(location).as_ref(), x, y);
        gl_uniform3f(location: i32, x: f32, y: f32, z: f32) => gl.uniform_3_f32(at(location).as_ref(), x, y, z);
        gl_uniform4f(location: i32, x: f32, y: f32, z: f32, w: f32) => gl.uniform_4_f32(at(location).as_ref(), x, y, z, w);
        gl_uniform_matrix4f(location: i32, matrix: Vec<f32>) => gl.uniform_matrix_4_f32_slice(at(location).as_ref(), false, &matrix);

        buf_create_floats(count: usize) => stage(staged, true, count);
        buf_create_ints(count: usize) => stage(staged, false, count);
        buf_set_float(buffer: usize, index: usize, value: f64) => staged[buffer - 1].1[index] = value;
        buf_set_int(buffer: usize, index: usize, value: f64) => staged[buffer - 1].1[index] = value;
        buf_free(buffer: usize) => staged[buffer - 1].1.clear();
        buf_upload(target: u32, buffer: usize, usage: u32) => {
            let (holds_floats, numbers) = &staged[buffer - 1];
            let word = |&number: &f64| match *holds_floats && target == ARRAY_BUFFER {
                true => (number as f32).to_le_bytes(),
                false => (number as i64 as u32).to_le_bytes(),
            };
            gl.buffer_data_u8_slice(target, &numbers.iter().flat_map(word).collect::<Vec<_>>(), usage)
        };
        gl_create_buffer() => gl.create_buffer().unwrap().0.get();
        gl_bind_buffer(target: u32, buffer: u32) => gl.bind_buffer(target, NonZeroU32::new(buffer).map(NativeBuffer));
        gl_delete_buffer(buffer: u32) => gl.delete_buffer(NativeBuffer(id(buffer)));
        gl_create_vertex_array() => gl.create_vertex_array().unwrap().0.get();
        gl_bind_vertex_array(array: u32) => gl.bind_vertex_array(NonZeroU32::new(array).map(NativeVertexArray));
        gl_enable_vertex_attrib_array(location: u32) => gl.enable_vertex_attrib_array(location);
        gl_disable_vertex_attrib_array(location: u32) => gl.disable_vertex_attrib_array(location);
        gl_vertex_attrib_pointer(location: u32, size: i32, kind: u32, normalized: bool, stride: i32, offset: i32) =>
            gl.vertex_attrib_pointer_f32(location, size, kind, normalized, stride, offset);

        gl_create_texture() => gl.create_texture().unwrap().0.get();
        gl_active_texture(unit: u32) => gl.active_texture(unit);
        gl_bind_texture(target: u32, texture: u32) => gl.bind_texture(target, NonZeroU32::new(texture).map(NativeTexture));
        gl_tex_parameteri(target: u32, parameter: u32, value: i32) => gl.tex_parameter_i32(target, parameter, value);
        gl_tex_image(name: String) => {
            let image = decode(&name);
            let (size, pixels) = (image.size().as_ivec2(), PixelUnpackData::Slice(image.data.as_deref()));
            gl.tex_image_2d(TEXTURE_2D, 0, RGBA as i32, size.x, size.y, 0, RGBA, UNSIGNED_BYTE, pixels)
        };

        gl_clear_color(r: f32, g: f32, b: f32, a: f32) => gl.clear_color(r, g, b, a);
        gl_clear(mask: u32) => gl.clear(mask);
        gl_viewport(x: i32, y: i32, w: i32, h: i32) => gl.viewport(x, y, w, h);
        gl_scissor(x: i32, y: i32, w: i32, h: i32) => gl.scissor(x, y, w, h);
        gl_enable(capability: u32) => gl.enable(capability);
        gl_disable(capability: u32) => gl.disable(capability);
        gl_blend_func(source: u32, destination: u32) => gl.blend_func(source, destination);
        gl_depth_func(comparison: u32) => gl.depth_func(comparison);
        gl_depth_mask(writes: bool) => gl.depth_mask(writes);
        gl_cull_face(faces: u32) => gl.cull_face(faces);
        gl_draw_arrays(mode: u32, first: i32, count: i32) => gl.draw_arrays(mode, first, count);
        gl_draw_elements(mode: u32, count: i32, kind: u32, offset: i32) => gl.draw_elements(mode, count, kind, offset);
    }
    macro_rules! constants {
        ($($name:ident)*) => { $(vm.define_constant(concat!("GL_", stringify!($name)), i64::from($name));)* };
    }
    constants! {
        VERTEX_SHADER FRAGMENT_SHADER POINTS LINES LINE_LOOP LINE_STRIP TRIANGLES TRIANGLE_STRIP TRIANGLE_FAN
        ARRAY_BUFFER ELEMENT_ARRAY_BUFFER STATIC_DRAW DYNAMIC_DRAW STREAM_DRAW FALSE TRUE
        BYTE UNSIGNED_BYTE SHORT UNSIGNED_SHORT INT UNSIGNED_INT FLOAT CULL_FACE DEPTH_TEST BLEND SCISSOR_TEST
        ZERO ONE SRC_COLOR ONE_MINUS_SRC_COLOR SRC_ALPHA ONE_MINUS_SRC_ALPHA DST_ALPHA ONE_MINUS_DST_ALPHA
        DST_COLOR ONE_MINUS_DST_COLOR SRC_ALPHA_SATURATE NEVER LESS EQUAL LEQUAL GREATER NOTEQUAL GEQUAL ALWAYS
        FRONT BACK TEXTURE_2D TEXTURE_MAG_FILTER TEXTURE_MIN_FILTER TEXTURE_WRAP_S TEXTURE_WRAP_T NEAREST LINEAR
        REPEAT CLAMP_TO_EDGE MIRRORED_REPEAT TEXTURE0 TEXTURE1 TEXTURE2 TEXTURE3 COLOR_BUFFER_BIT DEPTH_BUFFER_BIT
    }
}

/// Runs a scene's `game_init` and `game_render` in a new context that starts opaque black.
pub(crate) fn draw(name: &str, source: &str) -> Picture {
    // SAFETY: the library is the system's EGL, and the surfaceless platform needs no display.
    let (egl, display) = unsafe {
        let egl = egl::DynamicInstance::<egl::EGL1_5>::load_required()
            .expect("install libegl1 and libgles2");
        let display = egl
            .get_platform_display(
                PLATFORM_SURFACELESS_MESA,
                egl::DEFAULT_DISPLAY,
                &[egl::ATTRIB_NONE],
            )
            .unwrap();
        (egl, display)
    };
    egl.initialize(display).unwrap();
    let sizes = [
        egl::RED_SIZE,
        8,
        egl::GREEN_SIZE,
        8,
        egl::BLUE_SIZE,
        8,
        egl::ALPHA_SIZE,
        8,
        egl::DEPTH_SIZE,
        24,
    ];
    let kind =
        [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_ES3_BIT, egl::NONE];
    let config = egl.choose_first_config(display, &[&sizes[..], &kind].concat()).unwrap().unwrap();
    let (width, height) = (SIZE.x as i32, SIZE.y as i32);
    let surface = egl
        .create_pbuffer_surface(
            display,
            config,
            &[egl::WIDTH, width, egl::HEIGHT, height, egl::NONE],
        )
        .unwrap();
    let context = egl
        .create_context(display, config, None, &[egl::CONTEXT_MAJOR_VERSION, 3, egl::NONE])
        .unwrap();
    egl.make_current(display, Some(surface), Some(surface), Some(context)).unwrap();

    // SAFETY: the context is current, and the functions are its own.
    let gl = unsafe {
        let gl = Context::from_loader_function(|name| {
            egl.get_proc_address(name).map_or(std::ptr::null(), |found| found as *const _)
        });
        // Mesa stores a window's surface upside down, which moves ties on pixel edges. A browser
        // draws to a framebuffer object.
        gl.bind_framebuffer(FRAMEBUFFER, gl.create_framebuffer().ok());
        for (format, attachment) in
            [(RGBA8, COLOR_ATTACHMENT0), (DEPTH_COMPONENT24, DEPTH_ATTACHMENT)]
        {
            let storage = gl.create_renderbuffer().ok();
            gl.bind_renderbuffer(RENDERBUFFER, storage);
            gl.renderbuffer_storage(RENDERBUFFER, format, width, height);
            gl.framebuffer_renderbuffer(FRAMEBUFFER, attachment, RENDERBUFFER, storage);
        }
        // WebGL2 always has it on.
        gl.enable(PRIMITIVE_RESTART_FIXED_INDEX);
        gl.clear_color(0.0, 0.0, 0.0, 1.0);
        gl.clear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT);
        gl.clear_color(0.0, 0.0, 0.0, 0.0);
        gl
    };
    let (mut state, mut vm) = (State { gl, staged: Vec::new() }, Vm::new());
    register(&mut vm);
    let source = source.to_owned()
        + "\n"
        + &std::fs::read_to_string(scene_folder().join("helpers.nh")).unwrap();
    let ran = vm.with_context(&mut state, |vm| {
        let script = vm.load_source(name, source)?;
        if vm.program(script).unwrap().has_function("game_init") {
            vm.call::<()>(script, "game_init", ())?;
        }
        vm.call::<()>(script, "game_render", ())
    });
    ran.unwrap_or_else(|error| panic!("Mesa cannot draw {name}: {error}"));

    let mut bytes = vec![0; 4 * SIZE.element_product() as usize];
    // SAFETY: the buffer is as large as the framebuffer.
    let error = unsafe {
        state.gl.read_pixels(
            0,
            0,
            width,
            height,
            RGBA,
            UNSIGNED_BYTE,
            PixelPackData::Slice(Some(&mut bytes)),
        );
        state.gl.get_error()
    };
    assert_eq!(error, NO_ERROR, "{name} misuses GL");
    egl.make_current(display, None, None, None).unwrap();
    egl.destroy_context(display, context).unwrap();
    egl.destroy_surface(display, surface).unwrap();
    let rows = bytes.as_chunks::<4>().0.chunks(width as usize).rev();
    Picture { width: width as usize, pixels: rows.flatten().copied().collect() }
}
