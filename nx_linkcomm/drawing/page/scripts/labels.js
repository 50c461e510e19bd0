// The names on the map. The most important go first, and one that would touch another is left out.

const MOST_LABELS = 120;
// In a crowd of discs, so many of the largest are named even if that hides others.
const ALWAYS_NAMED = 4;
// Each label that shows: its box in pixels, and the choice that a click on it makes.
let placedLabels = [];

// A label has several forms, each a list of lines, and takes the first that finds a spot.
// A spot is a point, and the direction in which the label lies from it.
const label = (className, forms, choice, spots, rest) => ({ className, forms, choice, spots, ...rest });
const [UP, DOWN, LEFT, RIGHT, ON] = [
  [0, -1],
  [0, 1],
  [-1, 0],
  [1, 0],
  [0, 0],
];
const around = ([x, y], gap, ways = [UP, DOWN]) => ways.map(([u, v]) => [x + gap * u, y + gap * v, u, v]);

function communityLabels({ camera, discs, hasNodes, dots }) {
  const isChosen = ({ c }) => c === state.community || c === state.other;
  const named = discs.filter(({ closedBy }) => closedBy === null);
  named.sort((a, b) => isChosen(b) - isChosen(a) || C.radius[b.c] - C.radius[a.c]);
  return named.slice(0, MOST_LABELS).flatMap((disc, rank) => {
    const [{ c }, middle, radius] = [disc, camera.pixelOf(C, disc.c), camera.radiusOf(disc.c)];
    const [choice, name] = [{ community: c }, C.name[c]];
    if (hasNodes || dots.length || disc.isOpen) {
      const isNamed = radius > 36 || isChosen(disc) || discs.length <= 15;
      return isNamed ? label("outline", [[name]], choice, around(middle, radius - 6)) : [];
    }
    const outside = around(middle, radius - 2, [UP, DOWN, RIGHT, LEFT]);
    const atRim = around(middle, 2 - radius);
    // In the middle, a name would hide the parts.
    let spots = [[...middle, ...ON], ...outside];
    if (partsOf(c).length) spots = [...outside, ...(radius > 50 ? atRim : []), spots[0]];
    const isNamed = radius > 20 || rank < 40;
    return isNamed
      ? label("community", [[name, count(C.size[c], "member")], [name]], choice, spots, { rank })
      : [];
  });
}

// Along the part of a tie that shows between its discs.
function tieLabels({ camera, ties }) {
  const named = ties.filter(({ c, shared }) => shared && camera.radiusOf(c) > 15).slice(0, 12);
  return named.map((tie) => {
    const { c, other, shared } = tie;
    const [[x0, y0], [x1, y1]] = [c, other].map((end) => camera.pixelOf(C, end));
    const length = Math.hypot(x1 - x0, y1 - y0) || 1;
    const gap = length - camera.radiusOf(c) - camera.radiusOf(other);
    const spots = [0.5, 0.35, 0.65, 0.2, 0.8]
      .map((share) => (camera.radiusOf(c) + share * gap) / length)
      .map((share) => [x0 + share * (x1 - x0), y0 + share * (y1 - y0), ...ON]);
    const who = shared > 2 ? [] : sharedMembers(c, other).map((node) => N.name[node]);
    const forms = [[`${shared} shared`, ...who], ...(who.length ? [[`${shared} shared`]] : [])];
    return label("tie", forms, { community: c, other }, spots, { tie });
  });
}

function nodeLabels({ camera, lit, marks, sizeOf }) {
  const others = [...lit].filter((dot) => D.node[dot] !== state.node);
  const areFew = others.length <= 150;
  const named = areFew ? others : others.filter((dot) => sizeOf(dot) > 8).slice(0, 25);
  const isPie = (dot) => slicesOf(dot).length > 1;
  return named
    .sort((a, b) => isPie(b) - isPie(a))
    .map((dot) => {
      const spots = around(camera.pixelOf(D, dot), 0.65 * sizeOf(dot) + (marks.length ? 4 : 1));
      const node = D.node[dot];
      return label(areFew ? "node" : "", [[N.name[node]]], { node }, spots, {
        spared: isPie(dot) ? [] : named,
      });
    });
}

function chosenLabels({ camera, dots }) {
  const { node } = state;
  const own = dots.filter((dot) => D.node[dot] === node).slice(0, 12);
  return own.map((dot) => label("chosen", [[N.name[node]]], { node }, around(camera.pixelOf(D, dot), 13)));
}

const boxHolds = (box, [x, y]) =>
  Math.abs(x - box.x) <= box.width / 2 && Math.abs(y - box.y) <= box.height / 2;
const boxesTouch = (a, b) =>
  boxHolds({ ...a, width: a.width + b.width, height: a.height + b.height }, [b.x, b.y]);

