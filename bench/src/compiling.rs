//! Times compiling a long script, beside Luau at its default level, and how that scales.

mod timing;

use std::hint::black_box;

use nh_core::Vm;

use self::timing::{best_of_each, seconds};

const ROUNDS: usize = 9;
const LINES: usize = 20;

/// `$` is the function's number, and `~` that of the one before.
const NH: &str = "limit$ := $.
#update$(enemy, player, dt) >
    distance := /math_abs/(enemy->x - player->x) + /math_abs/(enemy->y - player->y).
    if distance lt limit$ and enemy->state == \"idle\" >
        enemy->state = \"chase\".
        enemy->speed = enemy->speed * 1.5 + dt.
    < else if enemy->hp le 0 >
        << { kind: \"drop\", x: enemy->x, y: enemy->y, gold: $ }.
    <
    total := 0.
    for i in 0..enemy->count >
        total += enemy->parts[i] * (i + $) % 7.
    <
    scale := \\(n) => n * dt + total.
    loop when total gt 100 >
        total = /scale/(total / 2).
    <
    << /update~/enemy/player/(dt - 1) when dt gt 0.
    << [total, distance, \"done $\"].
<
";

const LUAU: &str = "limit$ = $
function update$(enemy, player, dt)
    local distance = math.abs(enemy.x - player.x) + math.abs(enemy.y - player.y)
    if distance < limit$ and enemy.state == \"idle\" then
        enemy.state = \"chase\"
        enemy.speed = enemy.speed * 1.5 + dt
    elseif enemy.hp <= 0 then
        return { kind = \"drop\", x = enemy.x, y = enemy.y, gold = $ }
    end
    local total = 0
    for i = 1, enemy.count do
        total += enemy.parts[i] * (i + $) % 7
    end
    local scale = function(n) return n * dt + total end
    while total > 100 do
        total = scale(total / 2)
    end
    if dt > 0 then return update~(enemy, player, dt - 1) end
    return { total, distance, \"done $\" }
end
";

fn repeated(function: &str, lines: usize) -> String {
    assert_eq!(function.lines().count(), LINES);
    let numbered = |n: usize| {
        function.replace('$', &n.to_string()).replace('~', &n.saturating_sub(1).to_string())
    };
    (0..lines / LINES).map(numbered).collect()
}

fn main() {
    let (ours, theirs) = (Vm::new().compiler(), mlua::chunk::Compiler::new());
    let [[nh, luau], [nh_long, luau_long]] = [20_000, 200_000].map(|lines| {
        let (nh, luau) = (repeated(NH, lines), repeated(LUAU, lines));
        best_of_each(ROUNDS, || {
            let mut program = None;
            [
                seconds(|| program = Some(ours.compile("a.nh", &nh).unwrap())),
                seconds(|| _ = black_box(theirs.compile(&luau).unwrap())),
            ]
        })
    });
    println!(
        "20,000 lines: {:.1} ms, against Luau's {:.1} ms, or {:.2}.",
        nh * 1e3,
        luau * 1e3,
        nh / luau
    );
    println!(
        "200,000 lines: {:.1} times as long, and for Luau {:.1}.",
        nh_long / nh,
        luau_long / luau
    );
}
