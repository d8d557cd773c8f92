//! From the bytes of a file, however it was saved, to its lines.

use std::fs::File;
use std::io::ErrorKind::{Interrupted, InvalidData, InvalidInput, UnexpectedEof};
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::packed::{Unpacked, ZSTD, as_stored};
use crate::prelude::*;

const MOST_BYTES: u64 = 1 << 30;
/// Room for a packing of the most items in any form.
const LONGEST_LINE_BYTES: usize = 256 << 20;
const GZIP: &[u8] = b"\x1f\x8b";
/// What is often saved in the place of a text file: how it starts, the cause and the fix.
const OTHER_FILES: [(&[&[u8]], &str, &str); 3] = [
    (
        &[b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"BZh91AY", b"\xfd7zXZ", b"7z\xbc\xaf"],
        "is an archive or a spreadsheet",
        "unpack it, or save it as text; of packed files only gzip and Zstandard are read",
    ),
    (
        &[b"<!doctype html", b"<html", b"<head", b"<!--", b"404: Not Found"],
        "is a web page",
        "download the file itself, which GitHub calls the raw file",
    ),
    (
        &[b"version https://git-lfs"],
        "is only Git LFS's pointer to a file",
        "get the file with `git lfs pull`",
    ),
];
/// What a byte that is not UTF-8 is read as.
const STRAY: char = char::REPLACEMENT_CHARACTER;
const SAVE_AS_UTF8: &str = "save the file as UTF-8";
const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];

type Bytes<'a> = Box<dyn Read + 'a>;

/// Reads a file of settings, with `\n` for every line end. Only its comments may hold bytes that are not UTF-8.
pub fn read_text(path: &Path) -> Result<String> {
    let (whole, source_name) = (read_text_as_it_is(path)?, &path.display().to_string());
    for (text, number) in whole.lines().zip(1..).filter(|(text, _)| text.contains(STRAY)) {
        let mut open_quote = None;
        let starts_a_comment = |letter| {
            match open_quote {
                None if "\"'".contains(letter) => open_quote = Some(letter),
                Some(quote) if quote == letter => open_quote = None,
                _ => {}
            }
            open_quote.is_none() && "#;".contains(letter)
        };
        // The message quotes nothing, since the line may hold a token.
        if text.split(starts_a_comment).next().is_some_and(|used| used.contains(STRAY)) {
            return Err(Line::at(source_name, number).error("this line is not UTF-8", SAVE_AS_UTF8));
        }
    }
    Ok(whole)
}

/// Reads any text, with U+FFFD for bytes that are not UTF-8.
pub fn read_text_as_it_is(path: &Path) -> Result<String> {
    Text::open(path)?.rest()
}

