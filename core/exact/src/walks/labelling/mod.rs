//! The dynamic programme over the visited cities and the last of them, pruned by a certificate's table.
//!
//! A partial solution's true value, plus the rewards of a path through its visited cities, plus the curve of that path's state, bounds
//! all that it can become. That is so for each such path, since any completion makes a tour of it. So a node keeps the least rewards and
//! any one state, and its partial solutions are compared by their true values alone.
//!
//! A node holds them [`one_by_one`], which is exact, or under a [`span`], which is far smaller where a city has several items. Spans forget
//! the paths, so a [`listing`] then finds the tours.

mod allowance;
mod listing;
mod nodes;
mod one_by_one;
pub(super) mod span;

pub(super) use allowance::Allowance;
use nodes::MeetTour;
pub(super) use nodes::{Labelling, MOST_CITIES};

use crate::pass::{Dominance, Halt};

impl Labelling<'_> {
    /// For each solution that reaches the floor, it meets the tour of it or of one that dominates it.
    pub fn list_tours(&self, floor: f64, meet: MeetTour) -> Result<(), Halt> {
        let instance = self.walks.setting.instance;
        // Below the best value, there are too many tours to list without dominance.
        if self.dominance != Dominance::Value || instance.items().len() <= instance.city_count() {
            one_by_one::list_tours(self, floor, meet)
        } else {
            listing::list_tours(self, floor, meet)
        }
    }
}
