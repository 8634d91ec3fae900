//! Reads DIMACS and iCNF. Harmless departures from the competition's rules are accepted and noted,
//! so that solvers can be given a clean copy; a file whose meaning is in doubt is an error.

use anyhow::{Context, Result, bail, ensure};

use super::Cnf;
use crate::files;
use crate::text::counted;

const MAX_VARIABLES: usize = 1 << 26;

/// A DIMACS file that has been read.
pub struct Dimacs {
    pub cnf: Cnf,
    /// Whether every solver can be expected to take the file as it is.
    pub strict: bool,
    /// Set where the header disagrees with the content.
    pub warning: Option<String>,
}

pub fn read_dimacs(bytes: &[u8]) -> Result<Dimacs> {
    let mut reader = Reader::read(bytes, false)?;
    let promised = reader.header.map(|(_, clauses)| clauses);
    if !reader.open.is_empty() {
        let confirmed = promised == Some(reader.cnf.clause_count + 1);
        ensure!(confirmed, "line {}: the clause does not end in 0", reader.last_line);
        reader.cnf.add(reader.open.drain(..));
    }
    let Reader { cnf, header, unended_lines, .. } = reader;
    let found = (cnf.variables, cnf.clause_count);
    if let (Some(line), true) = (unended_lines.first(), promised != Some(found.1)) {
        let by_lines = found.1 + unended_lines.len();
        ensure!(promised != Some(by_lines), "line {line}: the clause does not end in 0");
    }
    let warning = match header {
        None if found.1 == 0 => bail!("the file holds no formula"),
        None => Some("there is no `p cnf` header".to_owned()),
        Some(header) if header == found => None,
        Some((variables, clauses)) => Some(format!(
            "the header promises {} and {}, but there are {} and {}",
            counted(variables, "variable"),
            counted(clauses, "clause"),
            found.0,
            found.1
        )),
    };
    Ok(Dimacs { strict: is_strict(bytes, &cnf), cnf, warning })
}

/// Whether `bytes` are what we would write for `cnf`, after some plain comments. Anything less is
/// refused by one program or another: CryptoMiniSat and `rate` will not even take a tab.
fn is_strict(bytes: &[u8], cnf: &Cnf) -> bool {
    let is_comment = |line: &[u8]| match line {
        [b'c', b'\n'] => true,
        [b'c', b' ', text @ .., b'\n'] => text.iter().all(|byte| (b' '..=b'~').contains(byte)),
        _ => false,
    };
    let preamble = bytes.strip_suffix(cnf.to_string().as_bytes());
    preamble.is_some_and(|text| text.split_inclusive(|&byte| byte == b'\n').all(is_comment))
}

/// Reads an iCNF file in which all clauses come before the first cube.
pub fn read_cubes(bytes: &[u8]) -> Result<(Cnf, Vec<Vec<i32>>)> {
    let reader = Reader::read(bytes, true)?;
    ensure!(reader.header.is_some(), "there is no `p inccnf` header");
    ensure!(reader.open.is_empty(), "line {}: the clause does not end in 0", reader.last_line);
    Ok((reader.cnf, reader.cubes))
}

#[derive(Default)]
struct Reader {
    incremental: bool,
    cnf: Cnf,
    cubes: Vec<Vec<i32>>,
    header: Option<(usize, usize)>,
    /// The literals since the last zero.
    open: Vec<i32>,
    /// The lines that end inside a clause.
    unended_lines: Vec<usize>,
    /// The last line that held literals.
    last_line: usize,
}

impl Reader {
    fn read(bytes: &[u8], incremental: bool) -> Result<Reader> {
        let text = files::decode(bytes)?;

        let mut reader = Reader { incremental, ..Reader::default() };
        let newline = if text.contains(&b'\n') { b'\n' } else { b'\r' };
        for (number, line) in (1..).zip(text.split(|&byte| byte == newline)) {
            let line = line.trim_ascii();
            if matches!(line.first(), Some(b'%' | 0x1a)) {
                break;
            }
            reader.line(line, number).with_context(|| format!("line {number}"))?;
        }
        Ok(reader)
    }

    fn line(&mut self, line: &[u8], number: usize) -> Result<()> {
        match line.first() {
            None | Some(b'c') => {}
            Some(b'p') => self.header(&String::from_utf8_lossy(line))?,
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
        for literal in literals(line) {
            match literal? {
                0 => self.cnf.add(self.open.drain(..)),
                literal => self.open.push(literal),
            }
        }
        self.last_line = number;
        if !self.open.is_empty() {
            self.unended_lines.push(number);
        }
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

fn literals(line: &[u8]) -> impl Iterator<Item = Result<i32>> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).map(|word| {
        let word = String::from_utf8_lossy(word);
        let number: i128 = word.parse().ok().with_context(|| {
            let start = format!("{word:.40}");
            format!("{start:?} is not a literal")
        })?;
        let fits = number.unsigned_abs() <= MAX_VARIABLES as u128;
        ensure!(fits, "{number} is past the limit of {MAX_VARIABLES} variables");
        Ok(number as i32)
    })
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
        let (cnf, cubes) = read_cubes(b"p inccnf\n1 2 0\na 3 0\na -3 1 0\na 0\n").unwrap();
        assert_eq!((cnf.variables(), cubes), (3, vec![vec![3], vec![-3, 1], vec![]]));
        assert!(read_cubes(b"p inccnf\n1 2 0\na 1 0\n-1 0\n").is_err());
        assert!(read_cubes(b"p inccnf\n1 2 0\na 1").is_err());
        assert!(read_cubes(CLEAN.as_bytes()).is_err());
    }
}
