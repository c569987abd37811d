// The curves of each tree's incumbent (solid) and bound (dashed), with a cursor at the moment of the replay.

const CHART_MARGIN = { right: 10, top: 10, bottom: 18 };

class Chart {
  constructor(canvas, trees) {
    Object.assign(this, { canvas, trees });
    const ends = (curve) => [curve.values[0], curve.values.findLast(Number.isFinite)].filter(Number.isFinite);
    const values = trees.flatMap((tree) => [...ends(tree.bounds), ...ends(tree.objectives)]);
    const bests = trees.flatMap((tree) => tree.objectives.values.slice(-1));
    this.least = values.length ? clamp(Math.min(...values), -1e100, 1e100) : 0;
    // A poor first solution would flatten all else, so the axis ends where the best is a third of the way up.
    const cap = bests.length ? this.least + 3 * (Math.max(...bests) - this.least) : Infinity;
    const most = Math.min(Math.max(this.least, ...values), cap > this.least ? cap : Infinity, 1e100);
    this.most = most > this.least ? most : this.least + Math.max(1, 1e-3 * Math.abs(most));
    this.left = axisWidth(ticks(this.least, this.most, 5));
  }

  /** The share of the search that lies to the left of a pixel. */
  shareAt(x) {
    const [{ left }, { right }] = [this, CHART_MARGIN];
    return clamp((x - left) / (this.canvas.clientWidth - left - right), 0, 1);
  }

  draw(clock, time, end) {
    const context = blank(this.canvas);
    const [{ left }, { top }] = [this, CHART_MARGIN];
    const [right, bottom] = [this.canvas.clientWidth - CHART_MARGIN.right, this.canvas.clientHeight - CHART_MARGIN.bottom];
    const x = (moment) => left + ((right - left) * moment) / end;
    const y = (value) => Math.max(bottom - 3 - ((bottom - 3 - top) * (value - this.least)) / (this.most - this.least), -9);
    Object.assign(context, { fillStyle: QUIET, textAlign: "right" });
    for (const value of ticks(this.least, this.most, 5)) {
      drawLine(context, [[left, y(value)], [right, y(value)]], GRID, 1);
      context.fillText(tick(value), left - 6, y(value));
    }
    context.textAlign = "center";
    for (const moment of ticks(0, end, (right - left) / 90, clock === "nodes" ? 1 : 0)) {
      if (x(moment) < right - 15) context.fillText(number(moment), x(moment), bottom + 11);
    }
    drawLine(context, [[left, bottom], [right, bottom]], "#c5ccd5", 1);
    this.trees.forEach((tree, at) => {
      for (const [curve, dashes] of [[tree.objectives, []], [tree.bounds, [5, 3]]]) {
        // One sample for each pixel, however many points the curve has.
        const points = [];
        for (let pixel = left; pixel <= Math.ceil(x(tree.last[clock])); pixel++) {
          const value = valueAt(curve, clock, end * this.shareAt(pixel));
          if (value !== null) points.push([pixel, y(value)]);
        }
        drawLine(context, points, seriesColour(at), 1.8, dashes);
        if (points.length) drawMark(context, "branched", ...points.at(-1), 3, seriesColour(at));
      }
    });
    context.fillStyle = "#ffffffa8";
    if (time < end) context.fillRect(x(time), 0, right + 5 - x(time), bottom - 1);
    drawLine(context, [[x(time), 2], [x(time), bottom]], INK, 1);
  }
}

const seriesColour = (at) => DATA.series[at % DATA.series.length];
