// Starts reveal.js, shares the keyboard with a slide's controls, and keeps the speaker's window in step.
if (/print-pdf/.test(location.search)) history.replaceState(null, "", location.pathname); // see deck.css

addEventListener("load", async () => {
  await MathJax.startup.promise;
  // The speaker's window lacks the style that hides these copies for screen readers.
  document.querySelectorAll(".notes mjx-assistive-mml").forEach((copy) => copy.remove());
  await Reveal.initialize({
    width: 1280,
    height: 720,
    margin: 0,
    maxScale: 4,
    center: false,
    controls: false,
    transition: "none",
    hash: true,
    hashOneBasedIndex: !/receiver/.test(location.search), // the speaker's window counts from 0
    scrollActivationWidth: null,
    defaultTiming: 180, // turns on the speaker's pacing; each slide has its own time
    plugins: [RevealNotes],
  });
  Reveal.on("slidechanged", () => document.activeElement.blur());
});

// A control keeps only the keys that it needs. Any other leaves it, and goes to the slides.
addEventListener(
  "keydown",
  (event) => {
    const control = event.target.closest?.(".slides :is(input, select, button)");
    if (!control) return;
    const moves = /^(Arrow|Home|End)/.test(event.key) && !control.matches("button");
    const kept = moves || ["Tab", "Shift", "Enter"].includes(event.key);
    if (!kept) control.blur();
    if (kept || event.key === "Escape") event.stopPropagation();
  },
  { capture: true },
);

// The speaker's window holds two more copies of the deck, in frames. All have the same settings.
let speaker;
const fields = () => [...document.querySelectorAll(".explorer :is(input, select)")];
const previews = () => Array.from({ length: speaker?.length ?? 0 }, (_, index) => speaker[index]);
const others = () => (/receiver/.test(location.search) && parent.opener ? [parent.opener] : previews());

function share() {
  const settings = fields().map((field) => [field.value, field.checked]);
  for (const other of others()) other.postMessage({ settings }, "*");
}

function adopt(settings) {
  fields().forEach((field, index) => ([field.value, field.checked] = settings[index]));
  for (const form of document.querySelectorAll(".explorer form")) form.dispatchEvent(new Event("input"));
}

addEventListener("input", share);
addEventListener("click", ({ target }) => {
  if (!target.matches("[data-step]")) return;
  target.parentElement.querySelector("input").focus(); // so that the arrow keys carry on from here
  share();
});

// Opened from a file, a reloaded deck has a new origin, and reveal.js ignores the speaker's clock.
function answerClock({ methodName, callId }) {
  try {
    speaker.location.origin;
  } catch {
    if (methodName !== "getSlidePastCount") return;
    const answer = { namespace: "reveal-notes", type: "return", result: Reveal.getSlidePastCount(), callId };
    speaker.postMessage(JSON.stringify(answer), "*");
  }
}

addEventListener("message", ({ source, data }) => {
  if (data?.settings && others().includes(source)) return adopt(data.settings);
  if (source?.opener !== window || !Reveal.isReady() || !/^{"namespace":"reveal-notes"/.test(data)) return;
  const message = JSON.parse(data);
  const isNew = source !== speaker || message.type === "connected";
  speaker = source;
  if (isNew) share();
  if (message.type === "call") answerClock(message);
});
