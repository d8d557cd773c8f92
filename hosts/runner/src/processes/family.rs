//! Which processes descend from one, on systems that only tell each process's parent.
//!
//! Windows gives the id of a process that has ended to a new one, and the orphans go on naming it. So an id alone does not identify a
//! process, and one that began after its supposed child is not the parent.

use std::collections::HashMap;
use std::time::Duration;

#[derive(Clone, Copy)]
pub struct Process {
    pub parent: Option<u32>,
    /// On any clock.
    pub started: u64,
    pub cpu: Duration,
}

pub struct Family {
    root: u32,
    /// From the first look that found it.
    root_started: Option<u64>,
    pub own_cpu: Duration,
    /// By descendant's id and start, those that have ended included.
    used: HashMap<(u32, u64), Duration>,
}

impl Family {
    pub fn new(root: u32) -> Self {
        Self { root, root_started: None, own_cpu: Duration::ZERO, used: HashMap::new() }
    }

    /// `living` are all the system's processes, by id.
    pub fn update(&mut self, living: &HashMap<u32, Process>) {
        let Some(root) = living.get(&self.root) else { return };
        if *self.root_started.get_or_insert(root.started) != root.started {
            return;
        }
        self.own_cpu = self.own_cpu.max(root.cpu);
        let parent_of = |id: &u32| {
            let child = living.get(id)?;
            child
                .parent
                .filter(|parent| living.get(parent).is_none_or(|parent| parent.started <= child.started))
        };
        for (&id, process) in living.iter().filter(|(id, _)| **id != self.root) {
            // Within one tick of the clock, a line of ancestors can still form a circle.
            if std::iter::successors(parent_of(&id), parent_of)
                .take(living.len())
                .any(|ancestor| ancestor == self.root)
            {
                let used = self.used.entry((id, process.started)).or_default();
                *used = process.cpu.max(*used);
            }
        }
    }

    pub fn descendants_cpu(&self) -> Duration {
        self.used.values().sum()
    }
}

#[test]
fn a_reused_id_brings_in_no_stranger_and_hides_no_descendant() {
    let mut family = Family::new(1);
    // Each row has an id, the parent's, a start and CPU seconds.
    let mut look = |rows: &[[u32; 4]]| {
        let process = |&[id, parent, started, cpu]: &[u32; 4]| {
            (
                id,
                Process {
                    parent: Some(parent),
                    started: started.into(),
                    cpu: Duration::from_secs(cpu.into()),
                },
            )
        };
        family.update(&rows.iter().map(process).collect());
        [family.own_cpu, family.descendants_cpu()].map(|cpu| cpu.as_secs())
    };
    let (root, child, grandchild) = ([1, 9, 50, 7], [2, 1, 50, 1], [3, 2, 60, 2]);
    let (orphan_of_an_earlier_1, its_child, orphan_of_an_earlier_2) =
        ([4, 1, 10, 100], [5, 4, 70, 200], [6, 2, 20, 400]);
    let circle = [[7, 8, 80, 800], [8, 7, 80, 800]];
    let strangers = [orphan_of_an_earlier_1, its_child, orphan_of_an_earlier_2, circle[0], circle[1]];
    assert_eq!(look(&[&[root, child, grandchild][..], &strangers].concat()), [7, 3]);
    assert_eq!(look(&[root, [3, 1, 90, 1]]), [7, 4], "a new child has the grandchild's id");
    assert_eq!(look(&[[1, 9, 95, 30], [2, 1, 96, 30]]), [7, 4], "a stranger has the root's id");
}
