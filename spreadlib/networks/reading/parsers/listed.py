"""Formats that list nodes and edges by id: GML, GraphML, GEXF, node-link JSON and SIF."""

import html
import json
import re
from array import array
from typing import Any
from xml.parsers import expat

import numpy as np
import pandas as pd

from ..decode import numbered_lines
from ..links import ARC, EDGE, UNSTATED, Links, distinct_names
from ..people import typed
from ..request import Request
from .numbers import is_number, to_number


class _Listed:
    """Collects nodes and edges. An edge may name a node that is not listed."""

    def __init__(self, request: Request) -> None:
        self.positions: dict[str, int] = {}
        self.names: dict[str, str] = {}
        self.attributes: dict[str, dict[str, Any]] = {}
        self.ends, self.kinds, self.weights = array("i"), array("b"), array("d")
        self.lines = array("q")
        wanted = request.options.get("weight")
        self.by_name = isinstance(wanted, str) and wanted != "weight"
        self.weight_keys = (str(wanted).lower(),) if self.by_name else ("weight", "value")
        """What an edge's weight may be called, in lower case."""

    def node(self, node: str) -> int:
        return self.positions.setdefault(node, len(self.positions))

    def weight_in(self, fields: dict[str, Any]) -> Any:
        lower = {key.lower(): value for key, value in fields.items()}
        return next((lower[key] for key in self.weight_keys if key in lower), None)

    def edge(self, tail: str, head: str, kind: int, weight: Any = None, line: int = 0) -> None:
        self.ends.extend((self.node(tail), self.node(head)))
        self.kinds.append(kind)
        self.weights.append(_weight(weight))
        self.lines.append(line)

    def name_numbered_nodes(self, names: dict[str, str]) -> None:
        """Use these names for nodes whose ids are only numbers, unless they are classes."""
        many = len(set(names.values())) > len(names) / 2
        for node, name in names.items():
            if re.fullmatch(r"n\d+(::n\d+)*", node) or (many and node.isdecimal()):
                self.names[node] = name

    def links(self, request: Request) -> Links:
        ids = list(self.positions)
        labels = distinct_names(ids, [self.names.get(node, "") for node in ids], request)
        weights = np.asarray(self.weights)
        links = Links(labels, np.asarray(self.ends), np.asarray(self.kinds), weights)
        if not np.isnan(weights).all():
            links.weights_chosen = self.by_name
            for at in np.flatnonzero(~np.isfinite(weights) | (weights < 0))[:1]:
                if self.lines[at]:
                    request.weight_at(self.lines[at], weights[at])
        if any(self.attributes.values()):
            rows = [self.attributes.get(node, {}) for node in ids]
            links.attributes = typed(pd.DataFrame(rows, list(map(str, labels)), dtype=object))
        return links


def _weight(value: Any) -> float:
    text = str(value).strip()
    if text.lower().lstrip("+-") in ("inf", "infinity"):
        return np.inf
    return to_number(text) if is_number(text) else np.nan


def _besides(fields: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if key not in keys}


def _field(fields: dict[str, Any], key: str, what: str, line: int) -> Any:
    if key not in fields:
        raise ValueError(f"line {line}: this {what} has no {key}")
    return fields[key]


def gml(text: str, request: Request) -> Links:
    """networkx's reader refuses repeated edges and names, which published files have."""
    found, line, key, directed = _Listed(request), 1, None, False
    blocks: list[tuple[str, dict[str, str]]] = [("", {})]
    names = {}
    for match in re.finditer(r'"[^"]*"|#.*|[][\n]|[^][\s"]+|"', text):
        token = match[0]
        line += token.count("\n")
        if token == "\n" or token[0] == "#":
            continue
        if token == '"' or (token == "]" and len(blocks) == 1) or (token == "[" and key is None):
            raise ValueError(f"line {line}: unexpected {token} in GML")
        if token == "]":
            kind, fields = blocks.pop()
            is_directed = fields.get("directed", "").lower() in ("1", "true")
            if len(blocks) == 2 and kind == "node":
                found.node(node := _field(fields, "id", kind, line))
                found.names[node] = fields.get("label", "")
                found.attributes[node] = _besides(fields, "id", "label")
                if "name" in fields and found.names[node] in ("", node):
                    names[node] = fields["name"]
            elif len(blocks) == 2 and kind == "edge":
                tail, head = (_field(fields, end, kind, line) for end in ("source", "target"))
                found.edge(tail, head, ARC if is_directed else EDGE, found.weight_in(fields), line)
            directed |= kind == "graph" and is_directed
        elif key is None:
            key = token.lower()
            continue
        elif token == "[":
            blocks.append((key, {}))
        else:
            blocks[-1][1][key] = html.unescape(token.strip('"'))
        key = None
    if len(blocks) > 1:
        raise ValueError(f"line {line}: the GML ends before its brackets close")
    found.name_numbered_nodes(names)
    links = found.links(request)
    if directed:
        links.kinds = ARC
    return links


