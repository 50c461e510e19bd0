// The panel beside the map, the tooltip, and what the reader's actions do.
const membersOf = allCommunities.map(() => []);
N.memberships.forEach((own, node) => own.forEach(([c, links]) => membersOf[c].push([node, links])));
const childrenOf = (parent) => allCommunities.filter((c) => C.parent[c] === parent);
const note = (text, className = "note") => element("p", { className }, text);
const link = (onclick, ...children) => element("button", { className: "link", onclick }, ...children);
const row = (left, right) => element("li", {}, left, element("small", {}, right));
const swatch = (c) => element("span", { className: "swatch", style: `background:${C.color[c]}` });
const communityLink = (c) => link(() => chooseCommunity(c), swatch(c), titleOf(c));
const communityRow = (c) => row(communityLink(c), count(C.size[c], "member"));
const nodeLink = (node) => link(() => chooseNode(node), N.name[node]);
const relationLink = (kind) => link(() => chooseRelation(kind), R.name[kind]);
const relationRow = ([kind, links]) => row(relationLink(kind), count(links, "link"));
const namesOf = (communities) => communities.map((c) => titleOf(c)).join("; ");

// A heading and its rows, of which a long list shows more on request.
function section(heading, items, rowOf, first = 30) {
  const list = element("ul", {});
  const more = link(() => extend(200), "Show more");
  function extend(many) {
    list.append(...items.slice(list.children.length, list.children.length + many).map(rowOf));
    more.hidden = list.children.length === items.length;
  }
  extend(first);
  return items.length ? element("section", {}, element("h3", {}, heading), list, more) : "";
}

function aboutGraph() {
  const { nodes, links, communities, leftOutLinks, negativeLinks } = data.totals,
    cuts = [];
  if (allNodes.length < nodes) cuts.push(`the main members (${count(allNodes.length, "node")})`);
  if (allCommunities.length < communities)
    cuts.push(count(allCommunities.length, "community", "communities"));
  if (leftOutLinks) cuts.push(count(data.links.length / 2, "link"));
  const among = allNodes.length < nodes ? " shown here" : "",
    alone = discsOf.filter((own) => !own.length).length;
  return [
    note(
      `${count(communities, "community", "communities")}, ${count(nodes, "node")}, ${count(links, "link")}.`,
      "",
    ),
    cuts.length
      ? note(`This graph is large, so the page shows only ${cuts.join(" and ")}. Sizes count all.`, "warning")
      : "",
    note(
      `In several communities: ${count(allNodes.filter(isShared).length, "node")}${among}.` +
        (alone ? ` In none: ${count(alone, "node")}.` : ""),
    ),
    negativeLinks ? note(`Not shown: ${count(negativeLinks, "negative link")}.`) : "",
    C.isNamedAfterMember.includes(true)
      ? note("A community “around” a node is named after that central member.")
      : "",
    section("Relations", [...(R?.links.entries() ?? [])], relationRow, 6),
    section(data.isTree ? "Top communities" : "Communities", childrenOf(TOP), communityRow),
  ];
}

function aboutCommunity(c, isBrief) {
  const head = [
    element("h2", {}, swatch(c), titleOf(c)),
    note(
      `Community ${C.id[c]}: ${count(C.size[c], "member")}, with ${count(C.links[c], "link")} among them.`,
    ),
    section("Lives in", R?.ofCommunities[c].slice(0, isBrief ? 3 : undefined) ?? [], ([kind, many, expected]) =>
      row(relationLink(kind), `${count(many, "link")}; by chance ${expected}`),
    ),
    section(
      "More common than by chance",
      C.traits[c].slice(0, isBrief ? 3 : undefined),
      ([text, many, expected]) => row(text, `${count(many, "member")}; by chance ${expected}`),
    ),
  ];
  if (isBrief) return head;
  const members = membersOf[c].sort((a, b) => b[1] - a[1]),
    own = new Set(ancestry(c));
  const neighborRow = ([other, shared, links]) =>
    row(
      communityLink(other),
      shared
        ? element(
            "span",
            {},
            link(() => showShared(c, other), `${shared} shared`),
            links ? `, ${count(links, "link")}` : "",
          )
        : count(links, "link"),
    );
  const memberRow = ([node, links]) => {
    const also = discsOf[node].filter((other) => !own.has(other) && C.parent[other] !== c);
    return row(
      nodeLink(node),
      count(links, "link") + (also.length ? `; also in ${count(also.length, "other")}` : ""),
    );
  };
  return [
    ...head,
    section("Communities inside it", childrenOf(c), communityRow),
    section("Closest neighbours", C.neighbors[c], neighborRow, 6),
    section(members.length < C.size[c] ? `Main members (${members.length})` : "Members", members, memberRow),
  ];
}

