"""Times igraph on weighted k shortest paths, for the benchmark in internal/algo/kpaths.

Reads one JSON object from standard input: "edges" and "pairs", each a list of
[from, to] numbers, and "k". Edges have no direction. Writes "seconds", the CPU time
for all the pairs with loading left out, and "costs", those of each pair's k cheapest
acyclic paths: their steps, plus log2 of each inner node's degree up to 10,000.
"""

import json
import math
import sys
import time

import igraph


def main() -> None:
    task = json.load(sys.stdin)
    graph = igraph.Graph(edges=task["edges"], directed=False)
    loops = [0] * graph.vcount()
    for u, v in task["edges"]:
        loops[u] += u == v
    # igraph weighs edges, so each takes half of what its two nodes weigh.
    half = [math.log2(min(d + n, 10_000) or 1) / 2 for d, n in zip(graph.degree(loops=False), loops)]
    weights = [1 + half[u] + half[v] for u, v in task["edges"]]
    start = time.process_time()
    found = [graph.get_k_shortest_paths(u, to=v, k=task["k"], weights=weights, output="epath") for u, v in task["pairs"]]
    seconds = time.process_time() - start
    costs = [
        [sum(weights[edge] for edge in path) - half[u] - half[v] for path in paths]
        for (u, v), paths in zip(task["pairs"], found)
    ]
    json.dump({"seconds": seconds, "costs": costs}, sys.stdout)


if __name__ == "__main__":
    main()
