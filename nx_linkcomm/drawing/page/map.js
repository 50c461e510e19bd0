// The map. Bokeh pans, zooms and draws; this chooses what it draws, and writes the labels.
// Users' text reaches the page only through `element`, which never reads it as HTML.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("contents").textContent);
const { communities: C, nodes: N, relations: R } = data;
const allCommunities = [...C.name.keys()],
  allNodes = [...N.name.keys()];
const TOP = -1,
  INK = "#26262b",
  GREY = "#b4b4ba",
  MOST_LINES = 8000,
  MOST_LABELS = 120;

// `open` is the community of a tree whose children show; the others are chosen, or null.
const state = { open: TOP, community: null, node: null, relation: null };
let plot,
  discs,
  discsOf,
  hasNodes,
  visible = [],
  lit = [],
  nodeSize;

const count = (n, one, many = one + "s") => `${n.toLocaleString("en")} ${n === 1 ? one : many}`;
const ancestry = (c) => (c === TOP ? [] : [...ancestry(C.parent[c]), c]);
const holds = (c, node) => N.memberships[node].some(([other]) => other === c);
const titleOf = (c) => (C.isNamedAfterMember[c] ? `Around ${C.name[c]}` : C.name[c]);
const isShared = (node) => discsOf[node].length > 1;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function findDiscs() {
  const path = [TOP, ...ancestry(state.open)];
  discs = new Set(allCommunities.filter((c) => path.includes(C.parent[c]) && !path.includes(c)));
  discsOf = N.memberships.map((own) => own.map(([c]) => c).filter((c) => discs.has(c)));
}

// The view: its middle, and the pixels to a unit of the layout.
function view() {
  const { x_range: xs, y_range: ys } = plot,
    { clientWidth: width, clientHeight: height } = byId("map");
  const scale = width / (xs.end - xs.start),
    x = (xs.start + xs.end) / 2,
    y = (ys.start + ys.end) / 2;
  const at = (u, v) => [width / 2 + (u - x) * scale, height / 2 - (v - y) * scale];
  const sees = (u, v) => Math.abs(u - x) * scale < width / 2 && Math.abs(v - y) * scale < height / 2;
  return { x, y, scale, width, height, at, sees };
}

function lookAt(x, y, scale) {
  const { width, height } = view();
  plot.x_range.setv({ start: x - width / 2 / scale, end: x + width / 2 / scale });
  plot.y_range.setv({ start: y - height / 2 / scale, end: y + height / 2 / scale });
}

// Return the view that holds these nodes and communities.
function framing(nodes, communities) {
  const { width, height } = view();
  const [[left, right], [low, high]] = ["x", "y"].map((axis) => {
    const rims = communities.flatMap((c) => [C[axis][c] - C.radius[c], C[axis][c] + C.radius[c]]);
    const values = nodes.map((node) => N[axis][node]).concat(rims);
    return values.length ? [Math.min, Math.max].map((f) => values.reduce((a, b) => f(a, b))) : [-1, 1];
  });
  const least = Math.min(1, 12 * data.spacing);
  const scale = Math.min(width / Math.max(right - left, least), height / Math.max(high - low, least));
  return [(left + right) / 2, (low + high) / 2, 0.88 * scale];
}
const wholeView = () => framing(allNodes, allCommunities);

function fill(name, rows) {
  const source = plot.document.get_model_by_name(name),
    columns = source.columns();
  if (rows.length || source.get_length())
    source.data = Object.fromEntries(columns.map((key) => [key, rows.map((row) => row[key])]));
}
const line = (P, a, b, color, alpha, width) => ({
  x0: P.x[a],
  y0: P.y[a],
  x1: P.x[b],
  y1: P.y[b],
  color,
  alpha,
  width,
});

// Each of the larger discs keeps its strongest ties. All of them would make a hairball.
function strongestTies(sees) {
  const ties = new Map(),
    inside = [...discs].filter((c) => C.parent[c] === state.open && sees(C.x[c], C.y[c]));
  for (const c of inside.slice(0, 25))
    for (const [other, shared, links] of C.neighbors[c].filter(([o]) => discs.has(o)).slice(0, 2))
      ties.set(String([c, other].sort()), { c, other, shared, links });
  return [...ties.values()].sort((a, b) => b.shared - a.shared);
}

