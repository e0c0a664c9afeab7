// JupyterLab expects saves to be rare. Here a notebook is saved every few seconds, so the reader's
// own save or next edit can fall in the middle of one.

const guarded = new WeakSet();

function guard(context) {
  if (!context || guarded.has(context)) return;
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

export function guardSaves(app) {
  guard(app.shell.currentWidget?.context);
  app.shell.currentChanged.connect((_, { newValue: panel }) => guard(panel?.context));
}
