// One frame of one tree. The work grows with the pixels and not with the nodes: a subtree that lies outside the
// canvas is skipped, and one that is narrower than `NARROW` pixels is a single stroke.

const NARROW = 2.5;
const EDGE = "#a9bfd0";
const MOST_LABELLED = 400;

class Painter {
  constructor(canvas, camera) {
    Object.assign(this, { canvas, camera, tree: camera.tree, shown: [], stars: [] });
  }

  paint(selected) {
    this.context = blank(this.canvas);
    this.radius = clamp(Math.min(0.36 * this.camera.leaf, 0.3 * this.camera.row), 1.3, 6);
    this.labels = new Labels(this.context, this.camera.axis, this.camera.width);
    const rules = this.drawGrid();
    this.drawEdges();
    this.drawPaths(selected);
    this.drawNodes();
    this.drawSolutions();
    if (selected >= 0) this.drawSelection(selected);
    this.drawLabels();
    this.drawAxis(rules);
  }

  /** The node of the star at a pixel, or else the node that was drawn nearest to it; -1 if none is close. */
  nodeAt(x, y) {
    const nearest = (marks) => {
      let [found, least] = [-1, Infinity];
      for (const [node, ownX, ownY, reach] of marks) {
        const distance = Math.hypot(ownX - x, ownY - y);
        if (distance < reach && distance <= least) [found, least] = [node, distance];
      }
      return found;
    };
    const starred = nearest(this.stars);
    return starred >= 0 ? starred : nearest(this.shown.map((node) => [node, ...this.camera.place(node), 16]));
  }

  /** The pixels across the subtree of `node`. */
  span(node) {
    return (this.tree.right[node] - this.tree.left[node] + 1) * this.camera.leaf;
  }

  drawGrid() {
    const { camera, context } = this;
    const { scale } = camera;
    const [top, bottom] = [Math.max(camera.rowAt(8), 0), Math.min(camera.rowAt(camera.height - 8), scale.rows)];
    const rules = ticks(scale.value(top), scale.value(bottom), camera.height / 45, scale.byBound ? 0 : 1);
    const across = (value) => [camera.axis, camera.width].map((x) => [x, camera.screenY(scale.row(value))]);
    for (const value of rules) drawLine(context, across(value), GRID, 1);
    const best = this.tree.found.at(-1);
    if (scale.byBound && best) drawLine(context, across(best.objective), INK, 1, [5, 4]);
    return rules;
  }

  drawAxis(rules) {
    const { camera, context } = this;
    context.clearRect(0, 0, camera.axis, camera.height);
    Object.assign(context, { fillStyle: QUIET, textAlign: "right" });
    for (const value of rules) context.fillText(tick(value), camera.axis - 6, camera.screenY(camera.scale.row(value)));
  }

  /** Walk down the tree, draw the edges and the strokes, and note in `shown` the nodes that need a mark. */
  drawEdges() {
    const { camera, context, tree } = this;
    this.shown = [];
    context.lineWidth = 1;
    context.setLineDash([]);
    for (let node = 0; node < tree.size; ) {
      const [x, y] = camera.place(node);
      if (tree.parent[node] >= 0) {
        // Short paths, one for each edge, are drawn much faster than one long one.
        context.strokeStyle = tree.state[node] === UNBORN ? GHOST : EDGE;
        context.beginPath();
        context.moveTo(...camera.place(tree.parent[node]));
        context.lineTo(x, y);
        context.stroke();
      }
      const isOutside = camera.screenX(tree.right[node]) < 0 || camera.screenX(tree.left[node]) > camera.width + 20;
      const isNarrow = this.span(node) < NARROW && !tree.isLeaf(node) && !tree.folded[node];
      if (!isOutside && isNarrow) this.drawStroke(node, x, y);
      if (x > camera.axis && x < camera.width + 20 && y > -20 && y < camera.height + 60) this.shown.push(node);
      node = isOutside || isNarrow ? tree.end[node] : tree.next(node);
    }
  }