function draw() {
  const { scale, sees } = view(),
    { community, node, open } = state,
    onlyShared = byId("several").checked;
  const opening = open === TOP ? wholeView() : framing([], [open]);
  const isChosen = node !== null || (community !== null && community !== open);
  const isClose = scale > 1.8 * opening[2] && scale * data.spacing > 7;
  hasNodes = byId("show-nodes").checked || onlyShared || isChosen || !discs.size || isClose;
  nodeSize = Math.min(13, Math.max(2.5, 0.8 * scale * data.spacing));
  visible = allNodes.filter(
    (n) => hasNodes && sees(N.x[n], N.y[n]) && (!onlyShared || isShared(n) || n === node),
  );

  const ties = hasNodes ? [] : strongestTies(sees),
    most = Math.max(ties[0]?.shared ?? 0, 4);
  fill(
    "ties",
    ties.map(({ c, other, shared }) =>
      line(
        C,
        c,
        other,
        shared ? "#5c6378" : "#d0d0d4",
        1,
        1 + Math.min(6, (C.radius[c] * scale) / 6) * Math.sqrt(shared / most),
      ),
    ),
  );
  fill(
    "discs",
    [...ancestry(open), ...discs]
      .filter(() => !hasNodes || data.discsHoldNodes)
      .map((c) => {
        const isSolid = !hasNodes && discs.has(c),
          isInside = C.parent[c] === open;
        const alpha = !isSolid ? 0.08 : isInside ? 1 : 0.3;
        return { x: C.x[c], y: C.y[c], radius: C.radius[c], color: C.color[c], alpha, rim: 0.6 };
      }),
  );
  const hasAllLinks = drawNodesAndLinks(onlyShared);
  writeLabels(ties);
  byId("key").textContent = !hasNodes
    ? "A disc is a community, with its number of members. Dark lines: shared members. Pale lines: " +
      "links only. Only the strongest are drawn. Click a disc, or zoom in to see the nodes."
    : "A dot is a node, in the colour of its community (grey: none). A pie with a dark rim is in several." +
      (state.relation === null ? "" : ` Only links of “${R.name[state.relation]}” are drawn.`) +
      (hasAllLinks || onlyShared ? "" : " Zoom in, or click a node, to see more links.");
}

function drawNodesAndLinks(onlyShared) {
  const { community, node } = state,
    isVisible = new Set(visible),
    near = new Set([node]);
  const isLit = (n) => (node !== null ? near.has(n) : community === null || holds(community, n));
  const own = [],
    inView = [];
  for (let at = 0; hasNodes && at < data.links.length; at += 2) {
    if (state.relation !== null && !R.ofLinks[at / 2].includes(state.relation)) continue;
    const a = data.links[at],
      b = data.links[at + 1];
    if (a === node || b === node) {
      own.push([a, b]);
      near.add(a).add(b);
    } else if (!onlyShared && isVisible.has(a) && isVisible.has(b)) inView.push([a, b]);
  }
  const isBright = new Set((lit = visible.filter(isLit)));
  const bright = inView.filter(([a, b]) => isBright.has(a) && isBright.has(b));
  const others = [inView, node === null ? bright : []].find(({ length }) => length <= MOST_LINES) ?? [];
  const alphaOf = ({ length }) => Math.min(0.5, 8 / Math.sqrt(length + 1));
  fill("links", [
    ...others.map(([a, b]) =>
      line(N, a, b, "#7a7a85", alphaOf(others) / (isBright.has(a) && isBright.has(b) ? 1 : 3), 1),
    ),
    ...own.map(([a, b]) => line(N, a, b, INK, alphaOf(own), 1)),
  ]);

  const dots = [],
    rings = [],
    pies = [];
  for (const n of [...visible.filter((n) => !isBright.has(n)), ...lit]) {
    const spot = { x: N.x[n], y: N.y[n], alpha: isBright.has(n) ? 1 : 0.22 },
      colors = discsOf[n].map((c) => C.color[c]);
    const size = n === node ? 20 : isShared(n) ? Math.max(1.3 * nodeSize, 7) : nodeSize;
    if (n !== node && !isShared(n)) dots.push({ ...spot, size, color: colors[0] ?? GREY });
    else {
      if (isShared(n)) rings.push({ ...spot, size: size + 2.5, alpha: spot.alpha ** 2 });
      (colors.length ? colors : [GREY]).forEach((color, at, { length }) => {
        const start = Math.PI * (0.5 + (2 * at) / length),
          end = start + (2 * Math.PI - 1e-4) / length;
        pies.push({ ...spot, radius: size / 2, color, start, end });
      });
    }
  }
  fill("nodes", dots);
  fill("rings", rings);
  fill("pies", pies);
  return others.length === inView.length;
}

