//! Saving and loading. The script suite also saves every case at every tick.

use nh_core::raw::testing::Stress;
use nh_core::{ErrorKind, Limits, Object, Snapshot, Vm, raw};
use proptest::prelude::*;

use crate::properties::holds_for;
use crate::{Game, settled_heap};

/// One of everything that a snapshot can hold.
const RICH: &str = include_str!("../fixtures/rich.nh");
const RICH_SAVED: &str = include_str!("../fixtures/rich.v1.ron");

impl Game {
    pub(crate) fn saved(&mut self) -> String {
        self.vm.save(&[self.script]).unwrap().to_ron()
    }

    fn load(&mut self, snapshot: &Snapshot) -> Result<(), nh_core::Error> {
        self.vm
            .restore(snapshot, &[self.script])
            .map(|scripts| self.script = scripts.first().copied().unwrap_or(self.script))
    }

    pub(crate) fn loaded(vm: Vm, text: &str) -> Self {
        let mut game = Self::in_vm(vm, "");
        game.load(&Snapshot::from_ron(text).unwrap()).unwrap();
        game
    }
}

fn rich_after(ticks: usize) -> Game {
    let mut game = Game::new(RICH);
    game.ticks(ticks);
    game
}

#[test]
fn a_loaded_game_goes_on_as_the_saved_one_does_and_saves_the_same() {
    let mut game = rich_after(7);
    let mut loaded = Game::loaded(Vm::new(), &game.saved());
    assert_eq!(loaded.saved(), game.saved());
    assert_eq!(loaded.ticks(40), game.ticks(40));
    assert_eq!(loaded.saved(), game.saved());
}

/// The fixture was saved by the first release, and must never be made again.
#[test]
fn the_first_format_opens() {
    let printed = Game::loaded(Vm::new(), RICH_SAVED).ticks(40);
    assert_eq!(printed, rich_after(7).ticks(40));
    assert!(printed.contains("cleaned up") && printed.contains("sorted"), "{printed}");
}

#[test]
fn a_save_from_before_an_edit_loads_by_the_rules_of_reload() {
    let source = |step| {
        format!(
            "speed := {step}. total := 0. #main() > n := 0. loop > n += {step}. total += 1. /print/n/speed/total. /yield/. < <"
        )
    };
    let mut old = Game::new(&source(1));
    old.ticks(2);
    let mut game = Game::loaded(Vm::new(), &old.saved());
    assert_eq!(game.edit(&source(10)).tasks_kept, 1);
    assert_eq!(game.ticks(2), "13 10 4 23 10 5");
}

#[test]
fn a_long_chain_needs_no_native_stack() {
    let mut game = Game::new(
        "head := nil. #main() > loop 200000 > head = [head]. < <
         #depth() > n := 0. at := head. loop when at > at = at[0]. n += 1. < << n. <",
    );
    assert_eq!(Game::loaded(Vm::new(), &game.saved()).call("depth"), "200000");
}

#[test]
fn scripts_that_share_values_are_saved_together() {
    let mut game = Game::new("@shared box := { n: 0 }. #read() => /box->bump/.");
    let other = game
        .vm
        .load_source(
            "other.nh",
            "@shared box := {}. n := 5. #main() > box->bump = \\() => (n += 1). <",
        )
        .unwrap();
    game.vm.start(other, "main", ()).unwrap();
    let refusal = game.vm.save(&[game.script]).unwrap_err();
    assert!(
        refusal.message().contains("`box->bump` belongs to a script that is not being saved"),
        "{refusal}"
    );
    let (snapshot, mut vm) = (game.vm.save(&[game.script, other]).unwrap(), Vm::new());
    let scripts = vm.restore(&snapshot, &[]).unwrap();
    assert_eq!(vm.call::<i64>(scripts[0], "read", ()).unwrap(), 6);
    assert_eq!(vm.global::<i64>(scripts[1], "n").unwrap(), 6);
}

struct Door(u32);

