//! The pieces of dimod's file formats, version 2.0. Numbers are little-endian, and each piece is padded to 64 bytes.

use std::io::{self, Write};

use super::rows::Rows;

const ALIGNMENT: u64 = 64;
/// Terms are gathered into writes of about this size.
const BATCH_BYTES: usize = 1 << 18;

fn padding(length: u64) -> u64 {
    length.next_multiple_of(ALIGNMENT) - length
}

fn pad(out: &mut impl Write, count: u64) -> io::Result<()> {
    out.write_all(&[b' '; ALIGNMENT as usize][..count as usize])
}

/// `json` must have its keys sorted and be spaced as Python spaces it, for the bytes to equal dimod's own.
pub(super) fn write_header(out: &mut impl Write, magic: &str, json: &str) -> io::Result<()> {
    let spaces = padding((magic.len() + 6 + json.len() + 1) as u64);
    let length = json.len() as u32 + 1 + spaces as u32;
    out.write_all(&[magic.as_bytes(), &[2, 0], &length.to_le_bytes(), json.as_bytes(), b"\n"].concat())?;
    pad(out, spaces)
}

pub(super) fn write_section(out: &mut impl Write, tag: &str, payload: &[u8]) -> io::Result<()> {
    let spaces = padding(8 + payload.len() as u64);
    out.write_all(
        &[tag.as_bytes(), &(payload.len() as u32 + spaces as u32).to_le_bytes(), payload].concat(),
    )?;
    pad(out, spaces)
}

/// Receives quadratic terms as positions in an expression's list of variables: the larger first, and in rising order.
/// dimod reads an unsorted list without complaint, and then gives wrong energies.
pub(super) type TermSink<'a> = dyn FnMut(usize, usize, f64) -> io::Result<()> + 'a;

/// Writes the objective or a constraint's left side: `linear` lists all its variables, and `pairs` makes `pair_count` terms.
pub(super) fn write_expression(
    out: &mut impl Write,
    view: &str,
    linear: &[(usize, f64)],
    pair_count: u64,
    pairs: impl FnOnce(&mut TermSink) -> io::Result<()>,
) -> io::Result<()> {
    let shape = format!("[{}, {pair_count}]", linear.len());
    write_header(
        out,
        "DIMODEXPR",
        &format!(r#"{{"dtype": "float64", "itype": "int32", "shape": {shape}, "type": "{view}"}}"#),
    )?;
    write_section(
        out,
        "INDX",
        &linear.iter().flat_map(|term| (term.0 as i32).to_le_bytes()).collect::<Vec<_>>(),
    )?;
    write_section(out, "OFFS", &0f64.to_le_bytes())?;
    write_section(out, "LINB", &linear.iter().flat_map(|term| term.1.to_le_bytes()).collect::<Vec<_>>())?;

    let spaces = padding(12 + 16 * pair_count);
    let mut batch = [b"QUAD".as_slice(), &(16 * pair_count + spaces).to_le_bytes()].concat();
    pairs(&mut |larger, smaller, bias| {
        let record = larger as u128 | (smaller as u128) << 32 | u128::from(bias.to_bits()) << 64;
        batch.extend_from_slice(&record.to_le_bytes());
        if batch.len() >= BATCH_BYTES {
            out.write_all(&batch)?;
            batch.clear();
        }
        Ok(())
    })?;
    out.write_all(&batch)?;
    pad(out, spaces)
}

pub(super) fn write_bqm(mut out: impl Write, model: &impl Rows) -> io::Result<()> {
    let (count, mut row) = (model.variable_count(), Vec::new());
    let (mut bytes, mut listed) = (model.offset().to_le_bytes().to_vec(), 0);
    for variable in 0..count {
        bytes.extend(
            i32::try_from(listed)
                .map_err(|_| io::Error::other("the model has too many terms for the format"))?
                .to_le_bytes(),
        );
        bytes.extend(model.linear(variable).to_le_bytes());
        row.clear();
        model.couplings(variable, &mut row);
        listed += row.len();
    }
    let json = format!(
        r#"{{"dtype": "float64", "itype": "int32", "ntype": "int32", "shape": [{count}, {}], "type": "BinaryQuadraticModel", "variables": false, "vartype": "BINARY"}}"#,
        listed / 2
    );
    write_header(&mut out, "DIMODBQM", &json)?;
    for variable in 0..count {
        row.clear();
        model.couplings(variable, &mut row);
        for (other, coupling) in &row {
            bytes.extend_from_slice(&other.to_le_bytes());
            // Adding zero turns −0 into 0, as dimod does.
            bytes.extend_from_slice(&(coupling + 0.0).to_le_bytes());
        }
        if bytes.len() >= BATCH_BYTES {
            out.write_all(&bytes)?;
            bytes.clear();
        }
    }
    out.write_all(&bytes)
}
