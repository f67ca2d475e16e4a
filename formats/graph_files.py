"""Tilt graphs as GraphML, DOT and JSON. A pixel is named "x,y" and the root "root"."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tiltdrain.tilt.errors import InputError, option

GRAPH_VERSION = 1

_POINTS_PER_PIXEL = 72
_EXTENSIONS = {".graphml": "graphml", ".dot": "dot", ".gv": "dot", ".json": "json"}


def _name(node: Any) -> str:
    return node if isinstance(node, str) else f"{node[0]},{node[1]}"


def _graphml(graph: Any) -> str:
    import networkx

    named = networkx.relabel_nodes(graph, _name)
    named.graph["version"] = GRAPH_VERSION
    for node in graph:
        if not isinstance(node, str):
            named.nodes[_name(node)].update(x=node[0], y=node[1])
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *networkx.generate_graphml(named), ""])


def _dot(graph: Any) -> str:
    """`neato -n` draws each pixel in its place. Weights go by another name, since `weight` steers Graphviz."""
    lines = [f"digraph {graph.graph['kind']}_tilt_graph {{", f"  version={GRAPH_VERSION};"]
    left, top = (min((node[axis] for node in graph if isinstance(node, tuple)), default=0) for axis in (0, 1))
    for node, is_sink in graph.nodes(data="sink"):
        x, y = (-1, -1) if isinstance(node, str) else (node[0] - left, node[1] - top)
        shape = ", sink=true, shape=doublecircle" if is_sink else ""
        lines.append(f'  "{_name(node)}" [pos="{x * _POINTS_PER_PIXEL},{-y * _POINTS_PER_PIXEL}"{shape}];')
    styles = {None: "", 0: " [cost=0]", 1: " [cost=1, style=dashed]"}
    lines += (f'  "{_name(tail)}" -> "{_name(head)}"{styles[cost]};' for tail, head, cost in graph.edges(data="weight"))
    return "\n".join([*lines, "}", ""])


def _json(graph: Any) -> str:
    data = {
        "version": GRAPH_VERSION,
        **graph.graph,
        "nodes": list(graph),
        "sinks": [node for node, is_sink in graph.nodes(data="sink") if is_sink],
        "edges": [{"tail": tail, "head": head, **more} for tail, head, more in graph.edges(data=True)],
    }
    return json.dumps(data) + "\n"


_WRITERS: dict[str, Callable[[Any], str]] = {"graphml": _graphml, "dot": _dot, "json": _json}


def graph_writer(format: str | None, path: Path | None) -> Callable[[Any], str]:
    """The writer for the named format, else for the path's extension, else for DOT."""
    if format is None and path is not None and (format := _EXTENSIONS.get(path.suffix.lower())) is None:
        raise InputError(
            f"cannot tell a graph format from the name {path}; end it in .graphml or .dot, or give {option('to')}"
        )
    if (writer := _WRITERS.get((format or "dot").lower())) is None:
        raise InputError(f"unknown graph format {format!r:.60}; use graphml, dot or json")
    return writer
