//! The problem by its definition and by brute force, with none of the search code.

use bittp_core::prelude::*;

/// The load on leaving each position.
fn loads(instance: &Instance, solution: &Solution) -> Vec<u64> {
    let picked =
        || instance.items().iter().enumerate().filter(|(index, _)| solution.packing.contains(*index));
    let cities = solution.tour.cities();
    let load = |position| {
        picked()
            .filter(|(_, item)| cities[..=position].contains(&(item.city as u32)))
            .map(|(_, item)| item.weight)
            .sum()
    };
    (0..cities.len()).map(load).collect()
}

/// The subproblem's objective value, or `None` if a constraint is broken.
pub fn value(instance: &Instance, subproblem: &Subproblem, solution: &Solution) -> Option<f64> {
    let (thief, cities, loads) = (instance.thief(), solution.tour.cities(), loads(instance, solution));
    let mut time = 0.0;
    for (position, &load) in loads.iter().enumerate() {
        let true_speed = thief.max_speed
            - (thief.max_speed - thief.min_speed) * load as f64 / thief.capacity.max(1) as f64;
        let frozen =
            subproblem.frozen.as_ref().map(|frozen| (frozen.speeds()[position], frozen.ceilings()[position]));
        let (speed, ceiling) = frozen.unwrap_or((true_speed, thief.capacity));
        if load > ceiling {
            return None;
        }
        time += instance.distance(cities[position] as usize, cities[(position + 1) % cities.len()] as usize)
            / speed;
    }
    let profit: u64 = solution.packing.picked().map(|item| instance.items()[item].profit).sum();
    let in_band = subproblem.band.is_none_or(|band| (band.min..=band.max).contains(&profit));
    let (time_weight, profit_weight) = (subproblem.time_weight, subproblem.profit_weight);
    let cost = subproblem.reference.map_or(time_weight * time - profit_weight * profit as f64, |point| {
        let (late, poor) =
            (time_weight * (time - point.time), profit_weight * (point.profit - profit as f64));
        late.max(poor) + 1e-6 * (late + poor)
    });
    // These sums differ from the program's in their last digits.
    (in_band && subproblem.time_cap.is_none_or(|cap| time <= cap * (1.0 + 1e-13))).then_some(cost)
}

pub fn all_tours(cities: usize) -> Vec<Tour> {
    let grow = |orders: Vec<Vec<u32>>, city: u32| {
        let inserted =
            |order: Vec<u32>| (1..=order.len()).map(move |at| [&order[..at], &[city], &order[at..]].concat());
        orders.into_iter().flat_map(inserted).collect()
    };
    (1..cities as u32).fold(vec![vec![0]], grow).iter().map(|order| Tour::new(order).unwrap()).collect()
}

pub fn all_packings(items: usize) -> impl Iterator<Item = Packing> {
    (0..1u32 << items).map(move |bits| (0..items).map(|item| bits >> item & 1 == 1).collect())
}

pub fn all_solutions(instance: &Instance) -> impl Iterator<Item = Solution> {
    let with_packings = |tour: Tour| {
        all_packings(instance.items().len()).map(move |packing| Solution { tour: tour.clone(), packing })
    };
    all_tours(instance.city_count()).into_iter().flat_map(with_packings)
}

pub fn optimum(instance: &Instance, subproblem: &Subproblem) -> Option<f64> {
    all_solutions(instance).filter_map(|solution| value(instance, subproblem, &solution)).reduce(f64::min)
}

/// The distinct points that no other is as good as, by rising time.
pub fn non_dominated(points: &[Objectives]) -> Vec<Objectives> {
    let beaten = |point: &Objectives| {
        points.iter().any(|other| other != point && other.time <= point.time && other.profit >= point.profit)
    };
    let mut front: Vec<Objectives> = points.iter().copied().filter(|point| !beaten(point)).collect();
    front.sort_by_key(|point| point.profit);
    front.dedup();
    front
}

/// Algorithm 3 of the paper, line by line.
pub fn lea(instance: &Instance, band: ProfitBand, start: &Solution) -> Solution {
    let items_in = |&city: &u32| {
        (0..instance.items().len()).filter(move |&item| instance.items()[item].city == city as usize)
    };
    let flattened: Vec<usize> = start.tour.cities().iter().flat_map(items_in).collect();
    let time = |solution: &Solution| {
        let point = instance.evaluate(solution.clone()).ok()?.objectives();
        band.contains(point.profit).then_some(point.time)
    };
    let mut current = start.clone();
    for p in 0..flattened.len() {
        for q in p + 1..flattened.len() {
            if current.packing.contains(flattened[p]) && !current.packing.contains(flattened[q]) {
                let mut swapped = current.clone();
                swapped.packing.set(flattened[p], false);
                swapped.packing.set(flattened[q], true);
                if time(&swapped).is_some_and(|new| new < time(&current).unwrap()) {
                    current = swapped;
                }
            }
        }
    }
    for item in flattened {
        let mut lighter = current.clone();
        lighter.packing.set(item, false);
        if time(&lighter).is_some() {
            current = lighter;
        }
    }
    current
}
