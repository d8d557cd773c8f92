//! An expression graph in dwave-optimization's file format, version 1.0.

use std::io::{self, Write};

use serde_json::json;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::npy;
use crate::{ModelSize, SeekingWriter};

const ALIGNMENT: usize = 64;
/// About what the archive takes for a member beside its content.
const MEMBER_OVERHEAD: u64 = 125;
/// And for the header and the members that describe the whole graph.
const GRAPH_OVERHEAD: u64 = 1700;

pub type Id = usize;

pub enum Content<'a> {
    Bytes(Vec<u8>),
    /// Its shape, and each cell by its index. It is never held in memory.
    Array(Vec<usize>, Box<dyn Fn(usize) -> f64 + 'a>),
}

impl<'a> Content<'a> {
    pub fn text(text: impl ToString) -> Self {
        Self::Bytes(text.to_string().into_bytes())
    }

    pub fn array(shape: &[usize], cell: impl Fn(usize) -> f64 + 'a) -> Self {
        Self::Array(shape.to_vec(), Box::new(cell))
    }

    pub fn scalar(value: f64) -> Self {
        Self::array(&[], move |_| value)
    }

    fn bytes(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::Array(shape, _) => npy::HEADER_BYTES + 8 * shape.iter().product::<usize>() as u64,
        }
    }
}

struct Node<'a> {
    kind: &'static str,
    operands: Vec<Id>,
    elements: usize,
    members: Vec<(&'static str, Content<'a>)>,
}

/// Decisions must be added first, and operands before what uses them.
#[derive(Default)]
pub struct Graph<'a> {
    nodes: Vec<Node<'a>>,
    pub objective: Id,
    pub constraints: Vec<Id>,
    pub state_count: usize,
}

impl<'a> Graph<'a> {
    pub fn node(&mut self, kind: &'static str, operands: &[Id], elements: usize) -> Id {
        self.nodes.push(Node { kind, operands: operands.to_vec(), elements, members: Vec::new() });
        self.nodes.len() - 1
    }

    /// Stores a file with `node`, and gives that node back.
    pub fn attach(&mut self, node: Id, name: &'static str, content: Content<'a>) -> Id {
        self.nodes[node].members.push((name, content));
        node
    }

    pub fn constant(&mut self, shape: &[usize], cell: impl Fn(usize) -> f64 + 'a) -> Id {
        let node = self.node("Constant", &[], shape.iter().product());
        self.attach(node, "array.npy", Content::array(shape, cell))
    }

    pub fn scalar(&mut self, value: f64) -> Id {
        self.constant(&[], move |_| value)
    }

    /// An operation on each element. A scalar operand goes with every element of the other.
    pub fn each(&mut self, kind: &'static str, operands: &[Id]) -> Id {
        let sizes = operands.iter().map(|&operand| self.nodes[operand].elements);
        let elements = sizes.into_iter().find(|&size| size != 1).unwrap_or(1);
        self.node(kind, operands, elements)
    }

    pub fn sum(&mut self, array: Id) -> Id {
        let node = self.node("Sum", &[array], 1);
        self.summing(node, "[]")
    }

    pub fn row_sums(&mut self, array: Id, rows: usize, columns: usize) -> Id {
        let table = self.node("Reshape", &[array], rows * columns);
        self.attach(table, "shape.json", Content::text(json!([rows, columns])));
        let node = self.node("PartialSum", &[table], rows);
        self.summing(node, "[1]")
    }

    fn summing(&mut self, node: Id, axes: &str) -> Id {
        self.attach(node, "axes.json", Content::text(axes));
        self.attach(node, "initial.npy", Content::scalar(0.0))
    }

