//! Running the command, reading its output, and formulas to give it.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

pub const STALSAT: &str = env!("CARGO_BIN_EXE_stalsat");

/// Its only model is `-1 -2 3`.
pub const SATISFIABLE: &str = "p cnf 3 3\n1 2 3 0\n-1 0\n-2 0\n";
/// Refuted by one dilemma, and not without one.
pub const UNSATISFIABLE: &str = "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n";

/// Each command that writes a file, up to the name of that file. [`Folder::for_writers`] has their
/// inputs.
pub const WRITERS: [&str; 9] = [
    "f.cnf --proof",
    "f.cnf --result",
    "f.cnf --stats-json",
    "f.cnf --trace",
    "split f.cnf -o",
    "prove claim --cnf",
    "prove claim --cnf c --proof",
    "equiv a.aag a.aag --cnf",
    "equiv a.aag a.aag --cnf c --proof",
];

/// A folder for the command to run in.
pub struct Folder(TempDir);

impl Folder {
    /// A new folder in which `f.cnf` holds `formula`.
    pub fn with(formula: impl AsRef<[u8]>) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        fs::write(folder.path().join("f.cnf"), formula).unwrap();
        folder
    }

    /// A new folder with the inputs of [`WRITERS`].
    pub fn for_writers() -> Folder {
        let folder = Folder::with(UNSATISFIABLE);
        folder.write("claim", "(p -> q) | (q -> p)");
        folder.write("a.aag", "aag 1 1 0 1 0\n2\n2\n");
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn has(&self, name: &str) -> bool {
        self.path().join(name).exists()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path().join(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The command with the space-separated `args`, and pipes for all three streams.
    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(STALSAT);
        command.args(args.split_whitespace()).current_dir(self.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn start(&self, args: &str) -> Child {
        self.command(args).spawn().unwrap()
    }

    /// Runs a line of the shell, in which `$S` is the command.
    #[cfg(target_os = "linux")]
    pub fn shell(&self, line: &str) -> Run {
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).env("S", STALSAT).current_dir(self.path());
        shell.output().unwrap().into()
    }

    pub fn run(&self, args: &str) -> Run {
        self.pipe(args, b"")
    }

    pub fn pipe(&self, args: &str, input: &[u8]) -> Run {
        let mut child = self.start(args);
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

/// Runs the command on a file that holds `formula`.
pub fn solve(formula: impl AsRef<[u8]>, options: &str) -> Run {
    Folder::with(formula).run(&format!("f.cnf {options}"))
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let code = output.status.code().expect("the command is not killed by a signal");
        Run { code, out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    /// The word of the `s` line, once all the rules for standard output are seen to hold.
    #[track_caller]
    pub fn verdict(&self) -> &str {
        assert!(self.out.is_ascii() && self.out.ends_with('\n'), "{self:?}");
        let mut lines = self.out.lines().filter(|line| !line.starts_with("c "));
        let verdict = lines.next().and_then(|line| line.strip_prefix("s ")).expect(&self.err);
        for line in lines {
            assert!(verdict == "SATISFIABLE" && line.starts_with("v "), "{self:?}");
            assert!(line.len() <= 80 && !line.contains("  ") && !line.ends_with(' '), "{line:?}");
        }
        let expected = [("SATISFIABLE", 10), ("UNSATISFIABLE", 20), ("UNKNOWN", 0)];
        assert!(expected.contains(&(verdict, self.code)), "{self:?}");
        verdict
    }

    /// The models, each seen to list the variables from 1 up and to end in 0.
    #[track_caller]
    pub fn models(&self) -> Vec<Vec<i32>> {
        self.verdict();
        let lines = self.out.lines().filter_map(|line| line.strip_prefix("v "));
        let numbers: Vec<i32> =
            lines.flat_map(|line| line.split(' ')).map(|word| word.parse().unwrap()).collect();
        let check = |model: &[i32]| {
            let (last, lits) = model.split_last().unwrap();
            assert!(
                *last == 0 && lits.iter().zip(1..).all(|(lit, var)| lit.abs() == var),
                "{model:?}"
            );
            lits.to_vec()
        };
        numbers.split_inclusive(|&number| number == 0).map(check).collect()
    }

    pub fn says(&self, comment: &str) -> bool {
        self.out.lines().any(|line| line.starts_with("c ") && line.contains(comment))
    }

    /// Asserts that there is no verdict, and that the error names all of `causes`.
    #[track_caller]
    pub fn assert_refused(&self, code: i32, causes: &[&str]) {
        assert_eq!(self.code, code, "{self:?}");
        assert!(self.out.lines().all(|line| line.starts_with("c ")), "{self:?}");
        assert!(causes.iter().all(|cause| self.err.contains(cause)), "{causes:?}: {self:?}");
    }
}

/// Literals of one variable each, chosen from 1 to `vars`, and the final 0.
pub fn random_line(rng: &mut ChaCha8Rng, vars: usize, width: usize) -> String {
    let chosen = rand::seq::index::sample(rng, vars, width.min(vars));
    let signed = |index: usize| format!("{}{} ", if rng.random() { "-" } else { "" }, index + 1);
    chosen.into_iter().map(signed).collect::<String>() + "0\n"
}

pub fn random_3sat(vars: usize, clauses: usize) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let lines: String = (0..clauses).map(|_| random_line(&mut rng, vars, 3)).collect();
    format!("p cnf {vars} {clauses}\n{lines}")
}

/// Unsatisfiable but for a miracle, and far beyond any solver.
pub fn hopeless() -> String {
    random_3sat(2000, 10_000)
}
