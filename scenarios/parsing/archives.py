"""The table inside a compressed file or a zip archive."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath

from ...scheduler.errors import InputError, suggest
from .decoding import read_within

ZIP = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[..., io.BufferedIOBase]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_NO_TABLE = re.compile(r"__MACOSX|(^|/)(\.|read_?me|licen[cs]e|terms)|/$|\.(html?|pdf|md|png|jpe?g|docx?)$", re.I)
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def unpacked(data: bytes, name: str, member: str | None = None) -> bytes:
    """What gzip, bzip2, xz or zip data holds. Other data, a workbook included, comes back as it is.

    ``member`` chooses among several tables in a zip archive.
    """
    try:
        for start, opened in _STREAMS.items():
            if re.match(start, data):
                return read_within(opened(io.BytesIO(data)), f"{name}, unpacked,")
        if data.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                names = archive.namelist()
                if "content.xml" in names:
                    raise InputError(f"{name} is an OpenDocument file. Save it as xlsx or CSV.")
                if "[Content_Types].xml" not in names:
                    return read_within(archive.open(_member(names, name, member)), f"{name}, unpacked,")
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name} cannot be unpacked ({error}). Fetch or save it again, with no password.") from None
    return data


def _member(names: list[str], name: str, chosen: str | None) -> str:
    tables = [member for member in names if not _NO_TABLE.search(member)]
    if not tables:
        raise InputError(f"{name} holds no table. Give an archive with a CSV file in it.")
    if len(tables) == 1:
        return tables[0]
    if chosen is None:
        raise InputError(f'{name} holds several files: {", ".join(tables[:20])}. Choose one: --sheet "{tables[0]}".')
    for member in tables:
        if chosen in (member, PurePosixPath(member).name, PurePosixPath(member).stem):
            return member
    raise InputError(f"{name} holds no file {chosen!r}. {suggest(chosen, tables)}")
