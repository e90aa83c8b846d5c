//! Which steps of an edited script are which of the old one.

use super::steps::Step;
use std::mem::discriminant;

/// Beyond this many pairs to weigh, only the steps before and after all the edits are paired.
const MOST_PAIRS_WEIGHED: usize = 4_000_000;

/// For each of the `old` steps, its index among the `new` ones. The order is kept. Equal steps pair first, and then
/// steps of one kind, such as a wait that has been made longer.
pub(crate) fn pair_steps(old: &[Step], new: &[Step]) -> Vec<Option<usize>> {
    let head = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let tails = old[head..].iter().rev().zip(new[head..].iter().rev());
    let tail = tails.take_while(|(old, new)| old == new).count();
    let middle = align(&old[head..old.len() - tail], &new[head..new.len() - tail]);

    let mut pairs: Vec<Option<usize>> = (0..head).map(Some).collect();
    pairs.extend(middle.into_iter().map(|index| index.map(|index| head + index)));
    pairs.extend((new.len() - tail..new.len()).map(Some));
    pairs
}

/// One equal pair is worth more than any number of others.
fn likeness(old: &Step, new: &Step) -> u64 {
    if old == new { 1 << 32 } else { u64::from(discriminant(old) == discriminant(new)) }
}

/// The pairs with the greatest likeness in all, by Needleman and Wunsch's method.
fn align(old: &[Step], new: &[Step]) -> Vec<Option<usize>> {
    let mut pairs = vec![None; old.len()];
    if old.len().saturating_mul(new.len()) > MOST_PAIRS_WEIGHED {
        return pairs;
    }
    // The best that the old steps from `row` on and the new ones from `column` on can score.
    let mut best = vec![vec![0; new.len() + 1]; old.len() + 1];
    for row in (0..old.len()).rev() {
        for column in (0..new.len()).rev() {
            let paired = likeness(&old[row], &new[column]) + best[row + 1][column + 1];
            best[row][column] = paired.max(best[row + 1][column]).max(best[row][column + 1]);
        }
    }
    let mut column = 0;
    for (row, pair) in pairs.iter_mut().enumerate() {
        while column < new.len() {
            let likeness = likeness(&old[row], &new[column]);
            if likeness > 0 && best[row][column] == likeness + best[row + 1][column + 1] {
                *pair = Some(column);
                column += 1;
                break;
            }
            if best[row][column] == best[row + 1][column] {
                break;
            }
            column += 1;
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plan;

    #[test]
    fn equal_steps_pair_before_like_ones_do() {
        let old = Plan::new().cue("a").wait(2.0).go_to("gate").stop();
        let new = Plan::new().wait(1.0).play_on().wait(2.0).go_to("well").cue("a");
        assert_eq!(pair_steps(old.steps(), new.steps()), [None, Some(2), Some(3), None]);
    }

    #[test]
    fn steps_before_and_after_an_edit_keep_their_places() {
        let old = Plan::new().wait(1.0).stop().wait(1.0);
        let new = Plan::new().wait(1.0).wait(1.0);
        assert_eq!(pair_steps(old.steps(), new.steps()), [Some(0), None, Some(1)]);
        assert_eq!(pair_steps(new.steps(), old.steps()), [Some(0), Some(2)]);
    }
}
