//! The ratios of profit to weight by which CoCo's two searches judge an item. In a good plan, they fall along the tour.

use bittp_core::search::LoadedTour;

use crate::fixed_tour::ratio;

#[derive(Clone, Copy)]
pub struct Rated {
    pub item: usize,
    pub ratio: f64,
}

/// All by position.
pub struct Thresholds {
    /// The city's picked item with the lowest ratio, or else an infinite ratio.
    pub lowest_picked: Vec<Rated>,
    /// The city's other item with the highest ratio, or else a ratio of 0.
    pub highest_left: Vec<Rated>,
    /// The lowest ratio picked up to here.
    pub low: Vec<f64>,
    /// The highest ratio left from here on.
    pub high: Vec<f64>,
}

const NONE_PICKED: Rated = Rated { item: 0, ratio: f64::INFINITY };
const NONE_LEFT: Rated = Rated { item: 0, ratio: 0.0 };

impl Thresholds {
    pub fn of(tour: &LoadedTour) -> Self {
        let count = tour.city_count();
        let mut thresholds = Self {
            lowest_picked: vec![NONE_PICKED; count],
            highest_left: vec![NONE_LEFT; count],
            low: vec![0.0; count],
            high: vec![0.0; count],
        };
        thresholds.refresh(tour, 0..count);
        thresholds
    }

    /// After the items at the `changed` positions have changed.
    pub fn refresh(&mut self, tour: &LoadedTour, changed: impl IntoIterator<Item = usize>) {
        let (space, items) = (tour.space(), tour.space().items());
        // Of equal ratios, the greater profit counts as the higher.
        let rising = |a: &Rated, b: &Rated| {
            a.ratio.total_cmp(&b.ratio).then(items[a.item].profit.cmp(&items[b.item].profit))
        };
        for position in changed {
            let here = space.items_in(tour.city_at(position)).iter().map(|&item| item as usize);
            let those = |is_picked: bool| {
                let chosen = here.clone().filter(move |&item| tour.packing().contains(item) == is_picked);
                chosen.map(|item| Rated { item, ratio: ratio(&items[item]) })
            };
            self.lowest_picked[position] = those(true).min_by(rising).unwrap_or(NONE_PICKED);
            self.highest_left[position] = those(false).max_by(rising).unwrap_or(NONE_LEFT);
        }
        let (mut low, mut high) = (NONE_PICKED.ratio, NONE_LEFT.ratio);
        for (position, from_the_end) in (0..self.low.len()).zip((0..self.low.len()).rev()) {
            low = low.min(self.lowest_picked[position].ratio);
            high = high.max(self.highest_left[from_the_end].ratio);
            (self.low[position], self.high[from_the_end]) = (low, high);
        }
    }
}
