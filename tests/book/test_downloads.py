"""The notebooks that the site offers, as a reader runs them: no checkout, no stored results."""

import os
import shutil

import nbformat
import pytest
from nbclient import NotebookClient

from sisnet._book import execute, pages, project

pytestmark = pytest.mark.site


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder that holds the package and nothing else, as site-packages would."""
    folder = tmp_path_factory.mktemp("env") / "site-packages"
    shutil.copytree(project.PACKAGE, folder / "sisnet")
    return folder


@pytest.mark.parametrize("name", [page.name for page in pages.find(project.ROOT)])
def test_a_download_runs_in_an_empty_folder(name, installed, tmp_path):
    download = project.ROOT / "_build" / "html" / "_sources" / f"{name}.ipynb"
    notebook = nbformat.read(download, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("import sisnet; print(sisnet.__file__)"))
    environment = {"PYTHONPATH": str(installed), "SISNET_WORKERS": "1", "TQDM_DISABLE": "1"}
    NotebookClient(notebook).execute(cwd=tmp_path, env=os.environ | environment)

    assert notebook.cells[-1].outputs[0].text.startswith(str(installed))
    outputs = [output for _, output in execute.outputs(notebook)]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    pictures = sum("image/png" in output.get("data", {}) for output in outputs)
    assert pictures >= sum(cell.source.count("{glue:figure}") for cell in notebook.cells)
