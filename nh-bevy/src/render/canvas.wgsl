// Paints quads on the layer. Colours are sRGB values, and the result is premultiplied.

const RECT = 0u;
const CAPSULE = 1u;
const GLYPH = 2u;

// The layer's size in pixels, in `xy`. The layer is stored bottom row first.
@group(0) @binding(0) var<uniform> layer: vec4<f32>;
@group(0) @binding(1) var glyphs: texture_2d<f32>;
@group(0) @binding(2) var glyph_sampler: sampler;
@group(1) @binding(0) var image: texture_2d<f32>;
@group(1) @binding(1) var image_sampler: sampler;

// The fields are those of `Quad` in `quad.rs`, which describes them.
struct Quad {
    @location(0) corner: vec2<f32>,
    @location(1) edges: vec4<f32>,
    @location(2) clip: vec4<f32>,
    @location(3) shape: vec4<f32>,
    @location(4) detail: vec4<f32>,
    @location(5) color: vec4<f32>,
    @location(6) fill: u32,
}

struct Fragment {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat) clip: vec4<f32>,
    @location(1) @interpolate(flat) shape: vec4<f32>,
    @location(2) @interpolate(flat) detail: vec4<f32>,
    @location(3) @interpolate(flat) color: vec4<f32>,
    @location(4) @interpolate(flat) fill: u32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, quad: Quad) -> Fragment {
    let at = quad.corner + quad.edges.xy * f32(index & 1u) + quad.edges.zw * f32(index >> 1u);
    let position = at / layer.xy * 2.0 - 1.0;
    return Fragment(vec4(position, 0.0, 1.0), quad.clip, quad.shape, quad.detail, quad.color, quad.fill);
}

// How much of the pixel centred on `at` a rectangle covers.
fn rect_coverage(at: vec2<f32>, low: vec2<f32>, high: vec2<f32>) -> f32 {
    let overlap = saturate(min(at + 0.5, high) - max(at - 0.5, low));
    return overlap.x * overlap.y;
}

fn capsule_coverage(at: vec2<f32>, start: vec2<f32>, end: vec2<f32>, radius: f32) -> f32 {
    let line = end - start;
    let nearest = start + line * saturate(dot(at - start, line) / max(dot(line, line), 1e-12));
    return clamp(radius + 0.5 - distance(at, nearest), 0.0, min(1.0, 2.0 * radius));
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
    let at = vec2(in.position.x, layer.y - in.position.y);
    var color = in.color;
    if in.fill == RECT {
        color.a *= rect_coverage(at, in.shape.xy, in.shape.zw);
    } else if in.fill == CAPSULE {
        color.a *= capsule_coverage(at, in.shape.xy, in.shape.zw, in.detail.x);
        color.a *= rect_coverage(at, in.clip.xy, in.clip.zw);
    } else {
        let uv = mix(in.detail.xy, in.detail.zw, saturate((at - in.shape.xy) / (in.shape.zw - in.shape.xy)));
        if in.fill == GLYPH {
            color.a *= textureSampleLevel(glyphs, glyph_sampler, uv, 0.0).r;
        } else {
            let texel = textureSampleLevel(image, image_sampler, uv, 0.0);
            color *= vec4(light_to_srgb(texel.rgb), texel.a);
            color.a *= rect_coverage(at, min(in.shape.xy, in.shape.zw), max(in.shape.xy, in.shape.zw));
        }
    }
    return vec4(color.rgb * color.a, color.a);
}
