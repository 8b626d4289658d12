// Paints the triangles of a Danmakufu fight on the layer.

// The bits of `style`. They must match those in `triangle.rs`.
const IMAGE = 1u;
const GLYPH = 2u;
const CUTOUT = 4u;
const PIXELATED = 8u;
const IGNORES_ALPHA = 16u;
const COVERS_NOTHING = 32u;

struct Triangle {
    // Each corner's position, and then its place in the image.
    @location(0) a: vec4<f32>,
    @location(1) b: vec4<f32>,
    @location(2) c: vec4<f32>,
    @location(3) a_color: vec4<f32>,
    @location(4) b_color: vec4<f32>,
    @location(5) c_color: vec4<f32>,
    @location(6) style: u32,
}

struct Fragment {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) color: vec4<f32>,
    // The least and the most `uv` of the triangle.
    @location(2) @interpolate(flat) part: vec4<f32>,
    @location(3) @interpolate(flat) style: u32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, it: Triangle) -> Fragment {
    let corner = select(select(it.a, it.b, index == 1u), it.c, index == 2u);
    let color = select(select(it.a_color, it.b_color, index == 1u), it.c_color, index == 2u);
    let part = vec4(min(it.a.zw, min(it.b.zw, it.c.zw)), max(it.a.zw, max(it.b.zw, it.c.zw)));
    return Fragment(on_layer(corner.xy), corner.zw, color, part, it.style);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
    var color = in.color;
    if (in.style & (IMAGE | GLYPH)) != 0u {
        let size = vec2<f32>(textureDimensions(sheet));
        var at = in.uv * size;
        if (in.style & CUTOUT) != 0u {
            at = max(min(at, in.part.zw * size - 0.5), in.part.xy * size + 0.5);
        }
        if (in.style & PIXELATED) != 0u {
            at = floor(at) + 0.5;
        }
        let texel = textureSampleLevel(sheet, sheet_sampler, at / size, 0.0);
        color *= select(vec4(light_to_srgb(texel.rgb), texel.a), vec4(1.0, 1.0, 1.0, texel.r), (in.style & GLYPH) != 0u);
    }
    // Danmakufu leaves clear pixels out, even in the blends that have no other use for alpha.
    if color.a < 0.5 / 255.0 {
        discard;
    }
    let strength = select(color.a, 1.0, (in.style & IGNORES_ALPHA) != 0u);
    return vec4(color.rgb * strength, select(color.a, 0.0, (in.style & COVERS_NOTHING) != 0u));
}