fn with_doors(can_save: bool) -> Vm {
    let mut vm = Vm::new();
    vm.register("door", |number: u32| Object::new(Door(number)));
    let class = vm.class::<Door>("Door").getter("number", |door| door.0);
    if can_save {
        class.saved_as(|door| door.0, Door);
    }
    vm
}

#[test]
fn a_hosts_object_goes_through_its_hook_or_is_named_by_its_path() {
    let source = "house := { rooms: [0, { exit: /door/7 }] }. same := house->rooms[1]->exit.
        #look() => [same->number, same == house->rooms[1]->exit].";
    let text = Game::in_vm(with_doors(true), source).saved();
    assert_eq!(Game::loaded(with_doors(true), &text).call("look"), "[7, true]");
    let refusal =
        Game::in_vm(with_doors(false), "").load(&Snapshot::from_ron(&text).unwrap()).unwrap_err();
    assert!(refusal.message().contains("Door"), "{refusal}");

    let refusal = |source| {
        let mut game = Game::in_vm(with_doors(false), source);
        game.vm.save(&[game.script]).unwrap_err().message().to_owned()
    };
    assert!(
        refusal("house := { rooms: [0, { exit: /door/7 }] }.")
            .contains("`house->rooms[1]->exit` is the game's `Door`")
    );
    assert!(
        refusal("#main() > held := [/door/1]. /wait/9. /print/held. <")
            .contains("`held[0]`, in a task of `main`,")
    );
}

#[test]
fn text_that_is_cut_altered_or_newer_is_refused() {
    let text = rich_after(7).saved();
    let refusal = |text: &str| {
        let error = Snapshot::from_ron(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Snapshot);
        error.message().to_owned()
    };
    for end in (0..text.trim_end().len()).step_by(41).filter(|&end| text.is_char_boundary(end)) {
        let message = refusal(&text[..end]);
        assert!(message.contains("cut short") || message.contains("only the start"), "{message}");
    }
    assert!(refusal(&text.replacen("tick: 7", "tick: 8", 1)).contains("altered"));
    assert!(
        refusal(&text.replacen("version: 1", "version: 2", 1).replacen("seed", "seeds", 1))
            .contains("newer release")
    );
    assert!(Snapshot::from_ron(&format!("\u{feff}{}", text.replace('\n', "\r\n"))).is_ok());
}

#[test]
fn a_failed_load_leaves_the_game_as_it_was() {
    let mut game = rich_after(3);
    let (before, heap) = (game.saved(), settled_heap(&mut game.vm));
    let damaged =
        raw::testing::resealed(&RICH_SAVED.replacen("Object(2)", "Object(9999)", 1)).unwrap();
    assert!(game.load(&damaged).unwrap_err().message().contains("damaged"));
    assert_eq!((game.saved(), settled_heap(&mut game.vm)), (before, heap));
}

#[test]
fn loading_is_within_the_limits() {
    let text = Game::new("big := 0..200000. #main() > loop 50 > @async > /wait/9. < < <").saved();
    let refusal = |adjust: fn(&mut Limits)| {
        let (mut vm, mut limits) = (Vm::new(), Limits::default());
        adjust(&mut limits);
        vm.set_limits(limits)
            .restore(&Snapshot::from_ron(&text).unwrap(), &[])
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(|limits| limits.memory_bytes = 1 << 20).contains("memory"));
    assert!(refusal(|limits| limits.tasks = 49).contains("tasks"));
}

#[test]
fn rewinding_again_and_again_leaves_memory_flat() {
    let mut game = rich_after(7);
    let snapshot = game.vm.save(&[game.script]).unwrap();
    let mut heap_after = |loads| {
        for _ in 0..loads {
            game.load(&snapshot).unwrap();
            game.ticks(2);
        }
        settled_heap(&mut game.vm)
    };
    assert_eq!(heap_after(5), heap_after(300));
}