class _GraphXML:
    """Handlers for expat. GraphML and GEXF agree on <node id> and <edge source target>."""

    def __init__(self, parser: Any, request: Request) -> None:
        self.parser, self.found = parser, _Listed(request)
        self.defaults = ["undirected"]  # of each graph that is open; they can nest
        self.owners: list[str | None] = []  # each node that is open, or None for an edge
        self.keys: dict[str, str] = {}  # what GraphML's <data> of each key holds
        self.titles: dict[tuple[str, str], str] = {}  # the same for GEXF, by class and id
        self.declared = ("", "")  # the class and the name of the attribute last declared
        self.usual: dict[str, dict[str, str]] = {"node": {}, "edge": {}}  # their defaults
        self.data: dict[str, dict[str, str]] = {"name": {}, "label": {}}
        self.groups: set[str] = set()
        self.timed = self.is_gexf = False
        self.meaning, self.content = "", ""

    def start(self, tag: str, fields: dict[str, str]) -> None:
        tag, line = tag.rpartition(" ")[2], self.parser.CurrentLineNumber
        self.is_gexf |= tag == "gexf"
        if tag == "graph":
            stated = fields.get("edgedefault") or fields.get("defaultedgetype")
            self.defaults.append(stated or self.defaults[-1])
            self.timed |= fields.get("mode") == "dynamic"
        elif tag == "key":
            self.keys[fields.get("id", "")] = fields.get("attr.name", "")
            self.declared = (fields.get("for", ""), fields.get("attr.name", ""))
        elif tag == "attributes":
            self.declared = (fields.get("class", "node"), "")
        elif tag == "attribute":
            self.declared = (self.declared[0], fields.get("title", ""))
            self.titles[self.declared[0], fields.get("id", "")] = self.declared[1]
        elif tag == "default":
            self.meaning, self.content = "default", ""
        elif tag == "attvalue" and self.owners:
            owner, key = self.owners[-1], fields.get("for", fields.get("id", ""))
            title = self.titles.get(("edge" if owner is None else "node", key), key)
            self._keep_attribute(owner, title, fields.get("value", ""))
        elif tag == "hyperedge":
            raise ValueError(f"line {line}: hyperedges are not supported")
        elif tag == "node":
            self.found.node(node := _field(fields, "id", tag, line))
            self.found.names[node] = fields.get("label", "")
            self.found.attributes[node] = dict(self.usual["node"])
            self.owners.append(node)
            if "yfiles.foldertype" in fields:
                self.groups.add(node)
        elif tag == "edge":
            stated = fields.get("directed") or fields.get("type") or self.defaults[-1]
            kind = ARC if stated.lower() in ("directed", "true", "1") else EDGE
            tail, head = (_field(fields, end, tag, line) for end in ("source", "target"))
            self.found.edge(
                tail, head, kind, self.found.weight_in(self.usual["edge"] | fields), line
            )
            self.owners.append(None)
        elif tag == "data":
            key = fields.get("key", "")
            self.meaning, self.content = self.keys.get(key, key), ""
        elif tag == "NodeLabel":  # yEd's
            self.meaning, self.content = "label", ""

    def characters(self, content: str) -> None:
        if self.meaning:
            self.content += content

    def end(self, tag: str) -> None:
        tag = tag.rpartition(" ")[2]
        if tag == "graph":
            self.defaults.pop()
        elif tag in ("node", "edge"):
            self.owners.pop()
        elif tag in ("data", "NodeLabel"):
            if self.owners and self.content.strip():
                self._keep(self.owners[-1], self.content.strip())
            self.meaning, self.content = "", ""
        elif tag == "default":
            kind, name = self.declared
            if kind in self.usual and name:
                self.usual[kind][name] = self.content.strip()
            self.meaning, self.content = "", ""

    def _keep(self, node: str | None, content: str) -> None:
        """The content of a <data>, for a node or else for the last edge."""
        if node is not None and self.meaning.lower() in self.data:
            self.data[self.meaning.lower()].setdefault(node, content)
        if self.meaning != "label" or node is None:
            self._keep_attribute(node, self.meaning, content)

    def _keep_attribute(self, node: str | None, name: str, content: str) -> None:
        if node is not None:
            self.found.attributes[node][name] = content
        elif name.lower() in self.found.weight_keys[:1]:
            self.found.weights[-1] = _weight(content)

    def refuse_entity(self, *_: Any) -> None:
        line = self.parser.CurrentLineNumber
        raise ValueError(f"line {line}: XML entity definitions are not read")


