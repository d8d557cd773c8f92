//! Who leads and how surely, in words.

use super::ranking::Record;
use super::{Analysis, CaseResult, Comparison, Finding};
use crate::statistics::{SIGNIFICANCE, Shift};

const MOST_NAMED: usize = 3;

impl Analysis<'_> {
    /// A headline, and the sentences that back it.
    pub(crate) fn answer(&self) -> (String, Vec<String>) {
        let ranking = &self.ranking;
        let placed: Vec<usize> =
            ranking.order.iter().copied().filter(|&one| ranking.places[one].is_some()).collect();
        match (ranking.leader, &placed[..]) {
            (_, []) => (format!("There are no {}s to compare.", self.study.measure.name()), Vec::new()),
            (_, &[only]) if ranking.order.len() == 1 => {
                (format!("{} is the only contender.", self.name(only)), Vec::new())
            }
            (_, &[only]) => (format!("Only {} has results.", self.name(only)), Vec::new()),
            (Some(leader), _) => (self.headline_for(leader), self.grounds_for(leader)),
            (None, _) => self.without_a_leader(&placed),
        }
    }

    fn headline_for(&self, leader: usize) -> String {
        let (name, has, all) = (self.name(leader), self.instances_of(leader), self.instance_count());
        let finding = |other| self.deciding(leader, other).map(|comparison| comparison.finding);
        let doubt = self.ranking.opponents(leader).find(|&other| finding(other) != Some(Finding::Better));
        let draws = if all == 1 { "seeds" } else { "instances" };
        match doubt.map(|other| (self.name(other), finding(other))) {
            _ if has < all => format!("{name} leads, but has results on only {has} of the {all} instances."),
            None if all == 1 => format!("{name} wins."),
            _ if self.instances_won_by(leader) == all => format!("{name} wins on every instance."),
            None => format!("{name} wins across the {all} instances."),
            Some((_, None)) => format!("{name} leads."),
            Some((_, Some(Finding::TooFew))) if self.ranking.opponents(leader).count() == 1 || all == 1 => {
                format!("{name} leads, but there are too few {draws} to tell.")
            }
            Some((other, Some(Finding::TooFew))) => {
                format!("{name} leads, but too few instances tell it from {other}.")
            }
            Some((other, _)) => format!("{name} leads, but there is no significant difference from {other}."),
        }
    }

    fn grounds_for(&self, leader: usize) -> Vec<String> {
        let (name, has) = (self.name(leader), self.instances_of(leader));
        let mut sentences: Vec<String> = self
            .ranking
            .opponents(leader)
            .take(MOST_NAMED)
            .map(|other| self.describe_pair(leader, other))
            .collect();
        let across =
            || self.ranking.opponents(leader).filter_map(|other| self.ranking.tests.get(leader, other));
        if let Some(short) = across().find(|one| one.finding == Finding::TooFew && self.instance_count() > 1)
        {
            sentences.push(format!(
                "No test of a pair across {} can go below p = {}; with {} instances, each pair could pass.",
                counted(self.ranking.record(leader, short.second).shared(), "instance"),
                probability(short.test.least_p),
                self.ranking.tests.enough_instances()
            ));
        }
        let instances_where = |finding| {
            let finds = move |case: &CaseResult, other| {
                case.tests.get(leader, other).is_some_and(|one| one.finding == finding)
            };
            self.cases
                .iter()
                .filter(move |case| self.ranking.opponents(leader).any(|other| finds(case, other)))
        };
        if self.instance_count() > 1 {
            let share = |count| match count {
                0 => "none".to_owned(),
                _ if count == has => "each".to_owned(),
                _ => format!("{count} of the {has}"),
            };
            let lost = match instances_where(Finding::Worse).count() {
                0 => "and it is never significantly worse than another".to_owned(),
                lost => format!("and significantly worse than another on {}", share(lost)),
            };
            sentences.push(format!(
                "Taking the instances one at a time, {name} is significantly better than all the others on {}, {lost}.",
                share(self.instances_won_by(leader))
            ));
        }
        if let Some(enough) =
            instances_where(Finding::TooFew).map(|case| case.tests.enough_seeds(&case.samples())).max()
        {
            let on = match self.instance_count() {
                1 => "There".to_owned(),
                _ => format!("On {} there", counted(instances_where(Finding::TooFew).count(), "instance")),
            };
            sentences.push(format!("{on} are too few seeds for some of its tests to pass, whatever the results; {enough} seeds each would be enough."));
        }
        sentences.extend(self.describe_friedman());
        sentences
    }

    fn without_a_leader(&self, placed: &[usize]) -> (String, Vec<String>) {
        let ranking = &self.ranking;
        let first = placed[0];
        let Some(second) = ranking.opponents(first).find(|&other| ranking.margin(first, other) <= 0) else {
            return ("No contender leads: the best have no instance in common.".into(), Vec::new());
        };
        let is_unbeaten = |one: usize| ranking.opponents(one).all(|other| ranking.margin(one, other) >= 0);
        let mut sentences = Vec::new();
        let headline = if is_unbeaten(first) {
            sentences.push(self.describe_pair(first, second));
            format!("{} and {} are level.", self.name(first), self.name(second))
        } else {
            for &one in placed.iter().take(MOST_NAMED) {
                let stronger = ranking.opponents(one).find(|&other| ranking.margin(one, other) < 0);
                sentences.extend(stronger.map(|other| self.describe_pair(other, one)));
            }
            "No contender is ahead of all the others.".into()
        };
        sentences.extend(self.describe_friedman());
        (headline, sentences)
    }

    /// The test across instances, or that within the only one.
    fn deciding(&self, first: usize, second: usize) -> Option<Comparison> {
        match self.instance_count() {
            1 => self.cases.iter().find_map(|case| case.tests.get(first, second)),
            _ => self.ranking.tests.get(first, second),
        }
    }

    fn describe_pair(&self, first: usize, second: usize) -> String {
        let (one, other, record @ Record { ahead, level, behind }) =
            (self.name(first), self.name(second), self.ranking.record(first, second));
        let measure = self.study.measure.name();
        let standing = match (ahead, behind, record.shared()) {
            (1, _, 1) if self.instance_count() == 1 => {
                format!("{one} has a higher median {measure} than {other}")
            }
            (0, 0, _) => format!(
                "The median {measure}s of {one} and {other} differ by at most {:e}",
                self.study.tolerance
            ),
            (1, _, 1) => format!("{one} is ahead of {other} on the one instance that both have"),
            (_, 0, shared) if level == 0 => {
                format!("{one} is ahead of {other} on all {shared} instances that both have")
            }
            (_, 0, shared) => format!(
                "{one} is ahead of {other} on {ahead} of the {shared} instances that both have, and level on the rest"
            ),
            (_, _, shared) => format!(
                "{one} is ahead of {other} on {ahead} of the {shared} instances that both have, and behind on {behind}"
            ),
        };
        let is_relative = self.study.measure.choose(false, self.instance_count() > 1);
        let (kind, decimals) =
            if is_relative { ("relative ", 6) } else { ("", self.study.measure.decimals()) };
        match self.deciding(first, second).filter(|_| self.instance_count() == 1 || record.shared() > 1) {
            Some(Comparison { test, corrected_p, .. }) => {
                format!(
                    "{standing}: a {kind}difference of {}, corrected p = {}.",
                    describe_shift(test.shift, decimals),
                    probability(corrected_p)
                )
            }
            None => format!("{standing}."),
        }
    }

    fn describe_friedman(&self) -> Option<String> {
        let friedman = self.ranking.friedman.as_ref()?;
        let (test, contenders) = (friedman.test?, friedman.mean_ranks.len());
        let p = test.exact_p.unwrap_or(test.p);
        Some(format!(
            "Friedman's test of {contenders} contenders on {} instances {} ({} p = {}).",
            friedman.blocks,
            if p <= SIGNIFICANCE { "says that some of them differ" } else { "shows no difference" },
            if test.exact_p.is_some() { "exact" } else { "approximate" },
            probability(p)
        ))
    }
}

fn describe_shift(Shift { estimate, interval }: Shift, decimals: usize) -> String {
    let interval =
        interval.map(|[low, high]| format!(" (95% interval {low:+.decimals$} to {high:+.decimals$})"));
    format!("{estimate:+.decimals$}{}", interval.unwrap_or_default())
}

/// To three digits, or two if it is tiny.
fn probability(p: f64) -> String {
    let decimals = (2.0 - p.log10().floor()) as usize;
    if p < 1e-3 {
        format!("{p:.1e}")
    } else {
        format!("{p:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
