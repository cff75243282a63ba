"""A map's classes as a Styled Layer Descriptor, which QGIS and GeoServer read."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from smallarea_export.classes import Classes
from smallarea_export.figures import BORDER
from smallarea_export.scales import NO_DATA

_ROOT = {
    "version": "1.0.0",
    "xmlns": "http://www.opengis.net/sld",
    "xmlns:ogc": "http://www.opengis.net/ogc",
}


def styled_layer(layer: str, column: str, classes: Classes, *, points: bool = False) -> str:
    root = Element("StyledLayerDescriptor", _ROOT)
    named = SubElement(root, "NamedLayer")
    SubElement(named, "Name").text = layer
    style = SubElement(SubElement(named, "UserStyle"), "FeatureTypeStyle")
    limits = [None, *classes.breaks, None]
    for index, (label, colour) in enumerate(zip(classes.labels, classes.colours, strict=True)):
        tests = [
            _test(name, column, limit)
            for name, limit in (
                ("PropertyIsGreaterThanOrEqualTo", limits[index]),
                ("PropertyIsLessThan", limits[index + 1]),
            )
            if limit is not None
        ]
        if len(tests) != 1:
            both = Element("ogc:And" if tests else "ogc:Not")
            both.extend(tests or [_test("PropertyIsNull", column)])
            tests = [both]
        style.append(_rule(label, tests[0], colour, points))
    style.append(_rule("No data", _test("PropertyIsNull", column), NO_DATA, points))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _test(name: str, column: str, limit: float | None = None) -> Element:
    test = Element(f"ogc:{name}")
    SubElement(test, "ogc:PropertyName").text = column
    if limit is not None:
        SubElement(test, "ogc:Literal").text = repr(limit)
    return test


def _rule(label: str, test: Element, colour: str, points: bool) -> Element:
    rule = Element("Rule")
    SubElement(rule, "Name").text = SubElement(rule, "Title").text = label
    SubElement(rule, "ogc:Filter").append(test)
    if points:
        graphic = SubElement(SubElement(rule, "PointSymbolizer"), "Graphic")
        painted = SubElement(graphic, "Mark")
        SubElement(painted, "WellKnownName").text = "circle"
        SubElement(graphic, "Size").text = "7"
    else:
        painted = SubElement(rule, "PolygonSymbolizer")
    SubElement(SubElement(painted, "Fill"), "CssParameter", name="fill").text = colour
    stroke = SubElement(painted, "Stroke")
    SubElement(stroke, "CssParameter", name="stroke").text = BORDER
    SubElement(stroke, "CssParameter", name="stroke-width").text = "0.2"
    return rule
