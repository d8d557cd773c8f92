//! Proving the least energy of a small QUBO, by branch and bound.

use bittp_core::problem::Qubo;

/// Energies that differ by no more than this share of the largest term count as equal.
const ROUNDING: f64 = 1e-9;

/// By how much two energies may differ and still count as equal.
pub fn resolution(qubo: &Qubo) -> f64 {
    ROUNDING * qubo.largest_term().max(qubo.offset().abs())
}

/// The least energy that a search of up to `most_nodes` finds, given one that is `known`, and whether no state is lower by more than
/// the [`resolution`].
pub fn least_energy(qubo: &Qubo, known: f64, most_nodes: u64) -> (f64, bool) {
    let reach = |variable: usize| {
        let later = || qubo.row(variable).iter().filter(|term| term.0 as usize > variable).map(|term| term.1);
        [later().map(|term| term.min(0.0)).sum(), later().map(|term| term.max(0.0)).sum()]
    };
    let reach = (0..qubo.variable_count()).map(reach).collect();
    let mut search =
        Search { qubo, reach, resolution: resolution(qubo), least: known, nodes_left: most_nodes };
    search.branch(0, qubo.offset(), qubo.linear());
    (search.least, search.nodes_left > 0)
}

struct Search<'a> {
    qubo: &'a Qubo,
    /// For each variable, the least and the most that its couplings to later ones can add up to.
    reach: Vec<[f64; 2]>,
    resolution: f64,
    least: f64,
    nodes_left: u64,
}

impl Search<'_> {
    /// The variables before `next` are fixed, and come to `energy`. `fields` are what setting each of the others alone would add.
    fn branch(&mut self, next: usize, energy: f64, fields: &[f64]) {
        self.least = self.least.min(energy);
        self.nodes_left = self.nodes_left.saturating_sub(1);
        let most_gain: f64 =
            fields.iter().zip(&self.reach[next..]).map(|(field, [least, _])| (field + least).min(0.0)).sum();
        let Some((&field, later)) = fields.split_first() else { return };
        if self.nodes_left == 0 || energy + most_gain >= self.least - self.resolution {
            return;
        }
        // A value is left out where the other is no worse, whatever the later bits are.
        let [least, most] = self.reach[next].map(|couplings| field + couplings);
        if least < 0.0 {
            let mut changed = later.to_vec();
            for &(other, coupling) in self.qubo.row(next).iter().filter(|term| term.0 as usize > next) {
                changed[other as usize - next - 1] += coupling;
            }
            self.branch(next + 1, energy + field, &changed);
        }
        if least >= 0.0 || most > 0.0 {
            self.branch(next + 1, energy, later);
        }
    }
}
