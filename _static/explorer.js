// Connects each explorer's controls to the frames that were drawn when the book was built.
document.addEventListener("DOMContentLoaded", () => {
  for (const explorer of document.querySelectorAll(".explorer")) {
    const form = explorer.querySelector("form");
    const image = explorer.querySelector("img");
    const status = explorer.querySelector("[role=status]");
    const description = image.alt;

    function update() {
      let frame = 0;
      const settings = [];
      for (const control of form.querySelectorAll(".control")) {
        const texts = JSON.parse(control.dataset.texts);
        const field = form.elements[control.dataset.name];
        const text = texts[field.value];
        frame = frame * texts.length + Number(field.value);
        settings.push(`${control.dataset.label}: ${text}`);
        if (field.type === "range") {
          field.setAttribute("aria-valuetext", text);
          control.querySelector("output").textContent = text;
        }
      }
      image.alt = `${description} ${settings.join("; ")}.`;
      const source = `${explorer.dataset.frames}/${frame}.png`;
      if (image.getAttribute("src") !== source) {
        image.setAttribute("aria-busy", "true");
        image.src = source;
      }
    }

    function settle(message) {
      image.removeAttribute("aria-busy");
      status.textContent = message;
    }

    image.addEventListener("load", () => settle(""));
    image.addEventListener("error", () => settle("This picture did not load. Check your connection."));
    form.addEventListener("input", update);
    form.addEventListener("submit", (event) => event.preventDefault());
    for (const button of form.querySelectorAll("[data-step]")) {
      button.addEventListener("click", () => {
        button.parentElement.querySelector("input").stepUp(Number(button.dataset.step));
        update();
      });
    }
    form.hidden = false;
    update();
  }
});

// In a grid of rules, Up and Down move by a row. This listens first, as the slides keep keys to themselves.
addEventListener(
  "keydown",
  (event) => {
    const grid = event.target.closest?.(".rule-grid");
    const rows = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!grid || !rows || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const buttons = [...grid.querySelectorAll("input")];
    const next = buttons[buttons.indexOf(event.target) + rows * grid.style.getPropertyValue("--columns")];
    next?.focus();
    next?.click();
  },
  { capture: true },
);