#[test]
fn the_state_does_not_depend_on_frames_or_collections() {
    let expected = rich_after(30).saved();
    for (stress, ticks_a_frame) in
        [(Stress::FullCollections, 1), (Stress::TinyCollections, 3), (Stress::SmallestSlice, 30)]
    {
        let mut vm = Vm::new();
        raw::testing::set_stress(&mut vm, stress);
        let mut game = Game::in_vm(vm, RICH);
        for _ in 0..30 / ticks_a_frame {
            game.vm.begin_frame();
            game.ticks(ticks_a_frame);
        }
        assert_eq!(game.saved(), expected);
    }
}

/// Splits text into runs of word characters, and single others.
fn words(text: &str) -> Vec<&str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    text.as_bytes()
        .chunk_by(|a, b| is_word(a) && is_word(b))
        .map(|word| str::from_utf8(word).unwrap())
        .collect()
}

/// The checksum is made good, so that each mutation reaches the code behind it.
#[test]
fn a_mutated_snapshot_is_refused_or_runs_soundly() {
    let words = words(RICH_SAVED);
    let state = words.iter().position(|&word| word == "sources").unwrap();
    let places: Vec<_> =
        (0..state).filter(|&at| words[at].starts_with(char::is_alphanumeric)).collect();
    let odd = [
        "0",
        "1",
        "4294967295",
        "18446744073709551615",
        "Nil",
        "Unset",
        "Failing",
        "Closing",
        "Running",
        "Cancelled",
        "None",
    ];
    let place = || proptest::sample::select(places.clone());
    let mutation =
        (place(), place(), proptest::option::weighted(0.3, proptest::sample::select(odd.to_vec())));
    let loads = std::cell::Cell::new(0);
    holds_for(
        6000,
        (proptest::collection::vec(mutation, 1..3), any::<bool>()),
        |(mutations, reloads)| {
            let mut mutated = words.clone();
            for (at, from, odd) in mutations {
                let is_number = |at: &usize| words[*at].starts_with(char::is_numeric);
                let like = places
                    .iter()
                    .skip_while(|&&other| other < from)
                    .find(|other| is_number(other) == is_number(&at));
                mutated[at] = odd.unwrap_or(words[*like.unwrap_or(&from)]);
            }
            let Ok(snapshot) = raw::testing::resealed(&mutated.concat()) else { return };
            let (mut vm, mut limits) = (Vm::new(), Limits::default());
            (limits.fuel_per_frame, limits.memory_bytes) = (Some(20_000), 1 << 20);
            raw::testing::set_stress(vm.set_limits(limits), Stress::TinyCollections);
            let mut game = Game::in_vm(vm, "n := 1.");
            if game.load(&snapshot).is_err() {
                return assert_eq!(game.global("n"), "1");
            }
            loads.set(loads.get() + 1);
            let mut errors: Vec<_> = reloads
                .then(|| game.try_edit(&RICH.replace("/wait/3", "/wait/4")).err())
                .flatten()
                .into_iter()
                .collect();
            errors.extend((0..12).flat_map(|_| game.vm.tick()));
            let again = game.vm.save(&[game.script]).unwrap();
            game.load(&again).unwrap();
            game.vm.unload(game.script);
            assert_eq!(game.vm.total_task_count(), 0);
            assert!(
                errors.iter().all(|error| !error.to_string().contains("bug in nh")),
                "{errors:?}"
            );
        },
    );
    assert!(loads.get() > 500, "only {} mutations loaded", loads.get());
}

#[test]
fn strings_that_share_their_bytes_cannot_make_a_snapshot_too_large_to_load() {
    let (mut vm, mut limits) = (Vm::new(), nh_core::Limits::default());
    limits.memory_bytes = 4 << 20;
    vm.set_limits(limits);
    let source =
        r#"drafts := [""]. #main() > loop 9000 > /push/drafts/(/last/drafts + "word "). < <"#;
    let mut game = Game::in_vm(vm, source);
    assert_eq!(game.ticks(1), "");
    let error = game.vm.save(&[game.script]).unwrap_err();
    assert!(error.message().contains("would pass the memory limit"), "{error}");
}
