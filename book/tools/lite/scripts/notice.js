// A message over the page, with buttons.

const STACK = `position: fixed; z-index: 10000; left: 50%; bottom: 2.5rem; transform: translateX(-50%);
  display: grid; gap: 0.5rem; width: min(40rem, 94vw)`;
const STYLE = `padding: 1rem 1.2rem; border-radius: 0.4rem; border: 2px solid #0072b2; background: white;
  color: #12355b; font: 15px/1.45 sans-serif; box-shadow: 0 0.3rem 1.2rem #0005`;
const BUTTON = `font: inherit; margin: 0.3rem 0.6rem 0 0; padding: 0.35rem 0.9rem; cursor: pointer;
  border: 0; border-radius: 1.2rem; background: #0072b2; color: white`;

const stack = document.body.appendChild(document.createElement("div"));
stack.style.cssText = STACK;

// `buttons` maps each label to what it does. Pressing one removes the notice, which is returned.
// A notice replaces an earlier one with the same title.
export function notice(title, text, buttons = { Close() {} }) {
  [...stack.children].find((old) => old.firstChild.textContent === title)?.remove();
  const box = document.createElement("div");
  box.setAttribute("role", "alert");
  box.style.cssText = STYLE;
  const add = (tag, content) => Object.assign(box.appendChild(document.createElement(tag)), { textContent: content });
  add("strong", title);
  add("p", text).style.margin = "0.4rem 0";
  for (const [label, action] of Object.entries(buttons)) {
    const button = add("button", label);
    button.style.cssText = BUTTON;
    button.onclick = async () => {
      box.remove();
      try {
        await action();
      } catch (error) {
        notice("That did not work", `${error.message}. To be safe, download your notebook.`);
      }
    };
  }
  return stack.appendChild(box);
}
