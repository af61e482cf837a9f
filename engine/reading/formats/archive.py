"""Zip files and the XML inside them, read within the size limits."""

import io
import posixpath
import zipfile
from collections.abc import Callable
from functools import lru_cache
from urllib.parse import unquote
from xml.parsers import expat

from engine.reading.cells import Allowance, Refusal

Attributes = dict[str, str]
DAMAGED = (
    "This file is damaged or incomplete. Open it in Excel or LibreOffice and save it again, or use an earlier copy."
)
PROTECTED = "This file is protected with a password. Save a copy without the password, and use that."


class Archive:
    """A zip file whose parts are found whatever their letter case."""

    def __init__(self, content: bytes, allowance: Allowance) -> None:
        self.allowance = allowance
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self.parts = {part.filename.replace("\\", "/"): part for part in self._zip.infolist() if not part.is_dir()}
        self._by_lower_case = {name.lower(): part for name, part in self.parts.items()}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._by_lower_case

    def read(self, name: str, most: int | None = None) -> bytes:
        """A part, or its first `most` bytes."""
        part = self.parts.get(name) or self._by_lower_case[name.lower()]
        if part.flag_bits & 1:
            raise Refusal(PROTECTED)
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Refusal("This zip file uses an unusual kind of compression. Zip it again in the ordinary way.")
        size = min(part.file_size, most or part.file_size)
        self.allowance.unpack(size)
        with self._zip.open(part) as stream:
            return stream.read(size)


def parse(
    xml: bytes,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream XML through handlers, without building a tree. Tags arrive with their prefixes."""

    def refuse_entities(*_: object) -> None:
        raise Refusal(DAMAGED)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_entities
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.Parse(xml, True)


def elements(xml: bytes, *tags: str) -> list[tuple[str, Attributes]]:
    """The elements with these tags, in order, with prefixes dropped from tags and attributes."""
    found = []

    def start(tag: str, attributes: Attributes) -> None:
        if local(tag) in tags:
            found.append((local(tag), {local(name): value for name, value in attributes.items()}))
            if len(found) > 500_000:
                raise Refusal(DAMAGED)

    parse(xml, start)
    return found


def links(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and path of each part that this part of an Office file refers to, by id."""
    folder, name = posixpath.split(part)
    found = {}
    for _, link in elements(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")), "Relationship"):
        path = posixpath.normpath(posixpath.join(folder, unquote(link["Target"]).replace("\\", "/")))
        found[link["Id"]] = (link["Type"].rpartition("/")[2], path.lstrip("/"))
    return found


@lru_cache(maxsize=1000)
def local(tag: str) -> str:
    return tag.rpartition(":")[2]
