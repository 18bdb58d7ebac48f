"""Turn the pages and their executed notebooks into HTML, with Jupyter Book."""

import shutil
import subprocess
import sys
from pathlib import Path

import nbformat

from . import execute, reference, scorecard
from .pages import Page, find
from .project import BookError, digest, uncoloured, write


def _stage(root: Path, pages: list[Page], folder: Path) -> None:
    """Gather what Jupyter Book reads: each page with code is replaced by its executed notebook."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(root / "book", folder, ignore=shutil.ignore_patterns("data", ".*"))
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(root / name, folder)
    reference.complete(folder)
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
    linked = ("notation", *reference.pages(), "bibliography")
    kept = [name for name in linked if (folder / f"{name}.md").exists()]
    chapters = "".join(f"- file: {name}\n" for name in kept)
    write(folder / "_toc.yml", f"format: jb-book\nroot: {page.name}\nchapters:\n{chapters}")
    status, warnings = _render(folder)
    if status:
        raise BookError(f"Jupyter Book failed:\n{warnings}")
    if warnings:
        print(f"{warnings}\n(Links to other chapters resolve only in the whole book.)")
    return folder / "_build" / "html" / f"{page.name}.html"
