import shutil
from pathlib import Path

import nbformat
import pytest

from sisnet._book import execute, pages, site
from sisnet._book.project import BookError, write

CHECK = """
```{code-cell} ipython3
from sisnet import _book as book

book.glue("answer", 1.25, 0.5)
book.glue("nodes", 5242)
book.check("fig-here", "It is small.", ours=1, below=2, size="N = 1")
```

(fig-here)=
We measure {glue:text}`answer` on {glue:text}`nodes` nodes.
"""


def append(page, text):
    page.source.write_text(page.source.read_text() + text)


@pytest.fixture
def page(root, monkeypatch):
    shutil.copy(Path(__file__).parents[2] / "_config.yml", root)
    write(root / "_toc.yml", "format: jb-book\nroot: part/page\n")
    write(root / "book" / "references.bib", "")
    monkeypatch.setattr(execute, "library_key", lambda: "one")
    (found,) = pages.find(root)
    return found


@pytest.mark.site
def test_a_page_shows_its_numbers_and_a_warning_is_an_error(root, page):
    append(page, CHECK)
    html = site.build(root, "quick")
    text = (html / "part" / "page.html").read_text()
    assert all(
        part in text for part in ("quick 42", "1.25 ± 0.50", ">5,242<", "verdict reproduced")
    )
    assert [(c["page"], c["verdict"]) for c in execute.checks(page)] == [
        ("part/page", "reproduced")
    ]
    append(page, "\nSee {func}`sisnet.nothing`.\n")
    with pytest.raises(BookError, match=r"sisnet\.nothing"):
        site.build(root, "quick")
    assert not html.exists()


@pytest.mark.site
def test_the_cell_in_which_a_kernel_dies_is_named(page):
    page.source.write_text(page.source.read_text().replace("6 * 7", "__import__('os')._exit(1)"))
    with pytest.raises(BookError, match=r"(?s)code cell 2 .*Kernel died"):
        execute.run([page], "quick")


def test_a_book_is_built_once_and_a_failure_leaves_nothing_stale(root, page, monkeypatch, capsys):
    def render(folder, *options):
        write(folder / "_build" / "html" / "_sources" / "part" / "page.ipynb", "")
        return 0, ""

    monkeypatch.setattr(site, "_render", render)
    html = site.build(root, "full")
    assert "full 42" in (root / "_build" / "staging" / "part" / "page.ipynb").read_text()
    assert (html / "_sources" / "part" / "page.ipynb").read_bytes() == page.twin.read_bytes()

    capsys.readouterr()
    monkeypatch.setattr(site, "_render", lambda *_: (1, "a warning"))
    assert site.build(root, "full") == html
    assert capsys.readouterr().out == ""

    page.source.write_text(page.source.read_text().replace("6 * 7", "6 / 0"))
    with pytest.raises(BookError, match=r"(?s)page.ipynb, code cell 2 .*page.md:22.*ZeroDivision"):
        site.build(root, "full")
    assert not html.exists()
    assert not page.executed.exists()


def test_a_page_runs_again_only_when_its_inputs_change(root, page, monkeypatch):
    append(page, "\nThis page runs peak.\n")

    def pretend_to_execute():
        notebook = page.notebook()
        notebook.metadata.sisnet = {"key": execute._key(page, "quick", execute.library_key())}
        write(page.executed, nbformat.writes(notebook))

    for change in [
        lambda: append(page, "More text.\n"),
        lambda: write(root / "book" / "data" / "part" / "peak.json", "{}"),
        lambda: monkeypatch.setattr(execute, "library_key", lambda: "two"),
        lambda: page.executed.write_text("{"),
    ]:
        pretend_to_execute()
        write(root / "book" / "data" / "part" / "unrelated.json", str(change))
        assert execute.stale([page], "quick") == []
        assert execute.stale([page], "full") == [page]
        change()
        assert execute.stale([page], "quick") == [page]


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ({"output_type": "stream", "name": "stderr", "text": "RuntimeWarning"}, "RuntimeWarning"),
        ({"data": {"application/vnd.jupyter.widget-view+json": {}}}, "widget"),
        ({"metadata": {"sisnet": {"check": {"figure": "fig-gone"}}}}, "fig-gone"),
    ],
)
def test_stray_output_is_an_error(page, output, message):
    notebook = page.notebook()
    notebook.cells[-1].outputs = [nbformat.from_dict({"output_type": "display_data"} | output)]
    with pytest.raises(BookError, match=f"(?s)code cell 2.*{message}"):
        execute._inspect(page, notebook)
