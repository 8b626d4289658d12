// Paints shots on the layer: a white heart, a coloured rim, and a faint halo that adds light.

const GLOW = 0u;
const BEAM = 1u;
const BAND = 2u;
const BUBBLE = 4u;
const NEEDLE = 5u;
const SHARD = 6u;
const ARROW = 7u;
const STAR = 8u;
const PICTURE = 9u;
const GLOWING_PICTURE = 10u;
// How far the halo reaches, in the field's pixels.
const HALO = 4.0;

struct Shot {
    @location(0) center: vec2<f32>,
    @location(1) facing: vec2<f32>,
    @location(2) half_size: vec2<f32>,
    @location(3) color: vec4<f32>,
    @location(4) look: u32,
    @location(5) rect: vec4<u32>,
}

struct Fragment {
    @builtin(position) position: vec4<f32>,
    // The fragment's offset from the shot's centre, with x along the shot's length.
    @location(0) at: vec2<f32>,
    @location(1) @interpolate(flat) half_size: vec2<f32>,
    @location(2) @interpolate(flat) color: vec4<f32>,
    @location(3) @interpolate(flat) look: u32,
    @location(4) @interpolate(flat) zoom: f32,
    @location(5) @interpolate(flat) rect: vec4<f32>,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, shot: Shot) -> Fragment {
    // The pieces of a curve overlap only enough to close the gaps at its bends.
    let margin = vec2(select(HALO, 0.08 * abs(shot.half_size.y), shot.look == BAND), HALO) * f32(shot.look < PICTURE);
    let at = (vec2(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0) * (shot.half_size + margin);
    let on_field = shot.center + at.x * shot.facing + at.y * vec2(-shot.facing.y, shot.facing.x);
    return Fragment(on_layer(on_field), at, max(shot.half_size, vec2(0.01)), shot.color, shot.look, placement.zoom.x, vec4<f32>(shot.rect));
}

// How far out `p` is in a shape that spans -1 to 1: 0 at the heart, and 1 on the outline.
fn depth(p: vec2<f32>, look: u32) -> f32 {
    switch look {
        case BAND: { return abs(p.y); }
        case BEAM: { return length(vec2(p.x * p.x * p.x * p.x, p.y)); }
        case NEEDLE: { return p.x * p.x + abs(p.y); }
        case SHARD: { return abs(p.y) + max((p.x + 0.35) / 1.35, -(p.x + 0.35) / 0.65); }
        case ARROW: { return max(p.x + 1.9 * abs(p.y), -2.2 * p.x - 1.3 * abs(p.y)); }
        case STAR: {
            let off_point = abs(fract(atan2(p.y, p.x + 1e-6) / 1.2566371 + 0.5) - 0.5) * 1.2566371;
            return length(p) * (cos(off_point) + 1.9 * sin(off_point));
        }
        default: { return length(p); }
    }
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
    if in.look >= PICTURE {
        // Filtering must not reach the next picture on the sheet.
        let at = clamp(mix(in.rect.xy, in.rect.zw, 0.5 + 0.5 * in.at / in.half_size), in.rect.xy + 0.5, in.rect.zw - 0.5);
        let texel = textureSampleLevel(sheet, sheet_sampler, at / vec2<f32>(textureDimensions(sheet)), 0.0);
        return vec4(light_to_srgb(texel.rgb), f32(in.look != GLOWING_PICTURE)) * texel.a * in.color.a;
    }
    let d = depth(in.at / in.half_size, in.look);
    if in.look == GLOW {
        let light = saturate(1.0 - d);
        return vec4((in.color.rgb + light * light) * light * in.color.a, 0.0);
    }
    let outside = (d - 1.0) * in.half_size.y;
    var cover = saturate(0.5 - outside * in.zoom);
    var color = mix(vec3(1.0), in.color.rgb, smoothstep(0.35, 0.72, d)) * (1.0 - 0.3 * smoothstep(0.8, 1.0, d));
    if in.look == BUBBLE {
        color = mix(in.color.rgb, vec3(1.0), smoothstep(0.72, 0.92, d));
        cover *= mix(0.3, 1.0, smoothstep(0.4, 0.85, d));
    }
    // Halos that overlapped along a curve would show as ribs.
    let past_end = abs(in.at.x) - in.half_size.x;
    let halo = saturate(1.0 - outside / HALO) * select(saturate(1.0 - past_end / HALO), step(past_end, 0.0), in.look == BAND);
    return vec4(color * cover + in.color.rgb * halo * halo * 0.4 * (1.0 - cover), cover) * in.color.a;
}
