// Runs in the document that `manuscript.py` assembles, before `printing.py` prints it.

const SMALLEST_ZOOM = 0.7; // a table or formula that needs less would be hard to read
const SHORT = { lead: 45, block: 300, table: 420 }; // heights in pixels, up to which a page break is avoided

const all = (selector) => [...document.querySelectorAll(selector)];
const excerpt = (element) => element.textContent.trim().slice(0, 60);

// A section may begin, empty, at the foot of the page before its heading. Links must find the heading.
function anchorHeadings() {
  for (const heading of all("article section[id] > :is(h2, h3):first-of-type:not([id])")) {
    const { id } = heading.parentElement;
    heading.parentElement.removeAttribute("id");
    heading.id = id;
  }
}

// Otherwise a line may break between a formula and the comma after it.
function attachPunctuation() {
  for (const formula of all("span.math")) {
    const next = formula.nextSibling;
    const marks = next instanceof Text && next.data.match(/^[.,:;?!)”]+/)?.[0];
    if (!marks) continue;
    formula.append(marks);
    next.deleteData(0, marks.length);
  }
}

async function typesetMaths() {
  window.MathJax = { startup: { elements: all(".math") }, options: { menuOptions: { settings: { assistiveMml: false } } } };
  await new Promise((onload, onerror) => {
    const src = "/_static/mathjax/tex-chtml-full.js";
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
  await MathJax.startup.promise;
  document.body.getBoundingClientRect(); // a font starts to load only when layout needs it
  await document.fonts.ready;
}

function shrinkToFit() {
  for (const element of all("table, div.math mjx-math")) {
    const room = element.parentElement.getBoundingClientRect().width / element.getBoundingClientRect().width;
    if (room < 0.999) element.style.zoom = Math.max(0.99 * room, SMALLEST_ZOOM);
  }
}

// Keeping a tall block whole would leave much of the page before it empty.
function keepShortBlocksWhole() {
  const short = all(".admonition, .cell, .highlight, table, dl.py, li").filter(
    (block) => block.offsetHeight <= (block.matches("table, .admonition, .highlight") ? SHORT.table : SHORT.block),
  );
  for (const block of short) block.classList.add("whole");
  // A heading with only a line or two below it would still look stranded.
  for (const lead of all("p:has(+ div)")) lead.classList.toggle("brief", lead.offsetHeight <= SHORT.lead);
}

// Returns a description of everything that would print wrongly.
async function prepare() {
  anchorHeadings();
  attachPunctuation();
  await typesetMaths();
  await Promise.allSettled(all("img").map((image) => image.decode()));
  shrinkToFit();
  keepShortBlocksWhole();
  const edge = document.body.getBoundingClientRect().right + 1;
  const tooWide = (element) => element.getBoundingClientRect().right > edge;
  return [
    ...all("img").filter((image) => !image.naturalWidth).map((image) => `broken picture: ${image.src}`),
    ...all("mjx-merror").map((error) => `bad TeX: ${error.dataset.mjxError}`),
    ...all("article *:not(pre *, mjx-math *)").filter(tooWide)
      .map((element) => `too wide in ${element.closest("article").id}: ${element.localName} ${excerpt(element)}`),
  ];
}

function showPageNumbers(numbers) {
  for (const element of all("[data-page]")) element.textContent = numbers[element.dataset.page];
}
