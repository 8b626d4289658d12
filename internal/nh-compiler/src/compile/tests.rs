//! Pins the code for the patterns that speed depends on.

use expect_test::{Expect, expect};

use crate::Compiler;

fn check(source: &str, expected: Expect) {
    let program = Compiler(Default::default()).compile("t.nh", source).unwrap();
    let chunk = program.0.chunks.iter().find(|chunk| chunk.signature.name() == "f").unwrap();
    let lines = (0..).zip(&chunk.ops).map(|(at, op)| {
        let site = chunk.map.sites.iter().find(|site| site.op.0 == at);
        let live = site.map(|site| {
            let names =
                chunk.map.live(site).into_iter().map(|slot| {
                    if slot.is_operand() { "_".to_owned() } else { slot.name.to_string() }
                });
            format!(" ; with [{}]", names.collect::<Vec<_>>().join(" "))
        });
        format!("{op:?}{}\n", live.unwrap_or_default())
    });
    expected.assert_eq(&lines.collect::<String>());
}

#[test]
fn constants_fold_into_instructions() {
    check(
        "@const K := 2 * 3. #f(a) > a = a * K + 0.5 when a lt K. <",
        expect![[r#"
        JumpIfLessInt { expect: false, a: r0, to: +2, b: 6 }
        MultiplyInt { swapped: false, dst: r1, a: r0, b: 6 }
        AddFloat { swapped: false, dst: r0, a: r1, b: 0.5 }
        ReturnNil
    "#]],
    );
}

#[test]
fn a_counting_loop_has_one_instruction_of_overhead() {
    check(
        "#f(n) > for i in 0..n > >> when i == 3. < <",
        expect![[r#"
        LoadInt { dst: r1, value: 0 }
        Move { dst: r2, src: r0 }
        ForStart { state: r1..r3, to: +2 }
        JumpIfEqualInt { expect: true, a: r1, to: +1, b: 3 }
        ForLoop { state: r1..r3, cost: 1, to: -2 }
        ReturnNil
    "#]],
    );
}

#[test]
fn only_an_assigned_capture_needs_a_cell() {
    check(
        "#f(a, b) => \\() => (b = a).",
        expect![[r#"
        NewCell { dst: r1, src: r1 }
        Move { dst: r3, src: r1 }
        Move { dst: r4, src: r0 }
        NewClosure { dst: r2, captures: r3..r5, lambda: LambdaIndex(0) }
        Return { src: r2 }
        ReturnNil
    "#]],
    );
}

#[test]
fn a_wait_knows_its_locals_and_pending_operands() {
    check(
        "#g() => 1. #f(a) > b := a + 1. /wait/b. << b * 2 + /g/. <",
        expect![[r#"
            AddInt { swapped: false, dst: r1, a: r0, b: 1 }
            Control { control: Wait, dst: r2, args: r1..r2 } ; with [a b]
            MultiplyInt { swapped: false, dst: r3, a: r1, b: 2 }
            Call { keep: true, dst: r4, window: r5..r6, function: FunctionSlot(0) } ; with [a b _]
            Add { dst: r2, a: r3, b: r4 }
            Return { src: r2 }
            ReturnNil
        "#]],
    );
}
