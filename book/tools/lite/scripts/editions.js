// A notebook that the reader has not edited follows the book. An edited one is never replaced.
// ../editions.py says what an edition is, and writes the list that this reads.

import { panelOf } from "./app.js";
import { notice } from "./notice.js";

function crc32(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

// The twin of `editions.fingerprint`.
function fingerprint(cells) {
  const texts = cells.map((cell) => [cell.cell_type, [cell.source].flat().join("")]);
  const text = texts.filter(([, source]) => source).flat().join("\0");
  const bytes = new TextEncoder().encode(text.replace(/^REPOSITORY = "[^"\n]*"$/m, ""));
  return `${bytes.length}-${crc32(bytes)}`;
}

const editionOf = (metadata, listed) => metadata.sca_edition ?? listed.unmarked;
// The browser may hold the last edition of the book's file for some minutes.
const refresh = (path) => fetch(`../files/${path}`, { cache: "reload" }).then((reply) => reply.blob());

async function dropIfUntouchedAndOld(app, path, listed) {
  const { contents } = app.serviceManager;
  const entry = await contents.get(path, { content: false });
  if (entry.last_modified === listed.last_modified) return; // the browser holds no copy
  const { cells, metadata } = (await contents.get(path, { content: true })).content;
  const edition = editionOf(metadata, listed);
  if (edition === listed.edition || fingerprint(cells) !== edition || panelOf(app, path)) return;
  await refresh(path);
  await contents.delete(path); // which uncovers the book's own file
}

async function keepBoth(app, context) {
  const { path } = context, folder = path.replace(/\/?[^/]*$/, "");
  const listing = await app.serviceManager.contents.get(folder, { content: true });
  const taken = new Set(listing.content.map((entry) => entry.name));
  const stem = path.split("/").pop().replace(/\.ipynb$/, "");
  let name = `${stem} (my copy).ipynb`;
  for (let n = 2; taken.has(name); n++) name = `${stem} (my copy ${n}).ipynb`;
  await refresh(path);
  await context.save();
  await context.rename(name);
  await app.commands.execute("docmanager:open", { path });
}

function announceNewEditions(app, list) {
  const declined = new WeakSet();
  let shown = null;
  app.shell.currentChanged.connect(async (_, { newValue: panel }) => {
    shown?.remove();
    const context = panel?.context;
    await context?.ready;
    const listed = list[context?.path];
    if (!listed || declined.has(context) || panel !== app.shell.currentWidget) return;
    if (!context.model.metadata) return; // opened as text
    const edition = editionOf(context.model.metadata, listed);
    if (!edition) return; // uploaded from the student pack
    // An old edition with no edits can come from the browser's cache; a later visit replaces it.
    if ([listed.edition, fingerprint(context.model.toJSON().cells)].includes(edition)) return;
    shown?.remove();
    shown = notice(
      "The book has a newer edition of this notebook",
      "You have edited yours, so it has been left as it is. If you get the new edition, yours " +
        "stays open too, with “my copy” added to its name, and you can copy your answers across.",
      {
        "Get the new edition and keep mine": () => keepBoth(app, context),
        "Not now": () => declined.add(context),
      },
    );
  });
}

export async function followTheBook(app) {
  const list = await (await fetch("../editions.json", { cache: "no-cache" })).json();
  // A copy that cannot be read is left alone.
  await Promise.allSettled(Object.entries(list).map(([path, x]) => dropIfUntouchedAndOld(app, path, x)));
  announceNewEditions(app, list);
}
