//! Cutting some legs, and choosing the order and direction of the pieces between the cuts.

use bittp_core::problem::{Qubo, QuboKind, Solution, Tour};
use bittp_core::search::LoadedTour;

use super::SubQubo;

/// The penalty as a multiple of the least that is sound.
const PENALTY_MARGIN: f64 = 1.05;

/// A piece in one direction.
struct Way {
    entry: usize,
    exit: usize,
    weight: f64,
    /// Its cost at its present load on entry, and what a unit more of that load adds.
    cost: f64,
    load_price: f64,
}

/// With k pieces, bit `2k × slot + 2 × piece + turned` puts a piece into a slot. A piece's time is exact at its present load and of first
/// order in a change of it, and a link has the speed that its slot has now.
pub(crate) struct Pieces<'a> {
    tour: &'a LoadedTour<'a>,
    time_weight: f64,
    /// Legs, in the tour's order.
    cuts: Vec<usize>,
    /// The cuts that must not be joined again.
    barred: Vec<usize>,
    ways: Vec<Way>,
}

impl<'a> Pieces<'a> {
    /// How many cuts fit into so many variables.
    pub fn most_cuts(variables: usize) -> usize {
        (variables / 2).isqrt() + 1
    }

    /// The first `barred` of the `cuts` have a penalty on being joined again, which forces a change.
    pub fn new(tour: &'a LoadedTour, time_weight: f64, mut cuts: Vec<usize>, barred: usize) -> Self {
        let (barred, thief) = (cuts[..barred.min(cuts.len())].to_vec(), tour.space().thief());
        let slowdown = thief.slowdown();
        cuts.sort_unstable();
        let way = |before: usize, last: usize, is_turned: bool| {
            let (mut time, mut drag) = (0.0, 0.0);
            let (entering, leaving) = (tour.load_at(before), tour.load_at(last));
            for leg in before + 1..last {
                let load = if is_turned { entering + leaving - tour.load_at(leg) } else { tour.load_at(leg) };
                let pace = (thief.max_speed - slowdown * load as f64).recip();
                time += tour.leg_length(leg) * pace;
                drag += tour.leg_length(leg) * pace * pace;
            }
            let (entry, exit) = if is_turned { (last, before + 1) } else { (before + 1, last) };
            let (cost, load_price) = (time_weight * time, time_weight * slowdown * drag);
            Way { entry, exit, weight: (leaving - entering) as f64, cost, load_price }
        };
        let both = |ends: &[usize]| [false, true].map(|is_turned| way(ends[0], ends[1], is_turned));
        Self { ways: cuts.windows(2).flat_map(both).collect(), tour, time_weight, cuts, barred }
    }

    /// The cost of the link into `slot`, between two positions of the present tour.
    fn link(&self, slot: usize, from: usize, to: usize) -> f64 {
        let (tour, space) = (self.tour, self.tour.space());
        self.time_weight * space.distance(tour.city_at(from), tour.city_at(to))
            / space.thief().speed(tour.load_at(self.cuts[slot]))
    }

    /// What it costs that piece `early` comes before `late`, where it now comes after.
    fn overtaking(&self, early: usize, late: usize) -> f64 {
        let (ahead, behind) = (&self.ways[early], &self.ways[late]);
        if early / 2 > late / 2 {
            behind.load_price * ahead.weight - ahead.load_price * behind.weight
        } else {
            0.0
        }
    }
}

