// The panel beside the map, which tells of the state's subject. The tooltip tells the same in brief.

const rootName = data.rootName ?? "All communities";
const amongShown = allNodes.length < data.totals.nodes ? " among the main members" : "";

function severalLine(c) {
  const { length } = inSeveralParts(c);
  const many = count(length, "node");
  const show = () => choose({ community: asChoice(c), several: true });
  return element(
    "p",
    { className: "note" },
    `In ${severalWhatInBrief(c)}: `,
    length ? link(show, many) : many,
    `${amongShown}.`,
  );
}

function aboutGraph() {
  const { nodes, links, communities, leftOutLinks, negativeLinks } = data.totals;
  const cuts = [
    allNodes.length < nodes && `the main members (${count(allNodes.length, "node")})`,
    allCommunities.length < communities && count(allCommunities.length, "community", "communities"),
    leftOutLinks && count(data.links.length / 2, "link"),
  ].filter(Boolean);
  const alone = linksInto.filter(({ size }) => !size).length;
  return [
    heading(rootName),
    note(
      `${count(communities, "community", "communities")}, ${count(nodes, "node")}, ${count(links, "link")}.`,
      "",
    ),
    cuts.length
      ? note(`This graph is large, so the page shows only ${cuts.join(" and ")}. Sizes count all.`, "warning")
      : "",
    severalLine(TOP),
    alone ? note(`In none: ${count(alone, "node")}${amongShown}.`) : "",
    negativeLinks ? note(`Not shown: ${count(negativeLinks, "negative link")}.`) : "",
    C.name.some((name) => /^Around |, around /.test(name))
      ? note("“Around” names a community's most typical members.")
      : "",
    section("Relations", [...(R?.links.entries() ?? [])], relationRow, 6),
    section(data.isTree ? "Top communities" : "Communities", partsOf(TOP), communityRow),
  ];
}

function briefOnCommunity(c, most = Infinity) {
  const id = C.id[c] === C.name[c] ? "" : `Community ${C.id[c]}: `;
  const homeRow = ([relation, many, expected]) =>
    row(relationLink(relation), `${count(many, "link")}; by chance ${expected}`);
  const traitRow = ([text, many, expected]) => row(text, `${count(many, "member")}; by chance ${expected}`);
  return [
    heading(swatch(c), C.name[c]),
    note(`${id}${count(C.size[c], "member")}, with ${count(C.links[c], "link")} among them.`),
    section("Lives in", R?.ofCommunities[c].slice(0, most) ?? [], homeRow),
    section("More common than by chance", C.traits[c].slice(0, most), traitRow),
  ];
}

function aboutCommunity(c) {
  const members = [...membersOf[c]].sort((a, b) => linksInto[b].get(c) - linksInto[a].get(c));
  const memberRow = (node) => {
    const others = partsHolding(node, C.parent[c]).length - 1;
    const also = `; also in ${count(others, "other")}${data.isTree ? " beside it" : ""}`;
    return row(nodeLink(node), count(linksInto[node].get(c), "link"), others ? also : "");
  };
  const neighborRow = ([other, shared, links]) =>
    row(
      communityLink(other),
      shared ? link(() => choose({ community: c, other }), `${shared} shared`) : "",
      shared && links ? ", " : "",
      links ? count(links, "link") : "",
    );
  const [listed, total] = [C.neighbors[c], C.neighborCount[c]];
  const sharing = listed.filter(([, shared]) => shared).length;
  const neighbors =
    listed.length < total
      ? `The ${listed.length} closest of ${count(total, "neighbour")}`
      : `${count(total, "neighbour")}, ${sharing || "none"} with shared members`;
  return [
    ...briefOnCommunity(c),
    partsOf(c).length ? severalLine(c) : "",
    section("Its parts", partsOf(c), communityRow),
    section(neighbors, listed, neighborRow, 6),
    section(members.length < C.size[c] ? `Main members (${members.length})` : "Members", members, memberRow),
  ];
}

function aboutShared(c, other) {
  const shared = sharedMembers(c, other);
  const rowOf = (node) =>
    row(nodeLink(node), `${linksInto[node].get(c)} and ${count(linksInto[node].get(other), "link")}`);
  return [
    heading(communityLink(c), " and ", communityLink(other)),
    section(`${count(shared.length, "shared member")}${amongShown}, with links into each`, shared, rowOf) ||
      note(`No shared member${amongShown}.`),
  ];
}

function aboutSeveral() {
  const partsFor = (node) => partsHolding(node, openCommunity());
  const nodes = markedNodes().sort((a, b) => partsFor(b).length - partsFor(a).length);
  return [
    heading(`${count(nodes.length, "node")} in ${severalWhat()}`),
    section(`Those in the most come first${amongShown}`, nodes, (node) =>
      row(nodeLink(node), namesOf(partsFor(node))),
    ),
  ];
}

