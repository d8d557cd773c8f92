//! Our implementations of the literature's standard methods. Link them with `use bittp_baselines as _;` and choose them in a config.
//!
//! Each file names its paper, and says where it follows the authors' program instead. The papers maximise the score
//! Z = profit − renting ratio × time. Here Z is minus the subproblem's cost, which is the same under the score's weights.

mod bitflip;
mod coco;
mod insertion;
mod mbfs;
mod nds_brkga;
mod nsga2;
mod pack_iterative;
mod pgch;
mod s5;
mod wsm;

// What several of them share.
mod fixed_tour;
mod incumbent;
mod population;
mod thresholds;
