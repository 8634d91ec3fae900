//! The program of a crate that depends on stalsat with `default-features = false`.
//! `.ci/packaging` builds it without a C compiler, and runs it.

use stalsat::{Config, Dimacs, Lit, Outcome, Solver, Strategy};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = "\u{feff}p cnf 2 2\r\n1 2 0\r\n-1 0\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(Dimacs::read(&utf16[..])?.formula, Dimacs::read(text.as_bytes())?.formula);
    let refusal = Dimacs::read(&b"\x1f\x8b\x08\0\0\0"[..]).unwrap_err().to_string();
    assert!(refusal.contains("gzip") && refusal.contains("`compression`"), "{refusal}");

    // With `nds`, the domain `bdd` bisects more than 128 clauses, which is where METIS is missing.
    let mut clustering = Config::default();
    (clustering.strategy, clustering.domains) = (Strategy::Nds, Some(vec!["bdd".into()]));
    for config in [Config::default(), clustering] {
        for (pigeons, holes) in [(7, 7), (7, 6)] {
            let mut solver = Solver::with_config(config.clone())?;
            let sits = |pigeon: i32, hole: i32| Lit::from_dimacs(pigeon * holes + hole + 1);
            for pigeon in 0..pigeons {
                solver.add_clause(&(0..holes).map(|hole| sits(pigeon, hole)).collect::<Vec<_>>());
                for (other, hole) in (0..pigeon * holes).map(|at| (at / holes, at % holes)) {
                    solver.add_clause(&[!sits(pigeon, hole), !sits(other, hole)]);
                }
            }
            assert_eq!(matches!(solver.solve()?, Outcome::Satisfiable(_)), pigeons <= holes);
        }
    }
    Ok(())
}