    pub fn running_sums(&mut self, array: Id) -> Id {
        // The bounds are not valid JSON, but are what the format has.
        const INPUT: &str = r#"{"shape":[],"min":-Infinity,"max":Infinity,"integral":false}"#;
        let (mut step, mut file) = (Graph::default(), io::Cursor::new(Vec::new()));
        let inputs = [(); 2].map(|()| {
            let input = step.node("Input", &[], 1);
            step.attach(input, "properties.json", Content::text(INPUT))
        });
        step.objective = step.each("Add", &inputs);
        step.write(&mut file).expect("memory can be written to");
        let node = self.each("AccumulateZip", &[array]);
        self.attach(node, "initial.json", Content::text(r#"{"type":"double","value":0.0}"#));
        self.attach(node, "expression.nl", Content::Bytes(file.into_inner()))
    }

    pub fn join(&mut self, first: Id, second: Id) -> Id {
        let elements = self.nodes[first].elements + self.nodes[second].elements;
        let node = self.node("Concatenate", &[first, second], elements);
        self.attach(node, "axis.json", Content::text(0))
    }

    /// The elements of `array` at `indices`, which has a list for each of its axes.
    pub fn look_up(&mut self, array: Id, indices: &[Id]) -> Id {
        let node =
            self.node("AdvancedIndexing", &[&[array], indices].concat(), self.nodes[indices[0]].elements);
        self.attach(node, "indices.json", Content::text(json!(indices)))
    }

    pub fn require_at_most(&mut self, lesser: Id, greater: Id) {
        let holds = self.each("LessEqual", &[lesser, greater]);
        self.constraints.push(holds);
    }

    pub fn size(&self) -> ModelSize {
        let decisions = self.nodes.iter().filter(|node| node.kind.ends_with("Variable"));
        let members = self.nodes.iter().flat_map(|node| &node.members);
        ModelSize {
            variables: decisions.map(|node| node.elements as u64).sum(),
            constraints: self.constraints.len() as u64,
            terms: self.nodes.len() as u64,
            quadratic_variables: 0,
            state_bytes: self.nodes.iter().map(|node| 8 * node.elements as u64).sum(),
            bytes: GRAPH_OVERHEAD
                + members.map(|(_, content)| MEMBER_OVERHEAD + content.bytes()).sum::<u64>(),
        }
    }

    pub fn write(&self, out: &mut dyn SeekingWriter) -> io::Result<()> {
        let size = self.size();
        let info = json!({
            "decision_state_size": 8 * size.variables,
            "num_nodes": size.terms,
            "num_states": self.state_count,
            "state_size": size.state_bytes,
        })
        .to_string();
        let length = (10 + info.len()).next_multiple_of(ALIGNMENT) - 10;
        out.write_all(b"DWNL\x01\x00")?;
        out.write_all(&(length as u32).to_le_bytes())?;
        write!(out, "{info:length$}")?;

        let adjacency = |(id, node): (Id, &Node)| {
            node.operands.iter().fold(id.to_string(), |line, operand| format!("{line} {operand}")) + "\n"
        };
        let general = [
            ("info.json", info),
            ("version.txt", "1.0".into()),
            ("nodetypes.txt", self.nodes.iter().map(|node| format!("{}\n", node.kind)).collect()),
            ("adj.adjlist", self.nodes.iter().enumerate().map(adjacency).collect()),
            ("objective.json", self.objective.to_string()),
            ("constraints.json", json!(self.constraints).to_string()),
        ];
        let mut archive = ZipWriter::new(out);
        let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        for (name, text) in general {
            archive.start_file(name, stored)?;
            archive.write_all(text.as_bytes())?;
        }
        for (id, node) in self.nodes.iter().enumerate() {
            for (name, content) in &node.members {
                let is_large = content.bytes() >= u32::MAX.into();
                archive.start_file(format!("nodes/{id}/{name}"), stored.large_file(is_large))?;
                match content {
                    Content::Bytes(bytes) => archive.write_all(bytes)?,
                    Content::Array(shape, cell) => npy::write(&mut archive, shape, cell)?,
                }
            }
        }
        archive.finish()?.flush()
    }
}
