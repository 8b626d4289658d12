//! Runs a script from a plain loop: register a function, load, start a task, tick, call.

use nh_core::{Error, Vm};

const SCRIPT: &str = r#"
fired := 0.

#main() >
    for angle in 0..360 by 90 >
        /fire/angle.
        fired += 1.
        /wait/2.
    <
<

#report(pilot) => $"{pilot} dodged {fired} shots".
"#;

fn main() -> Result<(), Error> {
    let mut vm = Vm::new();
    vm.register("fire", |angle: f32| println!("a shot leaves at {angle} degrees"));

    let script = vm.load_source("turret.nh", SCRIPT)?;
    vm.start(script, "main", ())?;
    while vm.task_count(script) > 0 {
        for error in vm.tick() {
            eprintln!("{error}");
        }
    }
    println!("{}", vm.call::<String>(script, "report", ("The pilot",))?);
    Ok(())
}
