import io
import warnings
import zipfile

import pytest

from sisnet.networks import read_network


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read text or bytes as the content of a file."""
    folder = tmp_path_factory.mktemp("read")

    def read(content, name="edges.txt", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(folder / name, **options)

    return read


@pytest.fixture(scope="session")
def outcome(read):
    """All that reading gives: the network and the warnings, or the error."""

    def outcome(content, **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                g = read(content, **options)
            except ValueError as error:
                # Not a message that leaked from int(), max() or NumPy.
                leaks = ("literal", "empty sequence", "to unpack", "zip()", "convert", "reshape")
                assert not any(leak in str(error) for leak in leaks)
                return str(error)
        assert g.n_edges and g.degrees.sum() == 2 * g.n_edges
        assert len(set(g.labels.tolist())) == g.n_nodes
        return g.labels.tolist(), g.edges().tolist(), g.dropped, [str(x.message) for x in caught]

    return outcome


class Saver:
    """The bytes of a file: ``save(np.save, array)``, or by the methods for other formats."""

    def __call__(self, write, *arguments, **options):
        write(file := io.BytesIO(), *arguments, **options)
        return file.getvalue()

    def zip(self, files):
        with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return file.getvalue()

    def xlsx(self, sheets):
        book = pytest.importorskip("openpyxl").Workbook(write_only=True)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        return self(book.save)

    def hdf5(self, a, **options):
        """A matrix as MATLAB 7.3 saves it."""
        h5py = pytest.importorskip("h5py")
        with h5py.File(file := io.BytesIO(), "w", userblock_size=512) as content:
            if hasattr(a, "indptr"):
                group = content.create_group("A")
                group.attrs["MATLAB_sparse"] = a.shape[0]
                for name, x in {"ir": a.indices, "jc": a.indptr}.items():
                    group[name] = x.astype("uint64")
                group["data"] = a.data
            else:
                content.create_dataset("A", data=a.T, **options)
        return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


@pytest.fixture(scope="session")
def save():
    return Saver()
