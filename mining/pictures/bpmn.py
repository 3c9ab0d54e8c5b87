"""This module writes a process model as BPMN 2.0, with Graphviz's layout as its diagram."""

import json
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from mining.pictures.canvas import INK, Box
from mining.pictures.flow import END, GATEWAYS, START, TASK, Flow, Node
from mining.pictures.picture import render
from mining.pictures.text import printable, text_width
from mining.pictures.trees import Tree

_NAMESPACES = {
    "xmlns": "http://www.omg.org/spec/BPMN/20100524/MODEL",
    "xmlns:bpmndi": "http://www.omg.org/spec/BPMN/20100524/DI",
    "xmlns:dc": "http://www.omg.org/spec/DD/20100524/DC",
    "xmlns:di": "http://www.omg.org/spec/DD/20100524/DI",
    "xmlns:color": "http://www.omg.org/spec/BPMN/non-normative/color/1.0",
}
_SIZES = {START: (36, 36), END: (36, 36)} | dict.fromkeys(GATEWAYS.values(), (50, 50))
_TASK_HEIGHT, _NOTE_HEIGHT = 50, 24
_MARGIN = 40
_POINTS_AN_INCH = 72

Point = tuple[float, float]


def to_bpmn(tree: Tree, boxes: Mapping[int, Box], documentation: str) -> str:
    """A task bears its workstation's exact name. Its figures and its cobot are in an annotation below it."""
    flow = Flow(tree, framed=False)
    root = Element("definitions", _NAMESPACES, id="definitions", targetNamespace="urn:cobotshop", exporter="cobotshop")
    process = SubElement(root, "process", id="process", isExecutable="false")
    SubElement(process, "documentation").text = printable(documentation)
    diagram = SubElement(root, "bpmndi:BPMNDiagram", id="diagram")
    plane = SubElement(diagram, "bpmndi:BPMNPlane", id="plane", bpmnElement="process")
    tasks = {number: boxes[node.activities[0]] for number, node in enumerate(flow.nodes) if node.kind == TASK}
    sizes = [
        _SIZES.get(node.kind) or (tasks[number].width + 20, _TASK_HEIGHT) for number, node in enumerate(flow.nodes)
    ]
    centres, bends = _lay_out(flow, sizes)

    for number, node in enumerate(flow.nodes):
        _add_node(process, flow, number, node, tasks.get(number))
        shape = _add_shape(plane, f"node{number}", centres[number], sizes[number])
        if node.kind == "exclusiveGateway":
            shape.set("isMarkerVisible", "true")
        if box := tasks.get(number):
            shape.attrib |= {"color:background-color": box.fill, "color:border-color": INK}
            SubElement(shape, "bpmndi:BPMNLabel", {"color:color": box.ink})
    for number, (source, target, _) in enumerate(flow.arcs):
        SubElement(process, "sequenceFlow", id=f"flow{number}", sourceRef=f"node{source}", targetRef=f"node{target}")
        _add_edge(plane, f"flow{number}", bends[number])
    for number, box in tasks.items():
        (x, y), note, link = centres[number], f"note{number}", f"link{number}"
        text = " · ".join([*(["★ cobot"] if box.cobot else []), *box.lines])
        SubElement(SubElement(process, "textAnnotation", id=note), "text").text = text
        SubElement(process, "association", id=link, sourceRef=f"node{number}", targetRef=note)
        bottom, width = y + _TASK_HEIGHT / 2, max(sizes[number][0], text_width(text, 12) + 16)
        _add_shape(plane, note, (x, bottom + 6 + _NOTE_HEIGHT / 2), (width, _NOTE_HEIGHT))
        _add_edge(plane, link, [(x, bottom), (x, bottom + 6)])
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_node(process: Element, flow: Flow, number: int, node: Node, box: Box | None) -> None:
    element = SubElement(process, node.kind, id=f"node{number}")
    incoming = [index for index, arc in enumerate(flow.arcs) if arc.target == number]
    outgoing = [index for index, arc in enumerate(flow.arcs) if arc.source == number]
    if box:
        element.set("name", printable(box.name))
    elif node.kind in GATEWAYS.values():
        element.set("gatewayDirection", "Diverging" if len(outgoing) > 1 else "Converging")
    for tag, arcs in (("incoming", incoming), ("outgoing", outgoing)):
        for index in arcs:
            SubElement(element, tag).text = f"flow{index}"


def _add_shape(plane: Element, element: str, centre: Point, size: Point) -> Element:
    shape = SubElement(plane, "bpmndi:BPMNShape", id=f"{element}_di", bpmnElement=element)
    bounds = {"x": centre[0] - size[0] / 2, "y": centre[1] - size[1] / 2, "width": size[0], "height": size[1]}
    SubElement(shape, "dc:Bounds", {name: f"{value:.0f}" for name, value in bounds.items()})
    return shape


def _add_edge(plane: Element, element: str, points: Sequence[Point]) -> None:
    edge = SubElement(plane, "bpmndi:BPMNEdge", id=f"{element}_di", bpmnElement=element)
    for x, y in points:
        SubElement(edge, "di:waypoint", x=f"{x:.0f}", y=f"{y:.0f}")


def _lay_out(flow: Flow, sizes: Sequence[Point]) -> tuple[list[Point], list[list[Point]]]:
    """Return each node's centre and each arc's waypoints, left to right, in pixels from the top left."""
    lines = ['graph [rankdir=LR, splines=polyline, ranksep=0.9, nodesep=0.55]; node [label="", fixedsize=true]']
    for number, (node, size) in enumerate(zip(flow.nodes, sizes, strict=True)):
        shape = "box" if node.kind == TASK else "circle" if node.kind in (START, END) else "diamond"
        lines.append(f"{number} [shape={shape}, width={size[0] / _POINTS_AN_INCH}, height={size[1] / _POINTS_AN_INCH}]")
    for number, (source, target, back) in enumerate(flow.arcs):
        tail, head = (target, source) if back else (source, target)
        # Flows meet a task at its sides, clear of the annotation.
        leaves, enters = (side if flow.nodes[end].kind == TASK else "" for end, side in ((tail, ":e"), (head, ":w")))
        lines.append(f"{tail}{leaves} -> {head}{enters} [id={number}, dir=none, weight={1 if back else 4}]")
    layout: dict[str, Any] = json.loads(render(f"digraph {{{'; '.join(lines)}}}", "json0"))
    top = float(layout["bb"].split(",")[3])

    def point(text: str) -> Point:
        x, y = map(float, text.split(","))
        return x + _MARGIN, top - y + _MARGIN

    centres = {int(node["name"]): point(node["pos"]) for node in layout["objects"]}
    # A polyline comes as cubic pieces, of which every third point is a corner.
    corners = {int(edge["id"]): list(map(point, edge["pos"].split()[::3])) for edge in layout["edges"]}
    bends = [corners[number][:: -1 if arc.back else 1] for number, arc in enumerate(flow.arcs)]
    return [centres[number] for number in range(len(sizes))], bends
