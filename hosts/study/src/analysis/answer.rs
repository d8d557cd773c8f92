//! The answer and its margin, in the few sentences of a first screen.

use std::cmp::Ordering;

use bittp_report::table::rounded_up;
use bittp_runner::summary::counted;
use bittp_statistics::median;

use super::ranking::Record;
use super::{Analysis, CaseResult, Effect, Finding};

/// With the headline, the state of the runs and the folder's name, they make a dozen lines.
const MOST_GROUNDS: usize = 8;
const MOST_NAMED: usize = 3;

pub(crate) struct Answer {
    pub headline: String,
    pub grounds: Vec<String>,
}

impl<'a> Analysis<'a> {
    /// The part whose verdict comes first: that of the fronts, unless it has nothing to compare.
    pub(crate) fn foremost(&self) -> &Self {
        self.scores.as_deref().filter(|_| !self.has_a_question()).unwrap_or(self)
    }

    fn has_a_question(&self) -> bool {
        self.lineup.field.len() > 1 || !self.components.is_empty()
    }

    pub(crate) fn answer(&self) -> Answer {
        let first = self.foremost();
        let (headline, told) = first.verdict();
        let mut grounds = Vec::from_iter(told.and_then(|effect| first.describe_power(effect)));
        grounds.extend(told.and_then(|effect| first.describe_instances(effect)));
        let closing = [first.describe_references(), first.describe_gap(), first.describe_times()];
        let mut last = Vec::from_iter(closing.into_iter().flatten());
        for part in self.parts().filter(|&part| !std::ptr::eq(part, first) && part.has_a_question()) {
            last.push(format!("Those that search for the score are compared by it. {}", part.verdict().0));
        }
        let is_left = |effect: &&Effect| {
            told.is_none_or(|told| !std::ptr::eq(told, *effect))
                && !effect.comparison.pair().iter().any(|one| first.lineup.references.contains(one))
        };
        let mut rows = Vec::from_iter(first.all_effects().filter(is_left).map(|one| first.describe(one)));
        let room = MOST_GROUNDS - grounds.len() - last.len();
        if rows.len() > room {
            let more = rows.split_off(room - 1).len();
            rows.push(format!("The table `effects` has {more} more."));
        }
        Answer { headline, grounds: [grounds, rows, last].concat() }
    }

    /// A sentence, and the effect that it gives.
    pub(crate) fn verdict(&self) -> (String, Option<&Effect>) {
        let field = &self.lineup.field;
        let (placed, unplaced): (Vec<usize>, Vec<usize>) =
            field.iter().partition(|&&one| self.instances_of(one) > 0);
        let troubles = listed(unplaced.iter().filter_map(|&one| self.describe_trouble(one)));
        let runs_alone =
            field.iter().filter(|&&one| self.study.contenders[one].resources.is_some()).count() == 1;
        let (sentence, effect) = match (&placed[..], self.rival_rounds()) {
            ([] | [_], _) if let Some(troubles) = &troubles => {
                return (format!("There is no verdict: {troubles}."), None);
            }
            ([], _) => return (format!("There are no {}s to compare.", self.study.measure.name()), None),
            _ if runs_alone && self.lineup.control.is_none() && !self.components.is_empty() => {
                self.verdict_on_components()
            }
            (&[only], _) => {
                (format!("{} is the only contender{}.", self.name(only), self.describe_level(only)), None)
            }
            (_, Some(pair)) => {
                let [one, other] = pair.map(|one| self.name(one));
                let cause = format!("a round of {one} is not a round of {other}");
                (format!("There is no leader, since {cause}: give them a limit in seconds."), None)
            }
            _ if self.lineup.control.is_some()
                && let Some(best) = self.most_telling(Ordering::Greater) =>
            {
                (self.describe(best), Some(best))
            }
            _ => self.verdict_on_the_field(),
        };
        (sentence + &troubles.map(|troubles| format!(" But {troubles}.")).unwrap_or_default(), effect)
    }

