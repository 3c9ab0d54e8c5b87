"""This module is the one way to parse XML. Entity declarations are refused, and expat fetches nothing by itself."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from shopfloor.errors import InputError

_CHUNK = 2**20
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")
_CUT_OFF = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
    )
}


def stream_xml(
    stream: IO[bytes],
    start: Callable[[str, dict[str, str]], object],
    end: Callable[[str], object],
    *,
    encoding: str | None = None,
) -> None:
    """Call `start(tag, attributes)` and `end(tag)` for each element, keeping none. Tags keep any prefix.

    `encoding` overrides the one that the file declares.
    """
    parser = _parser()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    _feed(parser, _chunks(stream, encoding))


def parse_xml(text: str, count: Callable[[str], None]) -> Element:
    """Return the root of a document that is small enough to keep.

    Tags keep any prefix.

    `count` is called with each tag before its element is built, and raises if there are too many.
    """
    parser, builder = _parser(), TreeBuilder()

    def start(tag: str, attributes: dict[str, str]) -> None:
        count(tag)
        builder.start(tag, attributes)

    parser.StartElementHandler, parser.EndElementHandler = start, builder.end
    parser.CharacterDataHandler = builder.data
    _feed(parser, iter([text.lstrip()]))
    return builder.close()


def local_name(tag: str) -> str:
    """Return a tag without its namespace prefix."""
    return tag.rpartition(":")[2]


def declared_encoding(head: bytes) -> str | None:
    """Return the encoding that the XML declaration at the start of `head` names."""
    return found[1].decode() if (found := _DECLARED.match(head)) else None


def refuse_entities(stream: IO[bytes]) -> None:
    """Vet what another library will parse. Entities can be declared only above the root, so that is all it reads."""
    parser = _parser()
    elements: list[str] = []
    parser.StartElementHandler = lambda tag, attributes: elements.append(tag)
    with suppress(expat.ExpatError):  # A member may be no XML, such as a picture.
        while not elements and (chunk := stream.read(2**14)):
            _parse(parser, chunk)


def _parser() -> expat.XMLParserType:
    parser = expat.ParserCreate()
    parser.buffer_text = True

    def refuse(*_: object) -> None:
        cure = "Remove the DOCTYPE, and write the values in place."
        place = f"line {parser.CurrentLineNumber}"
        raise InputError("the XML declares or uses entities, which are never expanded", cure, place=place)

    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    return parser


def _chunks(stream: IO[bytes], encoding: str | None) -> Iterator[bytes | str]:
    chunks = iter(partial(stream.read, _CHUNK), b"")
    if encoding is None:
        head = next(chunks, b"")
        yield head if b"\0" in head[:4] else head.removeprefix(codecs.BOM_UTF8).lstrip()
        yield from chunks
        return
    try:
        texts = codecs.iterdecode(chunks, encoding)
        yield next(texts, "").lstrip("\ufeff").lstrip()
        yield from texts
    except (LookupError, UnicodeError):
        raise InputError(f"the file cannot be read as {encoding} text", "Name the encoding it was saved in.") from None


def _feed(parser: expat.XMLParserType, chunks: Iterator[bytes | str]) -> None:
    try:
        for chunk in chunks:
            _parse(parser, chunk)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        place = f"line {error.lineno}, column {error.offset + 1}"
        if error.code in _CUT_OFF:
            raise InputError("the file is cut off", "Copy or export it again.", place=place) from None
        cure = "Check the tags there, that & is written &amp;, and that the file is in the encoding it declares."
        raise InputError(f"not valid XML: {expat.ErrorString(error.code)}", cure, place=place) from None


def _parse(parser: expat.XMLParserType, chunk: bytes | str) -> None:
    try:
        parser.Parse(chunk, False)
    except (LookupError, ValueError):
        if parser.ErrorCode != expat.errors.codes[expat.errors.XML_ERROR_UNKNOWN_ENCODING]:
            raise
        raise InputError("the XML declares an encoding that cannot be read", "Save it as UTF-8.") from None
