//! A vector clock: for each thread or group, the time up to which its accesses happen before some point.
//!
//! It is a persistent Patricia tree. Copies share their nodes, and a join skips what is shared, so passing a clock along
//! a chain of many threads does not copy it each time.

use std::rc::Rc;

enum Node {
    Leaf {
        key: u32,
        time: u32,
    },
    /// Its keys agree with `prefix` above `bit`, and part at `bit`.
    Fork {
        prefix: u32,
        bit: u32,
        sides: [Rc<Node>; 2],
    },
}

impl Node {
    /// Its prefix, and the bit at which it forks: 0 for a leaf.
    fn span(&self) -> (u32, u32) {
        match *self {
            Node::Leaf { key, .. } => (key, 0),
            Node::Fork { prefix, bit, .. } => (prefix, bit),
        }
    }
}

fn above(key: u32, bit: u32) -> u32 {
    key & !(bit | (bit - 1))
}

fn union(a: &Rc<Node>, b: &Rc<Node>, work: &mut u64) -> Rc<Node> {
    if Rc::ptr_eq(a, b) {
        return a.clone();
    }
    *work += 1;
    let (wide, narrow) = if a.span().1 >= b.span().1 {
        (a, b)
    } else {
        (b, a)
    };
    let (prefix, bit) = wide.span();
    let (key, narrow_bit) = narrow.span();
    let sides = match (&**wide, &**narrow) {
        (Node::Leaf { time, .. }, Node::Leaf { time: other, .. }) if prefix == key => {
            return if time >= other {
                wide.clone()
            } else {
                narrow.clone()
            };
        }
        (Node::Fork { sides, .. }, Node::Fork { sides: others, .. })
            if (prefix, bit) == (key, narrow_bit) =>
        {
            [
                union(&sides[0], &others[0], work),
                union(&sides[1], &others[1], work),
            ]
        }
        (Node::Fork { sides, .. }, _) if bit > narrow_bit && above(key, bit) == prefix => {
            let mut sides = sides.clone();
            let side = usize::from(key & bit != 0);
            sides[side] = union(&sides[side], narrow, work);
            sides
        }
        _ => {
            let bit = 1 << (prefix ^ key).ilog2();
            let sides = if key & bit == 0 {
                [narrow.clone(), wide.clone()]
            } else {
                [wide.clone(), narrow.clone()]
            };
            return Rc::new(Node::Fork {
                prefix: above(key, bit),
                bit,
                sides,
            });
        }
    };
    let unchanged = |node: &&Rc<Node>| matches!(&***node, Node::Fork { sides: own, .. } if (0..2).all(|side| Rc::ptr_eq(&own[side], &sides[side])));
    [wide, narrow]
        .into_iter()
        .find(unchanged)
        .cloned()
        .unwrap_or_else(|| Rc::new(Node::Fork { prefix, bit, sides }))
}

#[derive(Clone, Default)]
pub(super) struct VectorClock(Option<Rc<Node>>);

impl VectorClock {
    pub fn time(&self, wanted: u32) -> u32 {
        let mut node = self.0.as_deref();
        loop {
            match node {
                Some(Node::Fork { bit, sides, .. }) => {
                    node = Some(&sides[usize::from(wanted & bit != 0)])
                }
                Some(&Node::Leaf { key, time }) if key == wanted => return time,
                _ => return 0,
            }
        }
    }

    pub fn add(&mut self, key: u32, time: u32, work: &mut u64) {
        self.join(&VectorClock(Some(Rc::new(Node::Leaf { key, time }))), work);
    }

    /// Adds the number of nodes that it visits to `work`.
    pub fn join(&mut self, other: &VectorClock, work: &mut u64) {
        if let Some(other) = &other.0 {
            self.0 = Some(
                self.0
                    .as_ref()
                    .map_or_else(|| other.clone(), |own| union(own, other, work)),
            );
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lanewise_scenario::schedule::SplitMix64;

    #[test]
    fn a_union_keeps_the_latest_time_of_every_key() {
        let mut random = SplitMix64::new(1, 0);
        let keys: Vec<u32> = (0..40)
            .map(|n| if n < 20 { n } else { random.below(u32::MAX) })
            .collect();
        let mut sets = vec![(VectorClock::default(), vec![0; keys.len()]); 6];
        for _ in 0..2000 {
            let to = random.below(6) as usize;
            let from = random.below(6) as usize;
            let key = random.below(40) as usize;
            let time = random.below(999);
            let (other, times) = sets[from].clone();
            let (set, expected) = &mut sets[to];
            set.add(keys[key], time, &mut 0);
            expected[key] = expected[key].max(time);
            if time.is_multiple_of(5) {
                set.join(&other, &mut 0);
                for (own, time) in expected.iter_mut().zip(times) {
                    *own = time.max(*own);
                }
            }
            assert_eq!(
                keys.iter().map(|&key| set.time(key)).collect::<Vec<_>>(),
                *expected
            );
        }
    }
}
