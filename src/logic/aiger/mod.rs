//! Combinational circuits in AIGER, ASCII or binary.
//!
//! `flussab-aiger` reads the gates. It is strict and allocates what a header claims, so the
//! [`header`] is checked and ASCII is tidied first. The [`symbols`] are read here, in one way for
//! both forms, and the comment, where ABC stores binary data, is never parsed.

mod header;
mod symbols;

use std::borrow::Cow;
use std::io::Read;

use flussab_aiger::aig::{OrderedAndGate, Renumber, RenumberConfig};
use flussab_aiger::{InnerParseError, ParseError, ascii, binary};

pub(super) use symbols::Ports;

use crate::formats::Diagnostic;
use header::Header;

/// Twice a node's number, plus one if it is negated. Node 0 is false; the inputs and gates follow.
pub(super) type Signal = u32;

/// An and-inverter graph in which each gate reads only earlier nodes.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Circuit {
    pub(super) inputs: Ports,
    pub(super) gates: Vec<[Signal; 2]>,
    /// The outputs, and after them the bad-state properties.
    pub(super) outputs: Ports,
    /// The signal at each of `outputs`.
    pub(super) drivers: Vec<Signal>,
}

impl Circuit {
    /// Reads either format, told apart by its header.
    pub fn parse(bytes: &[u8]) -> Result<Circuit, Diagnostic> {
        if bytes.starts_with(b"aig ") { parse_binary(bytes) } else { parse_ascii(bytes) }
    }

    fn new(
        [inputs, outputs]: [Ports; 2],
        Graph { gates, drivers }: Graph,
    ) -> Result<Circuit, Diagnostic> {
        let is_node = |signal: Signal, gates: usize| signal as usize / 2 <= inputs.len() + gates;
        let gates: Vec<[Signal; 2]> = gates.iter().map(|gate| gate.inputs).collect();
        if let Some(gate) = (0..gates.len()).find(|&n| gates[n].iter().any(|&s| !is_node(s, n))) {
            return Err(Diagnostic::general(format!("AND gate {} reads itself", gate + 1)));
        }
        if let Some(signal) = drivers.iter().find(|&&signal| !is_node(signal, gates.len())) {
            return Err(Diagnostic::general(format!("used literal {signal} not defined")));
        }
        Ok(Circuit { inputs, gates, outputs, drivers })
    }

    /// For each input, whether a path leads from it to an output.
    pub(super) fn used_inputs(&self) -> Vec<bool> {
        let first_gate = 1 + self.inputs.len();
        let mut used = vec![false; first_gate + self.gates.len()];
        self.drivers.iter().for_each(|&signal| used[signal as usize / 2] = true);
        for (gate, operands) in self.gates.iter().enumerate().rev() {
            if used[first_gate + gate] {
                operands.iter().for_each(|&signal| used[signal as usize / 2] = true);
            }
        }
        used[1..first_gate].to_vec()
    }
}

/// A circuit as the parser gives it, without names.
struct Graph {
    gates: Vec<OrderedAndGate<Signal>>,
    drivers: Vec<Signal>,
}

fn parse_ascii(bytes: &[u8]) -> Result<Circuit, Diagnostic> {
    let bytes = with_line_feeds(bytes);
    let Tidied { text, numbers, table, table_line } = tidy(&bytes);
    let at_header = |cause| Diagnostic::at(numbers.first().copied().unwrap_or(1), cause);
    let Some((first, body)) = text.split_once('\n').filter(|_| text.starts_with("aag ")) else {
        return Err(at_header("this is not AIGER, which starts with `aag` or `aig`".into()));
    };
    let header = Header::parse(first, text.len()).map_err(at_header)?;
    let graph = ascii_graph(&header, body).map_err(|Flaw(error)| match error.line() {
        Some(line) => {
            let line = numbers.get((line as usize).saturating_sub(1)).copied();
            Diagnostic::at(line.unwrap_or(table_line), error.cause())
        }
        None => error,
    })?;
    let ports = symbols::parse(table, &header)
        .map_err(|(before, cause)| Diagnostic::at(table_line + before, cause))?;
    Circuit::new(ports, graph)
}