    /// Of the effects within the field, the greatest or the least. A significant lead counts before an estimate.
    fn most_telling(&self, end: Ordering) -> Option<&Effect> {
        let is_within =
            |one: &&Effect| one.comparison.pair().iter().all(|one| self.lineup.field.contains(one));
        let key = |Effect { comparison: one, .. }: &Effect| {
            (one.finding == Finding::Better, one.test.shift.estimate)
        };
        let keep = |best, next| if key(next).partial_cmp(&key(best)) == Some(end) { next } else { best };
        self.effects.iter().filter(is_within).reduce(keep)
    }

    fn verdict_on_components(&self) -> (String, Option<&Effect>) {
        let key =
            |Effect { comparison: one, .. }: &Effect| (one.is_significant(), one.test.shift.estimate.abs());
        let largest =
            self.components.iter().max_by(|a, b| key(a).0.cmp(&key(b).0).then(key(a).1.total_cmp(&key(b).1)));
        (largest.map(|effect| self.describe(effect)).unwrap_or_default(), largest)
    }

    fn verdict_on_the_field(&self) -> (String, Option<&Effect>) {
        let (ranking, all) = (&self.ranking, self.instance_count());
        let (first, closest) = (ranking.order[0], self.most_telling(Ordering::Less));
        let effect_on = |other: usize| self.effects.iter().find(|effect| effect.comparison.second == other);
        let Some(leader) = self.leader() else {
            let Some(second) = ranking.opponents(first).find(|&other| ranking.margin(first, other) <= 0)
            else {
                return ("No contender leads: the best have no instance in common.".into(), None);
            };
            if ranking.opponents(first).any(|other| ranking.margin(first, other) < 0) {
                return ("No contender is ahead of all the others.".into(), None);
            }
            let (effect, margin) = (effect_on(second), self.margin_after_colon(effect_on(second)));
            return (format!("{} and {} are level{margin}.", self.name(first), self.name(second)), effect);
        };
        // Two published values have no seeds, and can differ only across the instances.
        let finding = |other: usize| {
            effect_on(other)
                .map(|effect| (effect.comparison, "seeds"))
                .or(ranking.tests.get(leader, other).zip(Some("instances")))
        };
        let doubt = ranking
            .opponents(leader)
            .map(finding)
            .find(|found| found.is_none_or(|(one, _)| one.finding != Finding::Better));
        let claim = match doubt {
            _ if self.instances_of(leader) < all => format!(
                "leads, but can be compared on only {} of the {all} instances",
                self.instances_of(leader)
            ),
            None => "wins".to_owned(),
            Some(None) => "leads".to_owned(),
            Some(Some((one, draws))) if one.finding == Finding::TooFew => {
                format!("leads, but there are {}", one.words(draws))
            }
            Some(Some((one, _))) if one.excludes_zero() => format!("leads, but that is {}", one.words("")),
            Some(Some(_)) => "leads, but not significantly".to_owned(),
        };
        let margin = match (closest, ranking.opponents(leader).next()) {
            (None, Some(other)) if all > 1 => format!(": it is {}", self.describe_record(leader, other)),
            (None, Some(other)) => format!(": {}", self.describe_medians(leader, other).unwrap_or_default()),
            _ => self.margin_after_colon(closest),
        };
        (format!("{} {claim}{margin}.", self.name(leader)), closest)
    }

    fn margin_after_colon(&self, effect: Option<&Effect>) -> String {
        let Some(effect) = effect else { return String::new() };
        let [first, second] = effect.comparison.pair().map(|one| self.name(one));
        let whose = if self.leader().is_some() { "its".to_owned() } else { format!("{first}'s") };
        format!(": {whose} {} is {}", self.study.measure.name(), size(effect, &format!("that of {second}")))
    }

