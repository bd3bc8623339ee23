"""Print example.txt: a random hypergraph in which a few nodes are far busier than the rest."""

import random

N_NODES = 1000
N_EDGES = {2: 2500, 3: 1000, 4: 250}  # by size


def main() -> None:
    rng = random.Random(1)
    for size, count in N_EDGES.items():
        edges: set[tuple[int, ...]] = set()
        while len(edges) < count:
            # Only random() keeps its stream from one version of Python to the next.
            members = {1 + int(N_NODES * rng.random() ** 1.5) for _ in range(size)}
            if len(members) == size:
                edges.add(tuple(sorted(members)))
        for edge in sorted(edges):
            print(*edge)


if __name__ == "__main__":
    main()
