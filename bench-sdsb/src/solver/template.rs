//! Commands with placeholders for paths. A command is split into words once, before any path is put
//! in, and is started directly; only one that uses a shell's syntax is given to `sh`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use super::presets;

const INSTANCE: &str = "{}";
const RESULT: &str = "{result}";
const PROOF: &str = "{proof}";

/// The paths for the placeholders `{}`, `{result}` and `{proof}`.
pub struct Paths {
    pub instance: PathBuf,
    /// For an answer in MiniSat's format.
    pub result: PathBuf,
    pub proof: PathBuf,
}

impl Paths {
    pub fn new(instance: &Path, folder: &Path) -> Paths {
        let (result, proof) = (folder.join("result"), folder.join("proof"));
        Paths { instance: instance.to_owned(), result, proof }
    }
}

pub struct Template {
    text: String,
    /// `None` if the first word is no executable but a shell's built-in, assignment or expansion.
    program: Option<PathBuf>,
    /// `None` where the command needs a shell.
    arguments: Option<Vec<String>>,
}

impl Template {
    /// Fails if the program is missing. Without a `{}`, the instance becomes the last argument.
    pub fn new(command: &str) -> Result<Template> {
        let command = command.trim();
        let mut words = shlex::split(command).context("the command has an unclosed quote")?;
        let first = if words.is_empty() { bail!("the command is empty") } else { words.remove(0) };
        let mut text = command.to_owned();
        if !text.contains(INSTANCE) {
            text += " {}";
            words.push(INSTANCE.to_owned());
        }
        let program = presets::locate(&first);
        let shell_word = program.is_none() && is_shell_word(&first);
        if program.is_none() && !shell_word {
            bail!("cannot find the program {first:?}; {}", presets::source(&first));
        }
        let arguments = (!shell_word && !has_shell_syntax(command)).then_some(words);
        Ok(Template { text, program, arguments })
    }

    pub fn program(&self) -> Option<&Path> {
        self.program.as_deref()
    }

    pub fn has_proof(&self) -> bool {
        self.text.contains(PROOF)
    }

    pub fn argv(&self, paths: &Paths) -> Vec<OsString> {
        let Some((program, arguments)) = self.program.as_ref().zip(self.arguments.as_ref()) else {
            let quote = |path: &str| shlex::try_quote(path).expect("no path holds a NUL").into();
            let mut script = fill(&self.text, paths, quote);
            // The shell must start the same `stalsat` whose version is recorded.
            if let Some((program, rest)) = self.program().zip(script.strip_prefix("stalsat ")) {
                script = format!("{} {rest}", quote(&program.to_string_lossy()));
            }
            return vec!["sh".into(), "-c".into(), script.into()];
        };
        let arguments = arguments.iter().map(|word| fill(word, paths, str::to_owned).into());
        [program.into()].into_iter().chain(arguments).collect()
    }
}

/// Fills the placeholders in one pass, so that braces in a path are not taken for another one.
fn fill(text: &str, paths: &Paths, quote: impl Fn(&str) -> String) -> String {
    let places = [(INSTANCE, &paths.instance), (RESULT, &paths.result), (PROOF, &paths.proof)];
    let (mut filled, mut rest) = (String::new(), text);
    while let Some(next) = rest.chars().next() {
        if let Some((place, path)) = places.iter().find(|(place, _)| rest.starts_with(place)) {
            filled += &quote(&path.to_string_lossy());
            rest = &rest[place.len()..];
        } else {
            filled.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    filled
}

/// Whether the shell can make sense of a first word that is no executable.
fn is_shell_word(word: &str) -> bool {
    let mut lookup = Command::new("sh");
    lookup.args(["-c", "command -v -- \"$1\"", "sh", word]);
    let built_in = !word.contains('/') && lookup.output().is_ok_and(|out| out.status.success());
    word.contains(['=', '~', '$', '(', ';']) || built_in
}

fn has_shell_syntax(command: &str) -> bool {
    let mut quote = None;
    let mut chars = command.chars();
    while let Some(c) = chars.next() {
        match (quote, c) {
            (Some(open), _) if c == open => quote = None,
            (Some('\''), _) => {}
            (_, '\\') => drop(chars.next()),
            (_, '$' | '`') | (None, '|' | '&' | ';' | '<' | '>' | '(' | '~' | '\n') => return true,
            (None, '\'' | '"') => quote = Some(c),
            _ => {}
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    fn echoed(command: &str, instance: &str) -> String {
        let paths = Paths::new(Path::new(instance), Path::new("/work dir"));
        let argv = Template::new(command).unwrap().argv(&paths);
        String::from_utf8(Command::new(&argv[0]).args(&argv[1..]).output().unwrap().stdout).unwrap()
    }

    #[test]
    fn a_path_stays_one_argument_with_and_without_a_shell() {
        let name = "/a b/it's \"$(echo x)\" {proof};.cnf";
        for command in
            ["printf [%s] {}", "printf [%s]", "printf '[%s]' {} | cat", "A=1 printf [%s]"]
        {
            assert_eq!(echoed(command, name), format!("[{name}]"), "{command}");
        }
        assert_eq!(echoed("printf %s, --to={proof} {}", "f"), "--to=/work dir/proof,f,");
    }

    #[test]
    fn quoted_operators_need_no_shell() {
        assert!(!has_shell_syntax(r#"solver 'a|b' "c;d" e\>f '$g'"#));
        assert!(has_shell_syntax("solver {} 2>&1"));
        assert!(has_shell_syntax("solver \"$HOME\""));
    }
}
