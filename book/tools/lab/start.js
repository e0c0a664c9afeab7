// Runs in JupyterLite's page, which waits for this module before it starts.

import { followTheBook } from "./editions.js";
import { notice } from "./notice.js";
import { channel, handOver, waitForOtherTabs } from "./one-tab.js";
import { guardSaves } from "./saving.js";

const KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel";

// Open the notebook that a query names, as in "?path=2-preliminaries.ipynb&exercise=2.3".
async function show(app, query) {
  const asked = new URLSearchParams(query);
  let panel;
  for (const path of asked.getAll("path")) {
    panel = await app.commands.execute("filebrowser:open-path", { path });
  }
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

async function warnIfPythonIsOutOfReach() {
  const settings = (await (await fetch("../jupyter-lite.json")).json())["jupyter-config-data"];
  const runtime = new URL(settings.litePluginSettings[KERNEL].pyodideUrl, new URL("..", location.href));
  try {
    for (const name of ["pyodide.js", "pyodide.asm.wasm"]) {
      const reply = await fetch(new URL(name, runtime), { method: "HEAD", signal: AbortSignal.timeout(30_000) });
      if (!reply.ok) throw new Error(reply.statusText);
    }
  } catch {
    notice(
      "Python could not be loaded, so cells will not run",
      `It comes from ${runtime.host}, which this browser cannot reach. You may be offline, or a ` +
        "content blocker or your network may refuse that address. Allow it, or try another network, " +
        "and reload this page: your edits are kept. You can also download the student pack from the " +
        "book’s front page, and run the notebooks on your own computer.",
    ).style.cssText += "bottom: auto; top: 6rem";
  }
}

async function started() {
  while (!window.jupyterapp) await new Promise((resolve) => setTimeout(resolve, 50));
  await window.jupyterapp.restored;
  guardSaves(window.jupyterapp);
  await followTheBook(window.jupyterapp).catch(console.error);
  return window.jupyterapp;
}

// We take the notebook's name out of the address, and open it ourselves once old copies are gone.
const address = new URL(location.href);
const request = address.searchParams.has("path") ? address.search : "";
const lastOpen = sessionStorage.openNotebook && `?path=${encodeURIComponent(sessionStorage.openNotebook)}`;
address.searchParams.delete("path");
address.searchParams.delete("exercise");

await waitForOtherTabs(request);

history.replaceState(null, "", address);
const ready = started();
let shown = ready.then((app) => show(app, request || lastOpen || "")).catch(console.error);
channel.addEventListener("message", async ({ data }) => {
  if (data.show) shown = shown.then(async () => show(await ready, data.show)).catch(console.error);
  if (data.handOver) handOver(await ready);
});
addEventListener("pagehide", () => {
  const open = window.jupyterapp?.shell.currentWidget?.context?.path;
  sessionStorage.openNotebook = open ?? new URLSearchParams(request).get("path") ?? "";
});
warnIfPythonIsOutOfReach();
