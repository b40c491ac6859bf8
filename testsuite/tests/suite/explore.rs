//! `explore`, in a headless browser, and `--emit dot`.

use crate::sandbox::Sandbox;

/// Its text would end the page's data, and run, if it were taken for markup.
const PROGRAM: &str = r#"(* é </script><img src=x onerror="document.title = 'taken'"> *)
let rec depth n = if n = 0 then 0 else 1 + depth (n / 2) * 7919
let () = for i = 1 to read_int () do print_int (depth i); print_string "<!-- @1..2 )" done
"#;

#[test]
fn the_page_works_in_a_browser() {
    let sandbox = Sandbox::new();
    let page = sandbox.write("p.ml", PROGRAM).output("pipeline explore p.ml -o -");
    assert!(!page.contains("<img") && !page.contains("<!--") && !page.contains("src=\""));
    if sandbox.has("chromium") {
        let script = format!("<script>{}</script></body>", include_str!("explore.js"));
        let browser = "timeout 120 chromium --headless --no-sandbox --disable-gpu \
                       --disable-background-networking --user-data-dir=profile --window-size=1600,900";
        sandbox.write("p.html", page.replace("</body>", &script));
        let shown = sandbox.output(&format!("{browser} --dump-dom file://$PWD/p.html"));
        assert!(shown.contains("<body>all is well\n"), "{shown:.20000}");
    }
}

#[test]
fn a_fault_leaves_the_last_page_as_it_was() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.slang", "1 + true").write("bad.html", "old");
    sandbox.run("pipeline explore bad.slang").exits(1);
    sandbox.run("pipeline explore bad.slang -o bad.slang").exits(2);
    assert_eq!(sandbox.output("cat bad.html bad.slang"), "old1 + true");
}

#[test]
fn graphviz_reads_what_is_emitted() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ml", PROGRAM).output("pipeline build p.ml --emit dot --until regalloc");
    let text = sandbox.output("cat p.dot");
    assert!(text.contains("main: control flow") && text.contains("main: interference"));
    if sandbox.has("dot") {
        assert!(sandbox.output("dot -Tsvg p.dot").contains("</svg>"));
    }
    let ran = sandbox.run("pipeline build p.ml --emit dot --until desugar").exits(1);
    assert!(ran.stderr.contains("there is no graph to draw in `poly`"));
}
