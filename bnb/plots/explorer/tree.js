// One tree: its shape, what is folded, where each node stands, and its state at a moment of the replay.
// Nodes are positions in preorder, so the subtree of `node` is the run from `node` up to `end[node]`.

const UNBORN = -1;
/** From the least to the most telling: a subtree that is drawn as one stroke takes the last of these that it holds. */
const TELLING = ["branched", "pruned", "infeasible", "solved", "open"].map((name) => OUTCOME[name]);
const RANK = DATA.outcomes.map((_, code) => TELLING.indexOf(code));

class Tree {
  constructor(data) {
    Object.assign(this, data);
    const size = (this.size = data.id.length);
    this.bounds.values = data.bounds.values.map(Number);
    this.parent = Int32Array.from(data.parent);
    this.depth = new Int32Array(size);
    this.end = new Int32Array(size);
    this.deepest = 0;
    for (let node = 0; node < size; node++) {
      if (this.parent[node] >= 0) this.depth[node] = this.depth[this.parent[node]] + 1;
      this.deepest = Math.max(this.deepest, this.depth[node]);
      this.end[node] = node + 1;
    }
    this.gather(this.end);
    this.onPath = new Set(this.path);
    this.folded = new Uint8Array(size);
    this.state = new Int8Array(size);
    this.telling = new Int8Array(size);
    for (const name of ["x", "left", "right", "y", "bottom", "reached"]) this[name] = new Float64Array(size);
    this.spread();
  }

  isLeaf(node) {
    return this.end[node] === node + 1;
  }

  words(node) {
    return this.parent[node] < 0 ? "The root: nothing is decided" : this.decisions[this.decision[node]];
  }

  /** The cost of the best solution when `node` was closed, or null. */
  incumbentAt(node) {
    return this.incumbents.findLast((one) => one.line <= this.line[node])?.objective ?? null;
  }

  /** The nodes from the root down to `node`. */
  lineage(node) {
    const nodes = [];
    for (; node >= 0; node = this.parent[node]) nodes.push(node);
    return nodes.reverse();
  }

  /** Replace each node's value by the greatest in its subtree. */
  gather(values) {
    const parent = this.parent;
    for (let node = this.size - 1; node > 0; node--) {
      if (parent[node] >= 0 && values[node] > values[parent[node]]) values[parent[node]] = values[node];
    }
  }

  /** The node after `node` among those that no fold hides. */
  next(node) {
    return this.folded[node] ? this.end[node] : node + 1;
  }

  /** Stand the leaves and the folded nodes one unit apart, and each parent midway between its outer children. */
  spread() {
    const { x, left, right, end } = this;
    const inner = [];
    this.width = 0;
    for (let node = 0; node < this.size; node = this.next(node)) {
      left[node] = right[node] = x[node] = this.width;
      if (this.folded[node] || this.isLeaf(node)) this.width++;
      else inner.push(node);
    }
    for (const node of inner.reverse()) {
      let last = node + 1;
      while (end[last] < end[node]) last = end[last];
      x[node] = (x[node + 1] + x[last]) / 2;
      right[node] = right[last];
    }
  }

  /** Give each node its height, in rows from the top. */
  raise(scale) {
    for (let node = 0; node < this.size; node++) this.y[node] = scale.rowOf(this, node);
    this.bottom.set(this.y);
    this.gather(this.bottom);
  }

  /** Go to the moment `time` of `clock`. A node is born when its parent is closed, and is open until it is itself. */
  rewind(clock, time) {
    const { state, telling, reached, parent, outcome, y } = this;
    const closed = this.closed[clock];
    this.counts = DATA.outcomes.map(() => 0);
    for (let node = 0; node < this.size; node++) {
      const isBorn = parent[node] < 0 || closed[parent[node]] <= time;
      state[node] = !isBorn ? UNBORN : closed[node] <= time ? outcome[node] : OUTCOME.open;
      telling[node] = isBorn ? RANK[state[node]] : UNBORN;
      reached[node] = isBorn ? y[node] : -1;
      if (isBorn) this.counts[state[node]]++;
    }
    this.gather(telling);
    this.gather(reached);
    const { open, openBelow } = this.unlisted;
    this.counts[OUTCOME.open] += open + openBelow.filter((node) => closed[node] <= time).length;
    this.found = this.incumbents.filter((one) => one[clock] <= time);
  }

  toggle(node) {
    if (!this.isLeaf(node)) this.folded[node] ^= 1;
    this.spread();
  }

  unfoldAll() {
    this.folded.fill(0);
    this.spread();
  }

  /** Fold every subtree that hangs from the path to the best solution. */
  foldAroundPath() {
    for (let node = 0; node < this.size; node++) {
      this.folded[node] = !this.isLeaf(node) && !this.onPath.has(node) && this.onPath.has(this.parent[node]);
    }
    this.spread();
  }

  /** The folded ancestor that hides `node`, or else the node itself. */
  standIn(node) {
    return this.lineage(node).find((above) => this.folded[above]) ?? node;
  }

  uncover(node) {
    if (this.standIn(node) === node) return;
    for (const above of this.lineage(this.parent[node])) this.folded[above] = 0;
    this.spread();
  }

  /** The child on the path to the best solution, or else the first. */
  below(node) {
    if (this.isLeaf(node)) return node;
    return (this.onPath.has(node) ? this.path[this.depth[node] + 1] : undefined) ?? node + 1;
  }

  /** The nearest node of the same depth that no fold hides, to the left (-1) or to the right (1). */
  beside(node, side) {
    let before = node;
    for (let other = 0; other < this.size; other = this.next(other)) {
      if (this.depth[other] !== this.depth[node]) continue;
      if (other < node) before = other;
      if (other > node && side > 0) return other;
    }
    return side < 0 ? before : node;
  }
}

/** The value of a step curve at the moment `time` of `clock`, or null before its first point. */
function valueAt(curve, clock, time) {
  let [low, high] = [0, curve.values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (curve[clock][middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low ? curve.values[low - 1] : null;
}
