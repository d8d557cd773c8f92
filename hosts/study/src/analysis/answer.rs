//! The answer and its margin, in the few sentences of a first screen.

use bittp_report::table::rounded_up;
use bittp_runner::summary::counted;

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
        let has_a_question = self.lineup.field.len() > 1 || !self.components.is_empty();
        self.scores.as_deref().filter(|_| !has_a_question).unwrap_or(self)
    }

    pub(crate) fn answer(&self) -> Answer {
        let first = self.foremost();
        let (headline, told) = first.verdict();
        let mut grounds = Vec::from_iter(told.and_then(|effect| first.describe_power(effect)));
        grounds.extend(told.and_then(|effect| first.describe_instances(effect)));
        let others = self.parts().filter(|&part| {
            !std::ptr::eq(part, first) && (part.lineup.field.len() > 1 || !part.components.is_empty())
        });
        let is_told = |effect: &&Effect| told.is_some_and(|told| std::ptr::eq(told, *effect));
        let rest = || first.all_effects().filter(|effect| !is_told(effect));
        let mut last = Vec::from_iter(first.describe_references().into_iter().chain(first.describe_gap()));
        last.extend(
            others.map(|part| {
                format!("Those that search for the score are compared by it. {}", part.verdict().0)
            }),
        );
        let of_field = |effect: &&Effect| {
            ![effect.comparison.first, effect.comparison.second]
                .iter()
                .any(|one| first.lineup.references.contains(one))
        };
        let mut rows: Vec<String> = rest().filter(of_field).map(|effect| first.describe(effect)).collect();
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
        let (sentence, effect) = match (&placed[..], self.rival_rounds) {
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
            (_, Some([one, other])) => (
                format!(
                    "There is no leader, since a round of {} is not a round of {}: give them a limit in seconds.",
                    self.name(one),
                    self.name(other)
                ),
                None,
            ),
            _ if self.lineup.control.is_some()
                && let Some(best) = self.most_telling(|a, b| a > b) =>
            {
                (self.describe(best), Some(best))
            }
            _ => self.verdict_on_the_field(),
        };
        (sentence + &troubles.map(|troubles| format!(" But {troubles}.")).unwrap_or_default(), effect)
    }

    /// Of the effects within the field, that whose estimate `outdoes` all others.
    fn most_telling(&self, outdoes: fn(f64, f64) -> bool) -> Option<&Effect> {
        let is_within = |effect: &&Effect| {
            [effect.comparison.first, effect.comparison.second]
                .iter()
                .all(|one| self.lineup.field.contains(one))
        };
        let key = |effect: &Effect| {
            (
                f64::from(u8::from(effect.comparison.finding == Finding::Better)),
                effect.comparison.test.shift.estimate,
            )
        };
        self.effects.iter().filter(is_within).reduce(|best, next| {
            let (ours, theirs) = (key(next), key(best));
            if outdoes(ours.0, theirs.0) || ours.0 == theirs.0 && outdoes(ours.1, theirs.1) {
                next
            } else {
                best
            }
        })
    }

    fn verdict_on_components(&self) -> (String, Option<&Effect>) {
        let key = |effect: &&Effect| {
            (effect.comparison.is_significant(), effect.comparison.test.shift.estimate.abs())
        };
        let largest =
            self.components.iter().max_by(|a, b| key(a).0.cmp(&key(b).0).then(key(a).1.total_cmp(&key(b).1)));
        (largest.map(|effect| self.describe(effect)).unwrap_or_default(), largest)
    }

    fn verdict_on_the_field(&self) -> (String, Option<&Effect>) {
        let (ranking, all) = (&self.ranking, self.instance_count());
        let (first, closest) = (ranking.order[0], self.most_telling(|a, b| a < b));
        let Some(leader) = self.leader() else {
            let Some(second) = ranking.opponents(first).find(|&other| ranking.margin(first, other) <= 0)
            else {
                return ("No contender leads: the best have no instance in common.".into(), None);
            };
            let effect = self.effects.iter().find(|effect| effect.comparison.second == second);
            return match ranking.opponents(first).all(|other| ranking.margin(first, other) >= 0) {
                true => (
                    format!(
                        "{} and {} are level{}.",
                        self.name(first),
                        self.name(second),
                        self.margin_after_colon(effect)
                    ),
                    effect,
                ),
                false => ("No contender is ahead of all the others.".into(), None),
            };
        };
        // Two published values have no seeds, and can differ only across the instances.
        let finding = |other: usize| {
            let effect = self.effects.iter().find(|effect| effect.comparison.second == other);
            effect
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
        let margin = |effect: &Effect| {
            let [first, second] =
                [effect.comparison.first, effect.comparison.second].map(|one| self.name(one));
            let whose = if self.leader().is_some() { "its".to_owned() } else { format!("{first}'s") };
            format!(
                ": {whose} {} is {}",
                self.study.measure.name(),
                size(effect, &format!("that of {second}"))
            )
        };
        effect.map(margin).unwrap_or_default()
    }

    /// An effect as a sentence of its own.
    fn describe(&self, effect: &Effect) -> String {
        let (one, measure) = (effect.comparison, self.study.measure.name());
        let (first, second, words) = (self.name(one.first), self.name(one.second), one.words("seeds"));
        match &self.study.contenders[one.second].control {
            Some(control) => {
                let name = self.component_name(one.second);
                let claim = match one.finding {
                    Finding::Better => format!("{name} helps {first}"),
                    Finding::Worse => format!("{name} harms {first}"),
                    _ => format!("{name} in {first}, {words}"),
                };
                let other = if control.stand_in == "nothing" {
                    "that without it".to_owned()
                } else {
                    format!("that with {}", control.stand_in)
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
            (Finding::Better | Finding::Worse, _) => None,
            (Finding::NoDifference, Some(least)) => Some(format!(
                "With {} the study would have found {} four times in five; about {} seeds would find {}.",
                counted(seeds as u64, "seed"),
                percent(least),
                4 * seeds,
                percent(least / 2.0)
            )),
            (Finding::NoDifference, None) => None,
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

    fn describe_record(&self, first: usize, second: usize) -> String {
        let record @ Record { ahead, behind, .. } = self.record(first, second);
        let behind = if behind == 0 { String::new() } else { format!(" and behind on {behind}") };
        format!(
            "ahead of {} on {ahead} of {}{behind}",
            self.name(second),
            counted(record.shared() as u64, "instance")
        )
    }

    /// How the contender that the verdict is about stands against the references.
    fn describe_references(&self) -> Option<String> {
        let is_published = |one: &usize| self.study.contenders[*one].resources.is_none();
        let outside = if self.components.is_empty() {
            Vec::new()
        } else {
            self.lineup.field.iter().copied().filter(is_published).collect()
        };
        let best = *self.ranking.order.iter().find(|one| !outside.contains(one))?;
        let shared =
            self.lineup.references.iter().chain(&outside).filter(|&&one| self.record(best, one).shared() > 0);
        Some(format!(
            "Beside the published values, {} is {}.",
            self.name(best),
            listed(shared.map(|&one| self.describe_record(best, one)))?
        ))
    }

    /// Its value, where one figure gives it.
    fn describe_level(&self, contender: usize) -> String {
        let median = self.cases[0].groups[contender].median().filter(|_| self.cases.len() == 1);
        median
            .map(|median| {
                format!(
                    ", with a median {} of {median:.1$}",
                    self.study.measure.name(),
                    self.study.measure.decimals()
                )
            })
            .unwrap_or_default()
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
    let interval =
        shown.interval.map(|[low, high]| format!(" (95% interval {} to {})", percent(low), percent(high)));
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

/// With two digits that count, or more.
fn percent(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { (1.0 - value.abs().log10().floor()).max(1.0) };
    format!("{value:.0$}%", decimals as usize)
}

/// None if there are no parts.
fn listed(parts: impl Iterator<Item = String>) -> Option<String> {
    let parts = Vec::from_iter(parts);
    let more = if parts.len() > MOST_NAMED {
        format!("; and {} more", parts.len() - MOST_NAMED)
    } else {
        String::new()
    };
    (!parts.is_empty()).then(|| parts[..parts.len().min(MOST_NAMED)].join("; ") + &more)
}
