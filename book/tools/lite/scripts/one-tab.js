// Two tabs would save over each other's edits, so only one may run the notebooks.

import { notice } from "./notice.js";

const FOLDER = new URL(".", location.href).pathname;
export const channel = new BroadcastChannel(FOLDER);
const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

// Resolves when no other tab has the notebooks. From then on, this one has them until it closes.
// When the reader chooses one of several waiting tabs, the rest go to the back of the queue.
function turn() {
  if (!navigator.locks) return silence(); // a page at a plain http:// address has no locks
  return new Promise((resolve) => {
    let queued;
    const join = () => {
      queued?.abort();
      queued = new AbortController();
      const hold = () => new Promise(() => {
        channel.removeEventListener("message", giveWay);
        resolve();
      });
      navigator.locks.request(FOLDER, { signal: queued.signal }, hold).catch(() => {});
    };
    const giveWay = ({ data }) => data.handOver && join();
    channel.addEventListener("message", giveWay);
    join();
  });
}

// Without locks, each tab tells the others its place in the queue, and the lowest goes first.
const WORKING = -1, CHOSEN = 0;
const last = () => Date.now() + Math.random();
let place = last();

async function silence() {
  let behind;
  channel.addEventListener("message", ({ data }) => {
    if (data.place < place) behind = true;
    if (data.anyone) channel.postMessage({ place });
    if (data.handOver && place === CHOSEN) place = last();
  });
  do {
    behind = false;
    channel.postMessage({ anyone: true });
    await pause(1.5);
  } while (behind);
  place = WORKING;
}

// Wait for this tab's turn. Meanwhile, pass the reader's `request` to the tab that has the notebooks.
// The result is the reader's latest request, since a link in the book may bring them here again.
export async function waitForOtherTabs(request) {
  const mine = turn().then(() => true);
  if (await Promise.race([mine, pause(2)])) return request; // after a reload, the old page needs a moment
  if (request) channel.postMessage({ show: request });
  const buttons = {
    async "Work in this tab"() {
      place = CHOSEN;
      channel.postMessage({ handOver: true });
      if (await Promise.race([mine, pause(10)])) return;
      const stuck = notice("The other tab has not stopped", "Save your work there, and close it.", {});
      mine.then(() => stuck.remove());
    },
  };
  const warn = () => notice(
    "The notebooks are already open in another tab",
    "Two tabs would overwrite each other’s edits, so this one is waiting. " +
      `Go to the other tab${request ? ", which now shows the notebook that you asked for" : ""}. ` +
      "Or work here: the other tab then saves your edits and stops, and you will need to run the cells again.",
    buttons,
  );
  let warning = warn();
  function follow({ data }) {
    if (!data.show) return;
    request = data.show;
    warning = warn();
  }
  channel.addEventListener("message", follow);
  await mine;
  channel.removeEventListener("message", follow);
  warning.remove();
  return request;
}
