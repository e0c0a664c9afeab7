// JupyterLab opens a text cell's editor without moving the cursor there. What the reader then types
// acts as shortcuts, which add and delete cells.

import { forEachPanel } from "./app.js";

const PROMPT = "*Write here.*"; // as in book/course/labs/versions.py

function edit(notebook, cell) {
  const text = cell.model.sharedModel.source, prompt = text.indexOf(PROMPT);
  notebook.mode = "edit";
  const { editor } = cell;
  editor.focus();
  const [start, end] = prompt < 0 ? [text.length, text.length] : [prompt, prompt + PROMPT.length];
  editor.setSelection({ start: editor.getPositionAt(start), end: editor.getPositionAt(end) });
}

// One click opens a lab's written answer, and two open any other text.
export function clickToType(app) {
  forEachPanel(app, ({ content: notebook }) => {
    function open(event) {
      const cell = notebook.activeCell;
      if (cell?.model.type !== "markdown" || !event.composedPath().includes(cell.inputArea?.node)) return;
      const isAnswer = cell.model.getMetadata("tags")?.includes("written");
      const isTyping = notebook.mode === "edit" && !cell.model.sharedModel.source.includes(PROMPT);
      if (!isTyping && (isAnswer || event.type === "dblclick")) edit(notebook, cell);
    }
    notebook.node.addEventListener("click", open);
    notebook.node.addEventListener("dblclick", open);
  });
}