fn ascii_graph(header: &Header, body: &str) -> Result<Graph, Flaw> {
    let first = header.line("aag");
    let source = first.as_bytes().chain(body.as_bytes());
    let aig = ascii::Parser::<Signal>::from_read(source, ascii::Config::default())?.parse()?;
    let (aig, _) = Renumber::renumber_aig(RenumberConfig::default(), &aig)
        .map_err(|error| Flaw(Diagnostic::general(error.to_string())))?;
    Ok(Graph { gates: aig.and_gates, drivers: aig.outputs })
}

/// `text` with a line feed for each carriage return, if the header's line ends in a bare one.
fn with_line_feeds(text: &[u8]) -> Cow<'_, [u8]> {
    let mut after = text.trim_ascii_start().iter().skip_while(|byte| !b"\r\n".contains(byte));
    match after.next() == Some(&b'\r') && after.next() != Some(&b'\n') {
        true => text.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect(),
        false => text.into(),
    }
}

/// An ASCII file, divided where its symbol table or comment starts.
struct Tidied<'a> {
    /// The header and the lines of numbers, single-spaced and without empty lines.
    text: String,
    /// For each line of `text`, its number in the file.
    numbers: Vec<u64>,
    table: &'a [u8],
    table_line: u64,
}

fn tidy(bytes: &[u8]) -> Tidied<'_> {
    let mut tidied =
        Tidied { text: String::new(), numbers: Vec::new(), table: bytes, table_line: 1 };
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let words = String::from_utf8_lossy(line).split_whitespace().collect::<Vec<_>>().join(" ");
        if !words.is_empty() {
            if !tidied.text.is_empty() && words.starts_with(char::is_alphabetic) {
                break;
            }
            tidied.text += &(words + "\n");
            tidied.numbers.push(tidied.table_line);
        }
        tidied.table = &tidied.table[line.len()..];
        tidied.table_line += 1;
    }
    tidied
}

fn parse_binary(bytes: &[u8]) -> Result<Circuit, Diagnostic> {
    let (first, rest) = bytes.split_at(length_of(bytes, 1, |&byte| byte == b'\n'));
    if first.ends_with(b"\r\n") {
        return Err(Diagnostic::at(1, "binary AIGER was damaged by a conversion of its line ends"));
    }
    let header = Header::parse(&String::from_utf8_lossy(first), bytes.len())
        .map_err(|cause| Diagnostic::at(1, cause))?;
    // An output is a line. A gate is two variable-length numbers, each ended by a byte below 0x80.
    let gates = length_of(rest, header.outputs, |&byte| byte == b'\n');
    let (body, table) =
        rest.split_at(gates + length_of(&rest[gates..], 2 * header.gates, u8::is_ascii));
    let graph = binary_graph(&header, body).map_err(|Flaw(error)| error)?;
    if !first.ends_with(b"\n") || symbols::lines(table).any(|line| !line.ends_with(b"\n")) {
        return Err(Diagnostic::general("the file is cut off inside a line"));
    }
    let ports = symbols::parse(table, &header).map_err(|(_, cause)| Diagnostic::general(cause))?;
    Circuit::new(ports, graph)
}

/// How many bytes the first `count` items take, if each ends with a byte that `is_last`.
fn length_of(bytes: &[u8], count: usize, is_last: fn(&u8) -> bool) -> usize {
    bytes.split_inclusive(is_last).take(count).map(<[u8]>::len).sum()
}

fn binary_graph(header: &Header, body: &[u8]) -> Result<Graph, Flaw> {
    let first = header.line("aig");
    let source = first.as_bytes().chain(body);
    let aig = binary::Parser::<Signal>::from_read(source, binary::Config::default())?.parse()?;
    Ok(Graph { gates: aig.and_gates, drivers: aig.outputs })
}

/// Lets `?` take the parser's errors without putting its types into the public [`Diagnostic`].
struct Flaw(Diagnostic);

impl From<ParseError> for Flaw {
    fn from(error: ParseError) -> Flaw {
        Flaw(match *error {
            InnerParseError::SyntaxError(error) => {
                Diagnostic::at(error.location.line as u64, error.msg)
            }
            InnerParseError::IoError(error) => error.into(),
        })
    }
}
