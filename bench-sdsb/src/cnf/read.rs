//! Reads DIMACS and iCNF. Harmless departures from the competition's rules are accepted and noted,
//! so that solvers can be given a clean copy; a file whose meaning is in doubt is an error.

use std::fmt::Display;

use anyhow::{Context, Result, bail, ensure};

use super::Cnf;
use crate::files;
use crate::text::counted;

/// The same limit as stalsat's.
const MAX_VARIABLES: usize = 1 << 26;

/// A DIMACS file that has been read.
pub struct Dimacs {
    pub cnf: Cnf,
    /// Whether every solver can be expected to take the file as it is.
    pub strict: bool,
    /// Flaws that leave the meaning clear.
    pub warnings: Vec<String>,
}

/// An iCNF file that has been read.
pub struct Cubes {
    pub cnf: Cnf,
    pub cubes: Vec<Vec<i32>>,
    pub warnings: Vec<String>,
}

pub fn read_dimacs(bytes: &[u8]) -> Result<Dimacs> {
    let mut reader = Reader::read(bytes, false)?;
    reader.refuse_missing_zeros()?;
    if !reader.open.is_empty() {
        reader.cnf.add(reader.open.drain(..));
    }
    let Reader { cnf, header, mut warnings, .. } = reader;
    let found = (cnf.variables, cnf.clause_count);
    let has_weight = |clause: &[i32]| clause.len() > 1 && clause[0] > 0;
    warnings.extend(match header {
        None if found.1 == 0 => bail!("the file holds no formula"),
        None if cnf.clauses().all(has_weight) => Some(
            "there is no `p cnf` header: if this is WCNF, its weights are read as literals".into(),
        ),
        None => Some("there is no `p cnf` header".to_owned()),
        Some(header) if header == found => None,
        Some((variables, clauses)) => Some(format!(
            "the header promises {} and {}, but there are {} and {}",
            counted(variables, "variable"),
            counted(clauses, "clause"),
            found.0,
            found.1
        )),
    });
    Ok(Dimacs { strict: is_strict(bytes, &cnf), cnf, warnings })
}

/// Whether `bytes` are what we would write for `formula`, after some plain comments. Anything less is
/// refused by one program or another: CryptoMiniSat and `rate` will not even take a tab.
pub fn is_strict(bytes: &[u8], formula: &impl Display) -> bool {
    let is_comment = |line: &[u8]| match line {
        [b'c', b'\n'] => true,
        [b'c', b' ', text @ .., b'\n'] => text.iter().all(|byte| (b' '..=b'~').contains(byte)),
        _ => false,
    };
    let preamble = bytes.strip_suffix(formula.to_string().as_bytes());
    preamble.is_some_and(|text| text.split_inclusive(|&byte| byte == b'\n').all(is_comment))
}

/// Reads an iCNF file in which all clauses come before the first cube.
pub fn read_cubes(bytes: &[u8]) -> Result<Cubes> {
    let reader = Reader::read(bytes, true)?;
    ensure!(reader.header.is_some(), "there is no `p inccnf` header");
    reader.refuse_missing_zeros()?;
    let Reader { cnf, cubes, run_ons, mut warnings, .. } = reader;
    let doubt = |line| format!("line {line}: the clause runs on, so a 0 may be missing");
    warnings.extend(run_ons.first().map(doubt));
    Ok(Cubes { cnf, cubes, warnings })
}

#[derive(Default)]
struct Reader {
    incremental: bool,
    cnf: Cnf,
    cubes: Vec<Vec<i32>>,
    header: Option<(usize, usize)>,
    /// The literals since the last zero.
    open: Vec<i32>,
    /// The lines that end inside a clause which has more literals in a later line.
    run_ons: Vec<usize>,
    /// The last line that held literals.
    last_line: usize,
    /// Whether a comment is from the block with which the MaxSAT Evaluations open WCNF.
    announces_weights: bool,
    warnings: Vec<String>,
}

impl Reader {
    fn read(bytes: &[u8], incremental: bool) -> Result<Reader> {
        let text = files::decode(bytes)?;

        let mut reader = Reader { incremental, ..Reader::default() };
        let mut lines = (1..).zip(lines(&text));
        while let Some((number, line)) = lines.next() {
            let start = line.iter().position(|byte| !is_blank(byte)).unwrap_or(line.len());
            match &line[start..] {
                [b'%', rest @ ..] => {
                    let later = lines.by_ref().flat_map(|(_, line)| words(line));
                    reader.trailer(words(rest).chain(later), number)
                }
                line => reader.line(line, number),
            }
            .with_context(|| format!("line {number}"))?;
        }
        Ok(reader)
    }

