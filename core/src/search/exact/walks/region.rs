//! A region that holds the true front. A bound at one ratio is a line that no missing point passes, and the region lies under all lines.
//!
//! A line first falls to the best value at its ratio, which proves the points on it. It then falls further, and lists the points that it
//! passes, which no weighted sum reaches. Each step goes to the lines that have most area to gain.

use super::effort::Effort;
use super::task::Task;
use super::tree::Tree;
use super::tuning::Guess;
use crate::problem::{Evaluated, Objectives};
use crate::quality::Front;
use crate::search::exact::Prover;
use crate::search::exact::front::{WholeFront, staircase, time_under};
use crate::search::exact::lines::Weights;
use crate::search::exact::pass::{Dominance, Halt};

/// The ceiling has so many even steps, besides those at the points that it touches.
const CEILING_STEPS: u64 = 2048;
/// No more edges of the hull are tried as the next line.
const MOST_CANDIDATES: usize = 200;
/// The area below the best value is harder to gain, so it counts for this much.
const WORTH_BELOW_THE_BEST: f64 = 0.3;
/// A line's claim to the next step halves after so many.
const PATIENCE: f64 = 8.0;
/// Values that differ by less than this share of the weighted profit plus the weighted time are taken as equal.
const TIE: f64 = 1e-12;

struct Line {
    weights: Weights,
    tree: Tree,
    /// The best value, once it is proven. The tree then looks below it.
    optimum: Option<f64>,
    steps: usize,
}

/// A place where a missing point may lie: at this profit or more, in less than this time.
struct Corner {
    point: Objectives,
    /// The profit that it stands for.
    width: f64,
    /// The least time that the lines leave it, and the line that does so.
    least_time: f64,
    line: Option<usize>,
}

struct Region<'a> {
    prover: &'a Prover<'a>,
    effort: Effort,
    /// It is not empty.
    found: Front<Evaluated>,
    lines: Vec<Line>,
}

/// `found` must not be empty. After each step, `on_way` hears of the front and of its ceiling.
pub(crate) fn bound_front_by_walks(
    prover: &Prover,
    effort: Effort,
    found: Front<Evaluated>,
    on_way: &mut dyn FnMut(&Front<Evaluated>, Front<Objectives>),
) -> WholeFront {
    let (mut region, mut steps) = (Region { prover, effort, found, lines: Vec::new() }, 0);
    let halt = loop {
        let chosen = region.choose();
        if chosen.is_empty() {
            // A richer point than the richest may take any time, so no line rules it out.
            let is_complete = region.found[region.found.len() - 1].objectives().profit >= prover.ideal.profit;
            break (!is_complete).then_some(Halt::Time);
        } else if steps == effort.steps {
            break Some(Halt::Steps);
        }
        steps += 1;
        let outcome = region.advance(&chosen);
        on_way(&region.found, region.ceiling());
        if let Err(halt) = outcome {
            break Some(halt);
        }
    };
    let ceiling = if halt.is_some() {
        region.ceiling()
    } else {
        region.found.iter().map(Evaluated::objectives).collect()
    };
    WholeFront { found: region.found, ceiling, halt, steps: steps as u64 }
}

impl<'a> Region<'a> {
    fn best(&self, weights: Weights) -> &Evaluated {
        let value = |one: &&Evaluated| weights.value(one.objectives());
        self.found.iter().max_by(|a, b| value(a).total_cmp(&value(b))).expect("it is not empty")
    }

