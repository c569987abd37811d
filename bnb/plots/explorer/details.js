// The side bar: all that the record says about the selected node.

const MOST_DECISIONS = 200;

function showDetails(panel) {
  const { tree, selected: node } = panel;
  for (const id of ["fold", "zoom-to", "replay-to"]) byId(id).disabled = node < 0;
  byId("decisions").replaceChildren(...(node < 0 ? [] : decisionsDownTo(panel)));
  if (node < 0) return byId("node").replaceChildren("This record holds no node.");
  const outcome = DATA.outcomes[tree.outcome[node]];
  const facts = factsOf(tree, node).flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
  byId("node").replaceChildren(
    element("h2", "", `Node ${tree.id[node]}`, element("small", "", DATA.trees.length > 1 ? ` ${tree.label}` : "")),
    element("p", "decision", tree.words(node)),
    element("p", "outcome", icon(outcome), element("b", "", outcome), `. ${MEANINGS[outcome] ?? whyPruned(tree, node)}`),
    element("dl", "", ...facts),
  );
  Object.assign(byId("fold"), { disabled: tree.isLeaf(node), textContent: tree.folded[node] ? "Unfold" : "Fold" });
}

function whyPruned(tree, node) {
  const [best, bound] = [tree.incumbentAt(node), tree.bound[node]];
  if (best === null || bound === null) return "Its bound reached the search's cutoff, or it could not be split.";
  if (bound >= best) return "Its bound is no better than the incumbent.";
  const allowed = tree.gapLimit === null ? "" : `, and a gap of ${percent(tree.gapLimit)} is allowed`;
  return `It could improve on the incumbent by at most ${gap(best, bound)}${allowed}.`;
}

function factsOf(tree, node) {
  const [bound, above] = [tree.bound[node], tree.bound[tree.parent[node]] ?? null];
  const missing = tree.outcome[node] === OUTCOME.infeasible ? "infinite" : "none";
  const facts = [["Bound", bound === null ? missing : number(bound, 10)]];
  if (bound !== null && above !== null) facts.push(["Rise from its parent", number(bound - above, 5)]);
  const isInherited = tree.line[node] < tree.unlisted.inherited;
  const treeBound = tree.treeBound[node] === null ? null : Number(tree.treeBound[node]);
  facts.push(
    ["Incumbent then", number(isInherited ? null : tree.incumbentAt(node), 10)],
    ["Tree's bound then", number(treeBound, 10)],
    ["Depth", number(tree.depth[node])],
    ["Nodes below it", number(tree.end[node] - node - 1)],
    tree.order[node] ? ["Bounded in turn", number(tree.order[node], 12)] : ["Bound taken from", "parent or probe"],
  );
  if (isInherited) facts.push(["Closed", "before this record"]);
  else if (tree.outcome[node] !== OUTCOME.open) {
    facts.push(["Closed at step", number(tree.closed.nodes[node], 12)]);
    facts.push(["Closed after", `${number(tree.closed.seconds[node], 3)} s`]);
  }
  if (tree.inSubtree[node]) facts.push(["In a compiled subtree", "yes"]);
  if (tree.onPath.has(node)) facts.push([`Holds the ${tree.goal}`, "yes"]);
  for (const one of tree.incumbents.filter((found) => found.node === node)) {
    facts.push(["New solution", `${number(one.objective, 10)} (${one.source})`]);
  }
  return facts;
}

/** A button for each ancestor, with its decision and its bound. Of a very long line, only the nearest. */
function decisionsDownTo(panel) {
  const { tree } = panel;
  const nodes = tree.lineage(panel.selected);
  const items = nodes.slice(-MOST_DECISIONS).map((node) => {
    const words = tree.parent[node] < 0 ? "root" : tree.words(node);
    const button = element("button", "", element("span", "", words), element("small", "", number(tree.bound[node], 6)));
    button.tabIndex = -1; // the up arrow does the same, without a tab stop for each
    button.onclick = () => {
      panel.select(node);
      panel.canvas.focus();
    };
    return element("li", "", button);
  });
  const rest = nodes.length - items.length;
  return rest ? [element("li", "", element("small", "", `${count(rest, "node")} above these`)), ...items] : items;
}
