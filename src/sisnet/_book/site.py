"""Turn the pages and their executed notebooks into HTML, with Jupyter Book."""

import importlib
import inspect
import pkgutil
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import nbformat

import sisnet

from . import execute, scorecard
from .pages import Page, find
from .project import PACKAGE, BookError, digest, uncoloured, write

_LAYERS = ("networks", "simulation", "analysis", "theory", "plot")


def api_reference() -> str:
    """The body of the API page: every name in an `__all__`, under its layer."""
    present = {module.name for module in pkgutil.iter_modules([str(PACKAGE)])}
    layers = [importlib.import_module(f"sisnet.{name}") for name in _LAYERS if name in present]
    seen: set[int] = set()
    text = ""
    for module in [*layers, sisnet]:
        title = "Shared" if module is sisnet else module.__name__.split(".")[1].capitalize()
        if entries := "\n".join(_entries(module, seen)):
            text += f"\n## {title}\n\n```{{eval-rst}}\n{entries}```\n"
    return text


def _entries(module: ModuleType, seen: set[int]) -> Iterator[str]:
    """A directive for each public object not yet seen, under the shortest path that reaches it."""
    for name in getattr(module, "__all__", []):
        item = getattr(module, name)
        if id(item) in seen:
            continue
        seen.add(id(item))
        home = "sisnet" if getattr(sisnet, name, None) is item else module.__name__
        if inspect.ismodule(item):
            yield from _entries(item, seen)
        elif inspect.isclass(item):
            yield f".. autoclass:: {home}.{name}\n   :members:\n"
        elif inspect.isroutine(item):
            yield f".. autofunction:: {home}.{name}\n"


def _stage(root: Path, pages: list[Page], folder: Path) -> None:
    """Gather what Jupyter Book reads: each page with code is replaced by its executed notebook."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(root / "book", folder, ignore=shutil.ignore_patterns("data", ".*"))
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(root / name, folder)
    if (api := folder / "api.md").exists():
        write(api, api.read_text(encoding="utf-8") + api_reference())
    for page in pages:
        notebook = nbformat.read(page.executed, as_version=4)
        for cell in notebook.cells:
            if {"parameters", "injected-parameters"} & set(cell.metadata.get("tags", [])):
                cell.metadata.tags = ["remove-cell"]
        (folder / f"{page.name}.md").unlink()
        nbformat.write(notebook, folder / f"{page.name}.ipynb")


def _render(folder: Path, *options: str) -> tuple[int, str]:
    """Run Jupyter Book, whose output goes to folder/_build/html. Return its status and warnings."""
    main = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", main, "build", ".", "--nitpick", "-q", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    return done.returncode, uncoloured(done.stderr)


def build(root: Path, scale: str, workers: int | None = None) -> Path:
    """Build the whole book. A failure leaves no site, so that no stale page can be read."""
    html, staging, stamp = (root / "_build" / name for name in ("html", "staging", "html.key"))
    pages = find(root)
    try:
        for page in pages:
            page.sync()
        execute.run(execute.stale(pages, scale), scale, workers)
        inputs = [*(root / "book").rglob("*"), *root.glob("_*.yml"), *(p.executed for p in pages)]
        key = digest(inputs, execute.library_key())
        if html.is_dir() and stamp.exists() and stamp.read_text() == key:
            return html
        _stage(root, pages, staging)
        if (card := staging / "scorecard.md").exists():
            checks = [check for page in pages for check in execute.checks(page)]
            write(card, card.read_text(encoding="utf-8") + scorecard.render(checks))
        status, warnings = _render(staging, "--warningiserror", "--keep-going")
        if status:
            raise BookError(f"Jupyter Book failed:\n{warnings}")
    except BaseException:
        shutil.rmtree(html, ignore_errors=True)
        raise
    shutil.rmtree(html, ignore_errors=True)
    (staging / "_build" / "html").rename(html)
    for page in pages:  # the download is the twin, which is small and has no injected cell
        shutil.copy(page.twin, html / "_sources" / f"{page.name}.ipynb")
    write(stamp, key)
    return html


def preview(page: Page) -> Path:
    """Build one executed page apart from the book, and print its warnings."""
    folder = page.root / "_build" / "preview" / page.name
    _stage(page.root, [page], folder)
    kept = [
        name for name in ("notation", "api", "bibliography") if (folder / f"{name}.md").exists()
    ]
    chapters = "".join(f"- file: {name}\n" for name in kept)
    write(folder / "_toc.yml", f"format: jb-book\nroot: {page.name}\nchapters:\n{chapters}")
    status, warnings = _render(folder)
    if status:
        raise BookError(f"Jupyter Book failed:\n{warnings}")
    if warnings:
        print(f"{warnings}\n(Links to other chapters resolve only in the whole book.)")
    return folder / "_build" / "html" / f"{page.name}.html"
