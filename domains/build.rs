//! Compiles the error handling that METIS gets in place of its own. See `src/bdd/cluster/errors.c`.

const ERRORS: &str = "src/bdd/cluster/errors.c";

fn main() {
    println!("cargo::rerun-if-changed={ERRORS}");
    #[cfg(feature = "metis")]
    if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        cc::Build::new().file(ERRORS).compile("stalsat_metis_errors");
    }
}
