//! From the bytes of a file, however it was saved, to its lines.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::files::InputError;

const MOST_BYTES: u64 = 1 << 30;
/// Room for a packing of the most items in any form.
const LONGEST_LINE_BYTES: usize = 256 << 20;
const GZIP: &[u8] = b"\x1f\x8b";
const OTHER_ARCHIVES: [&[u8]; 5] =
    [b"PK\x03\x04", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"];
const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];

type Bytes<'a> = Box<dyn Read + 'a>;

/// Reads any text file that the program takes, with `\n` for every line end.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    Text::open(path)?.rest()
}

/// Holds one line at a time, so that a file can be refused at its first mistake, whatever its size.
pub struct Text<'a> {
    source_name: String,
    reader: BufReader<Bytes<'a>>,
    bytes_left: u64,
    line: String,
    number: usize,
    /// The byte that ended the line, if one did.
    line_end: Option<u8>,
    has_warned: bool,
    /// Whether the line was only peeked at, and so is the next one too.
    is_held: bool,
}

/// A line without the blanks around it.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub source_name: &'a str,
    pub number: usize,
    pub text: &'a str,
    /// Whether the file ends here without a line end, as one does that was cut off.
    pub is_open: bool,
}

impl<'a> Text<'a> {
    pub fn open(path: &Path) -> Result<Self, InputError> {
        Self::open_within(path, MOST_BYTES)
    }

    /// For what the program may itself have written, at any size. A packed file still has the limit.
    pub fn open_any_size(path: &Path) -> Result<Self, InputError> {
        Self::open_within(path, u64::MAX)
    }

    pub fn new(source_name: &str, bytes: impl Read + 'a) -> Result<Self, InputError> {
        Self::decode(source_name.to_owned(), Box::new(bytes), MOST_BYTES)
    }

