// What part of the layout the map shows. A view is a middle, and the span of the map's shorter side.

const mapSize = () => ({ width: byId("map").clientWidth || 1, height: byId("map").clientHeight || 1 });
const lowest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const highest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

// Return the view that holds these dots and discs, with a margin as a share of their extent.
function framing(dots, discs, margin = 0.14) {
  if (!dots.length && !discs.length) return { x: 0, y: 0, span: 2 };
  const [[left, right], [low, high]] = ["x", "y"].map((axis) => {
    const rims = discs.flatMap((c) => [C[axis][c] - C.radius[c], C[axis][c] + C.radius[c]]);
    const values = dots.map((dot) => D[axis][dot]).concat(rims);
    return [lowest(values), highest(values)];
  });
  const { width, height } = mapSize();
  const span = Math.min(width, height) * Math.max((right - left) / width, (high - low) / height);
  const least = dots.length ? Math.min(1, 12 * D.spacing[dots[0]]) : 0;
  return { x: (left + right) / 2, y: (low + high) / 2, span: (1 + margin) * Math.max(span, least) };
}

const viewInto = (c) => (c === TOP ? framing(allDots, partsOf(TOP)) : framing([], [c]));

function viewOfCommunities(communities) {
  if (data.discsHoldNodes) return framing([], communities, 0.3);
  return framing(
    communities.flatMap((c) => membersOf[c].flatMap(dotsOf)),
    communities,
  );
}

// Close enough to read a dot's neighbours, with its disc if that is small.
function viewAround(dot) {
  const near = { x: D.x[dot], y: D.y[dot], span: 30 * D.spacing[dot] };
  const whole = D.community[dot] === TOP ? viewInto(TOP) : viewOfCommunities([D.community[dot]]);
  return whole.span < near.span ? whole : near;
}

function viewOfChoice() {
  const { community, other, node } = state;
  const open = openCommunity();
  if (subject() === "shared") return viewOfCommunities([community, other]);
  if (subject() === "community" && community !== open) return viewOfCommunities([community]);
  if (data.discsHoldNodes && subject() === "node")
    return viewAround(dotsOf(node).find((dot) => isWithin(D.community[dot], community ?? TOP)));
  if (data.discsHoldNodes && subject() === "search") {
    const dots = markedNodes().flatMap(dotsOf);
    const discs = new Set(dots.map((dot) => D.community[dot]).filter((c) => c !== TOP));
    if (dots.length) return dots.length === 1 ? viewAround(dots[0]) : framing(dots, [...discs]);
  }
  return viewInto(open);
}

const currentView = () => state.view ?? viewOfChoice();

// Past a limit, a zoom goes only part of the way, and so does its middle.
function withinLimits({ x, y, span }) {
  const from = currentView();
  const [least, most] = [4 * Math.min(lowest(D.spacing), 0.1), 4 * viewInto(TOP).span];
  const allowed = Math.min(Math.max(span, Math.min(least, from.span)), Math.max(most, from.span));
  const isCut = Math.abs(allowed / span - 1) > 1e-6;
  const share = isCut ? (from.span - allowed) / (from.span - span) : 1;
  return { x: from.x + share * (x - from.x), y: from.y + share * (y - from.y), span: allowed };
}

// The innermost community with parts that fills a view.
function communityFilling(view, parent = TOP) {
  const fills = (c) =>
    Math.hypot(C.x[c] - view.x, C.y[c] - view.y) < C.radius[c] && C.radius[c] > 0.35 * view.span;
  const inner = partsOf(parent).find((c) => partsOf(c).length && fills(c));
  return inner === undefined ? parent : communityFilling(view, inner);
}

// Until the reader chooses something, the panel goes where the map goes.
function lookAt(wanted) {
  const view = withinLimits(wanted);
  const isFree = subject() === "graph" || (subject() === "community" && state.zoomed);
  const c = communityFilling(view);
  amend(isFree ? { view, community: asChoice(c), zoomed: c !== TOP } : { view });
}

function zoomBy(factor) {
  const { x, y, span } = currentView();
  lookAt({ x, y, span: span / factor });
}

// The steps are shares of the span.
function panBy(right, up) {
  const { x, y, span } = currentView();
  lookAt({ x: x + right * span, y: y + up * span, span });
}

// From the layout to pixels.
function cameraFor({ x, y, span }) {
  const { width, height } = mapSize();
  const scale = Math.min(width, height) / span;
  const pixelOf = (P, i) => [width / 2 + (P.x[i] - x) * scale, height / 2 - (P.y[i] - y) * scale];
  const sees = (P, i, radius = 0) =>
    (Math.abs(P.x[i] - x) - radius) * scale < width / 2 &&
    (Math.abs(P.y[i] - y) - radius) * scale < height / 2;
  return { x, y, span, scale, width, height, pixelOf, sees, radiusOf: (c) => C.radius[c] * scale };
}
