"""Redraw the graphs of docs/workflows.md, with Graphviz:  python docs/make_graphs.py"""

import re
import subprocess
from pathlib import Path

import networkx as nx

from sulcflow import workflows
from sulcflow.execution.nipype_internals import flat_graph

FOLDER = Path(__file__).parent / "images" / "graphs"
NAMES = re.findall(r"graphs/(\w+)\.svg", (Path(__file__).parent / "workflows.md").read_text())
STYLE = 'ranksep=0.25; nodesep=0.15; node [shape=box, style=rounded, fontname="sans-serif", fontsize=10, height=0.25]'


def steps_of(workflow):
    """Without the nodes that only pass values on, and without the links that a longer path implies."""
    graph = nx.transitive_closure_dag(nx.DiGraph(flat_graph(workflow).edges))
    graph = nx.relabel_nodes(graph, {step: step.fullname.partition(".")[2] for step in graph})
    graph.remove_nodes_from(
        [name for name in graph if name.endswith((".inputnode", ".outputnode")) or "gather" in name]
    )
    return nx.transitive_reduction(graph)


FOLDER.mkdir(exist_ok=True)
for name in NAMES:
    graph = steps_of(getattr(workflows, f"init_{name}_wf")())
    lines = [f'"{step}" [label="{step.rpartition(".")[2]}"]' for step in sorted(graph)]
    lines += [f'"{first}" -> "{second}"' for first, second in sorted(graph.edges)]
    source = "\n".join(["digraph {", STYLE, *lines, "}"])
    subprocess.run(["dot", "-Tsvg", "-o", FOLDER / f"{name}.svg"], input=source, text=True, check=True)
