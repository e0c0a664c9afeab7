// What is cut off, overlapping or too small on the current slide.
() => {
  const sheet = Reveal.getCurrentSlide().querySelector(".sheet");
  const box = (element) => element.getBoundingClientRect();
  const faults = [];
  const within = (element, outer, name) => {
    const [a, b] = [box(element), box(outer)];
    const over = Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom);
    if (a.width && over > 2) faults.push(`${element.localName} leaves ${name} by ${Math.round(over)} px`);
  };
  const [body, words] = [".body", ".words"].map((selector) => sheet.querySelector(selector));
  // These are laid out one after another, so none overlaps if each stays in its own room.
  for (const part of sheet.children) within(part, sheet, "the slide");
  const tall = sheet.querySelector(".tall > .pictures"); // has the title beside it too
  for (const part of body.children) within(part, part === tall ? sheet : body, "the room under the title");
  for (const part of tall ? sheet.children : []) {
    if (box(part).right > box(tall).left) faults.push(`${part.localName} runs into the picture`);
  }
  if (box(body).bottom - box(sheet).top > 672) faults.push("the body runs into the footer");
  for (const part of sheet.querySelectorAll(".words :is(table, code, form, .cells, mjx-container > svg)")) {
    const [a, b] = [box(part), box(words)];
    if (a.right > b.right + 2) faults.push(`${part.localName} is ${Math.round(a.right - b.right)} px too wide`);
  }
  for (const part of sheet.querySelectorAll("h1, h2, .words :is(p, li, td, th, code, label)")) {
    if (part.textContent && parseFloat(getComputedStyle(part).fontSize) < 28) faults.push(`small ${part.localName}`);
  }
  for (const image of sheet.querySelectorAll(".picture img")) {
    if (!image.checkVisibility()) continue;
    const scale = Math.min(box(image).width / image.naturalWidth, box(image).height / image.naturalHeight);
    if (!image.naturalWidth || !image.alt) faults.push(`${image.src} is missing, or has no alt text`);
    // The book's pictures have 200 dots to the inch and 12-point lettering; see test_lettering.py.
    const capitals = 0.729 * (12 / 72) * 200 * scale;
    if (/^(figures|frames)/.test(image.getAttribute("src")) && capitals < 16) {
      faults.push(`a picture's capitals are only ${capitals.toFixed(1)} px high`);
    }
  }
  if (sheet.parentElement.querySelector("[data-mjx-error], [data-mml-node=mtext][fill=red]")) faults.push("bad maths");
  if (/\$|\\\(|\{\{|\*\*/.test(sheet.textContent)) faults.push("raw markup");
  return faults;
}
