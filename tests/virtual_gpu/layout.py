"""Orders a kernel's code so that lanes which part meet again as early as they can.

A warp always runs the lanes that are furthest behind. So a block comes after all that lead to it, a loop comes whole
before what follows it, and lanes that go round wait at the loop's end for the others.
"""

from dataclasses import dataclass, field

import networkx as nx


@dataclass
class Block:
    label: str
    rows: list[dict] = field(default_factory=list)


def _jump(label):
    """A jump that only this order needs, and that is not counted."""
    return {"operation": "Branch", "target": label}


def lay_out(blocks):
    """Return the rows in order, with their targets as positions."""
    for block, following in zip(blocks, [*blocks[1:], None], strict=True):
        last = block.rows[-1] if block.rows else {}
        if last.get("operation") not in ("Branch", "Exit") or last["guard"] >= 0:
            block.rows.append(_jump(following.label) if following else {"operation": "Exit"})
    by_label = {block.label: block for block in blocks}
    flow = nx.DiGraph()
    flow.add_nodes_from(by_label)
    flow.add_edges_from((block.label, row["target"]) for block in blocks for row in block.rows if "target" in row)
    visits = {label: visit for visit, label in enumerate(nx.dfs_preorder_nodes(flow, blocks[0].label))}
    ordered = list(_in_order(flow.subgraph(visits).copy(), by_label, visits))

    rows, positions = [], {}
    for block in ordered:
        if rows and rows[-1] == _jump(block.label):
            rows.pop()
        positions[block.label] = len(rows)
        rows += block.rows
    return [row | {"target": positions[row["target"]]} if "target" in row else row for row in rows]


def _in_order(flow, by_label, visits):
    parts = nx.condensation(flow)
    for part in nx.topological_sort(parts):
        members = parts.nodes[part]["members"]
        head = min(members, key=visits.get)
        if len(members) == 1 and not flow.has_edge(head, head):
            yield by_label[head]
            continue
        end, body = Block(f"end of {head}", [_jump(head)]), flow.subgraph(members).copy()
        for label in list(body.predecessors(head)):
            body.remove_edge(label, head)
            for row in by_label[label].rows:
                if row.get("target") == head:
                    row["target"] = end.label
        yield from _in_order(body, by_label, visits)
        yield end
