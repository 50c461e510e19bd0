// What the pointer is on, and what a click, a hover or the wheel does there.

// The one that is drawn.
let scene;

// Return the choice under the pointer: by a label, else a dot, else a disc.
function pointedAt({ clientX, clientY }) {
  if (document.body.ariaBusy !== "false") return;
  const { left, top } = byId("map").getBoundingClientRect();
  const [{ camera, dots, discs, sizeOf }, x, y] = [scene, clientX - left, clientY - top];
  const named = placedLabels.find(({ box }) => boxHolds(box, [x, y]));
  if (named) return named.choice;
  const distance = (P, i) => Math.hypot(camera.pixelOf(P, i)[0] - x, camera.pixelOf(P, i)[1] - y);
  const nearest = (P, items) => items.reduce((a, b) => (distance(P, b) < distance(P, a) ? b : a), items[0]);
  const dot = nearest(
    D,
    dots.filter((dot) => distance(D, dot) <= Math.max(0.75 * sizeOf(dot), 6)),
  );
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
  else if ("community" in choice && !isBetweenDots) choose(choice);
  else if (isBetweenDots && ["graph", "community"].includes(subject()))
    choose({ ...choice, view: currentView() });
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

function listenToPointer() {
  const listen = (type, action) => byId("plot").addEventListener(type, action, true);
  let pressed, isDragged;
  listen("pointerdown", (event) => {
    [pressed, isDragged] = [event, false];
    byId("map").focus({ preventScroll: true });
  });
  listen("pointermove", (event) => {
    if (event.buttons && pressed)
      isDragged ||= Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > 4;
    showTip(event);
  });
  listen("pointerleave", () => (byId("tip").hidden = true));
  listen(
    "click",
    onSingleClick((event) => isDragged || clickAt(event)),
  );
  // Until the map is clicked, the wheel scrolls the notebook around it.
  listen("wheel", (event) => window !== top && !document.hasFocus() && event.stopPropagation());
}
