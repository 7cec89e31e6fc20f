//! `probe compile|run|explore FILE` prints the count and the milliseconds taken.

use std::time::Instant;

fn main() {
    let [_, action, file] = &std::env::args().collect::<Vec<_>>()[..] else {
        return eprintln!("probe compile|run|explore FILE");
    };
    let work = match action.as_str() {
        "run" => lanewise_probe::run,
        "explore" => lanewise_probe::explore,
        _ => lanewise_probe::compile,
    };
    let text = std::fs::read_to_string(file).expect("the scenario can be read");
    let start = Instant::now();
    let count = work(&text);
    println!("{count} {}", start.elapsed().as_secs_f64() * 1e3);
}
