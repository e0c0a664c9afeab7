// A download holds what is on the screen, and an uploaded notebook comes onto the screen.

import { intercept, panelOf } from "./app.js";
import { saveAll } from "./saving.js";

// JupyterLite's own command would call a lab "labs_week-1.ipynb", and fails without a network.
async function download(app) {
  const context = app.shell.currentWidget?.context;
  if (!context) return;
  await context.save();
  const link = document.createElement("a");
  link.href = await app.serviceManager.contents.getDownloadUrl(context.path);
  link.download = context.path.split("/").pop();
  link.click();
}

// An open notebook would stay on the screen, and its next save would undo the upload.
async function close(panel) {
  if (!panel) return;
  await panel.context.save();
  await panel.context.sessionContext.shutdown();
  panel.dispose();
}

function isNotebook(bytes) {
  try {
    return Array.isArray(JSON.parse(bytes).cells);
  } catch {
    return false;
  }
}

function openUploads(app) {
  const { contents } = app.serviceManager, save = contents.save.bind(contents);
  const received = new Map(); // a large file comes in chunks 1, 2, ..., of which the last is -1
  contents.save = async (path, file) => {
    const isUpload = file?.format === "base64" && path.endsWith(".ipynb");
    if (!isUpload) return save(path, file);
    const earlier = file.chunk > 1 || file.chunk === -1 ? received.get(path) : "";
    const bytes = earlier + atob(file.content);
    if (file.chunk > 0) return void received.set(path, bytes);
    received.delete(path);
    if (!isNotebook(bytes)) {
      throw new Error(`${file.name} is damaged, or not a notebook, so nothing was replaced. Try another copy of it.`);
    }
    await close(panelOf(app, path));
    const entry = await save(path, { ...file, chunk: undefined, content: btoa(bytes) });
    app.commands.execute("docmanager:open", { path });
    return entry;
  };
}

export function guardTransfers(app) {
  intercept(app, /^docmanager:download$/, () => download(app));
  intercept(app, /^filebrowser:download$/, (run) => saveAll(app).then(run));
  openUploads(app);
}
