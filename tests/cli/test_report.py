import base64
import csv
import hashlib
import json
import shlex
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from sisnet.cli import main

HUB = "<script>alert(1)</script>"
LEAVES = ["=1+1", r"$\frac$", "a & b", "東京", "x\u202ey", *(f"leaf{i}" for i in range(10))]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    source = folder / "R&D net.csv"
    source.write_text("p,q\n" + "".join(f"{HUB},{leaf}\n" for leaf in LEAVES), encoding="utf-8")
    outputs = ["--output", str(folder / "r.html"), "--nodes", str(folder / "nodes.csv")]
    options = ["--header", "yes", "--columns", "1,2", "--max-events", "1e6", "--seed", "7"]
    options += ["--recovery", "0.5"]
    assert main(["report", str(source), *options, *outputs]) == 0
    return folder


@pytest.fixture(scope="module")
def page(folder):
    return Page((folder / "r.html").read_text(encoding="utf-8"))


def test_the_page_is_self_contained(page):
    assert not {"script", "link", "a", "iframe"} & {tag for tag, _ in page.tags}
    images = [attributes for tag, attributes in page.tags if tag == "img"]
    assert len(images) == 6
    for image in images:
        head, _, data = image["src"].partition(",")
        assert head == "data:image/svg+xml;base64" and image["alt"]
        assert ElementTree.fromstring(base64.b64decode(data)).tag.endswith("svg")


def test_labels_stay_text(page, folder):
    assert {HUB, *LEAVES[:4], r"x\u202ey", "The SIS epidemic on R&D net.csv"} <= set(page.texts)
    with (folder / "nodes.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["label"], rows[0]["degree"], len(rows)) == (f"'{HUB}", "15", 16)
    assert {"'=1+1", "東京"} <= {row["label"] for row in rows}


def test_the_page_answers_and_says_how_to_repeat_it(page, folder, monkeypatch, capsys):
    text = "".join(page.texts)
    assert "Activation is led by hubs" in text and "too small" in text
    assert "carried by a hub's star" in text and "not more than one node" in text
    assert "AME" in page.texts and page.texts.count(HUB) == 2  # as a carrier, and as most infected
    assert hashlib.sha256((folder / "R&D net.csv").read_bytes()).hexdigest() in text
    assert str(folder) not in text

    (command,) = (x for x in page.texts if x.startswith("sisnet report"))
    monkeypatch.chdir(folder)
    assert main(["threshold", *shlex.split(command)[2:-2], "--json", "--workers", "1"]) == 0
    found = json.loads(capsys.readouterr().out)
    shown = page.texts[page.texts.index("The epidemic threshold is ") + 1].split()[0]
    assert float(shown) == round(found["rate"], len(shown) - 2) and found["n_nodes"] == 16
