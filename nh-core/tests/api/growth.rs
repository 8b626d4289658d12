//! The operations of the growth benchmark take fuel in proportion to their size.

use nh_core::{Limits, Vm};

const ITEMS: u64 = 30_000;
/// An operation that copied its collection at each step would need several times this.
const FUEL_PER_ITEM: u64 = 300;

#[test]
fn no_everyday_operation_is_quadratic() {
    let files = [
        ("a.nh", include_str!("../../../bench/growth/operations.nh"), "#op_"),
        ("a.dnh", include_str!("../../../bench/growth/operations.dnh"), "function op_"),
    ];
    for (file, source, mark) in files {
        let (mut vm, mut limits) = (Vm::new(), Limits::default());
        limits.fuel_per_frame = Some(ITEMS * FUEL_PER_ITEM);
        let script = vm.set_limits(limits).load_source(file, source).unwrap();
        let names: Vec<_> =
            source.lines().filter_map(|line| line.strip_prefix(mark)?.split('(').next()).collect();
        assert!(names.len() >= 30);
        for name in names {
            let outcome = vm.call::<f64>(script, &format!("op_{name}"), (ITEMS as i64,));
            assert_eq!(
                outcome.unwrap_or_else(|error| panic!("{name}: {error}")),
                ITEMS as f64,
                "{name}"
            );
        }
    }
}
