//! Builds nh and its peers, runs every workload in each, checks the answers, and prints the ratios of
//! time and of peak memory. Arguments, if any, name the workloads to run. The argument `aside` runs those
//! that no tuning may look at, which show whether a gain carries over to other programs.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Language {
    name: &'static str,
    feature: &'static str,
    /// The extensions of its twins. It runs the first that a workload has, so that it can use what
    /// its own dialect offers.
    extensions: &'static [&'static str],
    options: &'static [&'static str],
    /// The best of this many runs counts. The languages take turns, so noise falls on all alike.
    rounds: usize,
}

const fn language(
    name: &'static str,
    feature: &'static str,
    extensions: &'static [&'static str],
) -> Language {
    Language { name, feature, extensions, options: &[], rounds: 5 }
}

impl Language {
    fn twin_of(&self, workload: &Path) -> Option<PathBuf> {
        self.extensions
            .iter()
            .map(|extension| workload.with_extension(extension))
            .find(|twin| twin.exists())
    }
}

const LANGUAGES: [Language; 8] = [
    language("nh", "", &["nh"]),
    language("Luau", "luau", &["luau", "lua"]),
    language("Lua 5.4", "lua54", &["lua54", "lua"]),
    Language { options: &["--no-jit"], ..language("LuaJIT interpreter", "luajit", &["lua"]) },
    language("Luau native", "luau-native", &["luau", "lua"]),
    language("LuaJIT", "luajit", &["lua"]),
    language("ph3 in nh", "", &["dnh"]),
    // It takes too long to repeat.
    Language { rounds: 1, ..language("Rhai", "rhai", &["rhai"]) },
];

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    mib: f64,
}

fn main() -> Result<()> {
    let runners = LANGUAGES.iter().map(build).collect::<Result<Vec<_>>>()?;
    let peers: Vec<_> = LANGUAGES[1..].iter().map(|peer| peer.name).collect();
    println!("| Workload | nh (s) | {} | nh (MiB) | Luau's memory |", peers.join(" | "));
    println!("|---{}|", "|--:".repeat(peers.len() + 3));

    let mut ratios = vec![Vec::new(); peers.len()];
    for workload in workloads()? {
        let costs = best_costs(&runners, &workload)?;
        let [Some(own), Some(luau), ..] = costs[..] else { return Err("a twin is missing".into()) };
        let cells = costs[1..].iter().zip(&mut ratios).map(|(cost, ratios)| {
            let ratio = cost.map(|cost| own.seconds / cost.seconds);
            ratios.extend(ratio);
            ratio.map_or_else(String::new, |ratio| format!("{ratio:.2}"))
        });
        let (name, cells) = (
            workload.file_stem().unwrap_or_default().display(),
            cells.collect::<Vec<_>>().join(" | "),
        );
        println!(
            "| {name} | {:.3} | {cells} | {:.1} | {:.2} |",
            own.seconds,
            own.mib,
            own.mib / luau.mib
        );
    }
    let means = ratios.iter().map(|ratios| {
        format!(
            "**{:.2}**",
            (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
        )
    });
    println!("| **Geometric mean** | | {} | | |", means.collect::<Vec<_>>().join(" | "));
    Ok(())
}

/// By language. One that has no twin of the workload has none.
fn best_costs(runners: &[PathBuf], workload: &Path) -> Result<Vec<Option<Cost>>> {
    let mut costs = vec![None::<Cost>; LANGUAGES.len()];
    for round in 0..LANGUAGES[0].rounds {
        for ((language, runner), best) in LANGUAGES.iter().zip(runners).zip(&mut costs) {
            if round < language.rounds
                && let Some(twin) = language.twin_of(workload)
            {
                let cost = measure(language, runner, workload, &twin)?;
                *best = best.filter(|best| best.seconds < cost.seconds).or(Some(cost));
            }
        }
    }
    Ok(costs)
}

fn folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn workloads() -> Result<Vec<PathBuf>> {
    let (aside, wanted): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|it| it == "aside");
    let place = if aside.is_empty() { "workloads" } else { "workloads/aside" };
    let mut paths = fs::read_dir(folder().join(place))?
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
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--bin", "peer", "--features", language.feature]);
    if !cargo.arg("--manifest-path").arg(folder().join("Cargo.toml")).status()?.success() {
        return Err(format!(
            "{} did not build; the peers need make, and a C and a C++ compiler",
            language.name
        )
        .into());
    }
    let beside_this = |name: &str| {
        std::env::current_exe()
            .map(|this| this.with_file_name(format!("{name}{}", std::env::consts::EXE_SUFFIX)))
    };
    let copy = beside_this(&format!("peer-{}{}", language.extensions[0], language.feature))?;
    fs::copy(beside_this("peer")?, &copy)?;
    Ok(copy)
}

fn measure(language: &Language, runner: &Path, workload: &Path, twin: &Path) -> Result<Cost> {
    let source = fs::read_to_string(workload)?;
    let answer = source
        .lines()
        .find_map(|line| line.strip_prefix("// expect: "))
        .ok_or("a workload has no answer")?;
    let output = Command::new(runner).arg(twin).args(language.options).output()?;
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    match stderr.trim().split_once(' ') {
        Some((seconds, kib)) if stdout.trim() == answer => {
            Ok(Cost { seconds: seconds.parse()?, mib: kib.parse::<f64>()? / 1024.0 })
        }
        _ => Err(format!(
            "{} should print {answer} for {}, but gave:\n{stdout}{stderr}",
            language.name,
            workload.display()
        )
        .into()),
    }
}
