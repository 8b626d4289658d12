//! Compiling needs little of the caller's native stack.

use nh_core::{ErrorKind, Limit, Limits, Vm};

/// Each way to nest, as a file's name, the text around the whole, and what opens and closes a level.
const FORMS: [(&str, [&str; 3], [&str; 2]); 10] = [
    ("a.nh", ["x := 1. y := ", "1", "."], ["(x + ", ")"]),
    ("a.nh", ["y := ", "1", "."], ["[", "]"]),
    ("a.nh", ["y := ", "1", "."], ["{ a: ", "}"]),
    ("a.nh", ["y := ", "1", "."], ["$\"{", ":3}\""]),
    ("a.nh", ["y := ", "1", "."], ["\\() => ", ""]),
    ("a.nh", ["#f(x) > ", "x = 1.", " <"], ["if x > ", " <"]),
    ("a.dnh", ["let y = ", "1", ";"], ["(1 + ", ")"]),
    ("a.dnh", ["let x = 1; ", "x = 2;", ""], ["if (x) { ", " }"]),
    ("a.ron", ["", "1", ""], ["[", "]"]),
    ("a.ron", ["", "1", ""], ["{(1, 2): ", "}"]),
];

fn compile_every_form(limits: &Limits, depth: usize) -> Vec<Option<ErrorKind>> {
    let mut vm = Vm::new();
    let compiler = vm.set_limits(limits.clone()).compiler();
    let outcomes = FORMS.map(|(name, [before, inner, after], [open, close])| {
        let text = [before, &open.repeat(depth), inner, &close.repeat(depth), after].concat();
        let gather = || {
            let mut sources = compiler.sources(&name.replace("a.ron", "main.nh"));
            while let Some(path) = sources.wanted() {
                sources
                    .supply(if path == name { &text } else { "@use \"a.ron\" as a." }.as_bytes());
            }
            sources
        };
        drop((gather(), compiler.check(gather())));
        compiler.compile_sources(gather()).err().map(|error| error.kind())
    });
    outcomes.into()
}

#[test]
fn anything_compiles_on_a_stack_of_256_kib() {
    let work = || {
        let mut limits = Limits::default();
        let too_deep = [Some(ErrorKind::Limit(Limit::Nesting)); FORMS.len()];
        assert_eq!(compile_every_form(&limits, 90), [None; FORMS.len()]);
        assert_eq!(compile_every_form(&limits, 197)[0], None);
        assert_eq!(compile_every_form(&limits, 50_000), too_deep);
        limits.nesting = usize::MAX;
        assert_eq!(compile_every_form(&limits, 600), [None; FORMS.len()]);
        assert_eq!(compile_every_form(&limits, 100_000), too_deep);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
