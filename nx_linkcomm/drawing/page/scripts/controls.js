// From what the reader does to a new state, and from each new state to all that shows.

let pending;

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
  byId("several-what").textContent = severalWhatInBrief(openCommunity());
  byId("relation").selectedIndex = (state.relation ?? -1) + 1;
  byId("unknown").hidden = !unknownInAddress.length;
  byId("unknown").replaceChildren(
    ...unknownInAddress.map((text) => `This page has no “${text}”, which its address names. `),
  );
  document.body.dataset.subject = subject();
}

function showState({ detail: { isFromAddress } }) {
  showControls();
  showPanel(isFromAddress);
  showMap();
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

function listenToKeysAndButtons() {
  addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape" && target !== byId("search")) wayHere().at(-1)?.[1]();
  });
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
  byId("show-nodes").onchange = ({ target }) => step({ nodes: target.checked });
  byId("several").onchange = ({ target }) =>
    choose({ community: asChoice(openCommunity()), several: target.checked, search: "" });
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
  listenToPointer();
  listenToKeysAndButtons();
  listenToHeader();
  addEventListener("statechange", showState);
  addEventListener("popstate", enterAddress);
  enterAddress();
  await startMap(() => afterPause(() => lookAt(viewOfPlot())));
  new ResizeObserver(showMap).observe(byId("map"));
}
start();