def graph_xml(text: str, request: Request) -> Links:
    """networkx's readers refuse a mixture of edges and arcs, and expand entities."""
    parser = expat.ParserCreate(namespace_separator=" ")
    reader = _GraphXML(parser, request)
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.characters, reader.refuse_entity
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise ValueError(f"the XML is not well formed: {error}") from None
    found = reader.found
    if reader.is_gexf and not found.by_name:  # in which the default weight is 1
        weights = np.asarray(found.weights)
        weights[np.isnan(weights) & ~np.isnan(weights).all()] = 1
    found.name_numbered_nodes(reader.data["label"] | reader.data["name"])
    links = found.links(request)
    if reader.timed:
        request.note("did not use the times in the file")
    # yEd's groups are boxes drawn round nodes, unless an edge ends at one.
    keep = np.array([node not in reader.groups for node in found.positions], bool)
    keep[links.pairs] = True
    if not keep.all():
        request.note(f"left out {(~keep).sum()} of yEd's groups")
        links.labels = [label for label, kept in zip(links.labels, keep) if kept]
        links.pairs = (np.cumsum(keep, dtype=np.int32) - 1)[links.pairs]
    return links


def _json_items(graph: dict[str, Any], *keys: str) -> list[dict[str, Any]] | None:
    """The objects listed under the first of these keys. Cytoscape wraps each in "data"."""
    items = next((graph[key] for key in keys if isinstance(graph.get(key), list)), None)
    if items is None:
        return None
    items = [item if isinstance(item, dict) else {"id": item} for item in items]
    return [item | item["data"] if isinstance(item.get("data"), dict) else item for item in items]


def _json_id(value: Any) -> str:
    return str(tuple(value) if isinstance(value, list) else value).strip()


def node_link(text: str, request: Request) -> Links:
    """As networkx, D3 and Cytoscape write it. In D3's files an end can be a place in the list."""
    try:
        graph = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"the JSON is not well formed: {error}") from None
    graph = graph if isinstance(graph, dict) else {"links": graph}
    directed = graph.get("directed")
    graph = graph["elements"] if isinstance(graph.get("elements"), dict) else graph
    nodes, edges = _json_items(graph, "nodes") or [], _json_items(graph, "links", "edges")
    keys = ("from", "to") if edges and "from" in edges[0] else ("source", "target")
    if edges is None or not all(edge.get(key) not in (None, "") for edge in edges for key in keys):
        raise ValueError(
            "this JSON is not read: it needs a list 'links' or 'edges', each with a 'source' and "
            "a 'target', as networkx.node_link_data gives"
        )
    found, names = _Listed(request), {}
    ids = [_json_id(node.get("id", node.get("key", at))) for at, node in enumerate(nodes)]
    for node, fields in zip(ids, nodes):
        found.node(node)
        found.attributes[node] = _besides(fields, "id", "key", "data")
        if (name := fields.get("name", fields.get("label"))) is not None:
            names[node] = str(name)
    ends = [edge[key] for edge in edges for key in keys]
    spelt = list(map(_json_id, ends))
    if ids and not set(spelt) <= set(ids):
        by_name = {name: node for node, name in names.items()}
        if all(type(end) is int and 0 <= end < len(ids) for end in ends):
            spelt = [ids[end] for end in ends]
        elif set(spelt) <= set(by_name):
            spelt = [by_name[end] for end in spelt]
    kind = UNSTATED if directed is None else ARC if directed else EDGE
    for edge, tail, head in zip(edges, spelt[::2], spelt[1::2]):
        found.edge(tail, head, kind, found.weight_in(edge))
    found.name_numbered_nodes(names)
    return found.links(request)


def sif(text: str, request: Request) -> Links:
    """Cytoscape's lines of a node, a kind of link, and its partners. Tabs rule if there are any."""
    found, separator = _Listed(request), "\t" if "\t" in text else None
    for line, content in numbered_lines(text):
        cells = [cell.strip() for cell in content.split(separator) if cell.strip()]
        if len(cells) == 2:
            raise ValueError(f"line {line}: expected a node, a kind of link and a node: {cells}")
        for node in cells[:1]:
            found.node(node)
        for partner in cells[2:]:
            found.edge(cells[0], partner, UNSTATED)
    return found.links(request)
