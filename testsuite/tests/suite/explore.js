// Uses the page as a reader would, then replaces it by the list of what went wrong.
{
  const faults = [];
  const expect = (holds, what) => holds || faults.push(what);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const textOf = (selector) => all(selector).map((node) => node.textContent).join("");
  const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const goTo = (pass) => all(".pass").find((it) => it.firstChild.textContent === pass).click();
  const current = () => document.querySelector('.pass[aria-current="true"]');
  const choose = (id, wanted) => {
    const select = document.getElementById(id);
    select.value = [...select.options].find((option) => wanted.test(option.value)).value;
    select.dispatchEvent(new Event("change"));
  };
  addEventListener("error", (event) => faults.push(event.message));
  try {
    expect(textOf("#source .row").includes("<\/script><img src=x") && !all("img").length, "source is text");

    all("#source .row span").find((it) => it.textContent === "7919").click();
    expect(textOf("#source .lit") === "7919", "a click selects the innermost expression");
    press("w");
    expect(textOf("#source .lit").endsWith("2) * 7919"), "w widens the selection");
    const last = all(".pass").at(-1).firstChild.textContent;
    for (const pass of ["desugar", "closure-convert", "cps", "linearize", "ssa", "regalloc", last]) {
      goTo(pass);
      expect(textOf("#after .lit") && +current().querySelector(".hits").textContent > 0, `lit after ${pass}`);
    }
    press("Escape");
    expect(!all(".lit").length, "Escape clears the selection");
    all("#after .row span").find((it) => it.textContent === "mov").click();
    expect(textOf("#source .lit"), "a click in the IR selects its source");
    press("Escape");

    goTo("(parse)");
    expect(textOf("#after .string").includes('"<\!-- @1..2 )"'), "strings keep what looks like a span");
    const [visited, changing] = [new Set([current()]), all(".pass:not(.unchanged)")];
    for (const _ of changing) {
      press("j");
      visited.add(current());
    }
    expect(visited.size === changing.length && changing.every((it) => visited.has(it)), "j skips unchanged passes");

    goTo("const-prop");
    expect(all(".row.removed").length, "a diff shows");
    press("d");
    expect(!all(".row.removed, .row.added").length, "d hides the diff");

    choose("function", /^depth$/);
    for (const pass of ["desugar", "cps", "ssa"]) {
      goTo(pass);
      const text = textOf("#after .row");
      expect(all("#after .row")[0].textContent.includes("depth") && !text.includes("pipeline_write"), `one function after ${pass}`);
    }

    choose("function", /^main$/);
    press("g");
    expect(all("#canvas rect").length > 2 && all("#canvas .dominates").length && all("#canvas .back").length, "control flow");
    goTo("regalloc");
    choose("graph", /interference/);
    expect(all("#canvas circle").length > 2 && all("#canvas .coalesced")[0].getAttribute("d"), "interference");

    const background = () => getComputedStyle(document.body).backgroundColor;
    const before = background();
    press("t");
    expect(background() !== before, "t changes the theme");
    expect(location.hash.includes("pass=regalloc&function=main"), "the address keeps the state");
  } catch (error) {
    faults.push(error.stack);
  }
  document.head.remove();
  document.body.replaceChildren(faults.join("\n") || "all is well");
}