function verdict(node, c) {
  const bits = N.bits?.[node][N.memberships[node].findIndex(([other]) => other === c)];
  if (bits === undefined) return "";
  return bits > 0 ? `; saves ${bits} bits` : `; not borne out (${bits} bits)`;
}

function aboutNode(node, isBrief) {
  const own = data.isTree ? [...N.memberships[node]].sort((a, b) => a[0] - b[0]) : N.memberships[node];
  const shown = own.slice(0, isBrief ? 6 : undefined),
    known = data.attributes.filter(([, values]) => values[node]);
  return [
    element("h2", {}, N.name[node]),
    note(`Node with ${count(N.degree[node], "link")}${own.length ? "" : ", in no community"}.`),
    element("ul", {}, ...known.map(([name, values]) => row(name, values[node]))),
    section(`In ${count(own.length, "community", "communities")}`, shown, ([c, links]) =>
      row(communityLink(c), `${count(links, "link")} into it${verdict(node, c)}`),
    ),
    N.bits && !isBrief ? note("A membership saves bits if the links bear it out, beyond chance.") : "",
    section("Its links", isBrief ? [] : (R?.ofNodes[node] ?? []), relationRow, 6),
  ];
}

function show(parts, hasWayBack = true) {
  const steps = ancestry(state.open).filter((c) => c !== state.community);
  const way = [
    link(() => chooseCommunity(null), "‹ All communities"),
    ...steps.flatMap((c) => [" › ", communityLink(c)]),
  ];
  byId("panel").replaceChildren(hasWayBack ? element("nav", {}, ...way) : "", ...parts);
  byId("panel").scrollTop = 0;
  document.body.classList.remove("searching");
}

function showState() {
  if (state.node !== null) return show(aboutNode(state.node));
  if (!byId("several").checked)
    return state.community === null ? show(aboutGraph(), false) : show(aboutCommunity(state.community));
  const shared = allNodes.filter(isShared).sort((a, b) => discsOf[b].length - discsOf[a].length);
  const heading = `${count(shared.length, "node")} in several communities`;
  show([section(heading, shared, (node) => row(nodeLink(node), namesOf(discsOf[node]))) || note(heading)]);
}

function showShared(c, other) {
  const shared = membersOf[c].filter(([node]) => holds(other, node));
  const linksTo = (node) => N.memberships[node].find(([d]) => d === other)[1];
  const rowOf = ([node, links]) => row(nodeLink(node), `${links} and ${count(linksTo(node), "link")}`);
  show([
    element("h2", {}, communityLink(c), " and ", communityLink(other)),
    section("Shared members, with their links into each", shared, rowOf) ||
      note("None is among the main members."),
  ]);
}

function chooseCommunity(c) {
  const open = c === null ? TOP : childrenOf(c).length ? c : C.parent[c];
  Object.assign(state, { open, community: c, node: null });
  byId("several").checked = false;
  findDiscs();
  showState();
  const [x, y, scale] =
    c === null ? wholeView() : framing(data.discsHoldNodes ? [] : membersOf[c].map(([node]) => node), [c]);
  lookAt(x, y, data.discsHoldNodes && c !== null && c !== open ? scale / 1.7 : scale);
  redraw();
}

function chooseNode(node, isPointedAt) {
  Object.assign(state, { node, community: node === null && state.open !== TOP ? state.open : null });
  if (!isPointedAt && data.discsHoldNodes) lookAt(N.x[node], N.y[node], framing([node], [])[2] / 5);
  else if (!isPointedAt) lookAt(...wholeView());
  showState();
  redraw();
}