/// Holds one line at a time, so that a file can be refused at its first mistake, whatever its size.
pub struct Text<'a> {
    source_name: String,
    reader: BufReader<Bytes<'a>>,
    most_bytes: u64,
    longest_line_bytes: usize,
    bytes_read: u64,
    line: String,
    number: usize,
    /// The byte that ended the line, if one did.
    line_end: Option<u8>,
    /// Whether the line was only peeked at, and so is the next one too.
    repeats_line: bool,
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
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_within(path, [MOST_BYTES; 2])
    }

    /// For what the program may itself have written, at any size. A packed file still has the limit, or `most_unpacked`
    /// if that is more.
    pub fn open_any_size(path: &Path, most_unpacked: u64) -> Result<Self> {
        Self::open_within(path, [u64::MAX, most_unpacked.next_multiple_of(MOST_BYTES)])
    }

    pub fn new(source_name: &str, bytes: impl Read + 'a) -> Result<Self> {
        Self::decode(source_name.to_owned(), Box::new(bytes), [MOST_BYTES; 2])
    }

    /// The `limits` are on the text of a plain file and of a packed one.
    fn open_within(path: &Path, limits: [u64; 2]) -> Result<Self> {
        let path = &as_stored(path);
        let source_name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&source_name, &error))?;
        super::reads::note(path);
        if file.metadata().is_ok_and(|metadata| metadata.len() > limits[0]) {
            return Err(too_large(&source_name, limits[0]));
        }
        Self::decode(source_name, Box::new(file), limits)
    }

    fn decode(
        source_name: String,
        bytes: Bytes<'a>,
        [mut most_bytes, most_unpacked]: [u64; 2],
    ) -> Result<Self> {
        let unreadable = |error| unreadable(&source_name, &error);
        let (mut start, mut bytes) = peek(bytes).map_err(unreadable)?;
        if start.starts_with(GZIP) {
            (start, bytes) = peek(Box::new(flate2::read::MultiGzDecoder::new(bytes))).map_err(unreadable)?;
            most_bytes = most_unpacked;
        } else if start.starts_with(ZSTD) {
            (start, bytes) = zstd::Decoder::new(bytes)
                .and_then(|text| peek(Box::new(Unpacked(text))))
                .map_err(unreadable)?;
            most_bytes = most_unpacked;
        }
        let start = start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&start).trim_ascii_start();
        let starts_with =
            |mark: &&[u8]| start.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark));
        if let Some(&(_, cause, fix)) = OTHER_FILES.iter().find(|(marks, ..)| marks.iter().any(starts_with)) {
            return Err(InputError::new(source_name, cause, fix));
        }
        let utf8: Bytes = Box::new(DecodeReaderBytesBuilder::new().utf8_passthru(true).build(bytes));
        let reader = BufReader::with_capacity(1 << 16, utf8);
        Ok(Self {
            source_name,
            reader,
            most_bytes,
            longest_line_bytes: LONGEST_LINE_BYTES,
            bytes_read: 0,
            line: String::new(),
            number: 0,
            line_end: None,
            repeats_line: false,
        })
    }

    pub fn source_name(&self) -> &str {
        &self.source_name
    }

    /// The next line that is neither blank nor a comment. A spreadsheet's row of empty cells is blank.
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>> {
        self.next_where(|text| comment_in(text).is_none())
    }

    /// The next line that is not blank, and its text with the blanks around it.
    pub fn next_untrimmed(&mut self) -> Result<Option<(Line<'_>, &str)>> {
        let is_there = self.next_where(|_| true)?.is_some();
        Ok(is_there.then(|| (self.current(), self.line.as_str())))
    }

    /// Makes the line that was just read the next one too.
    pub fn hold(&mut self) {
        self.repeats_line = true;
    }

    /// What [`Self::next_line`] will give.
    pub fn peek_line(&mut self) -> Result<Option<Line<'_>>> {
        self.repeats_line = self.next_line()?.is_some();
        Ok(self.repeats_line.then(|| self.current()))
    }

    /// All that is left, with an empty line for each that has been read.
    pub fn rest(&mut self) -> Result<String> {
        let mut whole = "\n".repeat(self.number - usize::from(self.repeats_line));
        while self.advance()? {
            whole.extend([&self.line, "\n"]);
        }
        Ok(whole)
    }

    fn next_where(&mut self, is_wanted: impl Fn(&str) -> bool) -> Result<Option<Line<'_>>> {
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
    fn advance(&mut self) -> Result<bool> {
        if std::mem::take(&mut self.repeats_line) {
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
        self.line =
            String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into());
        Ok(true)
    }

    fn read_line(&mut self, line: &mut Vec<u8>) -> Result<()> {
        let mut follows_return = self.line_end.take() == Some(b'\r');
        while self.line_end.is_none() {
            let chunk = match self.reader.fill_buf() {
                Ok([]) => break,
                Ok(chunk) => chunk,
                Err(error) if error.kind() == Interrupted => continue,
                Err(error) => return Err(unreadable(&self.source_name, &error)),
            };
            let start = usize::from(std::mem::take(&mut follows_return) && chunk[0] == b'\n');
            let end =
                memchr::memchr3(b'\n', b'\r', 0, &chunk[start..]).map_or(chunk.len(), |end| start + end);
            self.line_end = chunk.get(end).copied();
            let used = end + usize::from(self.line_end.is_some());
            self.bytes_read += used as u64;
            if self.bytes_read > self.most_bytes {
                return Err(too_large(&self.source_name, self.most_bytes));
            }
            let refuse =
                |cause, fix| Err(InputError::new(&self.source_name, cause, fix).at_line(self.number));
            if self.line_end == Some(0) {
                return refuse(
                    "holds a zero byte, so it is not UTF-8 text",
                    "unpack it, or save it as UTF-8",
                );
            } else if line.len() + end > self.longest_line_bytes {
                return refuse("the line is longer than 256 MiB", "check that it is the right file");
            }
            line.extend_from_slice(&chunk[start..end]);
            self.reader.consume(used);
        }
        Ok(())
    }
}

