//! A bit for each of many moves of the tour, and for each of some items.

use bittp_core::problem::{Qubo, QuboKind, Solution, Subproblem, Tour};
use bittp_core::search::{LoadedTour, Move};

use super::SubQubo;
use super::items::{Flip, Flips};

/// A conflict's penalty as a multiple of the least that is sound.
const PENALTY_MARGIN: f64 = 1.25;

/// A move that reorders positions `first..=last`, and what it alone would cost.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub change: Move,
    pub first: usize,
    pub last: usize,
    pub cost: f64,
}

impl Candidate {
    /// Moves that have no leg in common leave each other's loads alone, so their costs add up exactly.
    fn conflicts_with(&self, other: &Self) -> bool {
        self.first <= other.last + 1 && other.first <= self.last + 1
    }
}

/// The first bits make moves, and the others flip items. A move is coupled to an item by how much it changes the price of carrying it.
pub(crate) struct Changes<'a> {
    tour: &'a LoadedTour<'a>,
    moves: Vec<Candidate>,
    items: Flips,
    /// By move, then by item.
    interplay: Vec<Vec<f64>>,
}

impl<'a> Changes<'a> {
    pub fn new(
        tour: &'a LoadedTour,
        subproblem: &Subproblem,
        moves: Vec<Candidate>,
        items: &[usize],
    ) -> Self {
        let (items, mut prices) = (Flips::new(tour, subproblem, items), Vec::new());
        let interplay = |candidate: &Candidate| {
            if subproblem.frozen.is_some() || items.flips.iter().all(|flip| flip.position > candidate.last) {
                return vec![0.0; items.flips.len()];
            }
            load_prices_after(tour, candidate, &mut prices);
            let rise = |position: usize| match position.max(candidate.first - 1) {
                position if position > candidate.last => 0.0,
                position => prices[position + 1 - candidate.first] - tour.load_price_at(position),
            };
            let term = |flip: &Flip| subproblem.time_weight * flip.weight * rise(flip.position);
            items.flips.iter().map(term).collect()
        };
        Self { interplay: moves.iter().map(interplay).collect(), tour, moves, items }
    }

    pub fn is_empty(&self) -> bool {
        self.moves.is_empty() && self.items.flips.is_empty()
    }
}

/// The load price that the cities now at `first − 1..=last` would have.
fn load_prices_after(tour: &LoadedTour, candidate: &Candidate, prices: &mut Vec<f64>) {
    let (&Candidate { change, first, last, .. }, space) = (candidate, tour.space());
    let (max_speed, slowdown) = (space.thief().max_speed, space.thief().slowdown());
    let (mut price, mut load, mut next) = (tour.load_price_at(last + 1), tour.load_at(last), last + 1);
    prices.clear();
    prices.resize(last + 2 - first, 0.0);
    for position in change.new_order().rev().chain([first - 1]) {
        let length = space.distance(tour.city_at(position), tour.city_at(next));
        price += slowdown * length / (max_speed - slowdown * load as f64).powi(2);
        prices[position + 1 - first] = price;
        (load, next) = (load - tour.weight_at(position), position);
    }
}

impl SubQubo for Changes<'_> {
    fn qubo(&self) -> Qubo {
        let count = self.moves.len();
        // Of two moves in conflict, leaving out the one that can gain less must always pay.
        let most_gain = |(candidate, row): (&Candidate, &Vec<f64>)| {
            (-candidate.cost - row.iter().map(|term| term.min(0.0)).sum::<f64>()).max(0.0)
        };
        let gains: Vec<f64> = self.moves.iter().zip(&self.interplay).map(most_gain).collect();
        // The floor keeps a conflict dear under a QPU's noise.
        let usual = self.moves.iter().map(|candidate| candidate.cost.abs()).sum::<f64>() / count as f64;
        let floor = if usual > 0.0 { usual } else { 1.0 };
        let linear =
            self.moves.iter().map(|candidate| candidate.cost).chain(self.items.linear.iter().copied());
        Qubo::from_fn(0.0, linear.collect(), |a, b| match (a.checked_sub(count), b.checked_sub(count)) {
            (Some(a), Some(b)) => self.items.coupling(a, b),
            (None, Some(item)) => self.interplay[a][item],
            _ if self.moves[a].conflicts_with(&self.moves[b]) => {
                floor + PENALTY_MARGIN * gains[a].min(gains[b])
            }
            _ => 0.0,
        })
        .of_kind(if self.moves.is_empty() { QuboKind::Items } else { QuboKind::Moves }, [])
    }

    /// Moves in conflict are all left out.
    fn read(&self, bits: &[bool]) -> (Solution, bool) {
        let (mut cities, mut packing) = (self.tour.order().to_vec(), self.tour.packing().clone());
        let mut is_intact = self.items.make(&bits[self.moves.len()..], &mut packing);
        let chosen: Vec<&Candidate> =
            self.moves.iter().zip(bits).filter(|pair| *pair.1).map(|pair| pair.0).collect();
        for candidate in &chosen {
            // It is in conflict with itself.
            if chosen.iter().filter(|other| other.conflicts_with(candidate)).count() > 1 {
                is_intact = false;
                continue;
            }
            let places = cities[candidate.first..].iter_mut().zip(candidate.change.new_order());
            places.for_each(|(city, position)| *city = self.tour.order()[position]);
        }
        (Solution { tour: Tour::from_cycle(&cities), packing }, is_intact)
    }
}
