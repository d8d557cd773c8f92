//! A quadratic function of bits.

/// What a QUBO's bits stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum QuboKind {
    /// Moves of the tour, and flips of some items.
    Moves,
    /// Flips of items alone.
    Items,
    /// The order and direction of the pieces of a tour that is cut.
    Pieces,
    /// A whole subproblem.
    Whole,
}

impl QuboKind {
    /// As Python, the plugin protocol and `windows.csv` spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Moves => "moves",
            Self::Items => "items",
            Self::Pieces => "pieces",
            Self::Whole => "whole",
        }
    }
}

/// Minimise offset + Σ linear(i) × bit(i) + Σ coupling(i, j) × bit(i) × bit(j), over pairs i < j.
#[derive(Clone, Debug, PartialEq)]
pub struct Qubo {
    offset: f64,
    linear: Vec<f64>,
    rows: Vec<Vec<(u32, f64)>>,
    kind: Option<QuboKind>,
    /// The variables that are set in the present solution.
    present: Vec<usize>,
}

impl Qubo {
    /// Terms for the same pair add up, and a variable paired with itself is a linear term. Panics if a pair names a
    /// variable that `linear` lacks.
    pub fn new(
        offset: f64,
        mut linear: Vec<f64>,
        pairs: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Self {
        let mut rows = vec![Vec::new(); linear.len()];
        for (a, b, coupling) in pairs {
            if a == b {
                linear[a] += coupling;
            } else {
                rows[a].push((b as u32, coupling));
                rows[b].push((a as u32, coupling));
            }
        }
        for row in &mut rows {
            row.sort_by_key(|term: &(u32, f64)| term.0);
            *row = row
                .chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, same.iter().map(|term| term.1).sum()))
                .collect();
        }
        Self::from_rows(offset, linear, rows)
    }

    /// `coupling` is asked for each pair, the lower variable first. A pair with 0 is not coupled.
    pub fn from_fn(offset: f64, linear: Vec<f64>, coupling: impl Fn(usize, usize) -> f64) -> Self {
        let mut rows: Vec<Vec<(u32, f64)>> =
            linear.iter().map(|_| Vec::with_capacity(linear.len())).collect();
        for b in 0..linear.len() {
            let (earlier, row) = rows[..=b].split_at_mut(b);
            for (a, other) in earlier.iter_mut().enumerate() {
                let value = coupling(a, b);
                if value != 0.0 {
                    other.push((b as u32, value));
                    row[0].push((a as u32, value));
                }
            }
        }
        Self::from_rows(offset, linear, rows)
    }

    /// Each of `rows` must be as [`Self::row`] gives it.
    #[doc(hidden)]
    pub fn from_rows(offset: f64, linear: Vec<f64>, rows: Vec<Vec<(u32, f64)>>) -> Self {
        Self { offset, linear, rows, kind: None, present: Vec::new() }
    }

    /// Sets its kind, and the variables that are set in the present solution.
    pub fn of_kind(self, kind: QuboKind, present: impl IntoIterator<Item = usize>) -> Self {
        Self { kind: Some(kind), present: present.into_iter().collect(), ..self }
    }

    /// Takes the kind and the present state of `original`, which has the same variables.
    pub fn in_place_of(self, original: &Self) -> Self {
        Self { kind: original.kind, present: original.present.clone(), ..self }
    }

    /// None for one that no search has made, or that joins windows of several kinds.
    pub fn kind(&self) -> Option<QuboKind> {
        self.kind
    }

    /// The bits of the solution that it was built around. They are all zeros, except in a QUBO of pieces or of a whole subproblem.
    pub fn present_state(&self) -> Vec<bool> {
        let mut bits = vec![false; self.linear.len()];
        self.present.iter().for_each(|&variable| bits[variable] = true);
        bits
    }

    /// The size of its largest term, the constant aside.
    pub fn largest_term(&self) -> f64 {
        self.linear.iter().copied().chain(self.pairs().map(|pair| pair.2)).map(f64::abs).fold(0.0, f64::max)
    }

    /// One QUBO with the variables of each of `parts` in turn. Each is scaled to a largest term of 1, so that none drowns another.
    pub(crate) fn side_by_side(parts: &[Self]) -> Self {
        let (mut linear, mut pairs, mut present) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            let (first, unit) =
                (linear.len(), Some(part.largest_term()).filter(|&largest| largest > 0.0).unwrap_or(1.0));
            linear.extend(part.linear.iter().map(|term| term / unit));
            pairs.extend(part.pairs().map(|(a, b, term)| (first + a, first + b, term / unit)));
            present.extend(part.present.iter().map(|variable| first + variable));
        }
        let kind = parts
            .first()
            .and_then(Self::kind)
            .filter(|&kind| parts.iter().all(|part| part.kind == Some(kind)));
        Self { kind, present, ..Self::new(0.0, linear, pairs) }
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.linear.len()
    }

    /// The number of coupled pairs.
    pub fn pair_count(&self) -> usize {
        self.rows.iter().map(Vec::len).sum::<usize>() / 2
    }

    /// The constant.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Each variable's linear term.
    pub fn linear(&self) -> &[f64] {
        &self.linear
    }

    /// The variables coupled to `variable`, in rising order, with the couplings. Each pair is in both its rows.
    #[inline(always)]
    pub fn row(&self, variable: usize) -> &[(u32, f64)] {
        &self.rows[variable]
    }

    /// Each coupled pair once, the lower variable first, with its coupling.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let rows = self.rows.iter().enumerate();
        let terms = rows.flat_map(|(a, row)| row.iter().map(move |&(b, coupling)| (a, b as usize, coupling)));
        terms.filter(|(a, b, _)| a < b)
    }

    /// The value at `bits`, which has one per variable.
    pub fn energy(&self, bits: &[bool]) -> f64 {
        let with_earlier = |variable: usize| {
            let earlier = self.rows[variable].iter().take_while(|term| (term.0 as usize) < variable);
            self.linear[variable]
                + earlier.filter(|term| bits[term.0 as usize]).map(|term| term.1).sum::<f64>()
        };
        self.offset + (0..self.linear.len()).filter(|&variable| bits[variable]).map(with_earlier).sum::<f64>()
    }
}
