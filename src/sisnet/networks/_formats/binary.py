"""NumPy's and MATLAB's files of arrays, and Excel's workbooks. Nothing is unpickled.

The libraries that open them believe any size that a file declares, so sizes are checked first.
"""

import contextlib
import csv
import io
import math
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from .common import Refused, check_declared, optional
from .request import Request, part_hint
from .source import Limit

_USUAL = re.compile(
    r"(?i)(.*[./])?(a|w|adj|adjacency(.?matrix)?|network|graph|edges|links|edge.?(list|index))"
)
_NOTES = re.compile(r"(?i)read.?me|notes?|about|info|legend|metadata|codebook|licen[cs]e")
_MATRIX, _COMPRESSED = 14, 15  # kinds of element in a MAT file
_PLAIN = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_SPARSE = 5  # a class of MATLAB array
_MAX_DEPTH = 20


@contextlib.contextmanager
def _opening(kind: str) -> Iterator[None]:
    """The libraries raise errors of every type for a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (Refused, MemoryError):
        raise
    except Exception:
        raise ValueError(f"the {kind} file is cut short or damaged") from None


def _require(request: Request, n_bytes: float) -> None:
    try:
        request.require(n_bytes, "reading it")
    except ValueError as error:
        raise Refused(error) from None


def _choose(names: list[str], likely: list[str], what: str, request: Request) -> str:
    """The part that the caller named, or the only one, or the one with a network's name."""
    if request.part is not None:
        found = [x for x in names if x == request.part]
    else:
        found = names if len(names) == 1 else [x for x in names if _USUAL.fullmatch(x)]
        found = found if len(found) == 1 else [x for x in found or names if x in likely]
    if len(found) != 1:
        if not names:
            raise Refused(f"the file holds no {what}")
        fault = f"no {what} called {request.part!r}" if request.part else f"more than one {what}"
        raise Refused(f"the file holds {fault}: {part_hint(names)}")
    request.reading["part"], request.part = found[0], None
    return found[0]


def _load(found: dict[str, tuple[tuple[int, ...], Callable[[], Any]]], request: Request) -> Any:
    """The network among arrays, each given by its shape and a way to load it."""
    names = [x for x, (shape, _) in found.items() if len(shape) == 2 and math.prod(shape) > 1]
    square = [x for x in names if len(set(found[x][0])) == 1]
    array = found[_choose(names, square, "matrix", request)][1]()
    if hasattr(array, "check_format"):  # compiled code would follow a bad index
        array.check_format(full_check=True)
    return array


def _unzipped(archive: zipfile.ZipFile, limit: Limit) -> int:
    members = archive.infolist()
    for member in members:
        limit.check_member(member)
    limit.check(size := sum(x.file_size for x in members))
    return size


def _shape(stream: IO[bytes], size: int) -> tuple[int, ...]:
    read: Any = np.lib.format
    old = read.read_magic(stream) == (1, 0)
    shape, _, dtype = (read.read_array_header_1_0 if old else read.read_array_header_2_0)(stream)
    if dtype.hasobject:
        return ()
    if math.prod(shape) * max(dtype.itemsize, 1) > size:
        raise Refused(f"the file declares an array of shape {shape}, and is too short to hold it")
    return tuple(shape)


def numpy_array(data: bytes, limit: Limit, request: Request) -> Any:
    """What ``numpy.save``, ``numpy.savez`` or ``scipy.sparse.save_npz`` wrote."""
    from scipy import sparse

    with _opening("NumPy"):
        if data.startswith(b"\x93NUMPY"):
            size, shapes = len(data), {"": _shape(io.BytesIO(data), len(data))}
            arrays: Any = None
        else:
            archive = zipfile.ZipFile(io.BytesIO(data))
            size, arrays = _unzipped(archive, limit), np.load(io.BytesIO(data), allow_pickle=False)
            members = archive.infolist()
            shapes = {x.filename[:-4]: _shape(archive.open(x), x.file_size) for x in members}
        request.held += size
        _require(request, size)
        if {"format", "shape", "data"} <= set(shapes):
            check_declared(int(arrays["shape"].max()), "the matrix")
            shape = tuple(arrays["shape"].tolist())
            return _load({"": (shape, lambda: sparse.load_npz(io.BytesIO(data)))}, request)
        if not any(shapes.values()):
            raise Refused("the file holds no matrix, and pickled objects are never loaded")

        def loader(name: str) -> Callable[[], Any]:
            return lambda: arrays[name] if arrays else np.load(io.BytesIO(data), allow_pickle=False)

        return _load({x: (shape, loader(x)) for x, shape in shapes.items()}, request)


def matlab_array(data: bytes, limit: Limit, request: Request) -> Any:
    """A matrix in a MAT file, or in a structure there, as SuiteSparse has them."""
    from scipy.io import loadmat

    with _opening("MATLAB"):
        if data[512:516] == b"\x89HDF":
            return _hdf5(data, limit, request)
        order = "<" if data[126:128] == b"IM" else ">"
        size = _measure(memoryview(data)[128:], order, limit, 0)
        request.held += 2 * size
        _require(request, size)
        found: dict[str, Any] = {}
        variables = list(loadmat(io.BytesIO(data)).items())
        for name, x in variables:
            if not hasattr(x, "dtype") or name.startswith("__"):
                continue
            if x.dtype.names and x.size == 1:
                variables += [(f"{name}.{key}", x[key].item()) for key in x.dtype.names]
            elif x.dtype.kind in "biufc":
                found[name] = x.shape, lambda x=x: x
        return _load(found, request)


