// Drawing a scene, and the key to it. Bokeh draws, and follows the reader's drags and wheel.

const [INK, GREY] = ["#26262b", "#b4b4ba"];
// More rings than this would run together.
const [MOST_SLICES, MOST_RINGS] = [12, 300];
let plot;

function fill(layer, rows) {
  const source = plot.document.get_model_by_name(layer);
  if (rows.length || source.get_length())
    source.data = Object.fromEntries(source.columns().map((key) => [key, rows.map((row) => row[key])]));
}

const spot = (P, i) => ({ x: P.x[i], y: P.y[i] });
const segment = (P, a, b, style) => ({ x0: P.x[a], y0: P.y[a], x1: P.x[b], y1: P.y[b], ...style });

// Mix with white. Unlike a translucent colour, this hides the ties behind it.
function paled(color, strength) {
  const mixed = (hex) => Math.round(255 - strength * (255 - parseInt(hex, 16)));
  return color.replace(/\w\w/g, (hex) => mixed(hex).toString(16).padStart(2, "0"));
}

function drawScene(scene) {
  drawTies(scene);
  drawDiscs(scene);
  drawLinks(scene);
  drawDots(scene);
  byId("key").textContent = keyTo(scene);
}

function drawTies({ camera, ties }) {
  const most = Math.max(ties[0]?.shared ?? 0, 4);
  const lineOf = ({ c, other, shared }) => {
    const width = 1 + Math.min(6, camera.radiusOf(c) / 6) * Math.sqrt(shared / most);
    return segment(C, c, other, { color: shared ? "#5c6378" : "#d0d0d4", alpha: 1, width });
  };
  fill("ties", ties.map(lineOf));
}

function drawDiscs({ discs, hasNodes, dots }) {
  const circleOf = ({ c, isOpen, closedBy, depth }) => {
    const rim = C.color[closedBy ?? c];
    const shape = { ...spot(C, c), radius: C.radius[c], rim };
    if (hasNodes || isOpen) return { ...shape, color: rim, alpha: partsOf(c).length ? 0.015 : 0.08 };
    const strength = partsOf(c).length ? 1 - 0.75 ** (depth + 1) : 1;
    const isAside = dots.length || !isWithin(c, openCommunity());
    return { ...shape, color: paled(rim, strength * (isAside ? 0.25 : 1)), alpha: 1 };
  };
  fill("discs", discs.map(circleOf));
}

function drawLinks({ lit, ownLines, otherLines }) {
  const alphaOf = ({ length }) => Math.min(0.5, 8 / Math.sqrt(length + 1));
  const lineOf = ({ from, to }, color, alpha) => segment(D, from, to, { color, alpha, width: 1 });
  const dimming = ({ from, to }) => (state.node === null && lit.has(from) && lit.has(to) ? 1 : 3);
  fill("links", [
    ...otherLines.map((line) => lineOf(line, "#7a7a85", alphaOf(otherLines) / dimming(line))),
    ...ownLines.map((line) => lineOf(line, INK, alphaOf(ownLines))),
  ]);
}

function drawDots({ dots, lit, marks, sizeOf }) {
  const [plain, rims, pies] = [[], [], []];
  for (const dot of [...dots.filter((dot) => !lit.has(dot)), ...lit]) {
    const shape = { ...spot(D, dot), alpha: lit.has(dot) ? 1 : 0.22 };
    const colors = slicesOf(dot)
      .slice(0, MOST_SLICES)
      .map((c) => C.color[c]);
    const isChosen = D.node[dot] === state.node;
    // Where each community has a dot of its own, a pie too small to read can go.
    const isPie = colors.length > 1 && (!data.discsHoldNodes || sizeOf(dot) >= 5);
    if (!isPie && !isChosen) {
      plain.push({ ...shape, size: sizeOf(dot), color: C.color[D.community[dot]] ?? colors[0] ?? GREY });
      continue;
    }
    const size = isChosen ? 20 : data.discsHoldNodes ? sizeOf(dot) : Math.max(1.3 * sizeOf(dot), 7);
    if (colors.length > 1) rims.push({ ...shape, size: size + 2.5, alpha: shape.alpha ** 2 });
    (colors.length ? colors : [GREY]).forEach((color, at, { length }) => {
      const start = Math.PI * (0.5 + (2 * at) / length);
      pies.push({ ...shape, radius: size / 2, color, start, end: start + (2 * Math.PI - 1e-4) / length });
    });
  }
  fill("nodes", plain);
  fill("rims", rims);
  fill("pies", pies);
  fill(
    "marks",
    (marks.length > MOST_RINGS ? [] : marks).map((dot) => ({ ...spot(D, dot), size: 1.3 * sizeOf(dot) + 6 })),
  );
}

function keyTo({ hasNodes, marks, lacksLines }) {
  const how = marks.length > MOST_RINGS ? "In full colour" : "Ringed";
  const sentences = marks.length
    ? [`${how}: the ${subject() === "shared" ? "shared members" : "best matches"}.`]
    : [];
  if (!hasNodes) {
    sentences.push(
      data.isTree
        ? "A disc is a community, with its parts inside. Within one disc, area shows members."
        : "A disc is a community, and its area shows its members.",
      marks.length ? "" : "The strongest ties are drawn: dark if members are shared.",
      "Click a disc, or zoom in.",
    );
  } else if (state.several) sentences.push(`A pie is a node in ${severalWhat()}.`);
  else {
    const several = data.isTree ? "several of the smallest" : "several";
    sentences.push(
      "A dot is a node, in its community's colour (grey: none).",
      `A pie is in ${several}${data.discsHoldNodes ? ", and is drawn in each" : ""}.`,
      state.relation === null ? "" : `Only links of “${R.name[state.relation]}” are drawn.`,
      lacksLines ? "Zoom in for more links." : "",
    );
  }
  return sentences.join(" ");
}

let isSteering = false;

function steerTo({ x, y, scale, width, height }) {
  isSteering = true;
  plot.x_range.setv({ start: x - width / 2 / scale, end: x + width / 2 / scale });
  plot.y_range.setv({ start: y - height / 2 / scale, end: y + height / 2 / scale });
  isSteering = false;
}

function viewOfPlot() {
  const { x_range: xs, y_range: ys } = plot;
  const span = Math.min(xs.end - xs.start, ys.end - ys.start);
  return { x: (xs.start + xs.end) / 2, y: (ys.start + ys.end) / 2, span };
}

async function startMap(onReaderMove) {
  await Bokeh.embed.embed_item(JSON.parse(byId("figure").textContent), "plot");
  plot = Bokeh.documents[0].get_model_by_name("map");
  byId("plot").firstElementChild.tabIndex = -1; // The map around it takes the keys.
  for (const range of [plot.x_range, plot.y_range]) range.change.connect(() => isSteering || onReaderMove());
}
