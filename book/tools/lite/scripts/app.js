// Ways into JupyterLab that the other scripts share.

export const panels = (app) => [...app.shell.widgets("main")].filter((panel) => panel.context);
export const panelOf = (app, path) => panels(app).find((panel) => panel.context.path === path);

// Call `visit` once for each document's panel, when it first comes to the front.
export function forEachPanel(app, visit) {
  const seen = new WeakSet();
  const look = () => {
    const panel = app.shell.currentWidget;
    if (!panel?.context || seen.has(panel)) return;
    seen.add(panel);
    visit(panel);
  };
  app.shell.currentChanged.connect(look);
  look();
}

// Pass the commands whose names match through `handler`, which is given a function that runs them.
// Menus, buttons and keys all come this way.
export function intercept(app, names, handler) {
  const execute = app.commands.execute.bind(app.commands);
  app.commands.execute = (name, values) => {
    const run = () => execute(name, values);
    return names.test(name) ? handler(run) : run();
  };
}
