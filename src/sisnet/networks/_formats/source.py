"""From a path to text: unpack, decode, and keep to the limits on size."""

import codecs
import io
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ... import _memory
from .common import Refused, line_at, optional
from .request import Request, part_hint

MAX_BYTES = 8 * 2**30
# Past FREE_BYTES a file may unpack to MAX_RATIO times its size. Edge lists reach about 10.
FREE_BYTES = 2**28
MAX_RATIO = 200
_MAX_LAYERS = 3

_PACKED = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh\d(1AY&|\x17rE8))|(?P<xz>\xfd7zXZ)"
    rb"|(?P<zstd>\x28\xb5\x2f\xfd)|(?P<numpy>\x93NUMPY)|(?P<matlab>.{124}(\0[\x01\x02]IM|[\x01\x02]\0MI))"
    rb"|(?P<zip>PK(\x03\x04|\x05\x06))|(?P<tar>.{257}ustar(\x00|  \x00))",
    re.DOTALL,
)
_TABLES = ("edges.csv", "nodes.csv")  # as Netzschleuder and Gephi call them
_PAPERWORK = re.compile(
    r"(^|/)(\.[^./]|__MACOSX/|meta\.|ent\.|gprops\.csv$|(licen[cs]e|copying|citation|notice)\b[^/]*$)"
    r"|read[-_ ]?me[^/]*$|\.(md|rst|pdf|html?|bib|png|jpe?g)$|(^|/)(thumbs\.db|desktop\.ini)$",
    re.IGNORECASE,
)
# UTF-32 comes first because its little-endian forms begin like those of UTF-16. Without a byte
# order mark, the zeros around the first characters tell.
_WIDE = {
    "utf-32": rb"\xff\xfe\0\0|\0\0\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-32-le": rb"([^\0]\0\0\0){3}",
    "utf-32-be": rb"(\0\0\0[^\0]){3}",
    "utf-16-le": rb"(..){0,40}?([\t-~]\0){3}",
    "utf-16-be": rb"(..){0,40}?(\0[\t-~]){3}",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]{1,40})""")
_TEXT_BYTES = bytes([*range(9, 14), *range(32, 256)])
_WINDOWS = {0xDC00 + x: bytes([x]).decode("cp1252", "ignore") or chr(x) for x in range(128, 256)}
# Bytes that Western European names hardly hold, and those of other code pages do.
_FOREIGN = re.compile("[\udc80-\udcff]{3}|[\udc81-\udc89\udc8b\udc8d\udc8f\udc90\udc9d\udc9f]")


@dataclass
class Limit:
    """The bytes that a file may unpack to."""

    size: int
    _fits: int = 0  # asking how much memory is left takes a millisecond

    def check(self, size: int) -> None:
        if size > self.size:
            advice = ": unpack it first if it is a network" if self.size < MAX_BYTES else ""
            raise Refused(
                f"the content has more than {self.size:,} bytes, which is the limit{advice}"
            )
        if size > self._fits:
            self._fits = size + size // 16
            try:
                _memory.require(2 * size, "reading it")
            except ValueError as error:
                raise Refused(error) from None

    def check_member(self, member: Any) -> None:
        if member.flag_bits & 1:
            raise Refused("the zip file needs a password: unpack it first")
        # zipfile inflates the other methods without a bound, whatever size is declared.
        if member.compress_type not in (0, 8):  # stored, deflated
            raise Refused("this kind of zip file cannot be read: unpack it first")
        self.check(member.file_size)

    def drain(self, stream: IO[bytes] | io.BufferedIOBase) -> bytes:
        content = io.BytesIO()
        while block := stream.read(2**18):
            self.check(content.tell() + len(block))
            content.write(block)
        return content.getvalue()


@dataclass
class Content:
    """What is left of a file once it is unpacked."""

    data: bytes
    name: str
    limit: Limit
    kind: str | None = None  # "numpy", "matlab" or "excel", or None for text
    nodes: bytes | None = None  # a table of nodes that lay beside one of edges


def load(path: Path, request: Request) -> Content:
    with path.open("rb") as file:
        size = path.stat().st_size
        if size > MAX_BYTES:
            raise ValueError(f"the file has {size:,} bytes, and the limit is {MAX_BYTES:,}")
        _memory.require(size, "reading it")
        data = file.read() if size else Limit(MAX_BYTES).drain(file)  # a pipe has no size
    limit = Limit(min(MAX_BYTES, max(FREE_BYTES, MAX_RATIO * len(data))))
    content, layers = Content(data, path.name, limit), 0
    del data
    while not content.kind and (packed := _PACKED.match(content.data)):
        if packed.lastgroup in ("numpy", "matlab"):
            content.kind = packed.lastgroup
        elif (layers := layers + 1) > _MAX_LAYERS:
            raise ValueError(f"the file is packed more than {_MAX_LAYERS} times over: unpack it")
        else:
            _unpack(str(packed.lastgroup), content, request)
    return content


def _unpack(kind: str, content: Content, request: Request) -> None:
    import bz2
    import gzip
    import lzma
    import tarfile
    import zipfile
    import zlib

    file, limit = io.BytesIO(content.data), content.limit
    errors: tuple[type[Exception], ...] = (
        *(EOFError, OSError, ValueError, OverflowError, IndexError),
        *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
    )

    def take(names: list[str], read: Callable[[str], bytes]) -> None:
        content.name, nodes = _choose(names, request)
        content.data, content.nodes = read(content.name), read(nodes) if nodes else None
        request.reading["part"] = content.name

    def unzip(name: str) -> bytes:
        limit.check_member(archive.getinfo(name))
        with archive.open(name) as stream:
            return limit.drain(stream)

    def untar(name: str) -> bytes:
        limit.check(files[name].size)
        return limit.drain(tape.extractfile(files[name]) or io.BytesIO())

    try:
        if kind == "zip":
            with zipfile.ZipFile(file) as archive:
                names = [x.filename for x in archive.infolist() if not x.is_dir()]
                if "xl/workbook.xml" in names:
                    content.kind = "excel"
                elif names and all(name.endswith(".npy") for name in names):
                    content.kind = "numpy"
                else:
                    take(names, unzip)
        elif kind == "tar":
            with tarfile.open(fileobj=file, mode="r:") as tape:
                files = {x.name: x for x in tape if x.isfile()}
                take(list(files), untar)
        else:
            module: Any = {"gzip": gzip, "bzip2": bz2, "xz": lzma}.get(kind)
            if kind == "zstd":
                home = "compression" if sys.version_info >= (3, 14) else "backports"
                module = optional(f"{home}.zstd", "a zstd file")
                errors += (module.ZstdError,)
            with module.open(file) as stream:
                content.data = limit.drain(stream)
            content.name = re.sub(r"\.(gz|bz2|xz|zst)$", "", content.name)
    except Refused:
        raise
    except NotImplementedError:
        raise ValueError(f"this kind of {kind} file cannot be read: unpack it first") from None
    except errors:
        raise ValueError(f"the {kind} file is cut short or damaged") from None


def _choose(names: list[str], request: Request) -> tuple[str, str | None]:
    """The member of an archive that holds the network, and any that lists its nodes."""
    if "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= set(names):
        raise Refused("this is a spreadsheet or a document: save the edges as CSV or .xlsx")
    asked = [x for x in names if request.part in (x, PurePosixPath(x).name)]
    if len(asked) == 1:
        request.part = None
        return asked[0], None
    found = [name for name in names if not _PAPERWORK.search(name[-300:])]
    edges, nodes = ([x for x in found if x.lower().endswith(end)] for end in _TABLES)
    if len(edges) == 1 and len(found) == len(nodes) + 1 <= 2:
        return edges[0], nodes[0] if nodes else None
    if len(found) != 1:
        raise Refused(
            f"the archive holds {len(found)} files that could be the network"
            + (f": {part_hint(asked or found or names)}" if names else "")
        )
    return found[0], None


def text(data: bytes, request: Request) -> bytes:
    """The text as UTF-8 in which every line ends in a newline."""
    request.require(len(data) * (3 if data.isascii() else 8), "reading it")
    wide = next((name for name, start in _WIDE.items() if re.match(start, data, re.DOTALL)), None)
    if wide:
        try:
            data = data.decode(wide).encode()
        except UnicodeError:
            raise ValueError(f"this is not a text file, or is {wide} that is cut short") from None
    if b"\r" in data:
        if b"\r\r\n" in data[:10_000]:  # what Python's csv module writes on Windows by mistake
            data = data.replace(b"\r\r\n", b"\n")
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    if control := data.translate(None, _TEXT_BYTES)[:1]:
        line = line_at(data, data.index(control))
        raise ValueError(f"this is not a text file: line {line} holds the byte 0x{control.hex()}")
    if not data.isascii():
        # Files that were joined have a byte order mark at each seam.
        data = data if wide else _utf8(data, request)
        data = data.replace(codecs.BOM_UTF8, b"").replace("\xa0".encode(), b" ")
    data = data.replace(b"\f", b" ").replace(b"\v", b" ")
    if not data or data.isspace():
        raise ValueError("there are no edges: the file is empty")
    return data if data.endswith(b"\n") else data + b"\n"


def _utf8(data: bytes, request: Request) -> bytes:
    try:
        data.decode()
    except UnicodeDecodeError:
        pass
    else:
        return data
    if (declared := _XML_ENCODING.match(data)) and not declared[1].lower().startswith(b"utf"):
        name = declared[1].decode()
        try:
            return data.decode(name).encode()
        except (LookupError, ValueError):
            raise ValueError(f"the file cannot be read as the {name} that it declares") from None
    # Byte by byte, so that a name is one node in a file joined from UTF-8 and Windows parts.
    text = data.decode(errors="surrogateescape")
    if foreign := _FOREIGN.search(text):
        line = text.count("\n", 0, foreign.start()) + 1
        request.doubt(
            "encoding",
            f"line {line} is not UTF-8 and was read as Windows-1252, which may garble the "
            "labels: save the file as UTF-8",
        )
    return text.translate(_WINDOWS).encode()
