const TIE = 1e-10;

/** The pairs i < j as i·size + j, nearest first. Those that only rounding parts go by i, then j. */
function pairsByDistance(distances: Float64Array, size: number): number[] {
  const pairs: number[] = [];
  for (let i = 0; i < size; i++) for (let j = i + 1; j < size; j++) pairs.push(i * size + j);
  pairs.sort((a, b) => distances[a] - distances[b]);
  for (let from = 0, to = 1; from < pairs.length; from = to++) {
    while (to < pairs.length && distances[pairs[to]] - distances[pairs[from]] <= TIE) to++;
    if (to - from === 1) continue;
    const tied = pairs.slice(from, to).sort((a, b) => a - b);
    for (const [k, pair] of tied.entries()) pairs[from + k] = pair;
  }
  return pairs;
}

/** The leaves of the single-linkage tree, the older part of each merge first. */
export function leafOrder(distances: Float64Array, size: number): number[] {
  const clusters = Array.from({ length: size }, (_, i) => [i]);
  const clusterOf = Int32Array.from(clusters.keys());
  for (const pair of pairsByDistance(distances, size)) {
    const a = clusterOf[Math.floor(pair / size)];
    const b = clusterOf[pair % size];
    if (a === b) continue;
    const merged = clusters[Math.min(a, b)].concat(clusters[Math.max(a, b)]);
    for (const i of merged) clusterOf[i] = clusters.length;
    clusters.push(merged);
  }
  return clusters[clusters.length - 1];
}
