// Table fields and a math built-in: the shape of most game update code.
const N = 2000;

// A method, since an argument would be a copy.
fn step() {
    let dx = 200.0 - this.x;
    let dy = 200.0 - this.y;
    let pull = 0.05 / sqrt(dx * dx + dy * dy + 1.0);
    this.vx += dx * pull;
    this.vy += dy * pull;
    this.x += this.vx;
    this.y += this.vy;
    if dx * dx + dy * dy < 2500.0 { this.near += 1; }
}

let swarm = [];
for i in 0..2000 {
    let x = to_float(i % 50) * 8.0;
    let y = to_float(i % 37) * 11.0;
    swarm.push(#{ x: x, y: y, vx: 0.5, vy: -0.25, near: 0 });
}
for frame in 0..N {
    for i in 0..2000 { swarm[i].step(); }
}
let total = 0;
for i in 0..2000 { total += swarm[i].near; }
print(total);