  drawStroke(node, x, y) {
    const { camera, context, tree } = this;
    const [width, reached] = [Math.max(0.8 * this.span(node), 0.5), camera.screenY(tree.reached[node])];
    context.fillStyle = GHOST;
    if (tree.reached[node] < tree.bottom[node]) {
      context.fillRect(x - width / 2, y, width, camera.screenY(tree.bottom[node]) - y);
    }
    if (tree.state[node] === UNBORN) return;
    context.fillStyle = "#6aa7cd";
    context.fillRect(x - width / 2, y, width, reached - y);
    context.fillStyle = DATA.colours[TELLING[tree.telling[node]]];
    context.fillRect(x - 1.2, reached - 1.2, 2.4, 2.4);
  }

  /** The way to the selected node, and in black the part of the path to the best solution that is born. */
  drawPaths(selected) {
    const { camera, context, tree } = this;
    const places = (nodes) => nodes.map((node) => camera.place(node));
    drawLine(context, places(tree.lineage(selected)), "#f0e442b0", 7);
    const last = tree.path.findLast((node) => tree.state[node] !== UNBORN) ?? -1;
    drawLine(context, places(tree.lineage(tree.standIn(last))), INK, 2);
  }

  drawNodes() {
    const { camera, context, tree } = this;
    for (const node of this.shown) {
      const [[x, y], state] = [camera.place(node), tree.state[node]];
      if (tree.folded[node]) {
        const half = clamp(0.45 * camera.leaf, 4, 13);
        drawLine(context, [[x, y], [x - half, y + 18], [x + half, y + 18], [x, y]], "#6aa7cd", 1);
        context.fillStyle = "#d5e7f3";
        context.fill();
      }
      // The top of a large subtree has room for a larger mark than its leaves have.
      const radius = Math.max(this.radius, Math.min(this.span(node) / 16, 0.25 * camera.row, 4));
      if (state === UNBORN) drawMark(context, "branched", x, y, 0.7 * radius, GHOST);
      else drawMark(context, DATA.outcomes[state], x, y, radius, DATA.colours[state]);
    }
  }

  /** A small star where each new best solution was found, and a large one at the end of the path. */
  drawSolutions() {
    const { camera, context, tree } = this;
    const star = (node, radius, fill) => {
      const [x, y] = camera.place(tree.standIn(node));
      // Beside its mark where that covers no other, so that the outcome stays in sight.
      const aside = this.radius > 3 && camera.leaf > 2 * this.radius + 2.4 * radius ? this.radius + radius : 0;
      drawMark(context, "star", x - aside, y, radius, fill, INK);
      this.stars.push([tree.standIn(node), x - aside, y, 1.4 * radius]);
      this.labels.reserve(x - aside, y, radius);
      if (!this.shown.includes(tree.standIn(node))) this.shown.push(tree.standIn(node));
    };
    this.stars = [];
    for (const node of new Set(tree.found.map((one) => one.node))) if (node >= 0) star(node, 4.5, "white");
    if (tree.path.length && tree.state[tree.path.at(-1)] !== UNBORN) star(tree.path.at(-1), 7, "#f0e442");
  }

  drawSelection(node) {
    this.context.beginPath();
    this.context.arc(...this.camera.place(node), Math.max(this.radius, 4) + 5, 0, 2 * Math.PI);
    stroke(this.context, INK, 1.6);
  }

  /** The sizes of folds, then decisions and bounds, with the widest subtrees first, for as many as have room. */
  drawLabels() {
    const { camera, labels, tree, radius } = this;
    if (this.shown.length > 10 * MOST_LABELLED) return;
    for (const node of this.shown) labels.reserve(...camera.place(node), radius);
    for (const node of this.shown.filter((one) => tree.folded[one])) {
      const [x, y] = camera.place(node);
      labels.write([number(tree.end[node] - node - 1)], x, y + 20, 0.5, DATA.colours[OUTCOME.branched]);
      labels.reserve(x, y + 9, 9);
    }
    const roomy = this.shown.filter((node) => tree.state[node] !== UNBORN && this.span(node) >= 45);
    for (const node of roomy.sort((one, other) => this.span(other) - this.span(one)).slice(0, MOST_LABELLED)) {
      const [[x, y], lines] = [camera.place(node), wrap(tree.words(node))];
      if (tree.parent[node] >= 0 && lines.length && camera.row >= 13 * lines.length + 18) {
        labels.write(lines, x, y - radius - 6 - 13 * lines.length, 0.5, INK);
      }
      if (tree.bound[node] !== null && camera.row >= 24) {
        labels.write([number(tree.bound[node], 6)], x + radius + 6, y - 6, 0, QUIET);
      }
    }
  }
}