impl SubQubo for Pieces<'_> {
    fn qubo(&self) -> Qubo {
        let (ways, count) = (&self.ways, self.ways.len() / 2);
        let (head, tail) = (self.cuts[0], self.cuts[count] + 1);
        let turning = |way: usize| ways[way].cost - ways[way & !1].cost;
        let all = || 0..ways.len();
        // Each piece's terms are raised to 0 or more, so that leaving a bit set for no reason never pays.
        let least_turning = |way: usize| turning(way | 1).min(0.0);
        let least_overtaking = |a: usize, b: usize| {
            let (late, early) = (a.min(b) & !1, a.max(b) & !1);
            [0, 1, 2, 3]
                .map(|turns| self.overtaking(early + turns / 2, late + turns % 2))
                .into_iter()
                .fold(0.0, f64::min)
        };
        let order: Vec<Vec<f64>> =
            all().map(|a| all().map(|b| self.overtaking(a, b) - least_overtaking(a, b)).collect()).collect();
        let ends = || ways.iter().map(|way| way.entry).chain([head, tail]);
        let dearest_link =
            ends().flat_map(|from| ends().map(move |to| self.link(count, from, to))).fold(0.0, f64::max);
        let dearest_place = |way: usize| {
            let worst = |other: usize| order[way][other].max(order[other][way]);
            turning(way) - least_turning(way)
                + (0..count).map(|piece| worst(2 * piece).max(worst(2 * piece + 1))).sum::<f64>()
        };
        // A piece that is left out costs two penalties, and saves at most two links and its place.
        let dearest = PENALTY_MARGIN * (dearest_link + all().map(dearest_place).fold(0.0, f64::max) / 2.0);
        let penalty = if dearest > 0.0 { dearest } else { 1.0 };
        let link = |slot: usize, from: usize, to: usize| {
            let is_barred = from.abs_diff(to) == 1 && self.barred.contains(&from.min(to));
            self.link(slot, from, to) + if is_barred { penalty } else { 0.0 }
        };

        let linear = |(slot, way): (usize, usize)| {
            let entering = if slot == 0 { link(0, head, ways[way].entry) } else { 0.0 };
            let leaving = if slot + 1 == count { link(count, ways[way].exit, tail) } else { 0.0 };
            entering + leaving + turning(way) - least_turning(way) - 2.0 * penalty
        };
        let bits: Vec<(usize, usize)> =
            (0..count).flat_map(|slot| all().map(move |way| (slot, way))).collect();
        let raised = |piece: usize| {
            least_turning(2 * piece)
                + (0..piece).map(|other| least_overtaking(2 * piece, 2 * other)).sum::<f64>()
        };
        let present: f64 =
            self.cuts.iter().enumerate().map(|(slot, &leg)| self.link(slot, leg, leg + 1)).sum();
        let offset = 2.0 * penalty * count as f64 + (0..count).map(raised).sum::<f64>() - present;
        Qubo::from_fn(offset, bits.iter().copied().map(linear).collect(), |a, b| {
            let ((slot, way), (later, other)) = (bits[a], bits[b]);
            match (slot == later, way / 2 == other / 2) {
                (true, true) => 4.0 * penalty,
                (true, false) | (false, true) => 2.0 * penalty,
                _ if slot + 1 == later => order[way][other] + link(later, ways[way].exit, ways[other].entry),
                _ => order[way][other],
            }
        })
        .of_kind(QuboKind::Pieces, (0..count).map(|piece| 2 * count * piece + 2 * piece))
    }

    /// Each slot keeps its first new piece, and the other pieces fill the empty slots in their present order.
    fn read(&self, bits: &[bool]) -> (Solution, bool) {
        let (count, present) = (self.ways.len() / 2, self.tour.order());
        let mut is_placed = vec![false; count];
        let take = |slot: &[bool]| {
            let way = (0..2 * count).find(|&way| slot[way] && !is_placed[way / 2])?;
            is_placed[way / 2] = true;
            Some(way)
        };
        let slots: Vec<Option<usize>> = bits.chunks(2 * count).map(take).collect();
        let is_intact = !slots.contains(&None) && bits.iter().filter(|&&bit| bit).count() == count;
        let mut spare = (0..count).filter(|&piece| !is_placed[piece]).map(|piece| 2 * piece);
        let mut cities = present[..=self.cuts[0]].to_vec();
        for Way { entry, exit, .. } in
            slots.into_iter().filter_map(|way| way.or_else(|| spare.next())).map(|way| &self.ways[way])
        {
            match entry <= exit {
                true => cities.extend(&present[*entry..=*exit]),
                false => cities.extend(present[*exit..=*entry].iter().rev()),
            }
        }
        cities.extend(&present[self.cuts[count] + 1..]);
        (Solution { tour: Tour::from_cycle(&cities), packing: self.tour.packing().clone() }, is_intact)
    }
}