function verdict(node, c) {
  const bits = N.bits?.[node][[...linksInto[node].keys()].indexOf(c)];
  if (bits === undefined) return "";
  return bits > 0 ? `; saves ${bits} bits` : `; not borne out (${bits} bits)`;
}

// In a tree there is a list for each community whose parts hold the node, level by level.
function briefOnNode(node, lists = 1, first = 6) {
  const own = [...linksInto[node].keys()];
  const rowOf = (c) =>
    row(communityLink(c), `${count(linksInto[node].get(c), "link")} into it${verdict(node, c)}`);
  const parents = [...new Set(own.map((c) => C.parent[c]))].sort((a, b) => a - b);
  const sections = parents.slice(0, lists).map((parent) => {
    const parts = partsHolding(node, parent);
    const many =
      parent === TOP
        ? count(parts.length, "community", "communities")
        : `${count(parts.length, "part")} of ${C.name[parent]}`;
    return section(
      data.isTree ? `Level ${ancestry(parent).length + 1}: in ${many}` : `In ${many}`,
      parts,
      rowOf,
      first,
    );
  });
  const known = data.attributes.filter(([, values]) => values[node]);
  return [
    heading(N.name[node]),
    note(`Node with ${count(N.degree[node], "link")}${own.length ? "" : ", in no community"}.`),
    element("ul", {}, ...known.map(([name, values]) => row(name, values[node]))),
    ...sections,
  ];
}

const aboutNode = (node) => [
  ...briefOnNode(node, Infinity, 30),
  N.bits ? note("A membership saves bits if the links bear it out, beyond chance.") : "",
  section("Its links", R?.ofNodes[node] ?? [], relationRow, 6),
];

function aboutSearch() {
  const { exact, atStart, inside, best, communities } = resultsFor(state.search);
  const hitRow = ({ node, attribute, text }) =>
    row(nodeLink(node), attribute === null ? namesOf(partsHolding(node, TOP)) : `${attribute}: ${text}`);
  // Beside better matches, those inside a word are mostly noise, as "female" is for "male".
  const nodes = (hits, how) =>
    section(`${count(hits.length, "node")} ${how}`, hits, hitRow, hits === inside && hits !== best ? 0 : 12);
  const named = section(
    count(communities.length, "community", "communities"),
    communities,
    ({ c }) => communityRow(c),
    12,
  );
  const isNamedSo =
    communities[0]?.rank <= SAME_LETTERS && !exact.some(({ attribute }) => attribute === null);
  return [
    heading(`Results for “${state.search.trim()}”`),
    isNamedSo ? named : "",
    nodes(exact, "with just that"),
    nodes(atStart, "with a word that starts so"),
    isNamedSo ? "" : named,
    nodes(inside, "with that inside a word"),
    best.length + communities.length ? "" : note(`Nothing found${amongShown}.`),
  ];
}

// The steps that lead to the subject, each with its link's text and what a click on it does.
function wayHere() {
  const { community, other, search } = state;
  const about = subject();
  const way = [[rootName, goToStart]];
  if (search.trim() && about !== "search") way.push([`Results for “${search.trim()}”`, () => choose({})]);
  for (const c of ancestry(community ?? TOP))
    if (c !== community || about !== "community") way.push([C.name[c], () => choose({ community: c })]);
  if (about === "node" && (other !== null || state.several))
    way.push([state.several ? "In several" : "Shared members", () => step({ node: null, view: null })]);
  return about === "graph" ? [] : way;
}

function newPanel() {
  const parts = {
    graph: aboutGraph,
    search: aboutSearch,
    several: aboutSeveral,
    community: () => aboutCommunity(state.community),
    shared: () => aboutShared(state.community, state.other),
    node: () => aboutNode(state.node),
  }[subject()]();
  const way = wayHere().flatMap(([text, action], at) => [at ? " › " : "‹ ", link(action, text)]);
  return { parts: [element("nav", { ariaLabel: "The way here" }, ...way), ...parts], scrollTop: 0 };
}

// By subject, so that one who goes back finds a list as it was left.
const earlierPanels = new Map();
let shownSubject;

function showPanel(isFromAddress) {
  const { community, other, node, search, several } = state;
  const [panel, key] = [byId("panel"), JSON.stringify([community, other, node, search, several])];
  if (key === shownSubject) return;
  earlierPanels.set(shownSubject, { parts: [...panel.childNodes], scrollTop: panel.scrollTop });
  const next = ((isFromAddress || subject() === "search") && earlierPanels.get(key)) || newPanel();
  const hadFocus = panel.contains(document.activeElement);
  panel.replaceChildren(...next.parts);
  [panel.scrollTop, shownSubject] = [next.scrollTop, key];
  if (hadFocus) focusPanel();
}

const focusPanel = () => byId("panel").querySelector("h2").focus({ preventScroll: true });
