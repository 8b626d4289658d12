// Conversions between linear light, sRGB values and Oklab. `gpu::shader` puts this file before each
// of the other shaders.

fn light_to_srgb(light: vec3<f32>) -> vec3<f32> {
    let c = saturate(light);
    return select(1.055 * pow(c, vec3(1.0 / 2.4)) - 0.055, c * 12.92, c <= vec3(0.0031308));
}

fn srgb_to_light(c: vec3<f32>) -> vec3<f32> {
    return select(pow((c + 0.055) / 1.055, vec3(2.4)), c / 12.92, c <= vec3(0.04045));
}

// Björn Ottosson's Oklab, in which a camera may be asked to composite.
fn oklab_to_light(lab: vec3<f32>) -> vec3<f32> {
    let root = lab * mat3x3(1.0, 0.3963377774, 0.2158037573, 1.0, -0.1055613458, -0.0638541728, 1.0, -0.0894841775, -1.2914855480);
    return (root * root * root) * mat3x3(4.0767416621, -3.3077115913, 0.2309699292, -1.2684380046, 2.6097574011, -0.3413193965, -0.0041960863, -0.7034186147, 1.7076147010);
}

fn light_to_oklab(light: vec3<f32>) -> vec3<f32> {
    let cones = light * mat3x3(0.4122214708, 0.5363325363, 0.0514459929, 0.2119034982, 0.6806995451, 0.1073969566, 0.0883024619, 0.2817188376, 0.6299787005);
    return pow(max(cones, vec3(1e-12)), vec3(1.0 / 3.0)) * mat3x3(0.2104542553, 0.7936177850, -0.0040720468, 1.9779984951, -2.4285922050, 0.4505937099, 0.0259040371, 0.7827717662, -0.8086757660);
}