    /// An effect as a sentence of its own.
    fn describe(&self, effect: &Effect) -> String {
        let (one, measure) = (effect.comparison, self.study.measure.name());
        let (first, second, words) = (self.name(one.first), self.name(one.second), one.words("seeds"));
        match self.control(one.second) {
            Some(control) => {
                let name = self.component_name(one.second);
                let claim = match one.finding {
                    Finding::Better => format!("{name} helps {first}"),
                    Finding::Worse => format!("{name} harms {first}"),
                    _ => format!("{name} in {first}, {words}"),
                };
                let other = match control.stand_in.as_str() {
                    "nothing" => "that without it".to_owned(),
                    stand_in => format!("that with {stand_in}"),
                };
                format!("{claim}: with it the {measure} is {}.", size(effect, &other))
            }
            None if one.is_significant() => {
                format!("{first} is {words} than {second}: its {measure} is {}.", size(effect, ""))
            }
            None => format!("{first} against {second}, {words}: its {measure} is {}.", size(effect, "")),
        }
    }

    /// What could have been found, where nothing was.
    fn describe_power(&self, effect: &Effect) -> Option<String> {
        let Effect { comparison, seeds, instances, .. } = *effect;
        match (comparison.finding, effect.detectable_percent) {
            (Finding::Better | Finding::Worse, _) | (Finding::NoDifference, None) => None,
            (Finding::NoDifference, _) if comparison.test.shift.interval == Some([0.0; 2]) => Some(
                "Most runs tie, so harder instances or a smaller budget would tell more than further seeds."
                    .to_owned(),
            ),
            (Finding::NoDifference, Some(least)) => Some(format!(
                "With {} the study would have found {} four times in five; about {} seeds would find {}.",
                counted(seeds as u64, "seed"),
                percent(least),
                4 * seeds,
                percent(least / 2.0)
            )),
            (Finding::TooFew, _) => Some(format!(
                "No result could be significant with {}; {} seeds each would be enough.",
                counted(seeds as u64, "seed"),
                comparison.enough_seeds_on(instances, self.has_a_given_value(&comparison))
            )),
        }
    }

    /// Whether the verdict holds on each instance, and beyond them.
    fn describe_instances(&self, Effect { comparison, across, .. }: &Effect) -> Option<String> {
        let (first, second) = (comparison.first, comparison.second);
        let Some(across) = across else {
            return Some(format!("On this instance {}.", self.describe_medians(first, second)?));
        };
        let beyond = match across.finding {
            Finding::Better | Finding::Worse => format!("significantly {}", across.words("")),
            _ => across.words("instances"),
        };
        Some(format!(
            "{} is {}. The answer is for these; for other instances like them: {beyond}.",
            self.name(first),
            self.describe_record(first, second)
        ))
    }

    /// On the first instance that both have.
    fn describe_medians(&self, first: usize, second: usize) -> Option<String> {
        let [ours, theirs] = self.medians.iter().find_map(|row| Some([row[first]?, row[second]?]))?;
        let (measure, [first, second]) = (self.study.measure, [first, second].map(|one| self.name(one)));
        Some(format!(
            "the median {} is {ours:.1$} for {first} and {theirs:.1$} for {second}",
            measure.name(),
            measure.decimals()
        ))
    }

    /// How far the best contender is from the proofs, or if there are none, from the bounds.
    fn describe_gap(&self) -> Option<String> {
        let (best, is_proven) =
            (*self.ranking.order.first()?, self.cases.iter().any(|case| case.optimum.is_some()));
        let gap = |(case, row): (&CaseResult, &Vec<Option<f64>>)| {
            case.gap_percent(row[best]?).filter(|_| case.optimum.is_some() == is_proven)
        };
        let gaps: Vec<f64> = self.cases.iter().zip(&self.medians).filter_map(gap).collect();
        let largest = rounded_up(gaps.iter().copied().reduce(f64::max)?.max(0.0), 4);
        Some(format!(
            "Against {} on {}, the median of {} falls short by at most {largest}%.",
            if is_proven { "the proven optimum" } else { "an upper bound" },
            counted(gaps.len() as u64, "instance"),
            self.name(best)
        ))
    }

