//! Compares strings eight bytes at a time.

use pipeline_framework::{Context, Name};
use pipeline_ir::core::derived::Expr;
use pipeline_ir::core::{Prim, Type};
use pipeline_ir::machine::Comparison::{Below, Eq, Lt};
use pipeline_ir::machine::IntOp::{And, Mul, Sub, Xor};

use super::code::{
    all, for_each_index, if_, int, ints, on_words, prim, sign, truth, var, with, word,
};

fn length(string: Name) -> Expr {
    prim(Prim::BytesLength, [var(string)])
}

fn word_at(string: Name, offset: Expr) -> Expr {
    prim(Prim::BytesWord, [var(string), offset])
}

fn same_words(left: Expr, right: Expr) -> Expr {
    prim(Prim::CompareWord(Eq), [left, right])
}

pub(super) fn equals_text(string: Name, text: &[u8]) -> Expr {
    let words = text.chunks(8).zip((0..).step_by(8)).map(|(chunk, offset)| {
        let wanted = chunk.iter().rfold(0, |word, byte| word << 8 | i64::from(*byte));
        same_words(word_at(string, int(offset)), word(wanted))
    });
    all([ints(Eq, length(string), int(text.len() as i64))].into_iter().chain(words).collect())
}

pub(super) fn equal(cx: &Context, left: Name, right: Name) -> Expr {
    with(cx, Type::INT, [length(left)], |[end]| {
        let words = for_each_index(cx, (end, 8), truth(true), |offset, next| {
            if_(
                same_words(word_at(left, var(offset)), word_at(right, var(offset))),
                next,
                truth(false),
            )
        });
        all(vec![ints(Eq, var(end), length(right)), words])
    })
}

/// The bytes past a string's end read as zero, so they never put it after one that it starts.
pub(super) fn order(cx: &Context, left: Name, right: Name) -> Expr {
    with(cx, Type::INT, [length(left), length(right)], |[first, second]| {
        let shorter = if_(ints(Lt, var(first), var(second)), var(first), var(second));
        with(cx, Type::INT, [shorter], |[end]| {
            for_each_index(
                cx,
                (end, 8),
                sign(first, second, Prim::CompareInt, int(0)),
                |offset, next| {
                    let words = [left, right].map(|string| word_at(string, var(offset)));
                    with(cx, Type::WORD, words, |[left, right]| {
                        if_(same_words(var(left), var(right)), next, order_words(cx, left, right))
                    })
                },
            )
        })
    })
}

/// Orders two different words by their lowest byte that differs, masking off the bytes above it.
fn order_words(cx: &Context, left: Name, right: Name) -> Expr {
    with(cx, Type::WORD, [on_words(Xor, var(left), var(right))], |[difference]| {
        let up_to_lowest = on_words(Xor, var(difference), on_words(Sub, var(difference), word(1)));
        let mask =
            on_words(Mul, on_words(And, up_to_lowest, word(0x0101_0101_0101_0101)), word(0xff));
        with(cx, Type::WORD, [mask], |[mask]| {
            let masked = [left, right].map(|it| on_words(And, var(it), var(mask)));
            if_(prim(Prim::CompareWord(Below), masked), int(-1), int(1))
        })
    })
}
