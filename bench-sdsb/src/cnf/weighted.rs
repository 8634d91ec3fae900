//! MaxSAT formulas, and the reader of WCNF: the form of 2022 with `h` lines, and the older forms
//! with a `p wcnf` header. The soft weights of a formula add up to less than 2^64, so no cost
//! overflows.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};

use super::Cnf;
use super::read::{is_strict, lines, literal, words};
use crate::files;
use crate::stream::Stream;
use crate::text::counted;

#[derive(Debug, Default, PartialEq)]
pub struct Wcnf {
    clauses: Cnf,
    /// One for each clause. A hard clause has none.
    weights: Vec<Option<u64>>,
}

impl Wcnf {
    /// The weight of the soft clauses that `model` does not satisfy, or why it is no model.
    /// A variable that it leaves out satisfies no clause.
    pub fn cost(&self, model: &[i32]) -> Result<u64, String> {
        let mut cost = 0;
        for index in self.clauses.unsatisfied(model)? {
            cost += self.weights[index].ok_or_else(|| {
                format!("the model does not satisfy clause {}, which is hard", index + 1)
            })?;
        }
        Ok(cost)
    }

    /// Whether `model` gives a value to every variable that occurs in a clause.
    pub fn is_assigned_by(&self, model: &[i32]) -> bool {
        let Ok(chosen) = self.clauses.by_variable(model) else { return false };
        self.clauses.clauses().flatten().all(|literal| chosen[literal.unsigned_abs() as usize] != 0)
    }

    /// The same formula with variables renamed and negated, and clauses and literals reordered.
    pub fn shuffled(&self, rng: &mut Stream) -> Wcnf {
        let (clauses, origins) = self.clauses.shuffled_with_origins(rng);
        Wcnf { clauses, weights: origins.into_iter().map(|index| self.weights[index]).collect() }
    }
}

/// WCNF in the form of 2022.
impl fmt::Display for Wcnf {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (clause, weight) in self.clauses.clauses().zip(&self.weights) {
            match weight {
                Some(weight) => write!(f, "{weight} ")?,
                None => f.write_str("h ")?,
            }
            clause.iter().try_for_each(|literal| write!(f, "{literal} "))?;
            f.write_str("0\n")?;
        }
        Ok(())
    }
}

/// A WCNF file that has been read.
pub struct WeightedDimacs {
    pub wcnf: Wcnf,
    /// Whether every solver can be expected to take the file as it is.
    pub strict: bool,
    /// A flaw that leaves the meaning clear.
    pub warning: Option<String>,
}

pub fn read_wcnf(bytes: &[u8]) -> Result<WeightedDimacs> {
    let mut reader = Reader::default();
    for (number, line) in (1..).zip(lines(&files::decode(bytes)?)) {
        reader.line(line, number).with_context(|| format!("line {number}"))?;
    }
    let Reader { wcnf, promised, open, run_on, .. } = reader;
    let found = wcnf.weights.len();
    // A forgotten 0 turns the next weight into a literal, so only the header's count excuses a
    // clause that runs past a line end.
    if let Some(line) = run_on.filter(|_| open.is_some() || promised != Some(found)) {
        bail!("line {line}: the clause does not end in 0");
    }
    let warning = match promised {
        None if found == 0 => Some("the file holds no clauses".to_owned()),
        Some(promised) if promised != found => Some(format!(
            "the header promises {}, but there are {found}",
            counted(promised, "clause")
        )),
        _ => None,
    };
    Ok(WeightedDimacs { strict: is_strict(bytes, &wcnf), wcnf, warning })
}

#[derive(Default)]
struct Reader {
    wcnf: Wcnf,
    /// The header's number of clauses.
    promised: Option<usize>,
    /// The least weight of a hard clause. It may exceed every cost.
    top: Option<u128>,
    soft_total: u64,
    /// The literals of the clause whose weight has been read and whose 0 has not.
    open: Option<Vec<i32>>,
    /// The first line that ends inside a clause.
    run_on: Option<usize>,
}

impl Reader {
    fn line(&mut self, line: &[u8], number: usize) -> Result<()> {
        match words(line).next() {
            None | Some([b'c', ..]) => return Ok(()),
            Some([b'p', ..]) => return self.header(line),
            Some(_) => {}
        }
        for word in words(line) {
            match &mut self.open {
                None => self.start_clause(word)?,
                Some(clause) => match literal(word)? {
                    0 => self.wcnf.clauses.add(self.open.take().into_iter().flatten()),
                    literal => clause.push(literal),
                },
            }
        }
        self.run_on = self.run_on.or(self.open.is_some().then_some(number));
        Ok(())
    }

