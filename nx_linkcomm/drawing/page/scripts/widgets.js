// The pieces of which the panel and the tooltip are made.

const note = (text, className = "note") => element("p", { className }, text);
const heading = (...children) => element("h2", { tabIndex: -1 }, ...children);
const row = (left, ...right) => element("li", {}, left, element("small", {}, ...right));
const swatch = (c) => element("span", { className: "swatch", style: `background:${C.color[c]}` });

// The second half of a double click would hit whatever the first put under the pointer.
const onSingleClick = (action) => (event) => event.detail > 1 || action(event);
const link = (action, ...children) =>
  element("button", { className: "link", onclick: onSingleClick(action) }, ...children);

const communityLink = (community) => link(() => choose({ community }), swatch(community), C.name[community]);
const communityRow = (c) => row(communityLink(c), count(C.size[c], "member"));
const nodeLink = (node) => link(() => chooseNode(node), N.name[node]);
const relationLink = (relation) => link(() => chooseRelation(relation), R.name[relation]);
const relationRow = ([relation, links]) => row(relationLink(relation), count(links, "link"));

const chooseRelation = (relation) => step({ relation, nodes: state.nodes || relation !== null });

// A view of the reader's own stays, if it shows the node.
function chooseNode(node) {
  const isSeen = state.view && dotsOf(node).some((dot) => cameraFor(state.view).sees(D, dot));
  step({ node, view: isSeen ? state.view : null });
}

function namesOf(communities) {
  const rest = communities.length - 3;
  return (
    communities
      .slice(0, 3)
      .map((c) => C.name[c])
      .join("; ") + (rest > 0 ? `; and ${rest} more` : "")
  );
}

// A heading and its rows. A long list says how many more it has, and shows them on request.
function section(title, items, rowOf, first = 30) {
  if (!items.length) return "";
  const list = element("ul", {});
  function extend(many) {
    const rows = items.slice(list.children.length, list.children.length + many).map(rowOf);
    list.append(...rows);
    const rest = items.length - list.children.length;
    more.textContent = rest > 200 ? `Show 200 more of ${rest.toLocaleString("en")}` : `Show ${rest} more`;
    more.hidden = !rest;
    return rows[0];
  }
  const more = link(() => Object.assign(extend(200), { tabIndex: -1 }).focus());
  extend(first);
  return element("section", {}, element("h3", {}, title), list, more);
}
