// The search page. It asks the index that book/tools/pages/search.py describes.
addEventListener("DOMContentLoaded", async () => {
  const output = document.querySelector("#search-results");
  const typed = new URLSearchParams(location.search).get("q")?.trim();
  if (!output || !typed) return;
  const AT_ONCE = 10, WORDS_BEFORE = 12, WORDS = 42;
  const site = new URL(".", location.href);

  function element(tag, properties, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  }

  // Reading the query.

  const BRITISH = [
    [/\b(neighb|col|behavi|fav|hon)or/gi, "$1our"],
    [/\b(cent|met|fib)er(s?)\b/gi, "$1re$2"],
    [/\bcenter(ed|ing)\b/gi, "centr$1"],
    [/\bgray/gi, "grey"],
    [/\b([a-z]{3,}[iy])z(e[drs]?|ing|ations?)\b/gi, "$1s$2"],
    [/\b(\w*(?:model|label|travel|cancel))(ed|ing|er)/gi, "$1l$2"],
    [/\b(lic|def)ense/gi, "$1ence"],
    [/\bartifact/gi, "artefact"],
    [/\bbolt\b/gi, "Bołt"],
  ];
  const british = (text) => BRITISH.reduce((done, [from, to]) => done.replace(from, to), text);
  const IN_TEX = { α: "alpha", β: "beta", δ: "delta", ε: "varepsilon", epsilon: "varepsilon", η: "eta", θ: "theta", κ: "kappa", π: "pi", ρ: "rho", σ: "sigma", τ: "tau" };
  const FILLER = new Set("a an and are can do does for from how i in is it of on the to what when where which why with work".split(" "));

  const WORD = /\p{L}+/gu;
  const plain = (text) => text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
  const stem = (word) => plain(word).replace(/(?<=...)(ies|ied|ing|ed|es|s|y|e)$/, "");
  let vocabulary = [];
  // For a word that the book lacks, Pagefind would settle for any beginning of it, even the x of a formula.
  const isKnown = (word) => vocabulary.some((known) => known.startsWith(stem(word)));

  // The query in the book's own spelling. Every word must occur, so filler goes, unless it is quoted.
  function respelt(query) {
    const spell = (word) => (Object.hasOwn(IN_TEX, word) ? IN_TEX[word] : isKnown(british(word)) ? british(word) : word);
    const spelt = query.replace(WORD, spell);
    const rest = spelt.replace(/\S+/g, (word) => (FILLER.has(plain(word)) ? "" : word)).trim();
    return rest && !query.includes('"') ? rest : spelt;
  }

  const KINDS = "definition lemma proposition theorem fact claim example exercise question figure table section eca";
  const ALSO = { rule: "eca", chapter: "section", fig: "figure", prop: "proposition", def: "definition", thm: "theorem" };
  const NAME = new RegExp(`\\b(${[...KINDS.split(" "), ...Object.keys(ALSO)].join("|")})s?[\\s.#(-]*(\\d+(?:\\.\\d+)*)`, "gi");

  // The names in a query, such as "eca 184", and its words with only the numbers of those names.
  function read(query) {
    const names = [];
    const words = query.replace(NAME, (_, kind, number) => {
      names.push(`${ALSO[kind.toLowerCase()] ?? kind.toLowerCase()} ${number}`);
      return ` ${number} `;
    });
    return { names, words: (names.length ? words.replace(/["?()]/g, " ") : words).trim() };
  }

  // What has the name comes first, whatever else was typed. A number by itself may be a section's.
  async function find(pagefind, { names, words }) {
    const homes = /^§? ?\d\.\d$/.test(words) && !names.length ? [`section ${words.slice(-3)}`] : names;
    const searches = homes.map((name) => pagefind.search(null, { filters: { is: name } }));
    if ((words.match(WORD) ?? []).every(isKnown)) {
      searches.push(pagefind.search(words, { filters: names.length ? { mentions: names } : {} }));
    }
    const results = (await Promise.all(searches)).flatMap((search) => search.results);
    return [...new Map(results.map((result) => [result.id, result])).values()];
  }

  // Showing a result.

  const bare = (word) => word.toLowerCase().replace(/^[^\p{L}\p{N}]+|[^\p{L}\p{N}]+$/gu, "");

  const isCode = (id) => id.startsWith("code-");

  // The first passage of a record that has the most of the query. The title leads to the record's top.
  function bestPassage({ content, anchors, locations }, { names, words: asked }) {
    const words = content.split(/\s+/);
    const numbers = asked.split(/\s+/).map(bare);
    const isHit = (at) => !names.length || !/\d/.test(words[at]) || numbers.includes(bare(words[at]));
    const hits = new Set(locations.filter(isHit));
    const starts = [{ id: "", location: 0 }, ...anchors];
    const passages = starts.map(({ id, location }, i) => {
      const own = words.slice(location, starts[i + 1]?.location).map((text, k) => ({ text, hit: hits.has(location + k) }));
      const named = read(own.map(({ text }) => text).join(" ")).names.filter((name) => names.includes(name));
      const has = (term) => own.some(({ text, hit }) => hit && plain(text).includes(stem(term)));
      const terms = (asked.match(/[\p{L}\p{N}]+/gu) ?? []).filter(has);
      return { id, words: own, score: new Set(named).size + terms.length - (isCode(id) ? 0.5 : 0) };
    });
    const best = passages.reduce((a, b) => (b.score > a.score ? b : a));
    return best.id ? best : { id: "", words: passages[1]?.words ?? [] };
  }

  const withTeX = (text) => text.replaceAll("␣", " ");

  function excerpt(words, id) {
    const endsName = words.findIndex(({ text, hit }, i) => hit && read(`${words[i - 1]?.text} ${text}`).names.length);
    const first = endsName >= 0 ? endsName : words.findIndex(({ hit }) => hit);
    const start = first < WORDS - WORDS_BEFORE ? 0 : first - WORDS_BEFORE;
    const shown = words.slice(start, start + WORDS).flatMap(({ text, hit }) => [element(hit ? "mark" : "span", {}, withTeX(text)), " "]);
    return element("p", { className: isCode(id) ? "sca-code" : "" }, start ? "… " : "", ...shown, start + WORDS < words.length ? "…" : "");
  }

  function item(record, query) {
    const [, page, anchor] = record.raw_url.match(/^\/(.*)\/([^/]*)\.html$/);
    const { id, words } = bestPassage(record, query);
    const { title, page: place } = record.meta;
    const link = element("a", { href: `${site}${page}.html#${id || anchor}` }, withTeX(title));
    return element("li", {}, link, title === place ? "" : element("small", {}, place), excerpt(words, id));
  }

  async function show(results, query) {
    const count = `${results.length} ${results.length === 1 ? "place" : "places"} found.`;
    const none = "Nothing found. Try fewer words, or another spelling. Solutions and other answers are not searched.";
    const list = element("ol", { className: "sca-results" });
    const more = element("button", { type: "button", className: "sca-play" }, "Show more");

    async function addSome() {
      more.disabled = true;
      const records = await Promise.all(results.splice(0, AT_ONCE).map((result) => result.data()));
      const items = records.map((record) => item(record, query));
      list.append(...items);
      more.disabled = false;
      if (!results.length) more.remove();
      await MathJax.startup.promise;
      await MathJax.typesetPromise(items);
      return items[0];
    }

    more.onclick = async () => (await addSome()).querySelector("a").focus();
    output.append(element("p", { role: "status" }, results.length ? count : none), list, more);
    await addSome();
  }

  // A browser lets a page that was opened from a file fetch nothing, so there Sphinx's own search stands in.
  async function useSphinx() {
    output.append(element("p", {}, "This simpler search finds only pages, and ignores numbers. The full one needs the book on a server, such as that of “make serve”."));
    history.replaceState(null, "", `?${new URLSearchParams({ q: british(typed) })}`);
    for (const name of ["_static/language_data.js", "_static/searchtools.js", "searchindex.js"]) {
      await new Promise((onload) => document.head.append(element("script", { src: new URL(name, site), onload })));
    }
  }

  for (const field of document.querySelectorAll("input[name=q]")) field.value = typed;
  if (location.protocol === "file:") return useSphinx();
  output.ariaBusy = true;
  try {
    const pagefind = await import(new URL("pagefind/pagefind.js", site));
    await pagefind.options({ ranking: { pageLength: 0.1, metaWeights: { page: 0 } } });
    vocabulary = await (await fetch(new URL("pagefind/words.json", site))).json();
    const query = read(respelt(typed));
    await show(await find(pagefind, query), query);
  } catch {
    output.append(element("p", { role: "alert" }, "The search did not load. Check your connection, and reload the page."));
  }
  output.ariaBusy = false;
});
