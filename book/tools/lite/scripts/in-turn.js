
// The build adds this to JupyterLite's service worker, through which every kernel reads files.
// Its replies do not say which request they answer. Two kernels that asked at once would get each
// other's, which kills one of them, so they take turns.
{
  const ask = broadcastOne, PATIENCE = 10_000; // a tab that has closed never replies
  let turn = Promise.resolve();
  broadcastOne = (request, url) => {
    if (!url.pathname.includes("/api/drive")) return ask(request, url); // `input()` waits for the reader
    const before = turn, reply = before.then(() => ask(request, url));
    const giveUp = () => new Promise((resolve) => setTimeout(resolve, PATIENCE));
    turn = before.then(() => Promise.race([reply.catch(() => {}), giveUp()]));
    return reply;
  };
}
