// Where the reader is. This one state is kept in the address, and the map and the panel show it.

const START = {
  community: null,
  zoomed: false, // Whether the reader came to that community by zooming, and can leave it so.
  other: null, // With `community`, the members that the two share.
  node: null,
  search: "",
  several: false, // Only the nodes that are in several parts of the open community.
  nodes: false, // Nodes at any zoom.
  relation: null,
  view: null, // A middle and the width around it. Null frames what is chosen.
};
let state = START;

// The address has names and ids, which outlast a new layout. Those that repeat get a number.
function byText(texts) {
  const placeOf = new Map();
  const keys = texts.map((text, at) => {
    const key = placeOf.has(text) ? `${text}~${at}` : text;
    placeOf.set(key, at);
    return key;
  });
  return { write: (at) => keys[at], read: (key) => placeOf.get(key) };
}
const asFlag = { write: () => "yes", read: (text) => text === "yes" };
const IN_ADDRESS = {
  community: byText(C.id),
  zoomed: asFlag,
  other: byText(C.id),
  node: byText(N.name),
  search: { write: String, read: String },
  several: asFlag,
  nodes: asFlag,
  relation: byText(R?.name ?? []),
  view: {
    write: ({ x, y, span }) =>
      [x, y, span].map((n) => n.toFixed(Math.max(0, 4 - Math.log10(span)))).join("_"),
    read(text) {
      const [x, y, span] = text.split("_").map(Number);
      return Number.isFinite(x + y + span) && span > 1e-15 ? { x, y, span } : null;
    },
  },
};

function addressOf(state) {
  const changed = Object.keys(START).filter((key) => state[key] !== START[key]);
  const fields = new URLSearchParams(changed.map((key) => [key, IN_ADDRESS[key].write(state[key])]));
  return `${location.href.split("#")[0]}#${fields}`;
}

// The names in the address that this page does not have.
let unknownInAddress = [];

function enterAddress() {
  const fields = [...new URLSearchParams(location.hash.slice(1))].filter(([key]) =>
    Object.hasOwn(START, key),
  );
  const read = fields.map(([key, text]) => [key, IN_ADDRESS[key].read(text), text]);
  unknownInAddress = read.filter(([, value]) => value === undefined).map(([, , text]) => text);
  enter({ ...START, ...Object.fromEntries(read.filter(([, value]) => value !== undefined)) }, true);
}

// The way to a node leads only through communities that hold it.
function consistent({ community, other, node, ...rest }) {
  const isOnTheWay = (c) => c !== null && (node === null || holds(c, node));
  if (!isOnTheWay(community) || !isOnTheWay(other) || other === community) other = null;
  community = ancestry(community ?? TOP).findLast(isOnTheWay) ?? null;
  return { community, other, node, ...rest };
}

function enter(next, isFromAddress = false) {
  state = consistent(next);
  dispatchEvent(new CustomEvent("statechange", { detail: { isFromAddress } }));
}

// Back undoes a step. A small change, such as a zoom, amends the last step instead.
const step = (changes) => change(changes, "pushState");
const amend = (changes) => change(changes, "replaceState");

function change(changes, method) {
  const before = addressOf(state);
  unknownInAddress = [];
  enter({ ...state, ...changes });
  const after = addressOf(state);
  // In a notebook the page has no address of its own.
  if (after === before || location.protocol === "about:") return;
  try {
    history[method](null, "", after);
  } catch {} // A sandbox may forbid it, and browsers ration it. The page works without.
}

const NOTHING_CHOSEN = {
  community: null,
  zoomed: false,
  other: null,
  node: null,
  several: false,
  view: null,
};
// To choose the top is to choose no community.
const asChoice = (c) => (c === TOP ? null : c);
const goToStart = () => step({ ...NOTHING_CHOSEN, search: "" });
const choose = (choice) => step({ ...NOTHING_CHOSEN, ...choice });

// What the page is about now.
function subject() {
  if (state.node !== null) return "node";
  if (state.several) return "several";
  if (state.other !== null) return "shared";
  if (state.community !== null) return "community";
  return state.search.trim() ? "search" : "graph";
}

// The community whose parts show.
const openCommunity = () => ancestry(state.community ?? TOP).findLast((c) => partsOf(c).length) ?? TOP;

// The nodes that the panel lists as an answer, and the map marks. Null if nothing was asked.
function markedNodes() {
  if (state.several) return inSeveralParts(openCommunity());
  if (subject() === "shared") return sharedMembers(state.community, state.other);
  return subject() === "search" ? resultsFor(state.search).best.map(({ node }) => node) : null;
}

// "In several" means another thing at each level of a tree.
function severalWhat(c = openCommunity()) {
  return c !== TOP ? `several parts of ${C.name[c]}` : `several ${data.isTree ? "top " : ""}communities`;
}
const severalWhatInBrief = (c) => (c === TOP ? severalWhat(c) : "several of its parts");
