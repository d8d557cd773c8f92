//! Labels that are single partial solutions, as in the search on the table over all sets.

use bittp_core::problem::{ProfitBand, Tour};

use super::nodes::{Choice, Labelling, Labels, MeetTour, bytes};
use crate::labels::{Label, Trail, decide, drop_dominated};
use crate::pass::{Halt, Pass};
use crate::walks::grid::Mover;

/// An operation on a label is as much work as one on so many points.
const WORK_PER_LABEL: usize = 10;

impl Labelling<'_> {
    /// Only its dominance counts.
    fn pass(&self) -> Pass {
        Pass {
            band: ProfitBand::ANY,
            floor: f64::NEG_INFINITY,
            dominance: self.dominance,
            most_bytes: usize::MAX,
        }
    }

    fn hope<T: Copy + Into<f64>>(&self, label: &Label, rest: &[T]) -> f64 {
        self.walks.setting.weights.value(label.point) + self.grid.read(rest, self.grid.room - label.load)
    }
}

impl Labels for Vec<Label> {
    fn is_empty(&self) -> bool {
        self[..].is_empty()
    }

    fn work(&self) -> usize {
        WORK_PER_LABEL * (self.len() + 3)
    }

    fn bytes(&mut self) -> usize {
        self.shrink_to_fit();
        size_of_val(&self[..])
    }

    fn merge(&mut self, other: &mut Self, labelling: &Labelling) {
        self.append(other);
        drop_dominated(self, &labelling.walks.setting, &labelling.pass());
    }

    fn decide(&mut self, choice: &Choice, floor: f64, labelling: &Labelling, _: &mut Mover) {
        let has_hope = |label: &Label| labelling.hope(label, &choice.after) >= floor;
        decide(self, (0, choice.item), &labelling.walks.setting, &labelling.pass(), has_hope);
    }

    fn drive(&self, (from, to): (usize, usize), rest: &[f32], floor: f64, labelling: &Labelling) -> Self {
        let setting = &labelling.walks.setting;
        let (length, labels) =
            (setting.instance.distance(from, to), if rest.is_empty() { &[][..] } else { self });
        // At true speeds the number of the leg does not count.
        let driven = labels.iter().filter_map(|label| label.driven(setting, 0, length));
        driven.filter(|label| labelling.hope(label, rest) >= floor).collect()
    }
}

pub(super) fn list_tours(labelling: &Labelling, floor: f64, meet: MeetTour) -> Result<(), Halt> {
    let (mut trail, mut left) = (Trail::default(), Vec::new());
    let mut arriving = vec![labelling.first_node(vec![Label::START])];
    for step in 0..labelling.walks.states.len() {
        let before = trail.bytes();
        arriving.iter_mut().try_for_each(|node| trail.end_stage(node.city, &mut node.labels))?;
        labelling.allowance.spend(0, trail.bytes() - before)?;
        labelling.allowance.give_back(bytes(&mut left));
        [left, arriving] = labelling.step(step, arriving, floor)?;
    }
    let (home, floor) = (vec![0.0; labelling.grid.len()], floor - labelling.certificate.rounding);
    let mut ends: Vec<Label> =
        left.iter().flat_map(|node| node.labels.drive((node.city, 0), &home, floor, labelling)).collect();
    // At home the load no longer counts.
    ends.iter_mut().for_each(|label| label.load = 0);
    drop_dominated(&mut ends, &labelling.walks.setting, &labelling.pass());
    let path = |label: &Label| trail.back_from(label).map(|(city, _)| city as u32).collect();
    let mut paths: Vec<Vec<u32>> = ends.iter().map(path).collect();
    paths.sort_unstable();
    paths.dedup();
    for mut cities in paths {
        cities.reverse();
        meet(&Tour::from_cycle(&cities))?;
    }
    Ok(())
}
