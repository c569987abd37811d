// The replay: one moment for all trees, by the nodes bounded or by the seconds, and the controls that move it.

const LONGEST_REPLAY = 15; // seconds
const SLOWEST_PACE = 3; // nodes a second

class Replay {
  constructor(panels) {
    this.panels = panels;
    this.trees = panels.map((panel) => panel.tree);
    this.chart = new Chart(byId("chart"), this.trees);
    this.redraw = oncePerFrame(() => this.chart.draw(this.clock, this.time, this.end));
    this.frame = null;
    byId("time").style.setProperty("--axis", `${this.chart.left}px`);
    this.listen();
    this.setClock("nodes");
  }

  listen() {
    const [chart, slider] = [byId("chart"), byId("time")];
    new ResizeObserver(this.redraw).observe(chart);
    chart.onpointerdown = chart.onpointermove = (event) => {
      if (event.buttons === 1) this.jump(this.end * this.chart.shareAt(event.offsetX));
    };
    slider.oninput = () => this.jump(slider.valueAsNumber);
    byId("clock").onchange = (event) => this.setClock(event.target.value);
  }

  setClock(clock) {
    this.clock = byId("clock").value = clock;
    this.start = Math.min(...this.trees.map((tree) => tree.first[clock]));
    this.end = Math.max(...this.trees.map((tree) => tree.last[clock])) || 1;
    Object.assign(byId("time"), { max: this.end, step: clock === "nodes" ? 1 : "any" });
    this.jump(this.end);
  }

  /** Stop playing, and go to `time`. */
  jump(time) {
    this.pause();
    this.show(time);
  }

  /** Go one node on (1) or back (-1); by the seconds, to the nearest moment at which any tree closed one. */
  step(direction) {
    if (this.clock === "nodes") return this.jump(this.time + direction);
    let nearest = direction > 0 ? this.end : 0;
    for (const tree of this.trees) {
      for (const time of tree.closed[this.clock]) {
        if (direction * (time - this.time) > 0 && direction * (time - nearest) < 0) nearest = time;
      }
    }
    this.jump(nearest);
  }

  toggle() {
    if (this.frame !== null) return this.pause();
    const nodes = Math.max(1, ...this.trees.map((tree) => tree.last.nodes));
    const pace = this.end / (1000 * Math.min(LONGEST_REPLAY, nodes / SLOWEST_PACE));
    const [from, started] = [this.time < this.end ? this.time : this.start, performance.now()];
    const advance = () => {
      this.show(from + pace * (performance.now() - started));
      if (this.time < this.end) this.frame = requestAnimationFrame(advance);
      else this.pause();
    };
    byId("play").textContent = "Pause";
    advance();
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    byId("play").textContent = "Replay";
  }

  show(time) {
    this.time = byId("time").value = clamp(this.clock === "nodes" ? Math.floor(time) : time, this.start, this.end);
    for (const panel of this.panels) panel.rewind(this.clock, Math.max(this.time, panel.tree.first[this.clock]));
    byId("readout").replaceChildren(...this.trees.map((tree, at) => this.readout(tree, seriesColour(at))));
    this.redraw();
  }

  readout(tree, colour) {
    const time = clamp(this.time, tree.first[this.clock], tree.last[this.clock]);
    const [objective, bound] = [tree.objectives, tree.bounds].map((curve) => valueAt(curve, this.clock, time));
    const key = (sample) => {
      const span = element("b", "", sample);
      span.style.color = colour;
      return span;
    };
    return element(
      "p",
      "",
      this.clock === "nodes" ? `${number(time, 12)} bounded` : `${number(time, 3)} s`,
      key("\u2003\u2501\u2501 "),
      `incumbent ${number(objective)}`,
      key("\u2003\u254d\u254d "),
      `bound ${number(bound)}\u2003gap ${gap(objective, bound)}`,
    );
  }
}
