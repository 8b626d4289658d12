// Copies between a picture and the layer, converting between its colour space and sRGB values.

const OPAQUE = 1.0;
const STRAIGHT = 2.0;

struct Mapping {
    // A pixel is read from `offset + position * vec2(1, y_sign)`.
    offset: vec2<f32>,
    y_sign: f32,
    // What to do to alpha: one of the numbers of `Alpha` in `layer.rs`.
    alpha: f32,
}

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var<uniform> mapping: Mapping;

// Makes one triangle that covers the whole target.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4<f32> {
    return vec4(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

fn texel(at: vec4<f32>) -> vec4<f32> {
    let color = textureLoad(source, vec2<i32>(mapping.offset + at.xy * vec2(1.0, mapping.y_sign)), 0);
    if mapping.alpha == OPAQUE {
        return vec4(color.rgb, 1.0);
    }
    if mapping.alpha == STRAIGHT && color.a > 0.0 {
        return vec4(color.rgb / color.a, color.a);
    }
    return color;
}

@fragment
fn unchanged(@builtin(position) at: vec4<f32>) -> @location(0) vec4<f32> {
    return texel(at);
}

@fragment
fn from_light(@builtin(position) at: vec4<f32>) -> @location(0) vec4<f32> {
    let color = texel(at);
    return vec4(light_to_srgb(color.rgb), color.a);
}

@fragment
fn to_light(@builtin(position) at: vec4<f32>) -> @location(0) vec4<f32> {
    let color = texel(at);
    return vec4(srgb_to_light(color.rgb), color.a);
}

@fragment
fn from_oklab(@builtin(position) at: vec4<f32>) -> @location(0) vec4<f32> {
    let color = texel(at);
    return vec4(light_to_srgb(oklab_to_light(color.rgb)), color.a);
}

@fragment
fn to_oklab(@builtin(position) at: vec4<f32>) -> @location(0) vec4<f32> {
    let color = texel(at);
    return vec4(light_to_oklab(srgb_to_light(color.rgb)), color.a);
}
