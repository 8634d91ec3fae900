//! A seed gives the bytes that it gave in version 0.1.0. The hashes come from that version's
//! executable and must never be changed.

use sha2::{Digest, Sha256};

use crate::sandbox::Sandbox;

fn sha256(text: &str) -> String {
    format!("{:x}", Sha256::digest(text))
}

#[test]
fn a_seed_generates_the_released_suite() {
    for (seed, sizes, expected) in [
        (0, 1, "898c3c93522c55f3a96840b1f5d77d1c379990573957f6f0e819c13fdaff22a5"),
        (1, 3, "4448c79f6bfc90bdc1caa0b1720e6d675f9895527628334943da2c2dfab2e690"),
        (u64::MAX, 2, "88639abe69714f88cf3b4c2c580fd64dd3b74a3ab25715c5869786dedebee000"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.expect(0, &format!("generate made --seed {seed} --sizes {sizes}"));
        let index = sandbox.read("made/index.tsv");
        let names = index.lines().skip(1).map(|row| row.split('\t').next().unwrap());
        let formulas: String = names.map(|name| sandbox.read(&format!("made/{name}"))).collect();
        assert_eq!(sha256(&(formulas + &index)), expected, "seed {seed}");
    }
}

#[test]
fn a_seed_gives_the_released_shuffle() {
    let sandbox = Sandbox::new();
    // Past 2^16 variables, a draw serves only one position of the shuffle.
    let mut formula = "p cnf 100000 5000\n".to_owned();
    for clause in 0..5000 {
        formula.extend((1..=clause % 21).map(|offset| format!("{} ", 20 * clause + offset)));
        formula += "0\n";
    }
    sandbox.write("wide.cnf", formula);
    for (seed, expected) in [
        (0, "214cbbde4e09153fb12b88a0e162e0724a4e4eec1d1a6ca80801b681d627a9d5"),
        (4242, "7c5239914c837d99cb3f6da1e7fd2bdef2b9de01bbb220b1e417c79a50c90d64"),
        (u64::MAX, "a8e5152f466284f0ae903cfc05ed7543ac053a4023f8d472331d387c51ee772a"),
    ] {
        sandbox.expect(0, &format!("run wide.cnf -s 'c=cp {{}} seen' --shuffle {seed}"));
        assert_eq!(sha256(&sandbox.read("seen")), expected, "seed {seed}");
    }
}
