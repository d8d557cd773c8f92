//! A folder of windows: `windows.csv`, and each window in three formats.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use bittp_core::problem::Qubo;
use bittp_files::{Column, InputError, STAGED_PREFIX, Temporary, cannot, read_table};
use bittp_quadratic::{read_bqm, resolution, write_bqm};
use bittp_report::table::{Cell, Table, count, exact, text};
use tempfile::TempDir;

pub const INDEX_FILE: &str = "windows.csv";
const ENDINGS: [&str; 3] = ["bqm", "qs", "mqlib"];
const FIX: &str = "write the folder with `bittp export INSTANCE --format windows`";

/// Its QUBO stays in its file, since those of a folder together can outgrow the memory.
pub struct Window {
    /// In dimod's format.
    pub file: String,
    pub kind: String,
    pub best_energy: f64,
    pub is_proven: bool,
    pub(super) path: PathBuf,
    pub variables: usize,
    pub(super) resolution: f64,
    /// The mean energy of random bits.
    pub(super) mean_energy: f64,
}

impl Window {
    fn new(folder: &Path, file: String, kind: String, qubo: &Qubo, least: (f64, bool)) -> Self {
        let (path, variables, (best_energy, is_proven)) = (folder.join(&file), qubo.variable_count(), least);
        let coupled: f64 = qubo.pairs().map(|(.., term)| term).sum();
        let mean_energy = qubo.offset() + qubo.linear().iter().sum::<f64>() / 2.0 + coupled / 4.0;
        Self {
            file,
            kind,
            best_energy,
            is_proven,
            path,
            variables,
            resolution: resolution(qubo),
            mean_energy,
        }
    }
}

/// Collects the files in a hidden folder within the one to write, so that an export that fails or is interrupted leaves nothing.
pub struct FolderWriter<'a> {
    folder: &'a Path,
    hidden: TempDir,
    _listed: Temporary,
    /// By number, with their rows of the index.
    windows: BTreeMap<usize, (Window, [Cell; 7])>,
}

impl<'a> FolderWriter<'a> {
    pub fn new(folder: &'a Path) -> Result<Self, String> {
        let make = || TempDir::with_prefix_in(STAGED_PREFIX, folder);
        let (hidden, _listed) = Temporary::list(make, TempDir::path).map_err(cannot("write to", folder))?;
        Ok(Self { folder, hidden, _listed, windows: BTreeMap::new() })
    }

    pub fn add(
        &mut self,
        number: usize,
        kind: &str,
        qubo: &Qubo,
        (best_energy, is_proven): (f64, bool),
    ) -> Result<(), String> {
        for ending in ENDINGS {
            self.stage(&format!("{number:05}-{kind}.{ending}"), |out| match ending {
                "bqm" => write_bqm(qubo, out),
                _ => write_lines(out, qubo, if ending == "qs" { 1.0 } else { -1.0 }),
            })?;
        }
        let file = format!("{number:05}-{kind}.bqm");
        let row = [
            text(&file),
            text(kind),
            count(qubo.variable_count()),
            exact(Some(best_energy)),
            text(is_proven),
            count(qubo.pair_count()),
            exact(Some(qubo.offset())),
        ];
        let window = Window::new(self.folder, file, kind.to_owned(), qubo, (best_energy, is_proven));
        self.windows.insert(number, (window, row));
        Ok(())
    }

    /// The index comes last, so a folder that has one is whole.
    pub fn finish(mut self) -> Result<Vec<Window>, String> {
        let (windows, rows): (Vec<_>, Vec<_>) = std::mem::take(&mut self.windows).into_values().unzip();
        let index =
            Table::new(["file", "kind", "variables", "best_energy", "proven", "couplings", "offset"], rows);
        self.stage(INDEX_FILE, |out| out.write_all(index.csv().as_bytes()))?;
        let files =
            windows.iter().flat_map(|one| ENDINGS.map(|ending| Path::new(&one.file).with_extension(ending)));
        for name in files.chain([INDEX_FILE.into()]) {
            // Making the file first fails if someone has put one there meanwhile, which renaming would replace.
            let path = self.folder.join(&name);
            let moved = File::create_new(&path)
                .map(drop)
                .and_then(|()| std::fs::rename(self.hidden.path().join(name), &path));
            moved.map_err(cannot("write", &path))?;
        }
        Ok(windows)
    }

    fn stage(
        &self,
        name: &str,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), String> {
        let write = |mut out: BufWriter<File>| content(&mut out).and_then(|()| out.flush());
        let file = File::create_new(self.hidden.path().join(name));
        file.map(BufWriter::new).and_then(write).map_err(cannot("write", &self.folder.join(name)))
    }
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

pub fn read_qubo(path: &Path) -> Result<Qubo, InputError> {
    let wrong = |cause: String| InputError::new(path.display(), cause, FIX);
    let bytes = std::fs::read(path).map_err(|error| wrong(format!("cannot be read: {error}")))?;
    read_bqm(&bytes).map_err(|cause| wrong(cause.into()))
}

pub fn read_folder(folder: &Path) -> Result<Vec<Window>, InputError> {
    const NEEDED: [Column; 3] = [&["file"], &["kind"], &["best_energy"]];
    let ([file, kind, best_energy], index, mut windows) = (NEEDED, folder.join(INDEX_FILE), Vec::new());
    if !index.is_file() {
        return Err(InputError::new(folder.display(), format!("is no folder with a {INDEX_FILE}"), FIX));
    }
    read_table(&index, &NEEDED, |row| {
        let [file, kind] = [file, kind].map(|column| row.text(column).unwrap_or_default().to_owned());
        let path = folder.join(&file);
        // A pipe or a device would never end.
        if !path.is_file() {
            return Err(row.error(format!("`{file}` is no file"), FIX));
        }
        let qubo = read_qubo(&path)?;
        let is_proven = row.text(&["proven"]).is_some_and(|word| word.eq_ignore_ascii_case("true"));
        windows.push(Window::new(folder, file, kind, &qubo, (row.number(best_energy)?, is_proven)));
        Ok(())
    })?;
    if windows.is_empty() {
        Err(InputError::new(index.display(), "lists no windows", FIX))
    } else {
        Ok(windows)
    }
}

#[test]
fn a_file_that_appears_meanwhile_is_not_replaced() {
    for name in ["00001-items.qs", INDEX_FILE] {
        let folder = TempDir::new().unwrap();
        let mut writer = FolderWriter::new(folder.path()).unwrap();
        writer.add(1, "items", &Qubo::new(0.0, vec![1.0], []), (0.0, true)).unwrap();
        std::fs::write(folder.path().join(name), "mine").unwrap();
        assert!(writer.finish().is_err_and(|error| error.contains(name)));
        assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), "mine");
    }
}
