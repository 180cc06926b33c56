//! Works through a command's files, and tells what came of each.

use std::fmt::Display;
use std::io::{self, Write};

use serde_json::json;

use super::input::{Input, Progress};
use super::{Failure, note};
use crate::import::Explanation;
use crate::import::formats::File;
use crate::service::load::{Refusal, Summary};

/// More findings than this would scroll the summary away; `check` and `--json` give them all.
const MOST_SHOWN: usize = 20;

#[derive(Clone, Copy, Default)]
pub struct Telling {
    pub json: bool,
    /// With how each column was read, and every finding.
    pub in_full: bool,
}

impl Telling {
    /// Hands each file to `handle`. One that fails does not stop the others.
    pub fn each(
        self,
        inputs: &[Input],
        mut handle: impl FnMut(&Input, File, &Progress) -> Result<Summary, Failure>,
    ) -> Result<(), Failure> {
        let mut failures = Vec::new();
        for input in inputs {
            let label = input.label();
            let progress = Progress::new(&label);
            let outcome = input.open(&progress).and_then(|file| {
                progress.step(1, "reading");
                handle(input, file, &progress)
            });
            drop(progress);
            let told = match outcome {
                Ok(summary) => self.tell(&label, &summary),
                Err(failure) => {
                    failures.push(format!("{label}: {failure}"));
                    self.tell_failure(&label, &failure)
                }
            };
            // Whoever has stopped reading still wants the other files loaded.
            told.or_else(|error| {
                if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) }
            })?;
        }
        if failures.is_empty() { Ok(()) } else { Err(failures.join("\nerror: ").into()) }
    }

    fn tell(self, label: &str, summary: &Summary) -> io::Result<()> {
        let mut out = io::stdout().lock();
        if self.json {
            let mut line = json!({"file": label});
            if let (Some(line), serde_json::Value::Object(members)) =
                (line.as_object_mut(), json!(summary))
            {
                line.extend(members);
                line.extend(
                    self.in_full.then(|| ("tables".to_owned(), json!(summary.explanations))),
                );
            }
            return writeln!(out, "{line}");
        }
        let Summary { records, collection, located, .. } = summary;
        let tally = summary
            .tally
            .iter()
            .filter(|(_, count)| **count > 0)
            .map(|(what, count)| format!("{count} {what}"));
        let findings = Some(summary.findings.len())
            .filter(|&count| count > 0 || self.in_full)
            .map(|count| format!("{count} finding{}", if count == 1 { "" } else { "s" }));
        let parts: Vec<_> = [format!("{records} {collection}"), format!("{located} located")]
            .into_iter()
            .chain(tally)
            .chain(findings)
            .collect();
        let line = format!("{label}: {}", parts.join(", "));
        if self.in_full {
            writeln!(out, "{line}")?;
            summary
                .explanations
                .iter()
                .try_for_each(|explanation| explain(explanation, &mut out))?;
        } else {
            note(line);
        }
        self.tell_some(label, ": ", &summary.notes);
        self.tell_some(label, ", ", &summary.findings);
        Ok(())
    }

    fn tell_failure(self, label: &str, failure: &Failure) -> io::Result<()> {
        let findings = match failure.downcast_ref() {
            Some(Refusal::Strict(findings)) => &findings[..],
            _ => &[],
        };
        self.tell_some(label, ", ", findings);
        if !self.json {
            return Ok(());
        }
        let line = json!({"file": label, "collection": null, "records": 0, "located": 0, "findings": findings, "error": failure.to_string()});
        writeln!(io::stdout(), "{line}")
    }

    fn tell_some(self, label: &str, joint: &str, items: &[impl Display]) {
        let shown = if self.in_full { items.len() } else { items.len().min(MOST_SHOWN) };
        items[..shown].iter().for_each(|item| note(printable(&format!("{label}{joint}{item}"))));
        if shown < items.len() {
            note(format_args!("{label}: and {} more; --json lists them all", items.len() - shown));
        }
    }
}

fn explain(explanation: &Explanation, out: &mut impl Write) -> io::Result<()> {
    let table = explanation.table.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    let header =
        explanation.header_row.map(|row| format!(", header in row {row}")).unwrap_or_default();
    writeln!(out, "  {}{}{header}", printable(&table), explanation.format)?;
    let width = explanation.columns.iter().map(|column| column.read_as.len()).max().unwrap_or(0);
    for column in &explanation.columns {
        let because = column.because.map(|why| format!("  ({why})")).unwrap_or_default();
        writeln!(out, "    {:width$}  <- {}{because}", column.read_as, printable(&column.header))?;
    }
    Ok(())
}

/// A file's text must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
