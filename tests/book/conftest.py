import IPython.display
import pytest

from sisnet._book import pages, project

BODY = """\
# A page

```{code-cell} ipython3
:tags: [parameters]

scale = "quick"
```

```{code-cell} ipython3
print(scale, 6 * 7)
```
"""


@pytest.fixture
def root(tmp_path, monkeypatch):
    """A checkout with one page, in a path with a space."""
    folder = tmp_path / "a checkout"
    project.write(folder / "book" / "part" / "page.md", pages._HEADER + BODY)
    monkeypatch.setattr(project, "ROOT", folder)
    monkeypatch.delenv("SISNET_SCHEDULER", raising=False)
    return folder


@pytest.fixture
def shown(monkeypatch):
    """The Markdown that helpers display, each with its metadata."""
    calls = []

    def display(data, metadata, raw):
        calls.append((data["text/markdown"], metadata))

    monkeypatch.setattr(IPython.display, "display", display)
    return calls
