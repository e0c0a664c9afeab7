// JupyterLab expects saves to be rare. Here a notebook is saved every few seconds, so the reader's
// own save or next edit can fall in the middle of one.

import { forEachPanel, intercept, panels } from "./app.js";

const guarded = new WeakSet();

function guard(context) {
  if (guarded.has(context)) return;
  guarded.add(context);
  const save = context.save.bind(context);
  let edits = 0;
  context.model.contentChanged.connect(() => edits++);

  // A save marks the notebook as saved when it ends, even if it was edited meanwhile.
  async function saveAndKeepTrack() {
    const before = edits;
    await save();
    if (edits !== before && !context.isDisposed) context.model.dirty = true;
  }

  // Of two saves at once, the second would take the first for another program's, and ask what to do.
  let queue = Promise.resolve();
  context.save = () => {
    queue = queue.then(saveAndKeepTrack, saveAndKeepTrack);
    return queue;
  };
}

export async function saveAll(app) {
  for (const { context } of panels(app)) {
    if (context.model.dirty) await context.save();
  }
}

export async function saveAndReload(app) {
  await saveAll(app);
  location.reload();
}

export function guardSaves(app) {
  forEachPanel(app, (panel) => guard(panel.context));
  // A cell can bring the page down before the next automatic save.
  intercept(app, /^(notebook|runmenu):(restart-)?run/, (run) => {
    saveAll(app).catch(console.error);
    return run();
  });
}
