"""Opens XML and zipped MusicXML without trusting either."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.textfile import decode

_CONTAINER = "META-INF/container.xml"
_MOST_ELEMENTS = 1_500_000
_DECLARED = re.compile(rb"<\?xml[^>]{0,80}encoding=[\"']([-\w]{1,20})[\"']")


def parse_xml(data: bytes, comments: bool = False) -> Element:
    """With `comments` they are kept, and so are processing instructions."""
    text = xml_text(data).lstrip()
    if text.count("<") - text.count("</") > _MOST_ELEMENTS:
        raise InputError(f"there are more XML elements than the limit of {_MOST_ELEMENTS:,}")
    if "<!ATTLIST" in text:  # Default attributes multiply a file's size as entities do.
        raise InputError("XML attribute declarations are not allowed")
    try:
        parser = XMLParser(target=TreeBuilder(insert_comments=comments, insert_pis=comments))
        parser.feed(text)
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError("XML entity declarations are not allowed") from None
    except (ParseError, ValueError) as error:
        raise InputError(f"the XML is damaged: {error}") from None
    if root.tag.startswith("{"):
        for element in root.iter():
            if isinstance(element.tag, str):
                element.tag = element.tag.rpartition("}")[2]
    return root


def xml_text(data: bytes) -> str:
    """An editor may re-encode a file and leave its declaration, so that comes second."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if declared := _DECLARED.match(data):
            try:
                return data.decode(declared[1].decode())
            except LookupError, ValueError:
                pass
    return decode(data)


def unpack_mxl(data: bytes) -> bytes:
    """The score in a compressed MusicXML file. Nothing is written to disk."""
    with unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return member(archive, score_name(archive))


@contextmanager
def unpacking() -> Iterator[None]:
    """Turns the many ways in which an archive fails into one clear error."""
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"the .mxl archive cannot be unpacked: {error}") from None


def score_name(archive: zipfile.ZipFile) -> str:
    names = archive.namelist()
    if _CONTAINER in names:
        for entry in parse_xml(member(archive, _CONTAINER)).iter("rootfile"):
            if (name := entry.get("full-path")) in names:
                return str(name)
    for name in names:
        hidden = name.startswith(("META-INF/", "__MACOSX/"))
        if name.lower().endswith((".xml", ".musicxml")) and not hidden:
            return name
    raise InputError("the archive holds no MusicXML score")


def member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Python unpacks the other methods without any bound on the size.
        raise InputError("the archive uses a compression that .mxl does not allow")
    if entry.file_size > limits.UNPACKED_BYTES:
        limit = limits.UNPACKED_BYTES // limits.MEGABYTE
        raise InputError(f"the archive unpacks to more than the limit of {limit} MB")
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)
