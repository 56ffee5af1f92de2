//! Theorem 4.6, the cost: an execution that ends takes time O(|t†|·β).
//!
//! Time is measured by counting work: transitions, doors opened, nodes copied and nodes freed. The
//! paper has the size of the term in place of that of its graph `t†`. But a graph can have
//! quadratically many doors, and the last test shows that the paper's form then fails.

use gmachine::Strategy;
use gmachine_proofs_tests::runs::*;
use gmachine_proofs_tests::*;

fn property(Mixed(Closed(t)): Mixed<Closed>) {
    for strategy in REWRITING {
        let start = graph(&term(&t), strategy);
        let size = start.size() as u64;
        let mut copied = 0;
        let (machine, is_final) = observe(start, MOST_BETAS, |_, machine| {
            let before = std::mem::replace(&mut copied, machine.cost().copied.unwrap());
            assert!(copied - before <= size);
        });
        // Each β brings at most 16 transitions and two copies, and a node is removed at most once.
        let beta = machine.cost().beta;
        assert!(!is_final || machine.work() <= (16 + 4 * size) * beta + size + 1);
    }
}

#[test]
fn holds() {
    check(property as fn(_));
}

#[test]
fn the_size_of_the_term_is_no_bound() {
    let work_per_node_and_beta = |n: usize| {
        let names: String = (0..n).map(|i| format!("x{i} ")).collect();
        let t = term(&format!(r"(\f. f) (\{names}. {names})"));
        let (machine, _) = observe(graph(&t, Strategy::Need), 1, |_, _| ());
        machine.work() / t.size() as u64
    };
    assert!(work_per_node_and_beta(400) > 8 * work_per_node_and_beta(40));
}