impl<'a> Line<'a> {
    /// Only its place, for errors.
    pub fn at(source_name: &'a str, number: usize) -> Self {
        Self { source_name, number, text: "", is_open: false }
    }

    /// Where it quotes a stray byte, that is what to mend first.
    pub fn error(&self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        let (cause, fix) = (cause.into(), fix.into());
        let fix = if cause.contains(STRAY) || fix.contains(STRAY) { SAVE_AS_UTF8.into() } else { fix };
        InputError::new(self.source_name, cause, fix).at_line(self.number)
    }

    /// For a name or a path that is used.
    pub fn refuse_stray_bytes(&self, name: &str) -> Result<()> {
        match name.contains(STRAY) {
            true => Err(self.error(format!("`{}` is not UTF-8", excerpt(name)), SAVE_AS_UTF8)),
            false => Ok(()),
        }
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

pub fn has_a_digit(text: &str) -> bool {
    text.contains(|letter: char| letter.is_ascii_digit())
}

/// The text of a line that is a comment. A row that starts with a spreadsheet's error must not pass for one.
pub fn comment_in(line: &str) -> Option<&str> {
    let text = ["#", "%", "//", "```"].into_iter().find_map(|mark| line.trim_start().strip_prefix(mark))?;
    (!SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error))).then_some(text)
}

/// The first bytes, and a reader that still has them.
fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut start = Vec::new();
    bytes.by_ref().take(256).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

fn unreadable(source_name: &str, error: &io::Error) -> InputError {
    let (cause, fix) = match error.kind() {
        UnexpectedEof | InvalidInput | InvalidData => ("is cut off or damaged", "fetch the file again"),
        _ => ("cannot be read", "check the path and its permissions"),
    };
    InputError::new(source_name, format!("{cause}: {error}"), fix)
}

fn too_large(source_name: &str, most_bytes: u64) -> InputError {
    let cause = format!("holds more than {} GiB of text", most_bytes >> 30);
    InputError::new(source_name, cause, "check that it is the right file, or make it smaller")
}

#[test]
fn text_past_a_limit_is_refused_packed_or_not() {
    let fault = |bytes: Bytes, limits, longest_line_bytes| {
        let text = Text::decode("file".into(), bytes, limits).unwrap();
        Text { longest_line_bytes, ..text }.rest().err().map(|error| error.to_string()).unwrap_or_default()
    };
    let lines = || io::repeat(b'\n').take(1000);
    let packed = || Box::new(flate2::read::GzEncoder::new(lines(), flate2::Compression::fast()));
    assert_eq!(fault(packed(), [0, 1000], 9) + &fault(Box::new(lines()), [1000, 0], 9), "");
    assert!(fault(packed(), [1000, 999], 9).starts_with("file: holds more than"));
    assert!(fault(Box::new(lines()), [999, 1000], 9).starts_with("file: holds more than"));
    let endless = Box::new(b"\n".chain(io::repeat(b'a')));
    assert!(fault(endless, [u64::MAX; 2], 9).starts_with("file:2: the line is longer than"));
}