    /// The header's number of clauses. An iCNF header gives none.
    fn promised(&self) -> Option<usize> {
        self.header.filter(|_| !self.incremental).map(|(_, clauses)| clauses)
    }

    /// SATLIB's files end in `%` and a stray 0. Other words after it may be clauses below a line
    /// that was meant as a comment, unless the header's count is met.
    fn trailer<'a>(&mut self, mut rest: impl Iterator<Item = &'a [u8]>, line: usize) -> Result<()> {
        if rest.any(|word| word != b"0") {
            ensure!(
                self.promised() == Some(self.cnf.clause_count),
                "`%` ends the formula, yet more follows: start comments with `c`"
            );
            self.warnings.push(format!("line {line}: the text after `%` is ignored"));
            rest.for_each(drop);
        }
        Ok(())
    }

    /// A forgotten 0 joins two clauses, which can make an unsatisfiable formula satisfiable. So a
    /// clause may run past a line end only if the header gives no sign of that.
    fn refuse_missing_zeros(&self) -> Result<()> {
        let found = self.cnf.clause_count + usize::from(!self.open.is_empty());
        if self.promised() == Some(found) {
            return Ok(());
        }
        ensure!(self.open.is_empty(), "line {}: the clause does not end in 0", self.last_line);
        if let Some(line) = self.run_ons.first() {
            let is_trusted = self.promised().map_or(self.incremental, |promised| promised < found);
            ensure!(is_trusted, "line {line}: the clause does not end in 0");
        }
        Ok(())
    }

    fn line(&mut self, line: &[u8], number: usize) -> Result<()> {
        match line.first() {
            None => {}
            Some(b'c') => {
                let key = words(line).nth(1);
                self.announces_weights |= matches!(key, Some(b"\"nhards\":" | b"\"nsofts\":"));
            }
            Some(b'p') => self.header(&String::from_utf8_lossy(line).replace('\x1a', " "))?,
            Some(b'a') if self.incremental => self.cube(&line[1..])?,
            Some(b'a' | b'e') => bail!("quantifiers (QDIMACS) and assumptions are not plain CNF"),
            Some(b'x') => bail!("XOR lines are not plain CNF"),
            Some(_) => self.clauses(line, number)?,
        }
        Ok(())
    }

    fn header(&mut self, line: &str) -> Result<()> {
        ensure!(self.header.is_none(), "a second header");
        ensure!(self.last_line == 0, "the header comes after a clause");
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        let (variables, clauses) = match (self.incremental, words.as_slice()) {
            (true, ["p", "inccnf", ..]) => (0, 0),
            (true, _) => bail!("expected `p inccnf`, found {line:?}"),
            (false, ["p", "cnf", variables, clauses]) => (variables.parse().ok())
                .zip(clauses.parse().ok())
                .with_context(|| format!("the counts in {line:?} are not numbers"))?,
            (false, _) => bail!("expected `p cnf VARIABLES CLAUSES`, found {line:?}"),
        };
        ensure!(variables <= MAX_VARIABLES, "the limit is {MAX_VARIABLES} variables");

        self.header = Some((variables, clauses));
        self.cnf.variables = variables;
        Ok(())
    }

    fn clauses(&mut self, line: &[u8], number: usize) -> Result<()> {
        ensure!(self.cubes.is_empty(), "a clause comes after a cube");
        ensure!(
            self.header.is_some() || self.last_line > 0 || !self.announces_weights,
            "there is no header, and the opening comments say that this is WCNF"
        );
        if !self.open.is_empty() && !matches!(literals(line).next(), Some(Ok(0))) {
            self.run_ons.push(self.last_line);
        }
        for literal in literals(line) {
            match literal? {
                0 => self.cnf.add(self.open.drain(..)),
                literal => self.open.push(literal),
            }
        }
        self.last_line = number;
        Ok(())
    }

    fn cube(&mut self, line: &[u8]) -> Result<()> {
        let mut cube = literals(line).collect::<Result<Vec<i32>>>()?;
        ensure!(cube.pop() == Some(0) && !cube.contains(&0), "a cube must end at its only 0");
        let highest = cube.iter().map(|literal| literal.unsigned_abs() as usize).max();
        self.cnf.variables = self.cnf.variables.max(highest.unwrap_or(0));
        self.cubes.push(cube);
        Ok(())
    }
}

/// Lines end in LF, CR LF or CR, and one file may mix them.
pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = text.split(|&byte| byte == b'\n');
    lines.flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'))
}

/// The Ctrl-Z that ends DOS files is a blank, since joined files have clauses after it.
fn is_blank(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == 0x1a
}

pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(is_blank).filter(|word| !word.is_empty())
}

