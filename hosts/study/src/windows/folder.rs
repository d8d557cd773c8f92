//! A folder of windows: `windows.csv`, and each window in three formats.

use std::io::{self, Write};
use std::path::Path;

use bittp_core::files::{Column, InputError, read_table};
use bittp_core::quadratic::Qubo;
use bittp_report::table::{Table, count, exact, text};
use bittp_report::{Document, StagedFile};

use crate::files::cannot;

pub const INDEX_FILE: &str = "windows.csv";

pub struct Window {
    /// In dimod's format.
    pub file: String,
    pub kind: String,
    pub qubo: Qubo,
    pub best_energy: f64,
    pub is_proven: bool,
}

/// The index comes last, so a folder that has one is whole.
pub fn write_folder(folder: &Path, windows: &[Window]) -> Result<(), String> {
    for Window { file, qubo, .. } in windows {
        for ending in ["bqm", "qs", "mqlib"] {
            let path = folder.join(file).with_extension(ending);
            let staged = StagedFile::new(&path, |out| match ending {
                "bqm" => qubo.write(out),
                _ => write_lines(out, qubo, if ending == "qs" { 1.0 } else { -1.0 }),
            });
            staged.and_then(StagedFile::commit).map_err(cannot("write", &path))?;
        }
    }
    let row = |Window { file, kind, qubo, best_energy, is_proven }: &Window| {
        [
            text(file),
            text(kind),
            count(qubo.variable_count()),
            exact(Some(*best_energy)),
            text(is_proven),
            count(qubo.pair_count()),
            exact(Some(qubo.offset())),
        ]
    };
    let table = Table::new(
        ["file", "kind", "variables", "best_energy", "proven", "couplings", "offset"],
        windows.iter().map(row),
    );
    Document::new(INDEX_FILE, table.csv()).save(folder)
}

/// One triangle of a symmetric matrix, counted from 1, so a coupling is halved. QOBLIB minimises it, and MQLib maximises, for which the `sign` is −1.
fn write_lines(out: &mut impl Write, qubo: &Qubo, sign: f64) -> io::Result<()> {
    let diagonal = qubo.linear().iter().enumerate().map(|(variable, &term)| (variable, variable, term));
    let mut entries: Vec<_> = diagonal
        .chain(qubo.pairs().map(|(a, b, term)| (a, b, term / 2.0)))
        .filter(|entry| entry.2 != 0.0)
        .collect();
    entries.sort_by_key(|&(a, b, _)| (a, b));
    writeln!(
        out,
        "# ObjectiveOffset {}\n{} {}",
        sign * qubo.offset() + 0.0,
        qubo.variable_count(),
        entries.len()
    )?;
    entries.into_iter().try_for_each(|(a, b, term)| writeln!(out, "{} {} {}", a + 1, b + 1, sign * term))
}

pub fn read_folder(folder: &Path) -> Result<Vec<Window>, InputError> {
    const NEEDED: [Column; 3] = [&["file"], &["kind"], &["best_energy"]];
    const FIX: &str = "write the folder with `bittp export INSTANCE --format windows`";
    let ([file, kind, best_energy], index, mut windows) = (NEEDED, folder.join(INDEX_FILE), Vec::new());
    if !index.is_file() {
        return Err(InputError::new(folder.display(), format!("is no folder with a {INDEX_FILE}"), FIX));
    }
    read_table(&index, &NEEDED, |row| {
        let [file, kind] = [file, kind].map(|column| row.text(column).unwrap_or_default().to_owned());
        let bytes = std::fs::read(folder.join(&file))
            .map_err(|error| row.error(format!("`{file}` cannot be read: {error}"), FIX))?;
        let qubo =
            Qubo::read(&bytes).map_err(|cause| InputError::new(folder.join(&file).display(), cause, FIX))?;
        let is_proven = row.text(&["proven"]).is_some_and(|word| word.eq_ignore_ascii_case("true"));
        windows.push(Window { file, kind, qubo, best_energy: row.number(best_energy)?, is_proven });
        Ok(())
    })?;
    if windows.is_empty() {
        Err(InputError::new(index.display(), "lists no windows", FIX))
    } else {
        Ok(windows)
    }
}