    fn open_within(path: &Path, most_bytes: u64) -> Result<Self, InputError> {
        let source_name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&source_name, &error))?;
        super::reads::note(path);
        if file.metadata().is_ok_and(|metadata| metadata.len() > most_bytes) {
            return Err(too_large(&source_name));
        }
        Self::decode(source_name, Box::new(file), most_bytes)
    }

    fn decode(source_name: String, bytes: Bytes<'a>, mut bytes_left: u64) -> Result<Self, InputError> {
        let unreadable = |error| unreadable(&source_name, &error);
        let (mut start, mut bytes) = peek(bytes).map_err(unreadable)?;
        if start.starts_with(GZIP) {
            (start, bytes) = peek(Box::new(flate2::read::MultiGzDecoder::new(bytes))).map_err(unreadable)?;
            bytes_left = bytes_left.min(MOST_BYTES);
        }
        if OTHER_ARCHIVES.iter().any(|magic| start.starts_with(magic)) {
            let fix = "unpack it, or save it as text; of packed files only gzip is read";
            return Err(InputError::new(source_name, "is an archive or a spreadsheet", fix));
        }
        let wide = match start[..] {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        };
        if wide.is_some() {
            bytes = Box::new(DecodeReaderBytesBuilder::new().encoding(wide).build(bytes));
        }
        let reader = BufReader::with_capacity(1 << 16, bytes);
        Ok(Self {
            source_name,
            reader,
            bytes_left,
            line: String::new(),
            number: 0,
            line_end: None,
            has_warned: false,
            is_held: false,
        })
    }

    pub fn source_name(&self) -> &str {
        &self.source_name
    }

    /// The next line that is neither blank nor a comment. A spreadsheet's row of empty cells is blank.
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, InputError> {
        self.next_where(|text| comment_in(text).is_none())
    }

    pub fn next_line_or_comment(&mut self) -> Result<Option<Line<'_>>, InputError> {
        self.next_where(|_| true)
    }

    /// What [`Self::next_line`] will give.
    pub fn peek_line(&mut self) -> Result<Option<Line<'_>>, InputError> {
        self.is_held = self.next_line()?.is_some();
        Ok(self.is_held.then(|| self.current()))
    }

    /// The next row of a table, and its text with the blanks around it. A cell in quotes may go on over several lines.
    pub fn next_record(&mut self) -> Result<Option<(Line<'_>, &str)>, InputError> {
        let Some(number) = self.next_line()?.map(|line| line.number) else { return Ok(None) };
        let leaves_a_quote_open = |line: &str| line.matches('"').count() % 2 == 1;
        if leaves_a_quote_open(&self.line) {
            let mut record = std::mem::take(&mut self.line);
            while !leaves_a_quote_open(&self.line) {
                if !self.advance()? {
                    let fix = "close it, or fetch the file again if it was cut off";
                    return Err(
                        InputError::new(&self.source_name, "a quote is never closed", fix).at_line(number)
                    );
                }
                record.extend([" ", &self.line]);
            }
            self.line = record;
        }
        Ok(Some((Line { number, ..self.current() }, &self.line)))
    }

    /// All that is left, with an empty line for each that has been read.
    pub fn rest(&mut self) -> Result<String, InputError> {
        let mut whole = "\n".repeat(self.number - usize::from(self.is_held));
        while self.advance()? {
            whole.extend([&self.line, "\n"]);
        }
        Ok(whole)
    }

    fn next_where(&mut self, is_wanted: impl Fn(&str) -> bool) -> Result<Option<Line<'_>>, InputError> {
        while self.advance()? {
            let is_blank = || self.line.chars().all(|letter| letter.is_whitespace() || ",;".contains(letter));
            if is_wanted(&self.line) && !is_blank() {
                return Ok(Some(self.current()));
            }
        }
        Ok(None)
    }

    fn current(&self) -> Line<'_> {
        let is_open = self.line_end.is_none() && !self.line.ends_with(char::is_whitespace);
        Line { source_name: &self.source_name, number: self.number, text: self.line.trim(), is_open }
    }

    /// Moves to the next line, if there is one.
    fn advance(&mut self) -> Result<bool, InputError> {
        if std::mem::take(&mut self.is_held) {
            return Ok(true);
        }
        let mut bytes = std::mem::take(&mut self.line).into_bytes();
        bytes.clear();
        self.number += 1;
        self.read_line(&mut bytes)?;
        if bytes.is_empty() && self.line_end.is_none() {
            return Ok(false);
        }
        // DOS ends a file with this byte, and files that were joined have a byte-order mark in the middle.
        bytes.pop_if(|last| *last == 0x1a);
        if bytes.starts_with("\u{feff}".as_bytes()) {
            bytes.drain(.."\u{feff}".len());
        }
        self.line = String::from_utf8(bytes).unwrap_or_else(|error| self.decode_code_page(error.as_bytes()));
        Ok(true)
    }

    fn read_line(&mut self, line: &mut Vec<u8>) -> Result<(), InputError> {
        let mut follows_return = self.line_end.take() == Some(b'\r');
        while self.line_end.is_none() {
            let chunk = match self.reader.fill_buf() {
                Ok([]) => break,
                Ok(chunk) => chunk,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(unreadable(&self.source_name, &error)),
            };
            let start = usize::from(std::mem::take(&mut follows_return) && chunk[0] == b'\n');
            let end =
                memchr::memchr3(b'\n', b'\r', 0, &chunk[start..]).map_or(chunk.len(), |end| start + end);
            self.line_end = chunk.get(end).copied();
            let used = end + usize::from(self.line_end.is_some());
            self.bytes_left =
                self.bytes_left.checked_sub(used as u64).ok_or_else(|| too_large(&self.source_name))?;
            let refuse =
                |cause, fix| Err(InputError::new(&self.source_name, cause, fix).at_line(self.number));
            if self.line_end == Some(0) {
                return refuse("holds a zero byte, so it is not text", "unpack it, or save it as UTF-8 text");
            } else if line.len() + end > LONGEST_LINE_BYTES {
                return refuse("the line is longer than 256 MiB", "check that it is the right file");
            }
            line.extend_from_slice(&chunk[start..end]);
            self.reader.consume(used);
        }
        Ok(())
    }

    /// Nothing in a file says which code page it has. Numbers and keys are the same in all of them, but names are not.
    fn decode_code_page(&mut self, bytes: &[u8]) -> String {
        let line = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
        if comment_in(&line).is_none() && !std::mem::replace(&mut self.has_warned, true) {
            log::warn!(
                "{}:{}: is not UTF-8, so it is read as Windows-1252; save it as UTF-8 if names look wrong",
                self.source_name,
                self.number
            );
        }
        line
    }
}

impl Line<'_> {
    pub fn error(&self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        InputError::new(self.source_name, cause, fix).at_line(self.number)
    }

    /// For a line that holds too little.
    pub fn incomplete(&self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        let or_fetch = if self.is_open { ", or fetch the file again if it was cut off" } else { "" };
        self.error(cause, fix.into() + or_fetch)
    }

    /// For a last line that could be whole, but probably is not.
    pub fn looks_cut_off(&self, evidence: &str) -> InputError {
        let fix = "fetch the file again, or if it is whole, end its last line with a line break";
        self.error(format!("the file looks cut off in its last number: {evidence}"), fix)
    }
}

/// The text of a line that is a comment. A row that starts with a spreadsheet's error must not pass for one.
pub fn comment_in(line: &str) -> Option<&str> {
    let text = ["#", "%", "//"].into_iter().find_map(|mark| line.trim_start().strip_prefix(mark))?;
    (!SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error))).then_some(text)
}

/// The first bytes, and a reader that still has them.
fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    bytes.by_ref().take(8).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

fn unreadable(source_name: &str, error: &io::Error) -> InputError {
    match error.kind() {
        io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
            InputError::new(source_name, format!("is cut off or damaged: {error}"), "fetch the file again")
        }
        _ => InputError::new(
            source_name,
            format!("cannot be read: {error}"),
            "check the path and its permissions",
        ),
    }
}

fn too_large(source_name: &str) -> InputError {
    InputError::new(
        source_name,
        "holds more than 1 GiB of text",
        "check that it is the right file, or make it smaller",
    )
}
