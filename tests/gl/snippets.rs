//! Corners of GLSL ES that naga does not handle by itself, each compared with Mesa.

use crate::scenes::Comparison;

/// A name, what goes before `main`, and statements that set `vec3 c` from `vec2 uv`.
#[rustfmt::skip]
const SNIPPETS: &[(&str, &str, &str)] = &[
    ("do_while_continue", "", "int i=0; do{ i++; if(i==2) continue; c+=.3*uv.x; }while(i<2);"),
    ("inout_column", "void o(inout vec2 x){x+=.4;}", "mat2 m=mat2(uv.x); o(m[1]); c.xy=m[1];"),
    ("inout_component", "void o(inout float x){x+=.4;}", "c.xy=uv; o(c.y);"),
    ("inout_element", "void o(inout vec2 x){x+=.4;}", "vec2 a[2]; a[1]=uv; o(a[1]); c.xy=a[1];"),
    ("inout_field", "struct S{vec2 a;}; void o(inout vec2 x){x+=.4;}", "S s=S(uv); o(s.a); c.xy=s.a;"),
    ("inout_index", "void o(inout float x){x+=.4;}", "c.xy=uv; o(c[int(uv.x*3.)]);"),
    ("inout_matrix_element", "void o(inout float x){x+=.4;}", "mat2 m=mat2(uv.x); o(m[1][0]); c.xy=m[1]+uv;"),
    ("inout_param_component", "void o(inout float x){x+=.4;} vec3 f(vec3 p){o(p.x); return p;}", "c=f(vec3(uv,0));"),
    ("macro_gl_es", "#ifdef GL_ES\n#define K 1.\n#else\n#define K .2\n#endif", "c=vec3(uv,K);"),
    ("macro_precision_high", "#ifdef GL_FRAGMENT_PRECISION_HIGH\n#define K 1.\n#else\n#define K .2\n#endif", "c=vec3(uv,K);"),
    ("out_component", "void o(out float x){x=.4;}", "c.xy=uv; o(c.y);"),
    ("pack_snorm", "", "c.xy=unpackSnorm2x16(packSnorm2x16(uv));"),
    ("pack_unorm", "", "c.xy=unpackUnorm2x16(packUnorm2x16(uv));"),
    ("const_shift_sign", "", "c=vec3((1<<31)<0,uv);"),
    ("float_infinity", "", "float far=1./0.; c=vec3(min(far,uv.x));"),
    ("int_vector_mod", "", "ivec2 p=ivec2(gl_FragCoord.xy)%7; c.xy=vec2(p)/7.;"),
    ("macro_alias_of_macro", "#define SQ(x) ((x)*(x))\n#define Q SQ", "c.r=Q(uv.x);"),
    ("macro_in_own_argument", "#define SQ(x) ((x)*(x))", "c.r=SQ(SQ(uv.x));"),
    ("mat2_from_vec4", "", "vec4 v=vec4(uv,uv.yx); c.xy=mat2(v)*vec2(.5);"),
    ("matrix_comp_mult", "", "mat2 m=matrixCompMult(mat2(uv,uv),mat2(1,.5,.2,1)); c=vec3(m[0],m[1].y);"),
    ("modf", "", "float i; c.x=modf(uv.x*3.,i); c.y=i/3.;"),
    ("outer_nonsquare", "", "mat3x2 m=outerProduct(uv,vec3(1,.5,.2)); c.xy=m[1];"),
    ("overload_by_prototype", "float f(vec2 p); float f(float x){return x;} float f(vec3 p){return f(p.xy);} float f(vec2 p){return f(p.x)*p.y;}", "c.r=f(vec3(uv,0));"),
    ("overload_order", "float a(float x){return x;} float b(float x){return a(x);} float a(vec2 p){return b(p.x);}", "c.r=a(uv);"),
    ("pack_half", "", "c.xy=unpackHalf2x16(packHalf2x16(uv));"),
    ("scalar_dot", "", "c.r=dot(uv.x,uv.y);"),
    ("scalar_normalize", "", "c.r=normalize(uv.x)*uv.y;"),
];

#[test]
fn snippets_match_mesa() {
    let mut comparison = Comparison::new();
    for (name, declarations, statements) in SNIPPETS {
        let shader = format!(
            "#version 300 es\nprecision highp float; precision highp int; in vec2 uv; out vec4 result;
            {declarations}
            void main() {{ vec3 c = vec3(0.0, 0.0, uv.x);\n{statements}\nresult = vec4(c, 1.0); }}"
        );
        comparison.compare(
            name,
            &format!("#game_init() => /full_screen/\"{shader}\".\n#game_render() => /fill/."),
        );
    }
    comparison.finish();
}
