//! Who is tested against whom.

use super::comparison::pairs_of;
use crate::plan::Study;

/// Contenders by their rising numbers. Controls, and those that another measure judges, are in neither list.
pub struct Lineup {
    /// The contenders among which a leader and winners are named.
    pub field: Vec<usize>,
    /// Single published values. They join the field only where it would otherwise have nothing to compare.
    pub references: Vec<usize>,
    /// The study's `against`.
    pub control: Option<usize>,
}

impl Lineup {
    pub fn of(study: &Study) -> Self {
        let mut has_seeds = vec![false; study.contenders.len()];
        study.runs.iter().for_each(|run| has_seeds[run.contender] |= run.seed.is_some());
        let members = || (0..study.rival_count()).filter(|&one| !study.contenders[one].stands_aside);
        let control = study.against.filter(|&one| !study.contenders[one].stands_aside);
        let competes = |one: &usize| has_seeds[*one] || control == Some(*one);
        let is_short = members().filter(competes).count() < 2;
        let (field, references) = members().partition(|one| is_short || competes(one));
        Self { field, references, control }
    }

    /// The pairs of each family of tests, in order: that of the field, and then one for each reference.
    pub fn families(&self) -> Vec<Vec<(usize, usize)>> {
        let within = pairs_of(&self.field)
            .filter(|&(first, second)| self.control.is_none_or(|control| [first, second].contains(&control)));
        let with = |&reference: &usize| {
            self.field.iter().map(|&one| (one.min(reference), one.max(reference))).collect()
        };
        [within.collect()].into_iter().chain(self.references.iter().map(with)).collect()
    }

    /// In the order of the study's file.
    pub fn members(&self) -> Vec<usize> {
        let mut members = [&self.field[..], &self.references].concat();
        members.sort_unstable();
        members
    }
}
