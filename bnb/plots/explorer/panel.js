// One tree on the page: its heading, canvas and legend, the selected node, and what the mouse does there.

class Panel {
  /** `onSelect` is told whenever this panel takes the focus or its selected node changes. */
  constructor(tree, colour, onSelect) {
    Object.assign(this, { tree, onSelect, selected: tree.size ? 0 : -1 });
    this.section = byId("panel").content.firstElementChild.cloneNode(true);
    [this.canvas, this.tip, this.legend] = ["canvas", ".tip", ".legend"].map((part) => this.section.querySelector(part));
    this.camera = new Camera(tree);
    this.painter = new Painter(this.canvas, this.camera);
    this.redraw = oncePerFrame(() => this.painter.paint(this.selected));
    this.section.style.setProperty("--series", colour);
    byId("panels").append(this.section);
    this.writeHeading();
    this.listen();
  }

  writeHeading() {
    const { tree, section } = this;
    const bounded = tree.order.filter(Boolean).length;
    const isWide = tree.status === "optimal" && tree.goal !== "optimum" && tree.gapLimit;
    const status = isWide ? `proved within ${percent(tree.gapLimit)}` : tree.status.replace("_", " ");
    const title = `${tree.label}: ${count(tree.size, "node")}, ${number(bounded)} bounded, ${status}`;
    const rules = Object.entries(tree.rules).map(([role, name]) => `${role} ${name}`).join(" \u00b7 ");
    Object.assign(section.querySelector("h2"), { textContent: title, title });
    Object.assign(section.querySelector(".rules"), { textContent: rules, title: rules });
    this.canvas.ariaLabel = `${title}. The arrow keys move between nodes, and the question mark lists all keys.`;
    this.counters = DATA.outcomes.map((name) => element("span", "", name));
    this.legend.append(...DATA.outcomes.map((name, code) => element("li", "", icon(name), this.counters[code])));
    const { closed } = tree.unlisted;
    if (closed) this.legend.append(element("li", "", `closed before this record ${number(closed)}`));
    if (tree.path.length) {
      this.legend.append(element("li", "", icon("star", "white", INK), "new solution"));
      this.legend.append(element("li", "", icon("star", "#f0e442", INK), tree.goal));
    }
  }

  listen() {
    const { canvas } = this;
    let drag = null;
    const nodeUnder = (event) => this.painter.nodeAt(event.offsetX, event.offsetY);
    new ResizeObserver(() => this.view(() => this.measure())).observe(canvas);
    canvas.onfocus = () => this.onSelect(this);
    canvas.onpointerdown = (event) => {
      drag = { x: event.clientX, y: event.clientY, hasMoved: false };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!drag) return this.showTip(nodeUnder(event));
      const [right, down] = [event.clientX - drag.x, event.clientY - drag.y];
      if (!drag.hasMoved && Math.hypot(right, down) < 4) return;
      drag = { x: event.clientX, y: event.clientY, hasMoved: true };
      this.view((camera) => camera.pan(right, down));
    };
    canvas.onpointerup = (event) => {
      if (drag && !drag.hasMoved && nodeUnder(event) >= 0) this.select(nodeUnder(event), false);
      drag = null;
    };
    canvas.onpointercancel = () => (drag = null);
    canvas.onpointerleave = () => this.showTip(-1);
    canvas.ondblclick = (event) => nodeUnder(event) >= 0 && this.toggle();
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
      const factor = Math.exp(-event.deltaY * pixels * (event.ctrlKey ? 0.012 : 0.004)); // a pinch comes with Ctrl
      this.view((camera) => camera.zoomAt(factor, event.offsetX, event.offsetY));
      this.camera.pan(-event.deltaX * pixels, 0);
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
  }

  measure() {
    Object.assign(this.camera, { width: this.canvas.clientWidth, height: this.canvas.clientHeight }).settle();
  }

  /** Let `move` change the camera, and show the result. */
  view(move) {
    move(this.camera);
    this.showTip(-1);
    this.redraw();
  }

  setScale(scale) {
    this.camera.scale = scale;
    this.tree.raise(scale);
    this.view(() => this.measure());
  }

  rewind(clock, time) {
    this.tree.rewind(clock, time);
    this.counters.forEach((counter, code) => {
      counter.textContent = `${DATA.outcomes[code]} ${number(this.tree.counts[code])}`;
    });
    this.redraw();
  }

  select(node, reveal = true) {
    if (node < 0 || !this.tree.size) return;
    this.selected = node;
    this.camera.holding(this.tree.standIn(node), () => this.tree.uncover(node));
    this.view((camera) => reveal && camera.reveal(node));
    this.onSelect(this);
  }

  toggle() {
    this.camera.holding(this.selected, () => this.tree.toggle(this.selected));
    this.select(this.selected, false);
  }

  zoom(factor) {
    const { width, height, axis } = this.camera;
    const [x, y] = this.camera.place(this.selected);
    const isInView = x >= axis && x <= width && y >= 0 && y <= height;
    this.view((camera) => (isInView ? camera.zoomAt(factor, x, y) : camera.zoomAt(factor, width / 2, height / 2)));
  }

  /** Go to the next node at which a new best solution was found, and after the last to the first. */
  nextSolution() {
    const nodes = [...new Set(this.tree.incumbents.map((one) => one.node))].filter((node) => node >= 0);
    if (nodes.length) this.select(nodes[(nodes.indexOf(this.selected) + 1) % nodes.length]);
  }

  showTip(node) {
    const { tree, tip, camera } = this;
    tip.hidden = node < 0;
    this.canvas.classList.toggle("over-node", node >= 0);
    if (node < 0) return;
    tip.textContent = `${tree.words(node)}\n${DATA.outcomes[tree.outcome[node]]}, bound ${number(tree.bound[node])}`;
    const [x, y] = camera.place(node);
    tip.style.left = `${clamp(x + 12, 0, camera.width - tip.offsetWidth)}px`;
    tip.style.top = `${y + 14 + tip.offsetHeight < camera.height ? y + 14 : y - 14 - tip.offsetHeight}px`;
  }
}
