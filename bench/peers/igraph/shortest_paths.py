"""Times igraph on shortest paths, for the benchmarks in internal/algo/kpaths.

Reads one JSON object from standard input: "edges" and "pairs", each a list of
[from, to] numbers, and "k". Writes "seconds", the time for all the pairs with
loading left out, and "lengths", those of each pair's k shortest acyclic paths.
"""

import json
import sys
import time

import igraph


def lengths(graph: igraph.Graph, source: int, target: int, k: int) -> list[int]:
    if k == 1:
        paths = graph.get_shortest_paths(source, to=target, output="epath")
    else:
        paths = graph.get_k_shortest_paths(source, to=target, k=k, output="epath")
    return [len(path) for path in paths]


def main() -> None:
    task = json.load(sys.stdin)
    graph = igraph.Graph(edges=task["edges"], directed=True)
    start = time.perf_counter()
    found = [lengths(graph, source, target, task["k"]) for source, target in task["pairs"]]
    json.dump({"seconds": time.perf_counter() - start, "lengths": found}, sys.stdout)


if __name__ == "__main__":
    main()
