//! The work on a front: which lines there are, and which of them fall next. Each step goes to those with the most area to gain.

use bittp_core::problem::{Evaluated, Objectives, ProfitBand};
use bittp_core::quality::Front;

use super::effort::Effort;
use super::region::{Corner, Line, Region};
use super::task::{Task, plain_problem};
use super::tree::Tree;
use super::tuning::Guess;
use crate::front::{WholeFront, time_under};
use crate::prover::Prover;
use crate::trusted::certificate;
use crate::trusted::problem::{Dominance, Halt, Weights};

/// No more edges of the hull are tried as the next line.
const MOST_CANDIDATES: usize = 200;
/// Below its best value a line falls slowly, so its claim is the area of this much more depth, as a share of the scale.
const DEPTH_IN_SIGHT: f64 = 0.003;
/// In mean legs: how far below its level a line's next goal can lie.
const DEEPEST_STRIDE: f64 = 1.0;
/// A line's claim to the next step halves after so many.
const PATIENCE: f64 = 8.0;

/// It hears of the front so far, of its ceiling, and of the certificate for that.
pub(crate) type OnTheWay<'a> =
    &'a mut dyn FnMut(&Front<Evaluated>, Front<Objectives>, Vec<certificate::Tree>);

/// Looks for each solution with a profit in `band`, or one that dominates it. `found` must not be empty.
pub(crate) fn bound_front_by_walks(
    prover: &Prover,
    effort: Effort,
    band: ProfitBand,
    found: Front<Evaluated>,
    on_way: OnTheWay,
) -> WholeFront {
    let problem = &plain_problem(prover.instance);
    let (mut region, mut steps) = (Region { prover, problem, effort, band, found, lines: Vec::new() }, 0);
    let halt = loop {
        let chosen = choose(&mut region);
        if chosen.is_empty() {
            // A richer point than the richest may take any time, so no line rules it out.
            let is_complete =
                region.found[region.found.len() - 1].objectives().profit >= prover.ideal.profit.min(band.max);
            break (!is_complete).then_some(Halt::Time);
        } else if steps == effort.steps {
            break Some(Halt::Steps);
        }
        steps += 1;
        let outcome = region.advance(&chosen);
        on_way(&region.found, region.ceiling(), region.certificate());
        if let Err(halt) = outcome {
            break Some(halt);
        }
    };
    let ceiling = if halt.is_some() || band != ProfitBand::ANY {
        region.ceiling()
    } else {
        region.found.iter().map(Evaluated::objectives).collect()
    };
    WholeFront { trees: region.certificate(), found: region.found, ceiling, halt, steps: steps as u64 }
}

/// Up to two lines to work on, which may be new, each with its task. None if no corner is left.
fn choose<'a>(region: &mut Region<'a>) -> Vec<(usize, Task<'a>)> {
    let corners = region.corners();
    if corners.is_empty() {
        return Vec::new();
    }
    let mut claims: Vec<(f64, usize, Task)> = Vec::new();
    for index in 0..region.lines.len() {
        let (mut task, line) = (region.task(region.lines[index].weights), &mut region.lines[index]);
        let own = corners.iter().filter(|corner| corner.line == Some(index));
        let lowest = own.map(|corner| line.weights.value(corner.point)).reduce(f64::min);
        if line.tree.unmet() <= line.goal.unwrap_or(task.wanted) {
            // The sieve has removed what lies below the goal, so a deeper one takes a new tree.
            let Some(lowest) = lowest else { continue };
            let deepest = line.level() - DEEPEST_STRIDE * task.mean_leg();
            line.goal = Some(lowest.max(deepest) - 2.0 * task.terms.slack(lowest));
            line.finished = Some((line.tree.certificate(), line.tree.unmet()));
            line.tree = Tree::new(&task, line.tree.guess.clone());
        }
        let mut aim = task.wanted;
        if let Some(goal) = line.goal {
            task = Task { dominance: Dominance::Both, wanted: goal, ..task };
            aim = line.level() - DEPTH_IN_SIGHT * task.scale;
        }
        let gain = gain(&corners, (line.weights, aim));
        if gain > 0.0 || lowest.is_some() {
            claims.push((gain / (1.0 + line.steps as f64 / PATIENCE), index, task));
        }
    }
    let new = best_new_line(region, &corners).filter(|new| new.0 > 0.0 || region.lines.is_empty());
    claims.extend(new.map(|(gain, weights)| (gain, region.lines.len(), region.task(weights))));
    claims.sort_by(|a, b| b.0.total_cmp(&a.0));
    claims.truncate(2);
    if let Some((_, _, task)) = claims.iter().find(|claim| claim.1 == region.lines.len()) {
        add_line(region, task);
    }
    claims.into_iter().map(|(_, index, task)| (index, task)).collect()
}

/// The edge of the hull whose line would gain most, if it came as close to its points as its neighbour has.
fn best_new_line(region: &Region, corners: &[Corner]) -> Option<(f64, Weights)> {
    let edges = hull_edges(&region.found);
    let gains = edges.iter().step_by(edges.len().div_ceil(MOST_CANDIDATES)).map(|&weights| {
        let gap = neighbour(region, weights).map_or(0.0, |line| {
            let task = region.task(line.weights);
            (line.level() - task.wanted).max(0.0) / task.scale
        });
        let task = region.task(weights);
        (gain(corners, (weights, task.wanted + gap * task.scale)), weights)
    });
    let is_new = |weights: Weights| region.lines.iter().all(|line| line.weights != weights);
    gains.filter(|one| is_new(one.1)).max_by(|a, b| a.0.total_cmp(&b.0))
}

fn neighbour<'a>(region: &'a Region, weights: Weights) -> Option<&'a Line> {
    let distance =
        |line: &&Line| (line.weights.time * weights.profit / (line.weights.profit * weights.time)).ln().abs();
    region.lines.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

fn add_line(region: &mut Region, task: &Task) {
    let (weights, known) = (task.setting.weights, |weights: Weights| region.best(weights).solution());
    let guess = match neighbour(region, weights) {
        Some(line) => line.tree.guess.moved(
            (&region.task(line.weights).setting, known(line.weights)),
            (&task.setting, known(weights)),
        ),
        None => Guess::new(&task.setting, known(weights)),
    };
    region.lines.push(Line { weights, tree: Tree::new(task, guess), goal: None, finished: None, steps: 0 });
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
