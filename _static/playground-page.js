// The playground's controls and pictures. The mathematics is in playground-maths.js.
document.addEventListener("DOMContentLoaded", () => {
  const $ = (name) => document.getElementById(`pg-${name}`);
  if (!$("body")) return;

  const { LIMITS, PRESETS, eca, single, isProbability } = playground;
  const [WHITE, NAVY, NOT_YET] = ["#ffffff", "#12355b", "#e4e8ed"];
  const COLOURS = ["#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#d55e00", "#0072b2", "#999999", "#c9b8e8"];
  const SMALLEST_DISC = 5; // a narrower cell, in CSS pixels, has no room for a disc
  const STEP_MS = 140;
  const SETTLE_MS = 100;

  let state = playground.defaults();
  let traced, parts, averaged, continuous; // what the pictures show
  let shown = Infinity; // the last step on show, where Infinity means the whole run
  let beforeResizing = null; // the ring as the reader made it, so that a shorter one loses nothing
  let [player, settler] = [null, null];

  function element(tag, properties, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  }

  const clamp = (x, low, high) => Math.min(high, Math.max(low, x));

  // The pictures.

  const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  function gradient(from, to) {
    const [start, end] = [channels(from), channels(to)];
    return (x) => start.map((value, k) => value + x * (end[k] - value));
  }
  const [pale, deep] = [gradient(WHITE, "#7fa8cf"), gradient("#7fa8cf", NAVY)];
  const ink = (x) => (x < 0.5 ? pale(2 * x) : deep(2 * x - 1)); // the book's scale of probability
  const TINTS = COLOURS.map(channels);
  const PALE = COLOURS.map((colour) => gradient(WHITE, colour)(0.4));
  const SHADES = COLOURS.map((colour) => gradient(colour, NAVY)(0.7));

  // Size a canvas so that every cell is a square of whole screen pixels, and return its side.
  function fit(canvas, across, down) {
    const [figure, axis] = [canvas.closest("figure"), canvas.previousElementSibling];
    axis.textContent = `step 0 → ${down - 1}`;
    canvas.nextElementSibling.textContent = `cell 0 → ${across - 1}`;
    const width = figure.clientWidth - axis.offsetWidth - 2;
    const height = Math.max(320, 0.62 * document.documentElement.clientHeight);
    const side = Math.max(1, Math.floor(Math.min(width / across, height / down, 64) * devicePixelRatio));
    Object.assign(canvas, { width: across * side, height: down * side });
    canvas.style.width = `${canvas.width / devicePixelRatio}px`;
    return side;
  }

  function paint(canvas, diagram, colourOf) {
    const [across, down] = [diagram[0].length, diagram.length];
    const side = fit(canvas, across, down);
    const pixels = diagram.flatMap((cells, t) => cells.flatMap((x, i) => [...colourOf(x, t, i), 255]));
    const small = element("canvas", { width: across, height: down });
    small.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(pixels), across), 0, 0);
    const context = canvas.getContext("2d");
    context.imageSmoothingEnabled = false;
    context.drawImage(small, 0, 0, canvas.width, canvas.height);
    return context;
  }

  const step = () => Math.min(shown, state.steps);

  function drawRun() {
    const [canvas, { run, picks }] = [$("sample"), traced];
    const side = fit(canvas, state.cells.length, run.length);
    const discs = state.colour && side >= SMALLEST_DISC * devicePixelRatio;
    const context = paint(canvas, run, (x, t, i) => {
      if (t > shown) return channels(NOT_YET);
      if (!state.colour || picks[t][i] === null) return ink(discs ? 0 : x);
      return (!x ? PALE : discs ? TINTS : SHADES)[picks[t][i]];
    });
    if (side >= 9 * devicePixelRatio) {
      context.fillStyle = state.colour ? "#ffffff70" : "#a9b8c840";
      for (let x = side; x < canvas.width; x += side) context.fillRect(x, 0, 1, canvas.height);
      for (let y = side; y < canvas.height; y += side) context.fillRect(0, y, canvas.width, 1);
    }
    context.fillStyle = NAVY;
    for (let t = 0; discs && t <= step(); t++) {
      run[t].forEach((x, i) => {
        if (!x) return;
        context.beginPath();
        context.arc((i + 0.5) * side, (t + 0.5) * side, 0.32 * side, 0, 2 * Math.PI);
        context.fill();
      });
    }
    $("key").hidden = !state.colour;
    $("key-states").textContent = discs ? "A disc is state 1." : "Dark is state 1, and light is state 0.";
    Object.assign($("time"), { max: state.steps }).value = step();
    $("now").textContent = `Step ${step()} of ${state.steps}`;
    $("start").ariaDisabled = $("back").ariaDisabled = step() === 0;
    $("forward").ariaDisabled = step() === state.steps;
  }

  function drawAverages() {
    paint($("average"), averaged, ink);
    paint($("cca"), continuous, ink);
  }

  function drawComponents() {
    const name = ({ number }, k) => [
      element("span", { className: "pg-swatch", style: `background: ${COLOURS[k]}` }),
      `ECA ${number}`,
    ];
    const digit = (x) => element("span", { className: `pg-state-${x}` }, x);
    $("key-parts").replaceChildren(...parts.map((part, k) => element("span", {}, ...name(part, k))));
    $("parts").replaceChildren(
      ...parts.map((part, k) =>
        element("tr", {},
          element("td", {}, ...name(part, k)),
          element("td", {}, element("span", { className: "pg-outputs" }, ...eca(part.number).map(digit))),
          element("td", { style: `--weight: ${part.weight}; --tint: ${COLOURS[k]}` },
            String(Number(part.weight.toPrecision(10)))),
        ),
      ),
    );
  }

  // Changes. The run follows at once; the slow average and the address wait for a drag to rest.

  function refresh() {
    [traced, parts] = [playground.trace(state), playground.decompose(state)];
    if (shown >= state.steps) shown = Infinity;
    drawRun();
    drawComponents();
    tiles.forEach(({ bar }, k) => {
      bar.style.setProperty("--p", state.p[k]);
      bar.ariaValueNow = bar.ariaValueText = state.p[k];
    });
    $("preset").value = Object.keys(PRESETS).find((name) => `${PRESETS[name]}` === `${state.p}`) ?? "";
    $("colour").checked = state.colour;
    $("count").textContent = `${state.cells.filter(Boolean).length} of ${state.cells.length} dark`;
    for (const [name, value] of [["size", state.cells.length], ["steps", state.steps]]) {
      $(name).value = $(name).nextElementSibling.textContent = value;
    }
  }

  function refreshAverages() {
    [averaged, continuous] = [playground.average(state), playground.cca(state)];
    drawAverages();
    const gaps = averaged.flatMap((cells, t) => cells.map((x, i) => Math.abs(x - continuous[t][i])));
    $("gap").textContent = Math.max(...gaps).toFixed(2);
    $("averages").ariaBusy = false;
  }

  function change(update) {
    if (update.cells) beforeResizing = null;
    Object.assign(state, update);
    refresh();
    complain();
    $("averages").ariaBusy = true;
    clearTimeout(settler);
    settler = setTimeout(() => {
      history.replaceState(null, "", playground.format(state));
      refreshAverages();
    }, SETTLE_MS);
  }

  // The probability in a field, which may have a decimal comma or a percent sign; or else null.
  function typed(field) {
    const [, number, percent] = field.value.trim().replace(",", ".").match(/^(.*?)\s*(%?)$/);
    const text = percent ? `${number}e-2` : number;
    return isProbability(text) ? Number(text) : null;
  }

  function complain() {
    const bad = tiles.map(({ field }) => field).filter((field) => typed(field) === null);
    tiles.forEach(({ field }) => (field.ariaInvalid = bad.includes(field)));
    $("message").textContent = "";
    $("complaint").textContent = bad.length
      ? `The probability for ${bad[0].name} must be from 0 to 1, such as 0.5 or 50%. The pictures use its earlier value.`
      : "";
  }

  // The rule: eight tiles, each a neighbourhood above a bar and a number.

  const BAR_KEYS = {
    ArrowUp: 0.01, ArrowRight: 0.01, PageUp: 0.1, End: 1,
    ArrowDown: -0.01, ArrowLeft: -0.01, PageDown: -0.1, Home: -1,
  };

  function makeTile(k) {
    const name = (7 - k).toString(2).padStart(3, "0");
    const cells = [...name].map((x) => element("span", { className: `pg-state-${x}` }, x));
    const bar = element("div", {
      className: "pg-bar", role: "slider", tabIndex: 0, ariaOrientation: "vertical",
      ariaLabel: `Probability of 1 after ${name}`, ariaValueMin: 0, ariaValueMax: 1,
    });
    const field = element("input", {
      type: "text", inputMode: "decimal", autocomplete: "off", name, value: state.p[k],
      ariaLabel: `Exact probability of 1 after ${name}`,
    });

    function set(value) {
      field.value = clamp(value, 0, 1);
      if (Number(field.value) === state.p[k]) complain();
      else change({ p: state.p.with(k, Number(field.value)) });
    }

    function drag({ clientY }) {
      const { bottom, height } = bar.getBoundingClientRect();
      set(Math.round((100 * (bottom - clientY)) / height) / 100);
    }

    bar.onpointerdown = (event) => {
      if (event.button) return;
      bar.setPointerCapture(event.pointerId);
      drag(event);
    };
    bar.onpointermove = (event) => {
      if (bar.hasPointerCapture(event.pointerId)) drag(event);
    };
    bar.onkeydown = (event) => {
      if (!(event.key in BAR_KEYS) || event.altKey) return;
      event.preventDefault();
      set(Number((state.p[k] + BAR_KEYS[event.key]).toFixed(12)));
    };
    let earlier; // what an unreadable text falls back to, rather than to its readable beginning
    field.onfocus = () => (earlier = state.p[k]);
    field.oninput = () => change({ p: state.p.with(k, typed(field) ?? earlier) });
    field.onkeydown = (event) => {
      if (event.key === "ArrowUp" || event.key === "ArrowDown") bar.onkeydown(event);
    };

    const neighbourhood = element("div", { className: "pg-neighbourhood", ariaHidden: true }, ...cells);
    $("table").append(element("div", { className: "pg-tile" }, neighbourhood, bar, field));
    return { bar, field };
  }

  // The initial ring: one line of checkboxes, which is one stop for the Tab key.

  const boxes = () => [...$("cells").querySelectorAll("input")];

  function showCells() {
    const middle = state.cells.length >> 1;
    const box = (value, i) =>
      element("span", {},
        element("input", {
          type: "checkbox", checked: value === 1, ariaLabel: `cell ${i}`, tabIndex: i === middle ? 0 : -1,
          onchange: ({ target }) => change({ cells: state.cells.with(i, Number(target.checked)) }),
        }),
        element("small", { ariaHidden: true }, i % 5 ? "" : i),
      );
    $("cells").replaceChildren(...state.cells.map(box));
    centreCells();
  }

  function centreCells() {
    const hidden = $("cells").scrollWidth - $("cells").clientWidth;
    $("cells").scrollLeft = hidden / 2;
    $("more").hidden = hidden <= 1;
  }

  function setCells(cells) {
    change({ cells });
    showCells();
  }

  $("cells").addEventListener("focusin", ({ target }) => {
    if (target.matches("input")) boxes().forEach((box) => (box.tabIndex = box === target ? 0 : -1));
  });
  $("cells").onkeydown = (event) => {
    const all = boxes();
    const here = all.indexOf(event.target);
    const next = { ArrowLeft: here - 1, ArrowRight: here + 1, Home: 0, End: -1 }[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    all.at(next % all.length).focus();
  };

  // Playing the run.

  function show(t) {
    shown = t >= state.steps ? Infinity : Math.max(t, 0);
    drawRun();
  }

  function pause() {
    clearInterval(player);
    player = null;
    $("play").textContent = "Play";
    $("now").ariaLive = "polite";
  }

  function play() {
    $("play").textContent = "Pause";
    $("now").ariaLive = "off";
    if (step() === state.steps) show(0);
    player = setInterval(() => {
      show(step() + 1);
      if (step() === state.steps) pause();
    }, STEP_MS);
  }

  function goTo(t) {
    pause();
    show(t);
  }

  $("play").onclick = () => (player ? pause() : play());
  $("start").onclick = () => goTo(0);
  $("back").onclick = () => goTo(step() - 1);
  $("forward").onclick = () => goTo(step() + 1);
  $("time").oninput = ({ target }) => goTo(Number(target.value));

  // The other controls, and the first drawing.

  $("preset").append(...Object.keys(PRESETS).map((name) => new Option(name, name)));
  $("preset").onchange = ({ target }) => {
    PRESETS[target.value].forEach((value, k) => (tiles[k].field.value = value));
    change({ p: PRESETS[target.value] });
  };
  $("size").oninput = ({ target }) => {
    const [length, ring] = [Number(target.value), beforeResizing ?? state.cells];
    const oneCell = `${ring}` === `${single(ring.length)}`;
    setCells(oneCell ? single(length) : Array.from({ length }, (_, i) => ring[i] ?? 0));
    beforeResizing = ring;
  };
  $("steps").oninput = ({ target }) => change({ steps: Number(target.value) });
  $("colour").onchange = ({ target }) => change({ colour: target.checked });
  $("single").onclick = () => setCells(single(state.cells.length));
  $("random").onclick = () => setCells(state.cells.map(() => Number(Math.random() < 0.5)));
  $("clear").onclick = () => setCells(state.cells.map(() => 0));
  $("again").onclick = () => change({ seed: (state.seed + 1) % (LIMITS.seed[1] + 1) });

  try {
    state = playground.parse(location.search);
  } catch (error) {
    $("message").textContent = `This link could not be read: ${error.message}. Here is the default instead.`;
  }
  const tiles = state.p.map((_, k) => makeTile(k));
  $("body").hidden = false;
  showCells();
  refresh();
  refreshAverages();

  let width;
  new ResizeObserver(() => {
    if (width === $("body").clientWidth) return;
    width = $("body").clientWidth;
    requestAnimationFrame(() => {
      drawRun();
      drawAverages();
      centreCells();
    });
  }).observe($("body"));
});