function chooseRelation(kind) {
  state.relation = kind;
  byId("relation").selectedIndex = kind === null ? 0 : kind + 1;
  byId("show-nodes").checked ||= kind !== null;
  redraw();
}

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
let texts;
function search() {
  const query = folded(byId("search").value.trim());
  if (!query) return showState();
  texts ??= {
    nodes: N.name.map(folded),
    communities: allCommunities.map(titleOf).map(folded),
    values: allNodes.map((node) => folded(data.attributes.map(([, values]) => values[node]).join("\n"))),
  };
  const rank = (text) => (text === query ? 0 : text.startsWith(query) ? 1 : 2);
  const found = (all) =>
    [...all.keys()].filter((at) => all[at].includes(query)).sort((a, b) => rank(all[a]) - rank(all[b]));
  const nodes = [...new Set([...found(texts.nodes), ...found(texts.values)])],
    communities = found(texts.communities);
  const where = allNodes.length < data.totals.nodes ? " among the main members" : "";
  show([
    section("Nodes", nodes, (node) => row(nodeLink(node), namesOf(discsOf[node])), 12),
    section("Communities", communities, communityRow),
    nodes.length + communities.length ? "" : note(`Nothing found${where}.`),
  ]);
  document.body.classList.add("searching");
}

function showTip(event) {
  const tip = byId("tip"),
    { node, community } = event.buttons ? {} : pointedAt(event);
  tip.hidden = (node ?? community) === undefined;
  if (tip.hidden) return;
  tip.replaceChildren(...(node === undefined ? aboutCommunity(community, true) : aboutNode(node, true)));
  const { left, top, width, height } = byId("map").getBoundingClientRect();
  const beside = (at, size, room) => `${Math.max(0, at + 14 + size < room ? at + 14 : at - 14 - size)}px`;
  tip.style.left = beside(event.clientX - left, tip.offsetWidth, width);
  tip.style.top = beside(event.clientY - top, tip.offsetHeight, height);
}

// While the reader pans or zooms, Bokeh moves what it has. The rest waits for a pause.
let pending;
function redraw() {
  document.body.ariaBusy = "true";
  byId("labels").replaceChildren();
  byId("tip").hidden = true;
  clearTimeout(pending);
  pending = setTimeout(() => {
    draw();
    document.body.ariaBusy = "false";
  }, 90);
}

async function start() {
  document.title = byId("title").textContent = data.title;
  findDiscs();
  showState();
  await Bokeh.embed.embed_item(JSON.parse(byId("figure").textContent), "plot");
  plot = Bokeh.documents[0].get_model_by_name("map");
  plot.x_range.change.connect(redraw);
  plot.y_range.change.connect(redraw);
  new ResizeObserver(() => {
    const { x, y, scale, width, height } = view(),
      isWhole = state.community === null && state.node === null;
    if (width && height) lookAt(...(isWhole ? wholeView() : [x, y, scale]));
  }).observe(byId("map"));

  let pressed;
  const area = byId("plot"),
    zoom = (factor) => () => lookAt(view().x, view().y, view().scale * factor);
  area.addEventListener("pointerdown", (event) => (pressed = event), true);
  area.addEventListener("pointermove", showTip, true);
  area.addEventListener("pointerleave", () => (byId("tip").hidden = true));
  area.addEventListener(
    "pointerup",
    (event) => {
      if (
        !pressed ||
        event.button ||
        Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > 4
      )
        return;
      const { node, community } = pointedAt(event);
      if (node !== undefined) chooseNode(node, true);
      else if (community !== undefined) chooseCommunity(community);
      else chooseNode(null, true);
    },
    true,
  );
  byId("zoom-in").onclick = zoom(2);
  byId("zoom-out").onclick = zoom(0.5);
  byId("reset").onclick = () => chooseCommunity(null);
  byId("show-nodes").onchange = redraw;
  byId("several").onchange = () => chooseNode(null, true);
  byId("relation-choice").hidden = !R;
  byId("relation").append(...["every relation", ...(R?.name ?? [])].map((text) => element("option", {}, text)));
  byId("relation").onchange = ({ target }) => chooseRelation(target.selectedIndex ? target.selectedIndex - 1 : null);
  byId("search").oninput = search;
  byId("search").onkeydown = ({ key }) => {
    if (key !== "Enter" || !byId("search").value.trim()) return;
    search();
    byId("panel").querySelector("section .link")?.click();
  };
}
start();
