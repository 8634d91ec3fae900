//! Advice for an input that is refused: what it seems to be, and which command takes it.

use super::Kind;

/// The message for a file of another `kind` than those that are read.
pub(crate) fn for_kind(kind: Kind) -> Option<String> {
    let advice = match kind {
        Kind::Cnf | Kind::Knf | Kind::Icnf | Kind::Clauses => return None,
        Kind::Wcnf => "give it to 'stalsat optimize'",
        Kind::Aiger => "'stalsat equiv' compares two of them",
        Kind::Propositional => "give it to 'stalsat prove'",
        Kind::Opb | Kind::Smt => "translate it to CNF first",
        Kind::Proof => "give it to 'stalsat check FORMULA --proof'",
        Kind::Answer => "give it to 'stalsat check FORMULA --model'",
    };
    Some(format!("this is {}: {advice}", kind.name()))
}

/// What a word that is no literal says about the file.
pub(super) fn for_word(word: &[u8]) -> &'static str {
    let holds = |part: &str| word.windows(part.len()).any(|window| window == part.as_bytes());
    match word {
        b"-" => ": a sign needs its digits, so the file may be cut short",
        b"a" | b"e" => ": QDIMACS is not supported, and assumptions need the header 'p inccnf'",
        b"h" => ": this is WCNF, which is for 'stalsat optimize' and has no 'p cnf' header",
        b"k" => ": a cardinality constraint needs the header 'p knf'",
        b"x" => ": iCNF has no XOR lines",
        b"g" => ": KNF's guarded cardinality constraints ('g' lines) are not supported",
        b"w" => ": weights are not supported",
        [b'{', ..] => ": GCNF (groups of clauses) is not supported",
        [b'#' | b'*' | b'%' | b';', ..] | [b'/', b'/', ..] => ": comments start with 'c'",
        _ if holds("\0") => ": this is not a text file",
        _ if holds("\u{feff}") => ": a byte-order mark in the middle, as in files that were joined",
        _ if holds("\u{2212}") || holds("\u{2013}") => ": write the minus sign as '-'",
        _ if word.contains(&0xa0) => ": replace the no-break space by a plain one",
        _ if holds(",") || holds(";") => ": only blanks separate literals",
        _ => "",
    }
}
