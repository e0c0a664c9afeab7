// "Run in browser" goes to the notebooks' tab if there is one, and does not reload it.
// The other end of the channel is book/tools/lite/scripts/start.js.
addEventListener("click", (event) => {
  const link = event.target.closest?.(".sca-run > a[target], a.sca-lab");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  const folder = new URL(".", link.href).pathname;
  if (window.name === folder) window.name = ""; // this was that tab, before it came here
  const tab = window.open("", folder);
  if (!tab) return; // a pop-up blocker; follow the plain link
  event.preventDefault();
  let hasNotebooks = false;
  try {
    hasNotebooks = tab.location.pathname.startsWith(folder);
  } catch {
    // The reader has taken that tab to another site.
  }
  if (hasNotebooks) new BroadcastChannel(folder).postMessage({ show: link.search });
  else tab.location = link.href;
  tab.focus();
});
