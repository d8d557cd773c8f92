//! Whether the arcs leave a partial tour a way through all cities that it has not visited. A walk need not care, so no curve knows.

use super::arcs::{Arcs, members};

pub type Cities = [u64; 4];
pub const MOST_CITIES: usize = 8 * size_of::<Cities>();

pub fn toggled(mut cities: Cities, city: usize) -> Cities {
    cities[city / 64] ^= 1 << (city % 64);
    cities
}

#[inline(always)]
pub fn contains(cities: &Cities, city: usize) -> bool {
    cities[city / 64] >> (city % 64) & 1 == 1
}

#[inline(always)]
fn combined(a: Cities, b: Cities, operation: impl Fn(u64, u64) -> u64) -> Cities {
    std::array::from_fn(|word| operation(a[word], b[word]))
}

/// By leg and city: where the arcs of that leg and of later ones lead to from it, and where they come from.
pub struct Neighbours(Vec<Vec<[Cities; 2]>>);

impl Neighbours {
    pub fn new(arcs: &Arcs, city_count: usize) -> Self {
        let mut by_leg = vec![vec![[Cities::default(); 2]; city_count]; city_count + 1];
        for leg in (0..city_count).rev() {
            by_leg[leg] = by_leg[leg + 1].clone();
            for from in 0..city_count {
                for to in arcs.from(leg, from) {
                    by_leg[leg][from][0][to / 64] |= 1 << (to % 64);
                    by_leg[leg][to][1][from / 64] |= 1 << (from % 64);
                }
            }
        }
        Self(by_leg)
    }

    /// A tour that stands in `city` at `step` has yet to visit those that are `left`. It can only if each of them can be reached from
    /// that city, has a way home, and has two different neighbours, all by way of the others.
    pub fn permit(&self, step: usize, city: usize, left: Cities) -> bool {
        let neighbours = &self.0[step];
        let spreads_to_all = |first: usize, side: usize| {
            let (mut newest, mut unseen) = (toggled(Cities::default(), first), left);
            while newest != Cities::default() {
                let around = members(&newest)
                    .fold([0; 4], |all, one| combined(all, neighbours[one][side], |a, b| a | b));
                newest = combined(around, unseen, |a, b| a & b);
                unseen = combined(unseen, newest, |a, b| a & !b);
            }
            unseen == Cities::default()
        };
        let open = toggled(toggled(left, city), 0);
        let has_two_neighbours = |one: usize| {
            let [onward, back] = neighbours[one];
            members(&combined(combined(onward, back, |a, b| a | b), open, |a, b| a & b)).nth(1).is_some()
        };
        // At home, both ends of the way are one city.
        step == 0 || members(&left).all(has_two_neighbours) && spreads_to_all(city, 0) && spreads_to_all(0, 1)
    }
}
