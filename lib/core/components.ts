/**
 * The strongly connected components of a graph, each after those that it reaches (Tarjan's algorithm).
 * It keeps a stack of its own, so a long chain cannot overflow the call stack.
 */
export function components<Node>(roots: Iterable<Node>, edgesOf: (node: Node) => Iterable<Node>): Node[][] {
  const found: Node[][] = [];
  const open: Node[] = [];
  /** Where each visited node stands in `open`, or `Infinity` once its component is complete. */
  const positions = new Map<Node, number>();
  const trail = [{ position: -1, lowest: -1, edges: roots[Symbol.iterator]() }];

  while (trail.length > 0) {
    const visit = trail.at(-1)!;
    const edge = visit.edges.next();
    if (edge.done) {
      trail.pop();
      if (visit.lowest < visit.position) {
        const caller = trail.at(-1)!;
        caller.lowest = Math.min(caller.lowest, visit.lowest);
      } else if (trail.length > 0) {
        const component = open.splice(visit.position);
        for (const node of component) positions.set(node, Infinity);
        found.push(component);
      }
    } else if (positions.has(edge.value)) {
      visit.lowest = Math.min(visit.lowest, positions.get(edge.value)!);
    } else {
      const position = open.push(edge.value) - 1;
      positions.set(edge.value, position);
      trail.push({ position, lowest: position, edges: edgesOf(edge.value)[Symbol.iterator]() });
    }
  }
  return found;
}
