// When Python fails to load, or dies, JupyterLite tells only its log. Tell the reader.

import { notice } from "./notice.js";
import { saveAndReload } from "./saving.js";

const KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel";

async function warnIfOutOfReach() {
  const settings = (await (await fetch("../jupyter-lite.json")).json())["jupyter-config-data"];
  const runtime = new URL(settings.litePluginSettings[KERNEL].pyodideUrl, new URL("..", location.href));
  try {
    for (const name of ["pyodide.js", "pyodide.asm.wasm"]) {
      const reply = await fetch(new URL(name, runtime), { method: "HEAD", signal: AbortSignal.timeout(30_000) });
      if (!reply.ok) throw new Error(reply.statusText);
    }
  } catch {
    return notice(
      "Python could not be loaded, so cells will not run",
      `It comes from ${runtime.host}, which this browser cannot reach. You may be offline, or a ` +
        "content blocker or your network may refuse that address. Allow it, or try another network, " +
        "and reload this page: your edits are kept. You can also download the student pack from the " +
        "book’s front page, and run the notebooks on your own computer.",
    );
  }
}

// Each kernel is a worker. It reports a crash in its log, and any other failure as a thrown error.
const isFatal = (data) =>
  data?.name === "throw" || /^Pyodide has (suffered|exited)/.test(data?._logMessage?.data);

export function reportFailures(ready) {
  const outOfReach = warnIfOutOfReach();
  async function report() {
    if (await outOfReach) return;
    notice(
      "Python has stopped, so cells will not run",
      "Reload the page to start it again, and then run the cells from the top. Your edits are kept.",
      { "Save and reload": async () => saveAndReload(await ready), Close() {} },
    );
  }
  window.Worker = class extends Worker {
    constructor(...values) {
      super(...values);
      this.addEventListener("message", ({ data }) => isFatal(data) && report());
    }
  };
}
