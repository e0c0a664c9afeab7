// What to do about a cell that never ends, and one that is run before the cells that it needs.

import { forEachPanel } from "./app.js";
import { notice } from "./notice.js";

const LIMIT = await (await fetch(new URL("output_limit.py", import.meta.url))).text();
const MISSING = ["NameError", "ModuleNotFoundError"];
const finished = new Map(); // for each kernel, the cells that it has run since its last start

function limitOutput(kernel) {
  const send = () => {
    if (kernel.connectionStatus !== "connected") return;
    const code = `exec(${JSON.stringify(LIMIT)}, {"__name__": "output_limit"})`;
    kernel.requestExecute({ code, silent: true, store_history: false });
  };
  kernel.connectionStatusChanged.connect(send); // a restart connects again
  send();
}

// JupyterLite cannot interrupt Python, and its stop button would do nothing.
function offerRestart(kernel, session) {
  let offer;
  kernel.statusChanged.connect((_, status) => status === "idle" && offer?.remove());
  kernel.interrupt = async () => {
    if (kernel.status !== "busy") return;
    offer = notice(
      "Restart Python to stop this cell?",
      "In a browser that is the only way to stop it. Your edits are kept, but Python forgets its " +
        "variables. If the cell is in an endless loop, mend it before you run it again.",
      { "Restart Python": () => session.restartKernel(), "Let it run"() {} },
    );
  };
}

function offerCellsAbove(app, panel, id, done) {
  const notebook = panel.content;
  const place = () => notebook.widgets.findIndex((cell) => cell.model.id === id);
  const isSkipped = ({ model }) => model.type === "code" && model.sharedModel.source.trim() && !done.has(model.id);
  const firstSkipped = () => notebook.widgets.slice(0, Math.max(0, place())).findIndex(isSkipped);
  function goTo(index) {
    app.shell.activateById(panel.id);
    notebook.deselectAll();
    notebook.activeCellIndex = index;
    notebook.scrollToItem(index, "center");
  }
  async function runThem() {
    goTo(place());
    const waiting = notice("Running the cells above", "This can take a minute.");
    const succeeded = await app.commands.execute("notebook:run-all-above").finally(() => waiting.remove());
    if (succeeded) {
      goTo(place());
      await app.commands.execute("notebook:run-cell");
    } else if (firstSkipped() >= 0) {
      goTo(firstSkipped());
      notice("This earlier cell did not finish", "Mend it and run it, and then go on from here.");
    }
  }
  if (firstSkipped() < 0) return;
  return notice(
    "This cell may need the cells above it",
    "Python knows only what has been run since it started, and some cells above this one have not.",
    { "Run them, and then this cell": runThem, "Not now"() {} },
  );
}

function followCells(app, panel, kernel) {
  if (!finished.has(kernel.id)) finished.set(kernel.id, new Set());
  const done = finished.get(kernel.id), cellOf = new Map();
  let offer;
  kernel.statusChanged.connect((_, status) => status === "restarting" && done.clear());
  kernel.anyMessage.connect((_, { msg }) => {
    if (msg.header.msg_type === "execute_request") {
      offer?.remove();
      cellOf.set(msg.header.msg_id, msg.metadata.cellId);
    }
    if (msg.header.msg_type !== "execute_reply") return;
    const id = cellOf.get(msg.parent_header.msg_id);
    if (msg.content.status === "ok") done.add(id);
    else done.delete(id);
    if (MISSING.some((name) => msg.content.ename?.includes(name))) offer = offerCellsAbove(app, panel, id, done);
  });
}

// JupyterLite would give two notebooks of one name, in different folders, a session that neither can use.
function keepSessionsApart({ sessions }) {
  const start = sessions.startNew.bind(sessions);
  sessions.startNew = (session, options) => start({ ...session, name: session.path }, options);
}

export function watchKernels(app) {
  keepSessionsApart(app.serviceManager);
  forEachPanel(app, (panel) => {
    const session = panel.sessionContext;
    const watch = () => {
      const kernel = session.session?.kernel;
      if (!kernel) return;
      limitOutput(kernel);
      offerRestart(kernel, session);
      followCells(app, panel, kernel);
    };
    if (!session) return; // not a notebook
    session.kernelChanged.connect(watch);
    watch();
  });
}
