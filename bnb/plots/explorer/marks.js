// What the canvases share: colours, the shapes of the outcomes, and labels that keep clear of each other.

const INK = "#1b2430";
const QUIET = "#5b6675";
const GRID = "#edf0f3";
const GHOST = "#e6e9ed";
const FONT = '11px system-ui, "Segoe UI", Helvetica, Arial, sans-serif';

const corners = (sides, radiusOf, turn = 0) =>
  Array.from({ length: sides }, (_, at) => {
    const angle = (2 * Math.PI * (at + turn)) / sides;
    return [radiusOf(at) * Math.sin(angle), -radiusOf(at) * Math.cos(angle)];
  });

/** Polygons of about unit radius. Shape tells the outcomes apart as well as colour, as in the printed pictures. */
const SHAPES = {
  branched: corners(14, () => 1),
  pruned: corners(3, () => 1.25, 0.5),
  infeasible: corners(12, (at) => (at % 3 ? 1.3 : 0.5)),
  open: corners(4, () => 1.3),
  solved: corners(4, () => 1.3, 0.5),
  star: corners(10, (at) => (at % 2 ? 0.6 : 1.4)),
};

function drawMark(context, shape, x, y, radius, fill, outline) {
  context.fillStyle = fill;
  if (radius < 2) return context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  context.beginPath();
  for (const [right, down] of SHAPES[shape]) context.lineTo(x + radius * right, y + radius * down);
  context.closePath();
  context.fill();
  if (outline) stroke(context, outline, 1.4);
}

function stroke(context, colour, width, dashes = []) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.setLineDash(dashes);
  context.stroke();
}

function drawLine(context, points, colour, width, dashes) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  stroke(context, colour, width, dashes);
}

/** A small picture of a mark, for use in text. */
function icon(shape, fill = DATA.colours[OUTCOME[shape]], outline = null) {
  const canvas = element("canvas", "mark");
  canvas.width = canvas.height = 32;
  const context = canvas.getContext("2d");
  context.scale(2, 2);
  drawMark(context, shape, 8, 8, 4.5, fill, outline);
  return canvas;
}

/** The context of a blank `canvas` that is as sharp as the screen, in CSS pixels. */
function blank(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return Object.assign(context, { font: FONT, textBaseline: "middle", textAlign: "left", lineJoin: "round" });
}

/** The pixels that an axis needs for the labels of `values`. */
function axisWidth(values) {
  const context = Object.assign(element("canvas").getContext("2d"), { font: FONT });
  return Math.ceil(Math.max(24, ...values.map((value) => context.measureText(tick(value)).width))) + 12;
}

/** A function that has `draw` run before the next frame, and only once however often it is called. */
function oncePerFrame(draw) {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      draw();
    });
  };
}

/** Writes labels on a canvas, but none that would cover another label or a mark, or run off the canvas. */
class Labels {
  constructor(context, left, right) {
    Object.assign(this, { context, left, right, taken: [] });
  }

  reserve(x, y, radius) {
    this.taken.push([x - radius, y - radius, x + radius, y + radius]);
  }

  /** Write `lines` with their top at `y`. `anchor` is the share of their width that lies to the left of `x`. */
  write(lines, x, y, anchor, colour) {
    const { context } = this;
    const width = Math.max(...lines.map((line) => context.measureText(line).width)) + 4;
    const [left, height] = [x - anchor * width, 13 * lines.length];
    const box = [left, y, left + width, y + height];
    const covers = (other) => box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3];
    if (left < this.left || box[2] > this.right || this.taken.some(covers)) return false;
    this.taken.push(box);
    Object.assign(context, { fillStyle: colour, strokeStyle: "white", lineWidth: 4, textAlign: "center" });
    context.setLineDash([]);
    for (const paint of ["strokeText", "fillText"]) {
      lines.forEach((line, at) => context[paint](line, left + width / 2, y + 7 + 13 * at));
    }
    return true;
  }
}

/** `text` in at most three lines of `longest` characters, broken after a comma or a colon where that fits. */
function wrap(text, longest = 22) {
  const lines = [];
  const phrases = text.slice(0, 4 * longest).match(/[^,:]*[,:] ?|[^,:]+/g) ?? [];
  const chunk = new RegExp(`.{1,${longest}}(?: |$)|.{${longest}}`, "gu");
  for (const piece of phrases.flatMap((phrase) => phrase.match(chunk) ?? [])) {
    if (lines.length && (lines.at(-1) + piece).trimEnd().length <= longest) lines[lines.length - 1] += piece;
    else lines.push(piece);
  }
  if (lines.length > 3) lines.splice(2, Infinity, `${lines[2].trimEnd()}\u2026`);
  return lines.map((line) => line.trimEnd());
}
