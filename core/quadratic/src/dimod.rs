//! The pieces of dimod's file formats, version 2.0. Numbers are little-endian, and each piece is padded to 64 bytes.

use std::io::{self, Write};

use bittp_core::problem::Qubo;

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
    let length = payload.len() as u32 + spaces as u32;
    out.write_all(&[tag.as_bytes(), &length.to_le_bytes(), payload].concat())?;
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
    let json = format!(r#"{{"dtype": "float64", "itype": "int32", "shape": {shape}, "type": "{view}"}}"#);
    write_header(out, "DIMODEXPR", &json)?;
    write_section(
        out,
        "INDX",
        &Vec::from_iter(linear.iter().flat_map(|term| (term.0 as i32).to_le_bytes())),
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

pub(super) fn write_rows(mut out: &mut dyn Write, model: &impl Rows) -> io::Result<()> {
    let (count, mut row) = (model.variable_count(), Vec::new());
    let (mut bytes, mut listed) = (model.offset().to_le_bytes().to_vec(), 0);
    for variable in 0..count {
        let too_many = |_| io::Error::other("the model has too many terms for the format");
        bytes.extend(i32::try_from(listed).map_err(too_many)?.to_le_bytes());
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

/// Writes dimod's file format for binary quadratic models.
pub fn write_bqm(qubo: &Qubo, out: &mut dyn Write) -> io::Result<()> {
    write_rows(out, qubo)
}

/// Reads that format. The error reads on from the file's name.
pub fn read_bqm(bytes: &[u8]) -> Result<Qubo, &'static str> {
    const DAMAGED: &str = "is cut short or damaged";
    let rest = bytes.strip_prefix(b"DIMODBQM\x02\x00").ok_or("is not in version 2 of dimod's BQM format")?;
    let (length, rest) = rest.split_first_chunk().ok_or(DAMAGED)?;
    let (header, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize).ok_or(DAMAGED)?;
    let header: serde_json::Value = serde_json::from_slice(header).or(Err(DAMAGED))?;
    let expected = [("vartype", "BINARY"), ("dtype", "float64"), ("itype", "int32"), ("ntype", "int32")];
    if expected.iter().any(|(key, value)| header[key] != *value) {
        return Err("holds spins, or numbers of another width than dimod's usual");
    }
    let [variables, pairs] = [0, 1].map(|axis| header["shape"][axis].as_u64().unwrap_or(u64::MAX) as usize);
    let (offset, rest) = rest.split_first_chunk().ok_or(DAMAGED)?;
    // First each variable with where its row starts, and then the rows, each entry with the other variable.
    let entry = |&[a, b, c, d, ref value @ ..]: &[u8; 12]| {
        (u32::from_le_bytes([a, b, c, d]) as usize, f64::from_le_bytes(*value))
    };
    let entries: Vec<(usize, f64)> = rest.as_chunks().0.iter().map(entry).collect();
    let (linear, rest) = entries.split_at_checked(variables).ok_or(DAMAGED)?;
    let (rows, offset) = (rest.get(..pairs.saturating_mul(2)).ok_or(DAMAGED)?, f64::from_le_bytes(*offset));
    if !offset.is_finite()
        || linear.iter().chain(rows).any(|term| !term.1.is_finite())
        || rows.iter().any(|term| term.0 >= variables)
    {
        return Err(DAMAGED);
    }
    let mut couplings = Vec::new();
    for (variable, &(start, _)) in linear.iter().enumerate() {
        let row =
            rows.get(start..linear.get(variable + 1).map_or(rows.len(), |next| next.0)).ok_or(DAMAGED)?;
        couplings.extend(
            row.iter().filter(|term| term.0 > variable).map(|&(other, value)| (variable, other, value)),
        );
    }
    Ok(Qubo::new(offset, linear.iter().map(|term| term.1).collect(), couplings))
}
