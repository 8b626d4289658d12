//! Runs every script under `tests/scripts` in every mode, against the expectations in its comments.
//!
//! | Comment | Means |
//! |---|---|
//! | `// expect: text` | The next line printed |
//! | `// expect error: text` | An error on this line, whose message holds the text |
//! | `// expect error at FILE:LINE: text` | The same, in a used file |
//! | `// expect help: text` | The help of the error or warning above holds the text |
//! | `// expect warning: text` | The checker warns on this line. A case with one lists them all |
//! | `// expect no warnings` | The checker finds nothing |
//! | `// expect result: text` | What `main` gives, as printed |
//! | `// limit NAME: N` | Sets `fuel`, `memory` (in KiB), `depth`, `tasks`, `nesting` or `lines` |
//! | `// difficulty: L` | Sets the level |
//! | `// heavy` | Too much work to collect at every safe point |
//!
//! A file in a folder named `parts` is not a case: cases `@use` it.
//!
//! Every `nh` or `dnh` block of the README and the docs is a case too, and may expect nothing but to run. A
//! block that starts with `// file: NAME` is instead a file for the blocks on its page to `@use`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use libtest_mimic::{Arguments, Failed, Trial};
use nh_core::raw::testing::Stress;
use nh_core::{Error, ErrorKind, Limits, Printed, Program, ScriptId, Snapshot, Sources, Vm, raw};
use nh_engine::{Engine, ScriptIo};

/// No case may need more ticks than this.
const MOST_TICKS: usize = 100_000;
/// After this many, a case is left to run without reloads or saves.
const MOST_DISTURBED_TICKS: usize = 500;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Plain,
    Stressed(Stress),
    /// The main file is given a harmless edit, and reloaded, before every tick.
    Reloading,
    /// The script is saved as text, and loaded into a new VM, before every tick. Every other VM compiles
    /// it unoptimised, as a release with another optimiser might.
    Saving,
}

impl Mode {
    fn collects_everywhere(self) -> bool {
        matches!(self, Self::Stressed(Stress::FullCollections | Stress::TinyCollections))
    }
}

const MODES: [(&str, Mode); 7] = [
    ("plain", Mode::Plain),
    ("smallest_slice", Mode::Stressed(Stress::SmallestSlice)),
    ("full_collections", Mode::Stressed(Stress::FullCollections)),
    ("tiny_collections", Mode::Stressed(Stress::TinyCollections)),
    ("unoptimised", Mode::Stressed(Stress::Unoptimised)),
    ("reloading", Mode::Reloading),
    ("saving", Mode::Saving),
];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/scripts")
}

/// The files beside the cases, for Danmakufu scripts to read. Nothing can be stored.
struct CaseFiles;

impl nh_engine::Files for CaseFiles {
    fn find(&self, path: &str) -> Option<String> {
        root().join(path).exists().then(|| path.to_owned())
    }

    fn read(&self, path: &str, _: usize) -> Option<Vec<u8>> {
        fs::read(root().join(path)).ok()
    }

    fn list(&self, folder: &str) -> Vec<(String, bool)> {
        let named = |path: PathBuf| Some((path.file_name()?.to_str()?.to_owned(), path.is_dir()));
        entries(&root().join(folder)).filter_map(named).collect()
    }

    fn stored(&self, _: &str) -> Option<String> {
        None
    }

    fn store(&self, _: &str, _: &str) -> bool {
        false
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension == wanted)
}

fn script_cases(folder: &Path, cases: &mut Vec<Case>) {
    for path in entries(folder) {
        if path.is_dir() && !path.ends_with("parts") {
            script_cases(&path, cases);
        } else if has_extension(&path, "nh") || has_extension(&path, "dnh") {
            let name = path.strip_prefix(root()).unwrap().to_string_lossy().replace('\\', "/");
            let case = Case::new(name, fs::read_to_string(&path).unwrap());
            let asserts =
                !case.output.is_empty() || !case.findings.is_empty() || case.result.is_some();
            assert!(asserts || case.checks_warnings, "{} expects nothing", case.name);
            cases.push(case);
        }
    }
}

