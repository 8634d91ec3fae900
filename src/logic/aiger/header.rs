//! The first line of an AIGER file, and what it says about whether the circuit can be compared.

/// Binary AIGER does not list its inputs, so only this limit bounds the memory that they need.
const MAX_INPUTS: usize = 1 << 20;
/// The miter of two such circuits stays below [`crate::Var::LIMIT`].
const MAX_GATES_AND_OUTPUTS: usize = 1 << 24;

/// The counts of a combinational circuit.
pub(super) struct Header {
    max_var: usize,
    pub inputs: usize,
    /// The outputs and then the bad-state properties, in the order of their lines.
    pub outputs: usize,
    /// How many of `outputs` are bad-state properties.
    pub bad_states: usize,
    pub gates: usize,
}

impl Header {
    /// Reads the numbers after `aag` or `aig`. Refuses what is not combinational, is past a limit,
    /// or is more than `file_size` bytes can hold, at two bytes for each gate and each output.
    pub fn parse(line: &str, file_size: usize) -> Result<Header, String> {
        let numbers: Result<Vec<usize>, _> =
            line.split_whitespace().skip(1).map(str::parse).collect();
        let mut counts = [0; 9];
        match numbers {
            Ok(numbers) if (5..=9).contains(&numbers.len()) => {
                counts[..numbers.len()].copy_from_slice(&numbers);
            }
            _ => return Err("the header needs the numbers M I L O A, and may add B C J F".into()),
        }
        let [max_var, inputs, latches, outputs, gates, bad_states, constraints, justice, fairness] =
            counts;
        let unsupported = [
            (latches, "latches, and only combinational circuits are compared"),
            (
                constraints,
                "invariant constraints, which are not supported: AND them into its outputs",
            ),
            (justice, "justice properties, which only a sequential model checker can decide"),
            (fairness, "fairness constraints, which only a sequential model checker can use"),
        ];
        if let Some((_, what)) = unsupported.into_iter().find(|&(count, _)| count > 0) {
            return Err(format!("the circuit has {what}"));
        }
        let outputs = outputs.saturating_add(bad_states);
        let size = gates.saturating_add(outputs);
        if inputs > MAX_INPUTS {
            Err(format!("the circuit has more inputs than the limit of {MAX_INPUTS}"))
        } else if size > MAX_GATES_AND_OUTPUTS {
            Err(format!("gates and outputs are above the limit of {MAX_GATES_AND_OUTPUTS}"))
        } else if 2 * size > file_size {
            Err("the file is cut off: it cannot hold all that its header declares".into())
        } else {
            Ok(Header { max_var, inputs, outputs, bad_states, gates })
        }
    }

    /// The header of the same circuit with its bad-state properties declared as outputs.
    pub fn line(&self, format: &str) -> String {
        let Header { max_var, inputs, outputs, gates, .. } = self;
        format!("{format} {max_var} {inputs} 0 {outputs} {gates}\n")
    }
}
