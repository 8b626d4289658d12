//! `--profile`: where a script's time went.

use std::time::Duration;

use nh_core::{FunctionTime, escape_controls};

use crate::output;

pub(crate) fn report(profile: &[FunctionTime]) {
    let total = profile.iter().map(|row| row.time).sum::<Duration>().max(Duration::from_nanos(1));
    let rows = profile.iter().map(|FunctionTime { function, file, line, calls, time, .. }| {
        let (share, milliseconds) =
            (100.0 * time.div_duration_f64(total), time.as_secs_f64() * 1e3);
        format!(
            "\n{share:5.1}% {milliseconds:10.2} {calls:10}  {}",
            escape_controls(&format!("{function} ({file}:{line})"))
        )
    });
    output::report(format!("  time         ms      calls  function{}", rows.collect::<String>()));
}