fn page_cases(page: &Path) -> Vec<Case> {
    let (text, title) = (fs::read_to_string(page).unwrap(), page.file_name().unwrap().display());
    let (mut cases, mut files, mut lines) = (Vec::new(), HashMap::new(), (1..).zip(text.lines()));
    while let Some((number, _)) =
        lines.find(|(_, line)| matches!(*line, "```nh" | "```dnh" | "```ron"))
    {
        let block: Vec<_> =
            lines.by_ref().map(|(_, line)| line).take_while(|&line| line != "```").collect();
        match block[0].strip_prefix("// file: ") {
            Some(name) => _ = files.insert(name.to_owned(), block.join("\n")),
            None if let Some(fence @ ("```nh" | "```dnh")) = text.lines().nth(number - 1) => {
                cases
                    .push(Case::new(format!("{title}-{number}.{}", &fence[3..]), block.join("\n")));
            }
            None => {}
        }
    }
    cases.iter_mut().for_each(|case| case.files.extend(files.clone()));
    cases
}

fn main() {
    let (mut cases, project) = (Vec::new(), root().join("../.."));
    script_cases(&root(), &mut cases);
    let pages = entries(&project.join("docs")).chain([project.join("README.md")]);
    cases.extend(pages.filter(|page| has_extension(page, "md")).flat_map(|page| page_cases(&page)));
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    assert!(!cases.is_empty(), "no cases were found");

    let trials = cases.iter().flat_map(|case| {
        let modes =
            MODES.into_iter().filter(|mode| !case.is_heavy || !mode.1.collects_everywhere());
        modes.map(|(label, mode)| {
            let case = case.clone();
            Trial::test(format!("{}::{label}", case.name), move || case.run(mode))
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

/// A VM and the engine around it.
struct Rig {
    vm: Vm,
    engine: Engine,
    output: Rc<RefCell<Vec<String>>>,
}

impl Rig {
    fn put_on(&self, mut io: ScriptIo) {
        let screen = [1280.0, 720.0].into();
        self.engine.input().screen = screen;
        io.canvas.begin_frame(self.vm.limits(), screen);
        self.engine.exchange(&mut io);
    }

    /// Everything goes by way of text.
    fn move_to(&mut self, next: &mut Self, script: ScriptId) -> Result<ScriptId, Error> {
        fn copied<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
            ron::from_str(&ron::to_string(value).unwrap()).unwrap()
        }
        let mut io = ScriptIo::default();
        self.engine.exchange(&mut io);
        next.put_on(next.engine.restored_script(&copied(&io.save()), next.vm.limits())?);
        let scripts =
            next.vm.restore(&Snapshot::from_ron(&self.vm.save(&[script])?.to_ron())?, &[])?;
        let saved = raw::saving::with_parts(&self.vm, &[script]);
        let scene = copied(&self.engine.shots().scene().save(&saved))
            .restore(&next.engine.shots().scene())?;
        *next.engine.shots().scene() = scene.with_scripts(&scripts);
        next.engine.fights().restore(
            0,
            copied(&self.engine.fights().save(0, &saved)).as_ref(),
            &scripts,
        );
        Ok(scripts[0])
    }
}

/// Text for the end of a file. Functions come and go, so that all the others are numbered anew.
fn harmless_edit(program: &Program, tick: usize) -> String {
    match (tick % 2, program.is_danmakufu()) {
        (1, _) => format!("\n// edit {tick}"),
        (_, true) => format!("\ntask aa_unused{tick} {{ yield; }}"),
        (_, false) => format!("\n@task #aa_unused{tick}() > @defer > /print/{tick}. < /yield/. <"),
    }
}

#[derive(Clone, Debug)]
struct Expected {
    kind: Severity,
    file: String,
    line: usize,
    message: String,
    help: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Severity {
    Error,
    Warning,
}

impl Expected {
    fn matches(&self, error: &Error) -> bool {
        (error.file(), error.line()) == (Some(&self.file), Some(self.line))
            && error.message().contains(&self.message)
            && error.help().unwrap_or_default().contains(&self.help)
    }
}

#[derive(Clone, Default)]
struct Case {
    name: String,
    /// Its own text, and any other that is not on disk.
    files: HashMap<String, String>,
    output: Vec<String>,
    findings: Vec<Expected>,
    result: Option<String>,
    checks_warnings: bool,
    limits: Limits,
    difficulty: Option<char>,
    is_heavy: bool,
}

impl Case {
    fn new(name: String, text: String) -> Self {
        let mut case = Self { name, ..Self::default() };
        for (line, text) in (1..).zip(text.lines()) {
            let starts = ["// expect", "// limit ", "// difficulty:", "// heavy"]
                .map(|mark| text.find(mark));
            if let Some(start) = starts.into_iter().flatten().min() {
                case.add(line, &text[start + 3..]);
            }
        }
        case.files.insert(case.name.clone(), text);
        case
    }

    fn add(&mut self, line: usize, comment: &str) {
        let (key, value) = comment.split_once(": ").unwrap_or((comment.trim_end_matches(':'), ""));
        let number = || value.parse::<usize>().unwrap();
        let finding = |kind, file: &str, line| Expected {
            kind,
            file: file.into(),
            line,
            message: value.into(),
            help: String::new(),
        };
        match key {
            "expect" => self.output.push(value.to_owned()),
            "expect error" => self.findings.push(finding(Severity::Error, &self.name, line)),
            "expect warning" => self.findings.push(finding(Severity::Warning, &self.name, line)),
            "expect help" => value.clone_into(&mut self.findings.last_mut().unwrap().help),
            "expect result" => self.result = Some(value.to_owned()),
            "expect no warnings" => {}
            "limit fuel" => self.limits.fuel_per_frame = Some(number() as u64),
            "limit memory" => self.limits.memory_bytes = number() << 10,
            "limit depth" => self.limits.call_depth = number(),
            "limit tasks" => self.limits.tasks = number(),
            "limit nesting" => self.limits.nesting = number(),
            "limit lines" => self.limits.log_lines_per_frame = Some(number()),
            "difficulty" => self.difficulty = value.chars().next(),
            "heavy" => self.is_heavy = true,
            _ => {
                let place =
                    key.strip_prefix("expect error at ").and_then(|place| place.split_once(':'));
                let (file, line) =
                    place.unwrap_or_else(|| panic!("{}:{line}: unknown comment", self.name));
                self.findings.push(finding(Severity::Error, file, line.parse().unwrap()));
            }
        }
        self.checks_warnings |= key.contains("warning");
    }

    fn sources(&self, vm: &Vm, addition: &str) -> Sources {
        let mut sources = vm.compiler().sources(&self.name);
        while let Some(path) = sources.wanted() {
            let own = self.files.get(path).map(|text| Ok(text.clone().into_bytes()));
            match own.unwrap_or_else(|| fs::read(root().join(path))) {
                Ok(bytes) if path == self.name => {
                    sources.supply(&[&bytes, addition.as_bytes()].concat())
                }
                Ok(bytes) => sources.supply(&bytes),
                Err(error) => sources.refuse(error.kind()),
            }
        }
        sources
    }

    fn compile(&self, vm: &Vm, addition: &str) -> Result<Program, Error> {
        vm.compiler().compile_sources(self.sources(vm, addition))
    }

    fn rig(&self, mode: Mode, output: &Rc<RefCell<Vec<String>>>) -> Result<Rig, Error> {
        let (mut vm, sink) = (Vm::new(), output.clone());
        vm.set_limits(self.limits.clone());
        vm.on_print(move |_, text| sink.borrow_mut().extend(text.split('\n').map(str::to_owned)));
        vm.set_difficulty(self.difficulty.unwrap_or('N'))?;
        if let Mode::Stressed(stress) = mode {
            raw::testing::set_stress(&mut vm, stress);
        }
        let rig = Rig { engine: Engine::install(&mut vm), vm, output: output.clone() };
        rig.engine.fights().host().files = Some(Rc::new(CaseFiles));
        rig.put_on(rig.engine.new_script());
        Ok(rig)
    }

    fn run(&self, mode: Mode) -> Result<(), Failed> {
        let (output, mut errors) = (Rc::default(), Vec::new());
        let mut rig = self.rig(mode, &output)?;
        let result = self.execute(&mut rig, mode, &mut errors).unwrap_or_else(|error| {
            errors.extend(rig.vm.take_errors().into_iter().chain([error]));
            None
        });
        let vm = rig.vm;
        let errors = errors.iter().flat_map(|error| std::iter::once(error).chain(error.others()));
        self.compare(Severity::Error, errors.cloned().collect())?;
        if self.checks_warnings {
            let mut warnings = vm.compiler().check(self.sources(&vm, ""));
            warnings.retain(|finding| finding.kind() == ErrorKind::Warning);
            self.compare(Severity::Warning, warnings)?;
        }
        let output = output.borrow();
        if let Some(at) = (0..output.len().max(self.output.len()))
            .find(|&at| output.get(at) != self.output.get(at))
        {
            let (expected, found) = (self.output.get(at), output.get(at));
            return Err(
                format!("output line {}: expected {expected:?}, found {found:?}", at + 1).into()
            );
        }
        // The handle of `main` belongs to the VM that started it.
        if self.result.is_some() && result != self.result && mode != Mode::Saving {
            return Err(format!("expected the result {:?}, found {result:?}", self.result).into());
        }
        Ok(())
    }

    /// Gives what `main` returned.
    fn execute(
        &self,
        rig: &mut Rig,
        mode: Mode,
        errors: &mut Vec<Error>,
    ) -> Result<Option<String>, Error> {
        let program = self.compile(&rig.vm, "")?;
        let mut script = rig.vm.load(&program)?;
        let has_main = !program.is_danmakufu() && program.has_function("main");
        let main = has_main.then(|| rig.vm.start(script, "main", ())).transpose()?;
        for tick in 0.. {
            errors.extend(rig.vm.take_errors());
            if !rig.vm.is_running(script) {
                break;
            }
            assert!(tick < MOST_TICKS, "its tasks never end");
            match mode {
                _ if tick >= MOST_DISTURBED_TICKS => {}
                // A reload starts failed tasks again, which would rightly change the output.
                Mode::Reloading if errors.is_empty() => {
                    let edited = self.compile(&rig.vm, &harmless_edit(&program, tick))?;
                    let reload = rig.vm.reload(script, &edited)?;
                    assert!(
                        reload.reset.is_empty()
                            && reload.restarted.is_empty()
                            && reload.outdated.is_empty(),
                        "a harmless edit: {reload}"
                    );
                }
                Mode::Saving => {
                    let how =
                        if tick % 2 == 0 { Mode::Stressed(Stress::Unoptimised) } else { mode };
                    let mut next = self.rig(how, &rig.output)?;
                    script = rig.move_to(&mut next, script)?;
                    *rig = next;
                }
                _ => {}
            }
            rig.vm.tick_script(script);
            rig.engine.fights().tick_scenes(&mut Vec::new());
        }
        let main = main.filter(|_| self.result.is_some() && mode != Mode::Saving);
        let result = main.map(|main| rig.vm.result::<Printed>(&main)).transpose()?;
        Ok(result.flatten().map(|result| result.to_string()))
    }

    fn compare(&self, kind: Severity, mut found: Vec<Error>) -> Result<(), Failed> {
        for expected in self.findings.iter().filter(|expected| expected.kind == kind) {
            let Some(at) = found.iter().position(|error| expected.matches(error)) else {
                return Err(format!("missing {expected:?}\nfound instead: {found:#?}").into());
            };
            found.remove(at);
        }
        found.first().map_or(Ok(()), |extra| Err(format!("unexpected {extra}").into()))
    }
}
