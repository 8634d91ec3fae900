//! Combinational circuits in AIGER, ASCII or binary, read with `flussab-aiger`.
//!
//! That parser is strict and allocates what a header claims. So ASCII is tidied first, headers are
//! held against the file's size, and comments, where ABC stores binary data, are never parsed.

use std::io::{self, Read};

use flussab_aiger::aig::{OrderedAndGate, Renumber, RenumberConfig, Symbol, SymbolTarget};
use flussab_aiger::{InnerParseError, ParseError, ascii, binary};

use crate::formats::Diagnostic;

/// Inputs take no room in a binary file, so only this bounds the memory that they need.
const MAX_INPUTS: usize = 1 << 20;
/// The miter of two such circuits stays below [`crate::Var::LIMIT`].
const MAX_GATES_AND_OUTPUTS: usize = 1 << 24;

/// Twice a node's number, plus one if it is negated. Node 0 is false; the inputs and gates follow.
pub(super) type Signal = u32;

/// An and-inverter graph in which each gate reads only earlier nodes.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Circuit {
    pub(super) input_names: Vec<Option<String>>,
    pub(super) gates: Vec<[Signal; 2]>,
    pub(super) outputs: Vec<Signal>,
    pub(super) output_names: Vec<Option<String>>,
}

impl Circuit {
    /// Reads either format, told apart by its header.
    pub fn parse(bytes: &[u8]) -> Result<Circuit, Diagnostic> {
        if bytes.starts_with(b"aig ") {
            return parse_binary(bytes).map_err(|Flaw(error)| error);
        }
        let (text, lines) = tidy(&String::from_utf8_lossy(bytes));
        if !text.starts_with("aag ") {
            let cause = "this is not AIGER, which starts with `aag` or `aig`";
            return Err(Diagnostic::at(lines.first().copied().unwrap_or(1), cause));
        }
        parse_ascii(&text).map_err(|Flaw(error)| match error.line() {
            Some(line) => {
                let index = (line as usize).clamp(1, lines.len()) - 1;
                Diagnostic::at(lines[index], error.cause())
            }
            None => error,
        })
    }

    fn new(
        inputs: usize,
        gates: &[OrderedAndGate<Signal>],
        outputs: Vec<Signal>,
        symbols: Vec<Symbol>,
    ) -> Result<Circuit, Diagnostic> {
        let is_node = |signal: Signal, gates: usize| signal as usize / 2 <= inputs + gates;
        let gates: Vec<[Signal; 2]> = gates.iter().map(|gate| gate.inputs).collect();
        if let Some(gate) = (0..gates.len()).find(|&n| gates[n].iter().any(|&s| !is_node(s, n))) {
            return Err(Diagnostic::general(format!("AND gate {} reads itself", gate + 1)));
        }
        if let Some(signal) = outputs.iter().find(|&&signal| !is_node(signal, gates.len())) {
            return Err(Diagnostic::general(format!("used literal {signal} not defined")));
        }
        let (mut input_names, mut output_names) = (vec![None; inputs], vec![None; outputs.len()]);
        for Symbol { target, name } in symbols {
            match target {
                SymbolTarget::Input(index) => input_names[index] = Some(name.into_owned()),
                SymbolTarget::Output(index) => output_names[index] = Some(name.into_owned()),
                _ => {}
            }
        }
        Ok(Circuit { input_names, gates, outputs, output_names })
    }
}

/// Refuses what is sequential, past a limit or more than the file can hold. The two formats have
/// header types of their own with the same fields.
macro_rules! vet {
    ($header:expr, $file_size:expr) => {{
        let header = $header;
        let properties = header.bad_state_property_count
            + header.invariant_constraint_count
            + header.justice_property_count
            + header.fairness_constraint_count;
        let size = header.and_gate_count.saturating_add(header.output_count);
        let flaw = if header.latch_count + properties > 0 {
            Some("the circuit has latches or properties, and must be combinational".to_owned())
        } else if header.input_count > MAX_INPUTS {
            Some(format!("the circuit has more inputs than the limit of {MAX_INPUTS}"))
        } else if size > MAX_GATES_AND_OUTPUTS {
            Some(format!("gates and outputs are above the limit of {MAX_GATES_AND_OUTPUTS}"))
        } else if 2 * size > $file_size {
            Some("the file is cut off: it cannot hold all that its header declares".to_owned())
        } else {
            None
        };
        flaw.map_or(Ok(()), |cause| Err(Flaw(Diagnostic::at(1, cause))))
    }};
}

fn parse_ascii(text: &str) -> Result<Circuit, Flaw> {
    let parser = ascii::Parser::<Signal>::from_read(text.as_bytes(), ascii::Config::default())?;
    vet!(parser.header(), text.len())?;
    let (aig, _) = Renumber::renumber_aig(RenumberConfig::default(), &parser.parse()?)
        .map_err(|error| Flaw(Diagnostic::general(error.to_string())))?;
    Circuit::new(aig.input_count, &aig.and_gates, aig.outputs, aig.symbols).map_err(Flaw)
}

fn parse_binary(bytes: &[u8]) -> Result<Circuit, Flaw> {
    if bytes.split(|&byte| byte == b'\n').next().is_some_and(|header| header.ends_with(b"\r")) {
        let cause = "binary AIGER was damaged by a conversion of its line ends";
        return Err(Flaw(Diagnostic::at(1, cause)));
    }
    let open = |source| binary::Parser::<Signal>::from_boxed_dyn_read(source, Default::default());
    let header = open(Box::new(bytes))?.header().clone();
    vet!(&header, bytes.len())?;
    // The parser's arithmetic overflows when it reports a name that is not UTF-8.
    let (body, names) = bytes.split_at(body_length(bytes, &header));
    let names = String::from_utf8_lossy(names).into_owned();
    let parser = open(Box::new(body.chain(io::Cursor::new(names))))?;
    let (mut outputs, mut gates, mut symbols) = (Vec::new(), Vec::new(), Vec::new());
    let mut section = parser.latches()?.outputs()?;
    while let Some(output) = section.next_output()? {
        outputs.push(output);
    }
    let section = section.bad_state_properties()?.invariant_constraints()?.justice_properties()?;
    let section = section.justice_property_local_fairness_constraints()?.fairness_constraints()?;
    let mut section = section.and_gates()?;
    while let Some(gate) = section.next_and_gate()? {
        gates.push(gate);
    }
    let mut section = section.symbols()?;
    while let Some(symbol) = section.next_symbol()? {
        symbols.push(symbol.into_owned_name());
    }
    Circuit::new(header.input_count, &gates, outputs, symbols).map_err(Flaw)
}

/// Where a binary file's gates end: after the header, a line an output and two numbers a gate.
fn body_length(bytes: &[u8], header: &binary::Header) -> usize {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').take(1 + header.output_count);
    let start: usize = lines.map(<[u8]>::len).sum();
    let numbers = bytes[start..].split_inclusive(u8::is_ascii).take(2 * header.and_gate_count);
    start + numbers.map(<[u8]>::len).sum::<usize>()
}

/// The text before the comment, single-spaced and without empty lines, and each line's old number.
fn tidy(text: &str) -> (String, Vec<u64>) {
    let (mut tidied, mut numbers) = (String::new(), Vec::new());
    let lines = text.lines().flat_map(|line| line.split('\r'));
    for (line, number) in lines.zip(1..) {
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            [] => continue,
            ["c", ..] => break,
            _ => tidied += &(words.join(" ") + "\n"),
        }
        numbers.push(number);
    }
    (tidied, numbers)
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
