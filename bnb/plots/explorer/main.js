// Put the parts together, and give each action its button and its key.

const trees = DATA.trees.map((data) => new Tree(data));
const panels = trees.map((tree, at) => new Panel(tree, seriesColour(at), activate));
let active = panels[0];

function activate(panel) {
  active = panel;
  for (const other of panels) other.section.classList.toggle("active", other === panel);
  showDetails(panel);
}

function setHeight(kind) {
  const scale = new Scale(trees, (byId("height").value = kind));
  for (const panel of panels) panel.setScale(scale);
}

/** Change what is folded in every tree, and fit each again. `change` returns the node to select. */
function refold(change) {
  const before = active;
  for (const panel of panels) {
    const node = change(panel);
    panel.view((camera) => camera.fit());
    panel.select(node);
  }
  activate(before);
}

setHeight(DATA.height);
const replay = new Replay(panels);

const ACTIONS = {
  optimum() {
    replay.jump(replay.end);
    refold(({ tree, selected }) => (tree.foldAroundPath(), tree.path.at(-1) ?? selected));
  },
  unfold: () => refold(({ tree, selected }) => (tree.unfoldAll(), selected)),
  fit: () => panels.forEach((panel) => panel.view((camera) => camera.fit())),
  "zoom-in": () => active.zoom(2),
  "zoom-out": () => active.zoom(0.5),
  "zoom-to": () => active.view((camera) => camera.zoomTo(active.selected)),
  fold: () => active.toggle(),
  play: () => replay.toggle(),
  back: () => replay.step(-1),
  forward: () => replay.step(1),
  "replay-to": () => replay.jump(active.tree.closed[replay.clock][active.selected]),
  "show-help": () => byId("help").showModal(),
  "close-help": () => byId("help").close(),
};

function changeHeight(kind) {
  setHeight(kind);
  replay.show(replay.time);
}

const KEYS = {
  ArrowUp: () => active.select(active.tree.parent[active.selected]),
  ArrowDown: () => active.select(active.tree.below(active.selected)),
  ArrowLeft: () => active.select(active.tree.beside(active.selected, -1)),
  ArrowRight: () => active.select(active.tree.beside(active.selected, 1)),
  Home: () => active.select(0),
  End: () => replay.jump(replay.end),
  Enter: ACTIONS.fold,
  " ": ACTIONS.play,
  "+": ACTIONS["zoom-in"],
  "=": ACTIONS["zoom-in"],
  "-": ACTIONS["zoom-out"],
  0: ACTIONS.fit,
  "[": ACTIONS.back,
  "]": ACTIONS.forward,
  "?": ACTIONS["show-help"],
  h: () => changeHeight(byId("height").value === "depth" ? "bound" : "depth"),
  n: () => active.nextSolution(),
  o: ACTIONS.optimum,
  r: ACTIONS["replay-to"],
  u: ACTIONS.unfold,
  z: ACTIONS["zoom-to"],
};
const PANS = { ArrowUp: [0, 80], ArrowDown: [0, -80], ArrowLeft: [120, 0], ArrowRight: [-120, 0] };

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const isForControl = target.matches("input, select") || (target.matches("button") && ["Enter", " "].includes(key));
  // Some keyboards need AltGr, which comes as Ctrl and Alt, or Option for a bracket.
  const isForBrowser = event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(key));
  if (isForControl || isForBrowser || byId("help").open || active.selected < 0) return;
  const pan = event.shiftKey && PANS[key];
  const action = pan ? () => active.view((camera) => camera.pan(...pan)) : (KEYS[key] ?? KEYS[key.toLowerCase()]);
  if (!action) return;
  event.preventDefault();
  action();
});

for (const [id, action] of Object.entries(ACTIONS)) byId(id).onclick = action;
byId("height").onchange = (event) => changeHeight(event.target.value);
byId("find").oninput = (event) => event.target.setCustomValidity("");
byId("find").onkeydown = ({ key, target }) => {
  if (key !== "Enter" || !target.value.trim()) return;
  const node = active.tree.id.indexOf(Number(target.value.replaceAll(",", "")));
  target.setCustomValidity(node < 0 ? "This tree has no node with that id." : "");
  if (!target.reportValidity()) return;
  active.select(node);
  ACTIONS["zoom-to"]();
  requestAnimationFrame(() => active.canvas.focus()); // after this Enter, which would fold the node there
};

byId("notice").hidden = DATA.isOneInstance;
byId("optimum").textContent = `Path to the ${trees.every((tree) => tree.goal === "optimum") ? "optimum" : "best found"}`;
byId("optimum").disabled = trees.every((tree) => !tree.path.length);
activate(active);
requestAnimationFrame(() => (document.body.dataset.ready = "true"));