// The most important labels go first, and one that would touch another is left out.
function writeLabels(ties) {
  const { at, scale, width, height } = view(),
    boxes = [[80, 20, 180, 44]],
    labels = [];
  function write(lines, className, x, y, ...shifts) {
    lines = lines.map((text) => (text.length > 26 ? text.slice(0, 25) + "…" : text));
    const w = 7 * Math.max(...lines.map((text) => text.length)) + 8,
      h = 14 * lines.length + 2;
    for (const shift of labels.length < MOST_LABELS ? shifts : []) {
      const [u, v] = at(x, y),
        top = v + shift + (Math.sign(shift) * h) / 2;
      if (u < 0 || u > width || top < h / 2 || top > height - h / 2) continue;
      const left = Math.min(Math.max(u, w / 2), width - w / 2);
      if (boxes.some(([a, b, c, d]) => Math.abs(a - left) < (c + w) / 2 && Math.abs(b - top) < (d + h) / 2))
        continue;
      boxes.push([left, top, w, h]);
      return labels.push(
        element("div", { className, style: `left:${left}px;top:${top}px` }, lines.join("\n")),
      );
    }
  }
  const { node } = state,
    gap = nodeSize * 0.65 + 1;
  if (node !== null) write([N.name[node]], "chosen", N.x[node], N.y[node], -13, 13);
  for (const c of discs) {
    const radius = C.radius[c] * scale;
    const size =
      radius > 52 || discs.size <= 15 ? count(C.size[c], "member") : `(${C.size[c].toLocaleString("en")})`;
    if (!hasNodes && radius > 20) write([C.name[c], size], "community", C.x[c], C.y[c], 0, radius, -radius);
    else if (!hasNodes && (labels.length < 12 || discs.size <= 40))
      write([C.name[c], size], "community", C.x[c], C.y[c], -radius, radius);
    else if (hasNodes && data.discsHoldNodes && radius > 36)
      write([titleOf(c)], "community", C.x[c], C.y[c], 10 - radius, radius - 10);
  }
  for (const { c, other, shared } of ties
    .filter((tie) => tie.shared && C.radius[tie.c] * scale > 15)
    .slice(0, 12)) {
    const length = Math.hypot(C.x[other] - C.x[c], C.y[other] - C.y[c]) || 1;
    const part = (length + C.radius[c] - C.radius[other]) / 2 / length;
    const [x, y] = [C.x, C.y].map((axis) => axis[c] + part * (axis[other] - axis[c]));
    const isClear = (d) => d === c || d === other || Math.hypot(C.x[d] - x, C.y[d] - y) > C.radius[d];
    const who =
      shared > 2 ? [] : allNodes.filter((n) => holds(c, n) && holds(other, n)).map((n) => N.name[n]);
    if ([...discs].every(isClear))
      write([`${shared} shared`, ...who], "tie", x, y, 0) || write([`${shared} shared`], "tie", x, y, 0);
  }
  const named = lit.slice(0, lit.length <= 150 ? 150 : nodeSize > 8 ? 25 : 0);
  const name = (n) =>
    n === node || write([N.name[n]], lit.length <= 150 ? "node" : "", N.x[n], N.y[n], -gap, gap);
  named.filter(isShared).forEach(name);
  boxes.push(...named.map((n) => [...at(N.x[n], N.y[n]), 4, 4])); // Lesser names hide no node.
  named.filter((n) => !isShared(n)).forEach(name);
  byId("labels").replaceChildren(...labels);
}

// Return the node, or else the community, under the pointer.
function pointedAt(event) {
  const { left, top } = byId("map").getBoundingClientRect(),
    { at, scale } = view();
  const distance = (P, i) => {
    const [u, v] = at(P.x[i], P.y[i]);
    return Math.hypot(u - event.clientX + left, v - event.clientY + top);
  };
  const nearest = (P, items) => items.reduce((a, b) => (distance(P, b) < distance(P, a) ? b : a), items[0]);
  const node = nearest(
    N,
    visible.filter((n) => distance(N, n) <= Math.max(nodeSize * 0.75, 6)),
  );
  if (node !== undefined) return { node };
  const showsDiscs = !hasNodes || data.discsHoldNodes;
  return {
    community: nearest(
      C,
      [...discs].filter((c) => showsDiscs && distance(C, c) <= C.radius[c] * scale + 2),
    ),
  };
}
