// From what the reader does to a new state, and from each new state to all that shows.

let scene, pending;

// Drawing waits for a pause. Until then Bokeh moves what it has.
function afterPause(action) {
  document.body.ariaBusy = "true";
  byId("tip").hidden = true;
  clearLabels();
  clearTimeout(pending);
  pending = setTimeout(action, 60);
}

function showMap() {
  if (!plot) return;
  steerTo(cameraFor(currentView()));
  afterPause(() => {
    drawScene((scene = currentScene()));
    writeLabels(scene);
    document.body.ariaBusy = "false";
  });
}

function showControls() {
  if (byId("search").value !== state.search) byId("search").value = state.search;
  byId("show-nodes").checked = state.nodes;
  byId("several").checked = state.several;
  byId("several-what").textContent = openCommunity() === TOP ? severalWhat() : "several of its parts";
  byId("relation").selectedIndex = (state.relation ?? -1) + 1;
  document.body.dataset.subject = subject();
}

function showState({ detail: before }) {
  const isNew = ["community", "other", "node", "search", "several"].some((key) => state[key] !== before[key]);
  showControls();
  if (isNew || !byId("panel").querySelector("h2")) fillPanel();
  showMap();
}

// Return the choice under the pointer: by a label, else a dot, else a disc.
function pointedAt({ clientX, clientY }) {
  if (document.body.ariaBusy !== "false") return;
  const { left, top } = byId("map").getBoundingClientRect();
  const [{ camera, dots, discs, sizeOf }, x, y] = [scene, clientX - left, clientY - top];
  const named = placedLabels.find(({ box }) => boxHolds(box, [x, y]));
  const distance = (P, i) => Math.hypot(camera.pixelOf(P, i)[0] - x, camera.pixelOf(P, i)[1] - y);
  const nearest = (P, items) => items.reduce((a, b) => (distance(P, b) < distance(P, a) ? b : a), items[0]);
  const dot = nearest(
    D,
    dots.filter((dot) => distance(D, dot) <= Math.max(0.75 * sizeOf(dot), 6)),
  );
  if (named) return named.choice;
  if (dot !== undefined) return { node: D.node[dot] };
  const under = discs
    .filter(standsAlone)
    .map(({ c }) => c)
    .filter((c) => distance(C, c) <= camera.radiusOf(c) + 2);
  return under.length ? { community: nearest(C, under), isBetweenDots: scene.hasNodes } : undefined;
}

// Among dots the view stays, as a click on a disc may have missed one.
function clickAt(event) {
  const { isBetweenDots, ...choice } = pointedAt(event) ?? {};
  if ("node" in choice) step({ node: choice.node, view: currentView() });
  else if (!isBetweenDots) "community" in choice && choose(choice);
  else if (["graph", "community"].includes(subject())) choose({ ...choice, view: currentView() });
}

function showTip(event) {
  const { node, community, other, isBetweenDots } =
    (!event.buttons && event.pointerType !== "touch" && pointedAt(event)) || {};
  const tip = byId("tip");
  tip.hidden = (node ?? community) === undefined || Boolean(isBetweenDots);
  byId("map").classList.toggle("pointing", !tip.hidden);
  if (tip.hidden) return;
  if (node !== undefined) tip.replaceChildren(...briefOnNode(node));
  else if (other === undefined) tip.replaceChildren(...briefOnCommunity(community, 3));
  else tip.replaceChildren(`In both ${C.name[community]} and ${C.name[other]}`);
  const { left, top, width, height } = byId("map").getBoundingClientRect();
  const nextTo = (at, size, room) => `${Math.max(0, at + 14 + size < room ? at + 14 : at - 14 - size)}px`;
  tip.style.left = nextTo(event.clientX - left, tip.offsetWidth, width);
  tip.style.top = nextTo(event.clientY - top, tip.offsetHeight, height);
}

const MAP_KEYS = {
  ArrowLeft: () => panBy(-0.2, 0),
  ArrowRight: () => panBy(0.2, 0),
  ArrowUp: () => panBy(0, 0.2),
  ArrowDown: () => panBy(0, -0.2),
  "+": () => zoomBy(2),
  "=": () => zoomBy(2),
  "-": () => zoomBy(0.5),
  Home: goToStart,
};

function listenToMap() {
  const area = byId("plot");
  let pressed;
  const wasDragged = ({ clientX, clientY }) =>
    Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) > 4;
  const press = (event) => {
    pressed = event;
    byId("map").focus({ preventScroll: true });
  };
  area.addEventListener("pointerdown", press, true);
  area.addEventListener(
    "click",
    onSingleClick((event) => !pressed || wasDragged(event) || clickAt(event)),
    true,
  );
  area.addEventListener("pointermove", showTip, true);
  area.addEventListener("pointerleave", () => (byId("tip").hidden = true));
  byId("map").onkeydown = (event) => {
    if (!MAP_KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    MAP_KEYS[event.key]();
  };
  byId("zoom-in").onclick = MAP_KEYS["+"];
  byId("zoom-out").onclick = MAP_KEYS["-"];
  byId("reset").onclick = goToStart;
}

function listenToHeader() {
  const scope = () => (openCommunity() === TOP ? null : openCommunity());
  byId("show-nodes").onchange = ({ target }) => step({ nodes: target.checked });
  byId("several").onchange = ({ target }) =>
    choose({ community: scope(), several: target.checked, search: "" });
  byId("relation-choice").hidden = !R;
  byId("relation").append(
    ...["every relation", ...(R?.name ?? [])].map((text) => element("option", {}, text)),
  );
  byId("relation").onchange = ({ target }) =>
    chooseRelation(target.selectedIndex ? target.selectedIndex - 1 : null);
  byId("search").oninput = ({ target }) =>
    (subject() === "search" ? amend : step)({ ...NOTHING_CHOSEN, search: target.value });
  byId("search").onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || !state.search.trim()) return;
    event.preventDefault();
    choose({});
    const { best, communities } = resultsFor(state.search);
    // Of many that share a value, none is the answer.
    const first = byId("panel").querySelector("li .link");
    if (best.length < 2 || best[0].attribute === null || communities[0]?.rank <= SAME_LETTERS) first?.click();
    if (first) focusPanel();
  };
}

async function start() {
  document.title = byId("title").textContent = data.title;
  listenToMap();
  listenToHeader();
  addEventListener(
    "keydown",
    ({ key, target }) => key === "Escape" && target !== byId("search") && wayHere().at(-1)?.[1](),
  );
  addEventListener("statechange", showState);
  addEventListener("popstate", () => enter(stateInAddress()));
  enter(stateInAddress());
  await startMap(() => afterPause(() => amend({ view: viewOfPlot() })));
  new ResizeObserver(showMap).observe(byId("map"));
}
start();
