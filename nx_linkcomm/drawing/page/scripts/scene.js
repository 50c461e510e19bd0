// What the map shows of the state: which discs, ties, dots and links. It draws nothing itself.

const MOST_LINES = 8000;
// In pixels: dots that are this far apart can be told apart.
const ROOMY = 7;

function currentScene() {
  const camera = cameraFor(currentView());
  const marked = markedNodes();
  const inView = allDots.filter((dot) => camera.sees(D, dot));
  const zoom = viewInto(state.zoomed ? TOP : openCommunity()).span / camera.span;
  const hasNodes = showsNodes(camera, inView, zoom, marked);
  const discs = discsInView(camera, hasNodes, zoom);
  const isMarked = markedAmong(marked);
  const dots =
    hasNodes && !state.several ? inView : inView.filter((dot) => isMarked(dot) || D.node[dot] === state.node);
  const ties = hasNodes || marked?.length ? [] : strongestTies(discs);
  const scene = { camera, hasNodes, discs, ties, dots, marks: state.several ? [] : dots.filter(isMarked) };
  const sizeOf = (dot) =>
    Math.min(13, Math.max(isMarked(dot) ? 5 : 2.5, 0.8 * camera.scale * D.spacing[dot]));
  return { ...scene, sizeOf, ...litAndLinked(scene, marked) };
}

function showsNodes(camera, inView, zoom, marked) {
  const about = subject();
  if (state.nodes || !allCommunities.length || ["node", "several"].includes(about)) return true;
  if (about === "community" && state.community !== openCommunity()) return true;
  const roomy = inView.filter((dot) => D.spacing[dot] * camera.scale > ROOMY);
  const isRoomy = !data.discsHoldNodes || 2 * roomy.length >= inView.length;
  return isRoomy && (zoom > 1.8 || marked?.length > 0);
}

// A disc is open if its parts stand for themselves. Those of a closed disc take its colour.
function discsInView(camera, hasNodes, zoom) {
  const found = [];
  const isLarge = (c) => camera.radiusOf(c) > 0.2 * Math.min(camera.width, camera.height);
  function visit(c, closedBy, depth) {
    if (!camera.sees(C, c, C.radius[c]) || (depth && camera.radiusOf(c) < 1.5)) return;
    const opens = hasNodes || isWithin(openCommunity(), c) || (zoom > 1.3 && isLarge(c));
    const isOpen = closedBy === null && partsOf(c).length > 0 && opens;
    found.push({ c, isOpen, closedBy, depth });
    for (const part of partsOf(c)) visit(part, isOpen ? null : (closedBy ?? c), isOpen ? 0 : depth + 1);
  }
  if (!hasNodes || data.discsHoldNodes) for (const c of partsOf(TOP)) visit(c, null, 0);
  return found;
}

const standsAlone = ({ isOpen, closedBy }) => !isOpen && closedBy === null;

// Each of the larger discs keeps its strongest ties. All of them would make a hairball.
function strongestTies(discs) {
  const ends = new Set(discs.filter(standsAlone).map(({ c }) => c));
  const largest = [...ends]
    .filter((c) => isWithin(c, openCommunity()))
    .sort((a, b) => C.radius[b] - C.radius[a]);
  const ties = new Map();
  for (const c of largest.slice(0, 25))
    for (const [other, shared] of C.neighbors[c].filter(([other]) => ends.has(other)).slice(0, 2))
      ties.set(String([c, other].sort()), { c, other, shared });
  return [...ties.values()].sort((a, b) => b.shared - a.shared);
}

// A member has a dot in other discs too, which is not this community's.
const isDotOf = (c, dot) =>
  data.discsHoldNodes ? isWithin(D.community[dot], c) : c === TOP || holds(c, D.node[dot]);

function markedAmong(marked) {
  const nodes = new Set(marked);
  const where = subject() === "shared" ? [state.community, state.other] : [openCommunity()];
  return (dot) => nodes.has(D.node[dot]) && where.some((c) => isDotOf(c, dot));
}

// Return the dots that are not dimmed, the chosen node's links, and as many others as can be read.
function litAndLinked({ hasNodes, dots, marks }, marked) {
  const isOfRelation = ({ link }) => state.relation === null || R.ofLinks[link].includes(state.relation);
  const drawn = hasNodes ? allLines().filter(isOfRelation) : [];
  const isOwn = ({ from, to }) => D.node[from] === state.node || D.node[to] === state.node;
  const ownLines = drawn.filter(isOwn);
  const near = new Set([...dotsOf(state.node), ...ownLines.flatMap(({ from, to }) => [from, to])]);
  let lit = dots.filter((dot) =>
    state.node !== null ? near.has(dot) : isDotOf(state.community ?? TOP, dot),
  );
  if (marked?.length && !state.several) lit = marks;

  const among = (set) => (line) => set.has(line.from) && set.has(line.to) && !isOwn(line);
  const inView = state.several ? [] : drawn.filter(among(new Set(dots)));
  const bright = inView.filter(among(new Set(lit)));
  const otherLines =
    [inView, state.node === null ? bright : []].find(({ length }) => length <= MOST_LINES) ?? [];
  return { lit: new Set(lit), ownLines, otherLines, lacksLines: otherLines.length < inView.length };
}

// The communities that a dot's pie shows.
const slicesOf = (dot) =>
  state.several && D.node[dot] !== state.node
    ? partsHolding(D.node[dot], openCommunity())
    : smallestCommunities[D.node[dot]];
