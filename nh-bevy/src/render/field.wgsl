// What the shaders of shots and of fights share. It comes before each.

// Where the field is on the layer: its corner, its scale, and the layer's size in pixels.
struct Placement {
    origin: vec2<f32>,
    zoom: vec2<f32>,
    layer: vec2<f32>,
    // WebGL2 needs a multiple of 16 bytes.
    padding: vec2<f32>,
}

@group(0) @binding(0) var<uniform> placement: Placement;
@group(0) @binding(1) var sheet: texture_2d<f32>;
@group(0) @binding(2) var sheet_sampler: sampler;

fn on_layer(on_field: vec2<f32>) -> vec4<f32> {
    return vec4((placement.origin + on_field * placement.zoom) / placement.layer * 2.0 - 1.0, 0.0, 1.0);
}
