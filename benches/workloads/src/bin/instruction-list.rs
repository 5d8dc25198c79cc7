//! Usage: `instruction-list machine|logic|mixed|realistic STEPS`. Prints a workload.

use workloads::{Mix, Workload};

fn main() {
    let mut arguments = std::env::args().skip(1);
    let mix = match arguments.next().as_deref() {
        Some("machine") => Mix::Machine,
        Some("logic") => Mix::Logic,
        Some("mixed") => Mix::Mixed,
        Some("realistic") => Mix::Realistic,
        _ => panic!("the mix is machine, logic, mixed or realistic"),
    };
    let steps = arguments.next().and_then(|steps| steps.parse().ok()).expect("a number of steps");
    print!("{}", Workload::new(mix, steps).instruction_list());
}
