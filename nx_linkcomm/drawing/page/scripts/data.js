// What the page holds. Nodes, dots and communities are places in its lists.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("contents").textContent);
const { communities: C, nodes: N, dots: D, relations: R } = data;
const allCommunities = [...C.name.keys()];
const allNodes = [...N.name.keys()];
const allDots = [...D.node.keys()];
// The parent of the top communities.
const TOP = -1;

function groupedBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return (key) => groups.get(key) ?? [];
}

const partsOf = groupedBy(allCommunities, (c) => C.parent[c]);
const dotsOf = groupedBy(allDots, (dot) => D.node[dot]);
// For each node, its number of links into each of its communities, strongest first.
const linksInto = N.memberships.map((own) => new Map(own));
const membersOf = allCommunities.map(() => []);
for (const node of allNodes) for (const c of linksInto[node].keys()) membersOf[c].push(node);

const holds = (c, node) => linksInto[node].has(c);
const ancestry = (c) => (c === TOP ? [] : [...ancestry(C.parent[c]), c]);
const isWithin = (c, outer) => c === outer || (c !== TOP && isWithin(C.parent[c], outer));
const partsHolding = (node, parent) => [...linksInto[node].keys()].filter((c) => C.parent[c] === parent);
const inSeveralParts = (parent) => allNodes.filter((node) => partsHolding(node, parent).length > 1);
const sharedMembers = (c, other) => membersOf[c].filter((node) => holds(other, node));
const smallestCommunities = linksInto.map((own) => {
  const parents = new Set([...own.keys()].map((c) => C.parent[c]));
  return [...own.keys()].filter((c) => !parents.has(c));
});

// A link is drawn in each disc that holds both its ends, or else between their first dots.
function findLines() {
  const keyOf = (node, c) => node * (allCommunities.length + 1) + c - TOP;
  const dotAt = new Map(allDots.map((dot) => [keyOf(D.node[dot], D.community[dot]), dot]));
  const found = [];
  for (let link = 0; 2 * link < data.links.length; link++) {
    const ends = data.links.slice(2 * link, 2 * link + 2);
    const [near, far] = ends.sort((a, b) => dotsOf(a).length - dotsOf(b).length);
    const inDiscs = dotsOf(near)
      .map((from) => ({ link, from, to: dotAt.get(keyOf(far, D.community[from])) }))
      .filter(({ to }) => to !== undefined);
    found.push(...(inDiscs.length ? inDiscs : [{ link, from: dotsOf(near)[0], to: dotsOf(far)[0] }]));
  }
  return found;
}
// The opening view needs none.
let foundLines;
const allLines = () => (foundLines ??= findLines());

const count = (n, one, many = one + "s") => `${n.toLocaleString("en")} ${n === 1 ? one : many}`;

// Users' text reaches the page only through this, which never reads it as HTML.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