    fn header(&mut self, line: &[u8]) -> Result<()> {
        ensure!(self.promised.is_none(), "a second header");
        ensure!(self.wcnf.weights.is_empty(), "the header comes after a clause");
        let words: Vec<&[u8]> = words(line).collect();
        let numbers: Option<Vec<u128>> = words.iter().skip(2).map(|word| number(word)).collect();
        let (clauses, top) = match (words.as_slice(), numbers.as_deref()) {
            ([b"p", b"wcnf", ..], Some(&[_, clauses])) => (clauses, None),
            ([b"p", b"wcnf", ..], Some(&[_, clauses, top])) => (clauses, Some(top)),
            _ => bail!("expected `p wcnf VARIABLES CLAUSES [TOP]`, found {:?}", start(line)),
        };
        (self.promised, self.top) = (Some(clauses.try_into().unwrap_or(usize::MAX)), top);
        Ok(())
    }

    fn start_clause(&mut self, word: &[u8]) -> Result<()> {
        let weight = match number(word) {
            None if word == b"h" => None,
            None => bail!("{:?} is neither a weight nor `h`", start(word)),
            Some(weight) if self.top.is_some_and(|top| weight >= top) => None,
            Some(weight) => {
                let fits = weight <= u128::from(u64::MAX - self.soft_total);
                ensure!(fits, "the soft weights add up to 2^64 or more");
                Some(weight as u64)
            }
        };
        self.soft_total += weight.unwrap_or(0);
        self.wcnf.weights.push(weight);
        self.open = Some(Vec::new());
        Ok(())
    }
}

fn number(word: &[u8]) -> Option<u128> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// As much of `text` as a message has room for.
fn start(text: &[u8]) -> String {
    format!("{:.60}", String::from_utf8_lossy(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "h 1 2 0\n3 -1 0\n5 -2 0\n5 -2 0\n0 3 0\n7 0\n";

    fn read(text: &str) -> Wcnf {
        read_wcnf(text.as_bytes()).unwrap().wcnf
    }

    /// The cost of each assignment to three variables, if it is a model.
    fn costs(wcnf: &Wcnf) -> Vec<Option<u64>> {
        let model =
            |bits: i32| [1, 2, 3].map(|var| if bits >> (var - 1) & 1 == 1 { var } else { -var });
        (0..8).map(|bits| wcnf.cost(&model(bits)).ok()).collect()
    }

    #[test]
    fn every_dialect_and_line_end_gives_the_same_formula() {
        assert!(read_wcnf(CLEAN.as_bytes()).unwrap().strict);
        for text in [
            CLEAN.replace('\n', "\r\n"),
            CLEAN.replace('\n', "\r"),
            format!("p wcnf 3 6 21\n{}", CLEAN.replace('h', "21")),
            format!("p wcnf 3 6 21\n{}", CLEAN.replace("h 1", "99999999999999999999\n1")),
        ] {
            let file = read_wcnf(text.as_bytes()).unwrap();
            assert_eq!((file.wcnf.to_string().as_str(), file.strict), (CLEAN, false), "{text}");
        }
        assert_eq!(read("p wcnf 1 1\n99 1 0\n").to_string(), "99 1 0\n");
    }

    #[test]
    fn empty_and_repeated_soft_clauses_count_and_large_sums_are_exact() {
        assert_eq!(costs(&read(CLEAN))[..4], [None, Some(10), Some(17), Some(20)]);
        assert_eq!(read("9223372036854775807 1 0\n1 1 0\n").cost(&[-1]), Ok(1 << 63));
    }

    #[test]
    fn shuffling_keeps_each_weight_with_its_clause() {
        let sorted = |wcnf: &Wcnf| {
            let mut costs = costs(wcnf);
            costs.sort();
            costs
        };
        for seed in 0..20 {
            let shuffled = read(CLEAN).shuffled(&mut Stream::new(seed, 0));
            assert_ne!(shuffled, read(CLEAN));
            assert_eq!(sorted(&shuffled), sorted(&read(CLEAN)));
        }
    }

    #[test]
    fn doubtful_files_are_refused_with_the_cause() {
        for (text, cause) in [
            ("h 1 2\n3 1 0\n", "line 1: the clause does not end"),
            ("p wcnf 1 1\n3 1", "line 2: the clause does not end"),
            ("-3 1 0\n", "\"-3\" is neither"),
            ("1.5 1 0\n", "\"1.5\" is neither"),
            ("3 x 0\n", "\"x\" is not a literal"),
            ("p cnf 1 1\n1 0\n", "expected `p wcnf"),
            ("h 1 0\np wcnf 1 1\n", "after a clause"),
            ("18446744073709551615 1 0\n1 1 0\n", "line 2: the soft weights"),
        ] {
            let error = format!("{:#}", read_wcnf(text.as_bytes()).err().unwrap());
            assert!(error.contains(cause), "{text:?}: {error}");
        }
    }
}
