"""The connected components of a hypergraph, by union-find."""

from __future__ import annotations

from collections.abc import Iterable


def connected_components(nodes: Iterable[int], links: Iterable[Iterable[int]]) -> list[list[int]]:
    """Each link joins some of the nodes. The components, and the nodes in each, come in the nodes' order."""
    parent = {node: node for node in nodes}

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    for link in links:
        roots = set(map(root, link))
        parent.update(dict.fromkeys(roots, min(roots, default=0)))
    groups: dict[int, list[int]] = {}
    for node in parent:
        groups.setdefault(root(node), []).append(node)
    return list(groups.values())
