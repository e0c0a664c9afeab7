// Runs in JupyterLite's page, which waits for this module before it starts.

import { followTheBook } from "./editions.js";
import { reportFailures } from "./failures.js";
import { watchKernels } from "./kernels.js";
import { channel, waitForOtherTabs } from "./one-tab.js";
import { guardSaves, saveAndReload } from "./saving.js";
import { guardTransfers } from "./transfer.js";
import { clickToType } from "./typing.js";

// On a phone, the list of files would leave a notebook two letters wide.
function makeRoom(app) {
  if (innerWidth < 760) app.shell.collapseLeft();
}

// Open the notebook that a query names, as in "?path=2-preliminaries.ipynb&exercise=2.3".
async function show(app, query) {
  const asked = new URLSearchParams(query);
  let panel;
  for (const path of asked.getAll("path")) {
    panel = await app.commands.execute("filebrowser:open-path", { path });
  }
  makeRoom(app);
  if (!panel?.context || !asked.has("exercise")) return;
  await panel.revealed;
  const notebook = panel.content, title = `**Exercise ${asked.get("exercise")} `;
  const index = notebook.widgets.findIndex((cell) => cell.model.sharedModel.source.startsWith(title));
  if (index < 0) return;
  notebook.mode = "command"; // or the exercise would open for editing, as bare Markdown
  notebook.deselectAll();
  notebook.activeCellIndex = index;
  // The cells above take their height as they are drawn, and that moves this one.
  for (let tries = 0; tries < 8 && notebook.activeCellIndex === index; tries++) {
    await notebook.scrollToItem(index, "start");
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
}

async function started() {
  while (!window.jupyterapp) await new Promise((resolve) => setTimeout(resolve, 50));
  const app = window.jupyterapp;
  await app.restored;
  for (const mend of [guardSaves, guardTransfers, watchKernels, clickToType]) mend(app);
  app.shell.currentChanged.connect(() => makeRoom(app));
  await followTheBook(app).catch(console.error);
  return app;
}

// We take the notebook's name out of the address, and open it ourselves once old copies are gone.
const address = new URL(location.href);
const linked = address.searchParams.has("path") ? address.search : "";
const lastOpen = sessionStorage.openNotebook && `?path=${encodeURIComponent(sessionStorage.openNotebook)}`;
address.searchParams.delete("path");
address.searchParams.delete("exercise");

const request = await waitForOtherTabs(linked);

history.replaceState(null, "", address);
const ready = started();
let shown = ready.then((app) => show(app, request || lastOpen || "")).catch(console.error);
channel.addEventListener("message", async ({ data }) => {
  if (data.show) shown = shown.then(async () => show(await ready, data.show)).catch(console.error);
  if (data.handOver) saveAndReload(await ready); // and so join the queue
});
addEventListener("pagehide", () => {
  const open = window.jupyterapp?.shell.currentWidget?.context?.path;
  sessionStorage.openNotebook = open ?? new URLSearchParams(request).get("path") ?? "";
});
reportFailures(ready);
