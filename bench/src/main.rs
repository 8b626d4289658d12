//! Builds nh and its peers, runs every workload in each, checks the answers and prints time ratios.
//! Arguments, if any, name the workloads to run.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The best of this many runs counts. The languages take turns, so noise falls on all alike.
const ROUNDS: usize = 5;

struct Language {
    name: &'static str,
    feature: &'static str,
    extension: &'static str,
}

const LANGUAGES: [Language; 3] = [
    Language { name: "nh", feature: "", extension: "nh" },
    Language { name: "Lua 5.4", feature: "lua54", extension: "lua" },
    Language { name: "Luau", feature: "luau", extension: "lua" },
];

fn main() -> Result<()> {
    let runners = LANGUAGES.iter().map(build).collect::<Result<Vec<_>>>()?;
    let peers = &LANGUAGES[1..];
    let times = LANGUAGES.iter().map(|language| format!("{} (s)", language.name));
    let titles: Vec<_> =
        times.chain(peers.iter().map(|peer| format!("nh / {}", peer.name))).collect();
    println!("| Workload | {} |\n|---{}|", titles.join(" | "), "|--:".repeat(titles.len()));

    let workloads = workloads()?;
    let mut log_ratios = vec![0.0; peers.len()];
    for workload in &workloads {
        let mut best = vec![f64::INFINITY; LANGUAGES.len()];
        for _ in 0..ROUNDS {
            for ((language, runner), best) in LANGUAGES.iter().zip(&runners).zip(&mut best) {
                *best = best.min(time(language, runner, workload)?);
            }
        }
        let ratios: Vec<_> = best[1..].iter().map(|peer| best[0] / peer).collect();
        log_ratios.iter_mut().zip(&ratios).for_each(|(sum, ratio)| *sum += ratio.ln());
        let cells = best
            .iter()
            .map(|time| format!("{time:.3}"))
            .chain(ratios.iter().map(|ratio| format!("{ratio:.2}")));
        let name = workload.file_stem().unwrap_or_default().display();
        println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
    let means =
        log_ratios.iter().map(|sum| format!("**{:.2}**", (sum / workloads.len() as f64).exp()));
    println!(
        "| **Geometric mean** |{} {} |",
        " |".repeat(LANGUAGES.len()),
        means.collect::<Vec<_>>().join(" | ")
    );
    Ok(())
}

fn folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn workloads() -> Result<Vec<PathBuf>> {
    let wanted: Vec<_> = std::env::args().skip(1).collect();
    let mut paths = fs::read_dir(folder().join("workloads"))?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "nh"));
    paths.retain(|path| {
        wanted.is_empty()
            || wanted.iter().any(|name| path.file_stem().is_some_and(|stem| stem == name.as_str()))
    });
    paths.sort();
    if paths.is_empty() { Err("there is no such workload".into()) } else { Ok(paths) }
}

/// Builds `peer` for a language, and gives a copy that the next build will leave alone.
fn build(language: &Language) -> Result<PathBuf> {
    let arguments = ["build", "--release", "--bin", "peer", "--features", language.feature];
    let manifest = folder().join("Cargo.toml");
    if !Command::new(env!("CARGO"))
        .args(arguments)
        .arg("--manifest-path")
        .arg(manifest)
        .status()?
        .success()
    {
        return Err(format!(
            "{} did not build; the peers need a C and a C++ compiler",
            language.name
        )
        .into());
    }
    let beside_this = |name: &str| {
        std::env::current_exe()
            .map(|this| this.with_file_name(format!("{name}{}", std::env::consts::EXE_SUFFIX)))
    };
    let copy = beside_this(&format!("peer-{}{}", language.extension, language.feature))?;
    fs::copy(beside_this("peer")?, &copy)?;
    Ok(copy)
}

fn time(language: &Language, runner: &Path, workload: &Path) -> Result<f64> {
    let source = fs::read_to_string(workload)?;
    let answer = source
        .lines()
        .find_map(|line| line.strip_prefix("// expect: "))
        .ok_or("a workload has no answer")?;
    let output = Command::new(runner).arg(workload.with_extension(language.extension)).output()?;
    let stdout = String::from_utf8_lossy(&output.stdout);
    // C's and Rust's buffers reach the pipe in either order.
    match stdout.lines().collect::<Vec<_>>()[..] {
        [first, seconds] | [seconds, first] if first == answer => Ok(seconds.parse()?),
        _ => {
            let (name, stderr) = (language.name, String::from_utf8_lossy(&output.stderr));
            Err(format!(
                "{name} should print {answer} for {}, but gave:\n{stdout}{stderr}",
                workload.display()
            )
            .into())
        }
    }
}
