// What the theme leaves undone: wide things, links into dropdowns, printing, and the sidebar's button.
(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const typeset = () => window.MathJax?.startup?.promise;

  // Whatever is wider than the page says so, since a phone shows no scroll bar. See book.css.
  addEventListener("load", async () => {
    await typeset();
    await document.fonts.ready;
    const observer = new ResizeObserver((changes) => {
      const wide = changes.map(({ target }) => target.scrollWidth > target.clientWidth + 2);
      changes.forEach(({ target }, i) => requestAnimationFrame(() => target.classList.toggle("sca-wide", wide[i])));
    });
    const scrollers = "article :is(div.math, pre, .pst-scrollable-table-container, .output.text_html)";
    for (const element of all(scrollers)) observer.observe(element);
  });

  // A link may lead into a dropdown. Formulas above the place move it while they are typeset.
  async function showTarget() {
    const target = document.querySelector(":target");
    if (!target) return;
    for (const dropdown of all("article details")) dropdown.open ||= dropdown.contains(target);
    await typeset();
    const { top, bottom } = target.getBoundingClientRect();
    if (bottom < 0 || top > innerHeight / 2) target.scrollIntoView({ behavior: "instant" });
  }
  addEventListener("load", () => {
    if (performance.getEntriesByType("navigation")[0]?.type === "navigate") showTarget();
  });

  // Paper is white, and cannot be unfolded. Answers are printed only if the reader has opened them.
  let onScreen;
  addEventListener("beforeprint", () => {
    const { dataset } = document.documentElement;
    onScreen ??= { theme: dataset.theme, folded: all("article details:not([open], [class], [data-answer])") };
    dataset.theme = "light";
    for (const dropdown of onScreen.folded) dropdown.open = true;
  });
  addEventListener("afterprint", () => {
    if (!onScreen) return;
    document.documentElement.dataset.theme = onScreen.theme;
    for (const dropdown of onScreen.folded) dropdown.open = false;
    onScreen = undefined;
  });

  // The theme shows its sidebar from a width of 960 pixels, but hides it on request only from 992.
  addEventListener(
    "click",
    (event) => {
      if (!event.target.closest?.(".primary-toggle") || !matchMedia("(min-width: 960px)").matches) return;
      event.stopPropagation();
      document.querySelector("#pst-primary-sidebar").classList.toggle("pst-sidebar-hidden");
    },
    { capture: true },
  );
})();