fn literals(line: &[u8]) -> impl Iterator<Item = Result<i32>> {
    words(line).map(literal)
}

pub fn literal(word: &[u8]) -> Result<i32> {
    let word = String::from_utf8_lossy(word);
    let number: i128 = word.parse().ok().with_context(|| {
        let start = format!("{word:.40}");
        format!("{start:?} is not a literal")
    })?;
    ensure!(number != 0 || !word.starts_with('-'), "{word:?} is not a literal");
    let fits = number.unsigned_abs() <= MAX_VARIABLES as u128;
    ensure!(fits, "{number} is past the limit of {MAX_VARIABLES} variables");
    Ok(number as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "c a comment\np cnf 3 2\n1 -2 0\n2 3 0\n";

    #[test]
    fn untidy_files_give_the_clean_formula_and_are_not_called_strict() {
        let clean = read_dimacs(CLEAN.as_bytes()).unwrap();
        assert!(clean.strict);
        let utf16 = "\u{feff}".encode_utf16().chain(CLEAN.encode_utf16());
        let mut files = vec![utf16.flat_map(u16::to_le_bytes).collect()];
        files.extend(
            [
                &format!("{CLEAN}%\n0\n"),
                &format!("\u{feff}{CLEAN}"),
                &CLEAN.replace('\n', "\r\n"),
                &CLEAN.replace('\n', "\r"),
                "p  cnf\t3  2 \n1 -2 0\n2 3 0\n",
                "p cnf 3 2\n1\nc inside\n-2 0 2 3 0\n",
                "p cnf 3 2\n1 -2 0\n2 3\n",
                "p cnf 2 7\n1 -2 0\n2 3 0\n",
                "1 -2 0\n2 3 0\n",
                "1 -2\n0\n2 3 0\n",
                "p cnf 3 2\n1 -2 0\n2 3 0\n% the end\n1 0\n",
                "p cnf 3 2\n1 -2 0\n\x1a2 3 0\n\x1a",
                "p cnf 3 2\nc note\r1 -2 0\n2 3 0\n",
                "c \"nsofts\": 0\np cnf 3 2\n1 -2 0\n2\t3 0\n",
                "p cnf 3 2\n1\t-2\t0\n2 3 0\n",
            ]
            .map(|text: &str| text.as_bytes().to_vec()),
        );
        for file in files {
            let read = read_dimacs(&file).unwrap();
            assert_eq!((&read.cnf, read.strict), (&clean.cnf, false), "{}", file.escape_ascii());
        }
    }

    #[test]
    fn doubtful_files_are_refused_with_the_cause() {
        for (text, cause) in [
            ("", "no formula"),
            ("p cnf 2 1\n1 two 0\n", "line 2: \"two\""),
            ("p cnf 2 3\n1 0\n2", "line 3: the clause does not end"),
            ("p cnf 3 3\n1 0\n2\n3 0\n", "line 3: the clause does not end"),
            ("p cnf 2 4\n1\n-1 0\n2 0\n", "line 2: the clause does not end"),
            ("1\n-1 0\n", "line 1: the clause does not end"),
            ("p cnf 1 2\n1 0\n% note\n-1 0\n", "line 3: `%` ends the formula"),
            ("1 0\n%\n-1 0\n", "line 2: `%` ends the formula"),
            ("p cnf 1 1\n1 -0\n", "\"-0\" is not a literal"),
            ("c{\nc \"nsofts\": 2\nc}\n7 1 0\n7 -1 0\n", "WCNF"),
            ("p wcnf 2 1 9\n9 1 0\n", "wcnf"),
            ("p cnf 2 1\ne 1 2 0\n1 0\n", "QDIMACS"),
            ("p cnf 2000000000 1\n1 0\n", "limit"),
            ("p cnf 1 1\n-2147483648 0\n", "limit"),
        ] {
            let error = format!("{:#}", read_dimacs(text.as_bytes()).err().unwrap());
            assert!(error.contains(cause), "{text:?}: {error}");
        }
    }

    #[test]
    fn cubes_follow_the_clauses_and_must_be_whole() {
        let Cubes { cnf, cubes, .. } =
            read_cubes(b"p inccnf\n1 2 0\na 3 0\na -3 1 0\na 0\n").unwrap();
        assert_eq!((cnf.variables(), cubes), (3, vec![vec![3], vec![-3, 1], vec![]]));
        assert!(read_cubes(b"p inccnf\n1 2 0\na 1 0\n-1 0\n").is_err());
        assert!(read_cubes(b"p inccnf\n1 2 0\na 1").is_err());
        assert!(read_cubes(CLEAN.as_bytes()).is_err());
    }
}
