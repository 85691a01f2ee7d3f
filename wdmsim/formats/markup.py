"""Parses XML from strangers: no entities, no outside files, no endless nesting."""

from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from wdmsim.errors import InputError
from wdmsim.formats.text import check_nesting

ENTITIES_REFUSED = "it declares XML entities, which are refused. Remove its DOCTYPE."


class _ShallowBuilder(TreeBuilder):
    depth = 0

    def start(self, tag: str, attrs: dict[str, str], /) -> Element:
        self.depth += 1
        check_nesting(self.depth)
        return super().start(tag.rpartition("}")[2], attrs)

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])


def parse_xml(text: str) -> Element:
    """The root element, with namespaces left out of the tags."""
    parser = DefusedXMLParser(target=_ShallowBuilder())
    try:
        parser.feed(text)
        return parser.close()
    except DefusedXmlException:
        raise InputError(ENTITIES_REFUSED) from None
    except ParseError as error:
        raise InputError(f"it is not valid XML: {error}.") from None