    /// A sweep of types gives each its own defaults, which can differ much in the time that they take.
    fn describe_times(&self) -> Option<String> {
        let swept = self.ranking.order.iter().filter(|&&one| self.study.contenders[one].has_a_swept_type);
        let time_of = |&one: &usize| {
            let runs = self.cases.iter().flat_map(|case| &case.groups[one].runs);
            let seconds = median(runs.filter_map(|run| run.seconds))?;
            Some(format!(
                "{seconds:.1$} s for {0}",
                self.name(one),
                (1.0 - seconds.log10().floor()).clamp(0.0, 4.0) as usize
            ))
        };
        let times = swept.filter_map(time_of).reduce(|all, next| format!("{all}; {next}"))?;
        Some(format!("The median run took {times}."))
    }

    fn describe_record(&self, first: usize, second: usize) -> String {
        let Record { ahead, behind, shared } = self.record(first, second);
        let behind = if behind == 0 { String::new() } else { format!(" and behind on {behind}") };
        format!("ahead of {} on {ahead} of {}{behind}", self.name(second), counted(shared as u64, "instance"))
    }

    /// How the contender that the verdict is about stands against the references.
    fn describe_references(&self) -> Option<String> {
        let is_published = |one: &usize| self.study.contenders[*one].resources.is_none();
        let mut outside = self.lineup.field.clone();
        outside.retain(|one| !self.components.is_empty() && is_published(one));
        let best = *self.ranking.order.iter().find(|one| !outside.contains(one))?;
        let shared =
            self.lineup.references.iter().chain(&outside).filter(|&&one| self.record(best, one).shared > 0);
        Some(format!(
            "Beside the published values, {} is {}.",
            self.name(best),
            listed(shared.map(|&one| self.describe_record(best, one)))?
        ))
    }

    /// Its value, where one figure gives it.
    fn describe_level(&self, contender: usize) -> String {
        let (name, decimals) = (self.study.measure.name(), self.study.measure.decimals());
        let median = self.cases[0].groups[contender].median().filter(|_| self.cases.len() == 1);
        median.map(|median| format!(", with a median {name} of {median:.decimals$}")).unwrap_or_default()
    }
}

/// As in "1.2% above that of B (95% interval 0.8% to 1.5%)", or with no `other`, "1.2% higher (…)".
fn size(effect: &Effect, other: &str) -> String {
    let shift = effect.comparison.test.shift;
    let shown = if shift.estimate < 0.0 { shift.reversed() } else { shift };
    let side = match (shift.estimate < 0.0, other.is_empty()) {
        (false, true) => "higher".to_owned(),
        (true, true) => "lower".to_owned(),
        (false, false) => format!("above {other}"),
        (true, false) => format!("below {other}"),
    };
    // Bare ends are read in the estimate's direction, which is plain only if both lie on its side.
    let interval = shown.interval.zip(shift.interval).map(|([least, most], [low, high])| {
        let [from, to] =
            if least > 0.0 { [least, most].map(percent) } else { [low, high].map(lower_or_higher) };
        format!(" (95% interval {from} to {to})")
    });
    let amount = match (shift.estimate == 0.0, other.is_empty()) {
        (true, true) => "the same".to_owned(),
        (true, false) => format!("the same as {other}"),
        (false, _) if effect.is_share_of_first => {
            format!("{side} by {} of its own value", percent(shown.estimate))
        }
        (false, _) => format!("{} {side}", percent(shown.estimate)),
    };
    amount + &interval.unwrap_or_default()
}

fn lower_or_higher(value: f64) -> String {
    match value {
        0.0 => "0%".to_owned(),
        ..0.0 => format!("{} lower", percent(-value)),
        _ => format!("{} higher", percent(value)),
    }
}

/// With two digits that count, or more.
fn percent(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { (1.0 - value.abs().log10().floor()).max(1.0) };
    format!("{value:.0$}%", decimals as usize)
}

/// None if there are no parts.
fn listed(parts: impl Iterator<Item = String>) -> Option<String> {
    let mut parts = Vec::from_iter(parts);
    if parts.len() > MOST_NAMED {
        let more = parts.split_off(MOST_NAMED).len();
        parts.push(format!("and {more} more"));
    }
    (!parts.is_empty()).then(|| parts.join("; "))
}
