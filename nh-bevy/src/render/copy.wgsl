// Copies a whole texture, converting between a camera's colour space and the layer's sRGB values.

@group(0) @binding(0) var source: texture_2d<f32>;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4<f32> {
    return vec4(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

fn texel(at: vec4<f32>) -> vec4<f32> {
    return textureLoad(source, vec2<i32>(at.xy), 0);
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
