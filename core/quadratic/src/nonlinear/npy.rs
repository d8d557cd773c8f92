//! NumPy's file format, version 1.0, for arrays of `f64` in row order.

use std::io::{self, Write};

const MAGIC: &[u8] = b"\x93NUMPY";
const ALIGNMENT: usize = 64;
/// What a header takes.
pub const HEADER_BYTES: u64 = 128;

pub fn write(out: impl Write, shape: &[usize], cell: &dyn Fn(usize) -> f64) -> io::Result<()> {
    let sides = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let comma = if shape.len() == 1 { "," } else { "" };
    let text = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({sides}{comma}), }}");
    let before = MAGIC.len() + 4;
    let length = (before + text.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let text = format!("{text:width$}\n", width = length - 1);
    let mut out = io::BufWriter::new(out);
    out.write_all(&[MAGIC, &[1, 0], &(length as u16).to_le_bytes(), text.as_bytes()].concat())?;
    (0..shape.iter().product()).try_for_each(|index| out.write_all(&cell(index).to_le_bytes()))?;
    out.into_inner().map(drop).map_err(io::Error::from)
}

/// The cells, if `file` is such an array of `shape`.
pub fn read(file: &[u8], shape: &[usize]) -> Option<Vec<f64>> {
    let (length, rest) = file.strip_prefix(MAGIC)?.strip_prefix(&[1, 0])?.split_first_chunk()?;
    let (header, data) = rest.split_at_checked(u16::from_le_bytes(*length).into())?;
    let header = str::from_utf8(header).ok()?.replace(' ', "");
    let sides = header.split_once("'shape':(")?.1.split_once(')')?.0.split_terminator(',');
    let bytes = shape.iter().try_fold(8usize, |bytes, &side| bytes.checked_mul(side))?;
    let fits = header.contains("'descr':'<f8'")
        && header.contains("'fortran_order':False")
        && sides.eq(shape.iter().map(usize::to_string))
        && data.len() == bytes;
    fits.then(|| data.as_chunks().0.iter().map(|&cell| f64::from_le_bytes(cell)).collect())
}
