//! The work on a front: which lines there are, and which of them fall next. Each step goes to those with the most area to gain.

use bittp_core::problem::{Evaluated, Objectives};
use bittp_core::quality::Front;

use super::effort::Effort;
use super::region::{Corner, Line, Region};
use super::task::Task;
use super::tree::Tree;
use super::tuning::Guess;
use crate::front::{WholeFront, time_under};
use crate::lines::Weights;
use crate::pass::{Dominance, Halt};
use crate::prover::Prover;

/// No more edges of the hull are tried as the next line.
const MOST_CANDIDATES: usize = 200;
/// Below its best value a line falls slowly, so its claim is the area of this much more depth, as a share of the scale.
const DEPTH_IN_SIGHT: f64 = 0.003;
/// A line's claim to the next step halves after so many.
const PATIENCE: f64 = 8.0;

/// `found` must not be empty. After each step, `on_way` hears of the front and of its ceiling.
pub(crate) fn bound_front_by_walks(
    prover: &Prover,
    effort: Effort,
    found: Front<Evaluated>,
    on_way: &mut dyn FnMut(&Front<Evaluated>, Front<Objectives>),
) -> WholeFront {
    let (mut region, mut steps) = (Region { prover, effort, found, lines: Vec::new() }, 0);
    let halt = loop {
        let chosen = choose(&mut region);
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

/// Up to two lines to work on, which may be new, each with its task. None if no corner is left.
fn choose<'a>(region: &mut Region<'a>) -> Vec<(usize, Task<'a>)> {
    let corners = region.corners();
    if corners.is_empty() {
        return Vec::new();
    }
    let mut claims: Vec<(f64, usize, Task)> = Vec::new();
    for (index, line) in region.lines.iter().enumerate() {
        let (mut task, own) =
            (region.task(line.weights), || corners.iter().filter(|corner| corner.line == Some(index)));
        let gain = if !line.is_past_optimum {
            gain(&corners, (line.weights, task.wanted))
        } else {
            let in_sight = line.tree.unmet() - DEPTH_IN_SIGHT * task.scale;
            let lowest = own().map(|corner| line.weights.value(corner.point)).reduce(f64::min);
            task =
                Task { dominance: Dominance::Both, wanted: task.floor(lowest.unwrap_or(in_sight)), ..task };
            gain(&corners, (line.weights, in_sight))
        };
        if gain > 0.0 || own().next().is_some() {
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
            (line.tree.unmet() - task.wanted).max(0.0) / task.scale
        });
        let task = region.task(weights);
        (gain(corners, (weights, task.roof() + gap * task.scale)), weights)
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
    let tree = Tree::new(region.prover.instance.city_count(), f64::INFINITY, guess);
    region.lines.push(Line { weights, tree, is_past_optimum: false, steps: 0 });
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