def _measure(view: memoryview, order: str, limit: Limit, depth: int) -> int:
    """The bytes that a run of MAT elements takes once loaded. What they declare must be there."""
    if depth > _MAX_DEPTH:
        raise Refused(f"the file nests more than {_MAX_DEPTH} arrays")
    offset = size = 0
    while offset < len(view):
        kind, length = struct.unpack_from(order + "II", view, offset)
        if kind >> 16:  # a small element lies within its tag
            kind, length = kind & 0xFFFF, 0
        body = view[offset + 8 : offset + 8 + length]
        if len(body) < length or kind not in (*_PLAIN, _MATRIX, _COMPRESSED):
            raise EOFError
        offset += 8 + length + (kind != _COMPRESSED) * (-length % 8)
        if kind == _COMPRESSED:
            inflater, content = zlib.decompressobj(), bytearray()
            for start in range(0, length, 2**12):
                content += inflater.decompress(body[start : start + 2**12])
                limit.check(size + len(content))
            size += _measure(memoryview(content), order, limit, depth + 1)
        elif kind == _MATRIX and length:
            flags, _, kind, n = struct.unpack_from(order + "4I", body, 8)
            shape = struct.unpack_from(f"{order}{n // 4}i", body, 24) if kind == 5 else (1,)
            if flags & 0xFF == _SPARSE:
                check_declared(max(shape), "the matrix")
            elif math.prod(shape) > length:
                raise Refused(f"the file declares an array of shape {shape}, and is too short")
            size += 500 + _measure(body, order, limit, depth + 1)
        else:
            size += length
        limit.check(size)
    return size


def _hdf5(data: bytes, limit: Limit, request: Request) -> Any:
    """MATLAB 7.3 writes HDF5, with each array transposed."""
    from scipy.sparse import csc_array

    h5py = optional("h5py", "a MAT file of version 7.3")
    found: dict[str, tuple[tuple[int, ...], Callable[[], Any]]] = {}

    def read(group: Any, name: str) -> Any:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise KeyError(name)
        if (item := group[name]).external or item.is_virtual:
            raise Refused("the file keeps its numbers in another file, which is not opened")
        limit.check(max(item.nbytes, math.prod(item.chunks or ()) * item.dtype.itemsize))
        request.held += item.nbytes
        _require(request, item.nbytes)
        return item[()]

    def sparse(group: Any) -> Any:
        check_declared(n := int(group.attrs["MATLAB_sparse"]), "the matrix")
        values, rows, starts = (read(group, name).ravel() for name in ("data", "ir", "jc"))
        return csc_array((values, rows, starts), shape=(n, len(starts) - 1))

    def visit(name: str, item: Any) -> None:
        if "MATLAB_sparse" in item.attrs:
            n = int(item.attrs["MATLAB_sparse"])
            if isinstance(item.get("jc", getlink=True), h5py.HardLink):
                found[name.replace("/", ".")] = (n, item["jc"].size - 1), lambda: sparse(item)
        elif isinstance(item, h5py.Dataset) and item.dtype.kind in "biuf":
            text_or_cell = item.attrs.get("MATLAB_class") == b"char" or name.startswith("#")
            if not text_or_cell:
                found[name.replace("/", ".")] = item.shape[::-1], lambda: read(file, name).T

    with h5py.File(io.BytesIO(data)) as file:
        file.visititems(visit)
        return _load(found, request)


def sheet(data: bytes, limit: Limit, request: Request) -> bytes:
    """One sheet of a workbook, as the CSV that a spreadsheet would save."""
    openpyxl = optional("openpyxl", "an Excel workbook")
    with _opening("Excel"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = _unzipped(archive, limit)
        for member in archive.infolist():
            with archive.open(member) as stream:
                if b"<!DOCTYPE" in stream.read(2**16).replace(b"\0", b""):
                    raise Refused("the workbook brings in XML entities, which are not expanded")
        # Sheets are read as a stream, which keeps a little of each row. The rest is held whole.
        rest = sum(x.file_size for x in archive.infolist() if "worksheets/" not in x.filename)
        _require(request, 2**20 + 2 * size + 10 * rest)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for page in book.worksheets:
            page.reset_dimensions()  # or every row is padded to the declared width
        used = [x.title for x in book.worksheets if any(_cells(x, limit))]
        tables = [x for x in used if not _NOTES.fullmatch(x)]
        text = io.StringIO()
        writer, width = csv.writer(text, "excel-tab", lineterminator="\n"), 2
        for row in _cells(book[_choose(used, tables, "sheet", request)], limit):
            width = max(width, len(row))
            writer.writerow(row + [""] * (width - len(row)) if row else [])
            limit.check(text.tell())
        return text.getvalue().encode()


def _cells(page: Any, limit: Limit) -> Iterator[list[str]]:
    n = 0
    for i, row in enumerate(page.iter_rows(values_only=True)):
        if i >= 2**20:
            raise Refused("the sheet has more rows than Excel allows")
        limit.check(n := n + len(row))
        cells = ["" if x is None else str(x) for x in row]
        yield cells if any(cells) else []