function lineCrosses([x0, y0], [x1, y1], box) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const bounds = { x: x0 + dx / 2, y: y0 + dy / 2, width: Math.abs(dx), height: Math.abs(dy) };
  const reach = (Math.abs(dy) * box.width + Math.abs(dx) * box.height) / 2;
  return boxesTouch(bounds, box) && Math.abs(dx * (box.y - y0) - dy * (box.x - x0)) <= reach;
}

function discTouches([x, y], radius, box) {
  const gaps = [Math.abs(x - box.x) - box.width / 2, Math.abs(y - box.y) - box.height / 2];
  return Math.hypot(...gaps.map((gap) => Math.max(gap, 0))) < radius;
}

// Return the boxes at a label's spots that are inside the map, and hide no other label or dot.
function freeBoxes({ spots, spared = [] }, shown, camera, taken) {
  const { width, height } = shown;
  return spots
    .filter(([x]) => 0 <= x && x <= camera.width)
    .map(([x, y, right, down]) => {
      x = right ? x + (right * width) / 2 : Math.min(Math.max(x, width / 2), camera.width - width / 2);
      return { ...shown, x, y: y + (down * height) / 2 };
    })
    .filter(
      ({ x, y }) =>
        Math.min(x, camera.width - x) >= width / 2 && Math.min(y, camera.height - y) >= height / 2,
    )
    .filter((box) => !taken.some((other) => boxesTouch(box, other)))
    .filter((box) => !spared.some((dot) => boxHolds(box, camera.pixelOf(D, dot))));
}

// On another tie or disc, a label could be taken for that one's.
function bestBox(boxes, { className, tie, choice, rank }, { camera, discs, ties }) {
  if (!tie && className !== "community") return boxes[0];
  const others = discs.filter(standsAlone).filter(({ c }) => c !== choice.community && c !== choice.other);
  const isNearDisc = (box, gap) =>
    others.some(({ c }) => discTouches(camera.pixelOf(C, c), camera.radiusOf(c) + gap, box));
  const isOnTie = (box) =>
    ties.some(
      (one) => one !== tie && lineCrosses(camera.pixelOf(C, one.c), camera.pixelOf(C, one.other), box),
    );
  if (tie) return boxes.find((box) => !isOnTie(box) && !isNearDisc(box, -2));
  const [[x, y], radius] = [camera.pixelOf(C, choice.community), camera.radiusOf(choice.community)];
  const isOnOwn = (box) => Math.hypot(box.x - x, box.y - y) < radius;
  const hidesDisc = (box) => others.some(({ c }) => boxHolds(box, camera.pixelOf(C, c)));
  const fitsInside = (box) => Math.hypot(box.width, box.height) < 2.2 * radius;
  return (
    boxes.find((box) => (isOnOwn(box) ? fitsInside(box) : !isNearDisc(box, 8) && !isOnTie(box))) ??
    boxes.find((box) => (isOnOwn(box) ? !hidesDisc(box) : !isNearDisc(box, 0))) ??
    (rank < ALWAYS_NAMED ? boxes.find(isOnOwn) : undefined)
  );
}

// Wrapped text leaves its element wider than its lines.
function measured(shown) {
  const widths = [...shown.children].map((line) => {
    const range = document.createRange();
    range.selectNodeContents(line);
    return range.getBoundingClientRect().width;
  });
  return { shown, width: Math.ceil(highest(widths)) + 7, height: shown.offsetHeight + 1 };
}

function writeLabels(scene) {
  const kinds =
    scene.marks.length || state.several
      ? [nodeLabels, communityLabels]
      : [communityLabels, tieLabels, nodeLabels];
  const wanted = [chosenLabels, ...kinds].flatMap((labelsOf) => labelsOf(scene));
  const elements = wanted.map(({ className, forms }) =>
    forms.map((lines) => element("div", { className }, ...lines.map((text) => element("span", {}, text)))),
  );
  byId("labels").replaceChildren(...elements.flat());
  const sizes = elements.map((forms) => forms.map(measured));
  const { offsetLeft, offsetTop, offsetWidth: width, offsetHeight: height } = byId("zoom");
  const taken = [{ x: offsetLeft + width / 2, y: offsetTop + height / 2, width, height }];
  placedLabels = [];
  for (const [at, one] of wanted.entries()) {
    const box = bestBox(
      sizes[at].flatMap((form) => freeBoxes(one, form, scene.camera, taken)),
      one,
      scene,
    );
    if (!box) continue;
    Object.assign(box.shown.style, { left: `${box.x}px`, top: `${box.y}px`, width: `${box.width}px` });
    taken.push(box);
    if (placedLabels.push({ choice: one.choice, box }) === MOST_LABELS) break;
  }
  byId("labels").replaceChildren(...placedLabels.map(({ box }) => box.shown));
}

function clearLabels() {
  placedLabels = [];
  byId("labels").replaceChildren();
}
