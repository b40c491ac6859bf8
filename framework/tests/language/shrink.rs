//! The reducer's steps.

use pipeline_framework::{Syntax, Verdict};

use crate::rich::Program;
use crate::{parse, print};

const LARGE: &str = "
(program [(function f [(x true) (y false)] (call g x \"text\")) (function g [] 2.5)]
  (let a (call f 1 2 3) (if a (call f 7 (negate (if 40 50 60)) 9) nothing)))";

/// Sweeps until no smaller program is kept.
fn reduce(is_kept: impl Fn(&str) -> bool) -> String {
    let mut best: Program = parse(LARGE);
    loop {
        let before = best.clone();
        before.shrink(&mut |candidate| match is_kept(&print(&candidate)) {
            true => {
                best = candidate;
                Verdict::Keep
            }
            false => Verdict::Discard,
        });
        if best == before {
            return print(&best);
        }
    }
}

#[test]
fn a_program_shrinks_to_the_form_that_matters() {
    assert_eq!(reduce(|text| text.contains("negate")), "(program [] (negate 0))");
}

#[test]
fn list_items_go_one_by_one() {
    assert_eq!(reduce(|text| text.contains("(y ")), "(program [(function f [(y false)] 0)] 0)");
}

#[test]
fn shrinking_ends_even_if_everything_is_kept() {
    assert_eq!(reduce(|_| true), "(program [] 0)");
}

#[test]
fn nothing_is_offered_after_a_stop() {
    let mut offers = 0;
    parse::<Program>(LARGE).shrink(&mut |_| {
        offers += 1;
        Verdict::Stop
    });
    assert_eq!(offers, 1);
}
