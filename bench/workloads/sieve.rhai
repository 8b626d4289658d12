// Array reads and writes in tight integer loops.
const N = 60;

fn count_primes(limit) {
    let prime = [];
    for i in 0..limit { prime.push(true); }
    let count = 0;
    for i in 2..limit {
        if prime[i] {
            count += 1;
            let multiple = i + i;
            while multiple < limit {
                prime[multiple] = false;
                multiple += i;
            }
        }
    }
    count
}

let total = 0;
for round in 0..N { total += count_primes(200000 + round); }
print(total);
