use super::Cardinality;
use crate::conformance::Suite;

#[test]
fn conforms() {
    let c = Suite::default().heuristic().rounds(2000).check(Cardinality::default);
    println!("{c:?}");
}
