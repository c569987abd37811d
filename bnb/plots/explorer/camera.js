// From a tree's own units, leaves across and rows down, to the pixels of its canvas.

/** The vertical axis that all trees share: by depth, or by bound on as many rows. */
class Scale {
  constructor(trees, kind) {
    this.byBound = kind === "bound";
    this.rows = Math.max(1, ...trees.map((tree) => tree.deepest));
    this.least = this.byBound ? Math.min(...trees.map((tree) => tree.boundRange[0])) : 0;
    const most = this.byBound ? Math.max(...trees.map((tree) => tree.boundRange[1])) : this.rows;
    this.perRow = (most - this.least || 1) / this.rows;
    this.axis = axisWidth(ticks(this.least, this.value(this.rows), Math.min(2 * this.rows + 30, 2000), this.byBound ? 0 : 1));
  }

  row(value) {
    return (value - this.least) / this.perRow;
  }

  value(row) {
    return this.least + row * this.perRow;
  }

  rowOf(tree, node) {
    if (!this.byBound) return tree.depth[node];
    if (tree.bound[node] === null) return tree.outcome[node] === OUTCOME.infeasible ? this.rows : 0;
    return clamp(this.row(tree.bound[node]), 0, this.rows);
  }
}

/** The pixels for a leaf and for a row at which every label has room. */
const ROOMY = { leaf: 170, row: 76 };

class Camera {
  constructor(tree) {
    this.tree = tree;
    this.width = this.height = 1;
    this.zoom = 1;
    this.shiftX = this.shiftY = 0;
  }

  /** Work out the scales, and keep the tree in view. A tree is far wider than deep, so rows grow only near the end. */
  settle() {
    this.axis = this.scale.axis;
    const room = { x: Math.max(this.width - this.axis - 48, 1), y: Math.max(this.height - 52, 1) };
    const [leaves, rows] = [Math.max(this.tree.width, 1), this.scale.rows];
    this.fitted = Math.min(room.x / leaves, ROOMY.leaf);
    this.zoom = clamp(this.zoom, 1, (1.5 * ROOMY.leaf) / this.fitted);
    this.leaf = this.fitted * this.zoom;
    const grown = Math.min(ROOMY.row, 0.6 * (this.leaf - this.fitted));
    this.row = Math.max(Math.min(room.y / rows, this.scale.byBound ? Infinity : 2 * ROOMY.row), grown);
    const spare = { x: room.x - leaves * this.leaf, y: room.y - rows * this.row };
    const slack = this.zoom > 1 ? 0.4 : 0;
    const half = Math.max(spare.x / 2, 0);
    this.shiftX = clamp(this.shiftX, Math.min(spare.x, half) - slack * room.x, half + slack * room.x);
    this.shiftY = clamp(this.shiftY, Math.min(spare.y, 0) - (spare.y < -1 ? slack * room.y : 0), 0);
  }

  screenX(x) {
    return this.axis + 12 + this.shiftX + (x + 0.5) * this.leaf;
  }

  screenY(y) {
    return 22 + this.shiftY + y * this.row;
  }

  rowAt(pixel) {
    return (pixel - this.screenY(0)) / this.row;
  }

  place(node) {
    return [this.screenX(this.tree.x[node]), this.screenY(this.tree.y[node])];
  }

  pan(right, down) {
    this.shiftX += right;
    this.shiftY += down;
    this.settle();
  }

  fit() {
    this.zoom = 1;
    this.settle();
  }

  /** Zoom by `factor`, while the point at the pixel (x, y) stays where it is. */
  zoomAt(factor, x, y) {
    const held = [(x - this.screenX(0)) / this.leaf, this.rowAt(y)];
    this.zoom *= factor;
    this.settle();
    this.pan(x - this.screenX(held[0]), y - this.screenY(held[1]));
  }

  /** Fill the width with the subtree of `node`. */
  zoomTo(node) {
    const { left, right, y } = this.tree;
    this.zoom = Math.min(ROOMY.leaf, (this.width - this.axis - 60) / (right[node] - left[node] + 1)) / this.fitted;
    this.settle();
    const middle = this.screenX((left[node] + right[node]) / 2);
    this.pan((this.width + this.axis) / 2 - middle, this.height / 4 - this.screenY(y[node]));
  }

  /** Make a `change` to the layout, while `node` stays where it is, and the leaves as far apart. */
  holding(node, change) {
    const [before, leaf, wasFitted] = [this.place(node), this.leaf, this.zoom === 1];
    change();
    this.settle();
    if (wasFitted) return;
    this.zoom = leaf / this.fitted;
    this.settle();
    const after = this.place(node);
    this.pan(before[0] - after[0], before[1] - after[1]);
  }

  /** Move no more than it takes to see `node`. */
  reveal(node) {
    const [x, y] = this.place(node);
    this.pan(clamp(x, this.axis + 90, this.width - 90) - x, clamp(y, 70, this.height - 50) - y);
  }
}
