//! Properties of every language's text: it reads back, and no damage to it causes a panic.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::sandbox::Sandbox;

/// Writes `N.LANGUAGE.ir` for each language that a program passes through.
const PRINT_ALL: &str = r#"
    print_all() {
        for pass in $(pipeline passes --pipeline $2 | awk '$2 != $4 { print $1 }'); do
            pipeline build $1 --pipeline $2 --until $pass -o $1.$2.$pass.ir 2> /dev/null || true
        done
    }
"#;

/// Sources, a pipeline file, and a small program in every language, by file name.
static SAMPLES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let sandbox = Sandbox::new();
    let names = sandbox.output(&format!(
        r#"{PRINT_ALL}
           cp "$CHECKOUT"/src/starter/samples/* "$CHECKOUT/examples/heap-continuations.toml" .
           for source in sample.ml sample.oat sample.slang; do print_all $source o0; done
           print_all sample.slang jargon; ls"#
    ));
    names
        .lines()
        .map(|name| (name.to_owned(), std::fs::read(sandbox.path(name)).unwrap()))
        .collect()
});

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Where to cut, how much, and what to put there: some bytes, or a piece from elsewhere.
type Damage = (Index, usize, Result<Vec<u8>, Index>);

fn damage() -> impl Strategy<Value = Damage> {
    let bytes = prop::collection::vec(prop_oneof![32..127u8, any::<u8>()], 0..3);
    (any::<Index>(), 0..12usize, prop::result::maybe_ok(bytes, any::<Index>()))
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn every_language_reads_back_and_resumes(seed: u32) {
        Sandbox::new().output(&format!(
            r#"{PRINT_ALL}
               for kind in ml slang; do
                   pipeline fuzz --lang $kind --seed {seed} -n 1 --write-programs .
               done
               for way in "ml default" "slang jargon"; do
                   set -- $way; source=seed_{seed}.$1
                   print_all $source $2; pipeline run $source --pipeline $2 > wanted
                   for file in $source.*.ir; do
                       language=$(head -1 $file | cut -d' ' -f2)
                       printf 'version = 1\n[[stage]]\nname = "s"\npasses = ["cat"]\n' > cat.toml
                       printf '[plugin.cat]\ncommand = ["cat"]\nlanguage = "%s"\n' $language >> cat.toml
                       pipeline run $file --pipeline cat.toml --until cat | cmp - $file
                       pipeline run $file --pipeline ${{2/default/o0}} | cmp - wanted
                   done
               done"#
        ));
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn damaged_text_is_refused_or_compiled(sample: Index, (at, length, filling) in damage()) {
        let (name, text) = sample.get(&SAMPLES);
        let piece = |start: usize| start..text.len().min(start + length);
        let filling = filling.unwrap_or_else(|from| text[piece(from.index(text.len()))].to_vec());
        let mut damaged = text.clone();
        damaged.splice(piece(at.index(text.len())), filling);
        let script = match name {
            _ if name.ends_with(".toml") => format!("pipeline passes --pipeline {name}"),
            _ if name.contains("jargon") => format!("pipeline eval {name} --step-limit 9999 --pipeline jargon"),
            _ => format!("pipeline build {name} --emit obj -o out"),
        };
        let ran = Sandbox::new().write(name, damaged).run(&script);
        prop_assert!(matches!(ran.status, Some(0..=2)) && !ran.stderr.contains("panicked"), "{ran:?}");
    }
}