    fn task(&self, weights: Weights) -> Task<'a> {
        Task::to_beat(self.best(weights).objectives(), weights, self.prover, self.effort)
    }

    /// By line: no solution has more value, unless a point that is found matches or dominates it.
    fn levels(&self) -> Vec<(Weights, f64)> {
        let level = |line: &Line| match line.optimum {
            Some(_) => line.tree.unmet(),
            None => line.tree.unmet().max(self.task(line.weights).roof()),
        };
        self.lines.iter().map(|line| (line.weights, level(line))).collect()
    }

    /// Each solution is matched or dominated by one of these points.
    fn ceiling(&self) -> Front<Objectives> {
        let (levels, ideal) = (self.levels(), self.prover.ideal);
        let is_optimal = |point: &Objectives| {
            self.lines.iter().any(|Line { weights, optimum, .. }| {
                let tie = TIE * (weights.profit * point.profit as f64 + weights.time * point.time);
                optimum.is_some_and(|optimum| weights.value(*point) >= optimum - tie)
            })
        };
        let is_touched = |point: &Objectives| {
            point.time <= time_under(&levels, ideal.time, point.profit) || is_optimal(point)
        };
        let points = || self.found.iter().map(Evaluated::objectives);
        // A step of one profit stands at each such point, and is left out, since no solution of that profit is faster.
        let touched: Vec<u64> = points().filter(is_touched).map(|point| point.profit).collect();
        let even = (0..=ideal.profit).step_by((ideal.profit / CEILING_STEPS + 1) as usize);
        let mut starts: Vec<u64> =
            even.chain(touched.iter().flat_map(|&profit| [profit, profit + 1])).collect();
        starts.retain(|&start| start <= ideal.profit);
        starts.sort_unstable();
        starts.dedup();
        let steps = staircase(starts, ideal.profit, ideal.time, levels.clone());
        points().chain(steps.filter(|step| touched.binary_search(&step.profit).is_err())).collect()
    }

    /// Both ends of each step of the front that is found, if the lines leave room for a faster point there.
    fn corners(&self) -> Vec<Corner> {
        let (levels, mut corners, mut least_profit) = (self.levels(), Vec::new(), 0);
        for point in self.found.iter().map(Evaluated::objectives) {
            for profit in [least_profit, point.profit] {
                let times = levels.chunks(1).map(|level| time_under(level, f64::NEG_INFINITY, profit));
                let highest = times.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
                let least_time = highest.map_or(0.0, |highest| highest.1).max(self.prover.ideal.time);
                let (width, line) =
                    ((point.profit + 1 - least_profit) as f64, highest.map(|highest| highest.0));
                if least_time < point.time {
                    corners.push(Corner { point: Objectives { profit, ..point }, width, least_time, line });
                }
            }
            least_profit = point.profit + 1;
        }
        corners
    }

    /// Up to two lines to work on, which may be new, each with its task. None if no corner is left.
    fn choose(&mut self) -> Vec<(usize, Task<'a>)> {
        let corners = self.corners();
        if corners.is_empty() {
            return Vec::new();
        }
        let mut claims: Vec<(f64, usize, Task)> = Vec::new();
        for (index, line) in self.lines.iter().enumerate() {
            let (mut task, own) =
                (self.task(line.weights), || corners.iter().filter(|corner| corner.line == Some(index)));
            let gain = if line.optimum.is_none() {
                gain(&corners, (line.weights, task.wanted))
            } else {
                let lowest =
                    own().map(|corner| line.weights.value(corner.point)).fold(f64::INFINITY, f64::min);
                task = Task { dominance: Dominance::Both, wanted: task.floor(lowest), ..task };
                WORTH_BELOW_THE_BEST
                    * own().map(|corner| corner.width * (corner.point.time - corner.least_time)).sum::<f64>()
            };
            if gain > 0.0 || own().next().is_some() {
                claims.push((gain / (1.0 + line.steps as f64 / PATIENCE), index, task));
            }
        }
        let new = self.best_new_line(&corners).filter(|new| new.0 > 0.0 || self.lines.is_empty());
        claims.extend(new.map(|(gain, weights)| (gain, self.lines.len(), self.task(weights))));
        claims.sort_by(|a, b| b.0.total_cmp(&a.0));
        claims.truncate(2);
        if let Some((_, _, task)) = claims.iter().find(|claim| claim.1 == self.lines.len()) {
            self.add_line(task);
        }
        claims.into_iter().map(|(_, index, task)| (index, task)).collect()
    }

    /// The edge of the hull whose line would gain most, if it came as close to its points as its neighbour has.
    fn best_new_line(&self, corners: &[Corner]) -> Option<(f64, Weights)> {
        let edges = hull_edges(&self.found);
        let gains = edges.iter().step_by(edges.len().div_ceil(MOST_CANDIDATES)).map(|&weights| {
            let gap = self.neighbour(weights).map_or(0.0, |line| {
                let task = self.task(line.weights);
                (line.tree.unmet() - task.wanted).max(0.0) / task.scale
            });
            let task = self.task(weights);
            (gain(corners, (weights, task.roof() + gap * task.scale)), weights)
        });
        let is_new = |weights: Weights| self.lines.iter().all(|line| line.weights != weights);
        gains.filter(|one| is_new(one.1)).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn neighbour(&self, weights: Weights) -> Option<&Line> {
        let distance = |line: &&Line| {
            (line.weights.time * weights.profit / (line.weights.profit * weights.time)).ln().abs()
        };
        self.lines.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    fn add_line(&mut self, task: &Task) {
        let (weights, known) = (task.setting.weights, |weights: Weights| self.best(weights).solution());
        let guess = match self.neighbour(weights) {
            Some(line) => line.tree.guess.moved(
                (&self.task(line.weights).setting, known(line.weights)),
                (&task.setting, known(weights)),
            ),
            None => Guess::new(&task.setting, known(weights)),
        };
        let tree = Tree::new(self.prover.instance.city_count(), f64::INFINITY, guess);
        self.lines.push(Line { weights, tree, optimum: None, steps: 0 });
    }

    fn advance(&mut self, chosen: &[(usize, Task)]) -> Result<(), Halt> {
        let (all, held) = (self.prover.most_bytes, self.lines.iter().map(|line| line.tree.bytes()).sum());
        let most_bytes = all.checked_sub(held).filter(|&left| left > all / 2).ok_or(Halt::Memory)?;
        let work = |line: &mut Line, task: Task, most_bytes: usize| {
            let mut found = Front::default();
            line.steps += 1;
            (line.tree.advance(&Task { most_bytes, ..task }, &mut found), found)
        };
        let results = match *chosen {
            [(first, one), (second, other)] => {
                let [first, second] = self.lines.get_disjoint_mut([first, second]).expect("they differ");
                Vec::from(
                    Task { most_bytes, ..one }
                        .both(|bytes| work(first, one, bytes), |bytes| work(second, other, bytes)),
                )
            }
            _ => chosen.iter().map(|&(only, task)| work(&mut self.lines[only], task, most_bytes)).collect(),
        };
        let mut outcome = Ok(());
        for (own, found) in results {
            found.into_iter().for_each(|one| _ = self.found.insert(one));
            outcome = outcome.and(own);
        }
        for index in 0..self.lines.len() {
            let (task, line) = (self.task(self.lines[index].weights), &mut self.lines[index]);
            if line.optimum.is_none() && line.tree.unmet() <= task.wanted {
                line.optimum = Some(task.wanted);
                line.tree =
                    Tree::new(self.prover.instance.city_count(), task.roof(), line.tree.guess.clone());
            }
        }
        outcome
    }
}

/// The area that a line at this level would take from the corners.
fn gain(corners: &[Corner], level: (Weights, f64)) -> f64 {
    let taken = |corner: &Corner| {
        time_under(&[level], corner.least_time, corner.point.profit).min(corner.point.time)
            - corner.least_time
    };
    corners.iter().map(|corner| corner.width * taken(corner)).sum()
}

/// For each edge of the convex hull, the weights at which both its ends are best. Any will do for one point.
fn hull_edges(front: &[Evaluated]) -> Vec<Weights> {
    let between = |a: Objectives, b: Objectives| Weights::new(b.time - a.time, (b.profit - a.profit) as f64);
    let mut hull: Vec<Objectives> = Vec::new();
    for point in front.iter().map(Evaluated::objectives) {
        while let [.., before, last] = hull[..]
            && between(before, point).value(last) <= between(before, point).value(point)
        {
            hull.pop();
        }
        hull.push(point);
    }
    let edges = hull.windows(2).map(|edge| between(edge[0], edge[1]));
    edges.chain((hull.len() < 2).then(|| Weights::new(1.0, 1.0))).collect()
}
