//! The symbol table, which is the same text in ASCII and in binary AIGER.
//!
//! A name runs from the blank after its port's number to the end of the line. Names are compared as
//! bytes, since a lossy conversion to UTF-8 would make different names equal.

use super::header::Header;

/// The inputs or the outputs of a circuit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ports {
    pub names: Vec<Option<Vec<u8>>>,
    /// `i` for inputs and `o` for outputs.
    letter: char,
    /// The ports from this position on are bad-state properties.
    first_bad: usize,
}

impl Ports {
    fn unnamed(letter: char, count: usize, bad_states: usize) -> Ports {
        Ports { names: vec![None; count], letter, first_bad: count - bad_states }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// A port's name. An unnamed port gets its key in the symbol table: `i0`, `o3`, `b1`.
    pub fn label(&self, port: usize) -> String {
        match (&self.names[port], port.checked_sub(self.first_bad)) {
            (Some(name), _) => String::from_utf8_lossy(name).into_owned(),
            (None, Some(bad)) => format!("b{bad}"),
            (None, None) => format!("{}{port}", self.letter),
        }
    }
}

/// The inputs and the outputs with the names that `table` gives them. An error comes with the
/// number of lines before its own.
pub(super) fn parse(table: &[u8], header: &Header) -> Result<[Ports; 2], (u64, String)> {
    let mut inputs = Ports::unnamed('i', header.inputs, 0);
    let mut outputs = Ports::unnamed('o', header.outputs, header.bad_states);
    for (line, before) in lines(table).zip(0..) {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let line = line.strip_suffix(b"\r").unwrap_or(line).trim_ascii_start();
        let blank = line.iter().position(|byte| b" \t".contains(byte)).unwrap_or(line.len());
        let (port, name) = (&line[..blank], line.get(blank + 1..).unwrap_or_default());
        let fail =
            |cause| Err((before, format!("`{:.20}` {cause}", String::from_utf8_lossy(port))));
        let names = match port.first() {
            None => continue,
            Some(b'i') => &mut inputs.names[..],
            Some(b'o') => &mut outputs.names[..outputs.first_bad],
            Some(b'b') => &mut outputs.names[outputs.first_bad..],
            Some(_) => return fail("starts neither a port's name nor the comment"),
        };
        let index = str::from_utf8(&port[1..]).ok().and_then(|digits| digits.parse::<usize>().ok());
        match index.and_then(|index| names.get_mut(index)) {
            None => return fail("is not a port of the circuit"),
            Some(Some(earlier)) if earlier != name => return fail("has two names"),
            Some(slot) => *slot = (!name.is_empty()).then(|| name.to_vec()),
        }
    }
    Ok([inputs, outputs])
}

/// The lines before the comment, with their ends.
pub(super) fn lines(table: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = table.split_inclusive(|&byte| byte == b'\n');
    lines.take_while(|line| !line.trim_ascii_start().starts_with(b"c"))
}
