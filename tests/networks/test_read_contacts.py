"""Contacts in time: the type, and reading it from files and tables."""

import datetime
import pickle
import random

import numpy as np
import pandas as pd
import pytest

import sisnet as sn

pytestmark = pytest.mark.filterwarnings("error")

# Ann and Bo meet for two minutes, and later Bo and Cy for one.
WARD = [["Ann", "Bo", 0, 120], ["Bo", "Cy", 180, 240]]


def rows(c):
    return c.to_dataframe().to_numpy().tolist()


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "contacts.txt").write_text(text.replace("|", "\n") + "\n")
        return sn.read_contacts(tmp_path / "contacts.txt", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "60 Ann Bo|120 Bo Ann|240 Bo Cy",
        "t,i,j|240,Bo,Cy|60,Ann,Bo|120,Ann,Bo|120,Ann,Bo",
        "source;target;timestamp|Ann;Bo;1700000060|Ann;Bo;1700000120|Cy;Bo;1700000240",
        "# time source target|60 Ann Bo|120 Ann Bo|240 Bo Cy",
        "when,who,whom|2024-03-01 23:59,Ann,Bo|2024-03-02 00:00,Ann,Bo|2024-03-02 00:02,Bo,Cy",
        "2024-03-01 23:59:00 Ann Bo|2024-03-02 00:00:00 Ann Bo|2024-03-02 00:02:00 Bo Cy",
        "a,b,time|Ann,Bo,2024-03-01T10:00Z|Ann,Bo,2024-03-01T11:01+01:00|Bo,Cy,2024-03-01T05:33-04:30",
        "date,time,a,b|3/13/24,11:59 PM,Ann,Bo|3/14/24,12:00 AM,Ann,Bo|3/14/24,12:02 AM,Bo,Cy",
        "a;b;Zeit|Ann;Bo;01.03.2024 23:59|Ann;Bo;02.03.2024 00:00|Bo;Cy;02.03.2024 00:02",
        "a,b,time|Ann,Bo,29-Feb-24 23:59|Ann,Bo,1-Mar-24 0:00|Bo,Cy,1-Mar-24 0:02",
        "time,a,b|9:59,Ann,Bo|10:00,Ann,Bo|10:02,Bo,Cy",
    ],
)
def test_records(read, text):
    with pytest.warns(UserWarning, match="a contact of 60.*resolution="):
        c = read(text)
    assert (rows(c), c.period, c.resolution) == (WARD, 240, 60)
    assert rows(read(text, resolution=60)) == WARD


@pytest.mark.parametrize(
    "text",
    [
        "Ann Bo 10 100|Bo Ann 50 130|Bo Cy 190 250",
        "i,j,start,end|Ann,Bo,0,120|Bo,Cy,180,240",
        "onset,terminus,tail,head|0,120,Ann,Bo|180,240,Bo,Cy|30,40,Ann,Bo",
        "end_time,start_time,from,to,room|120,0,Ann,Bo,4|240,180,Bo,Cy,7",
        "start,duration,a,b|0,120,Ann,Bo|180,60,Bo,Cy",
        "a,b,time,Duration (min)|Ann,Bo,2024-03-01 10:00,2|Bo,Cy,2024-03-01 10:03,1",
        "a,b,start,duration|Ann,Bo,2024-03-01 10:00,0:02:00|Bo,Cy,2024-03-01 10:03,0:01:00",
        "date,start,end,a,b|13/3/2024,10:00,10:02,Ann,Bo|13/3/2024,10:03,10:04,Bo,Cy",
        "a,b,in,out|Ann,Bo,13/3/2024 10:00,13/3/2024 10:02|Bo,Cy,13/3/2024 10:03,13/3/2024 10:04",
    ],
)
def test_spells(read, text):
    c = read(text)
    assert (rows(c), c.period, c.resolution) == (WARD, 240, None)


@pytest.mark.parametrize(
    ("top", "form"),
    [
        ("", "{t}\t{i}\t{j}\tNUR\tPAT"),
        ("", "{i} {j} {epoch}"),
        ("", "{i} {j} {t}"),
        ("% asym positive|", "{i} {j} 1 {epoch}"),
        ("", "{i} {j} {t} {end}"),
        ("", "{t} {end} {i} {j}"),
        ("i,j,start,end|", "{i},{j},{t},{end}"),
    ],
)
@pytest.mark.parametrize("in_order", [True, False])
def test_numbered_nodes_in_any_order(read, top, form, in_order):
    rng = random.Random(1)
    records = [(20 * rng.randrange(1, 5000), *rng.sample(range(1, 60), 2)) for _ in range(2000)]
    records = sorted(records) if in_order else records
    lines = [form.format(t=t, i=i, j=j, epoch=t + 10**9, end=t + 20) for t, i, j in records]
    c = read(top + "|".join(lines), resolution=20)
    assert rows(c) == rows(sn.as_contacts([(i, j, t, t + 20) for t, i, j in records]))


@pytest.mark.parametrize(
    ("times", "step"),
    [
        ([0, 40, 100, 160], 20),
        ([*range(0, 200, 20), *range(207, 400, 20)], 20),  # the clock was reset
        ([0.1 * k for k in (1, 2, 3, 7, 50)], 0.1),
        ([round(45000 + k / 4320, 7) for k in (0, 1, 2, 3, 5, 6, 9, 10, 11, 900)], 1 / 4320),
    ],
)
def test_the_resolution(times, step):
    with pytest.warns(UserWarning, match="resolution="):
        assert sn.as_contacts([(t, 0, 1) for t in times]).resolution == pytest.approx(step, 1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b|b c", "only two columns"),
        ("i,j,weight|a,b,3|b,c,4", "no column holds times"),
        ("% sym unweighted|1 2|2 3", "no times"),
        ("t,i,j|0,a,b|soon,b,c|20,a,c", "line 3 has 'soon' in place of a time"),
        ("i,j,t|a,b,0|b,c,|a,c,20", "line 3 has no time"),
        ("i,j,start,end|a,b,0,1|b,c,5,4", "line 3 has a contact that ends before"),
        ("i,j,t|a,b,1/2/2024|b,c,2/2/2024", "dayfirst="),
        ("i,j,t|a,b,2024-02-28|b,c,2024-02-30", "line 3 has '2024-02-30'"),
        ("t,i,j|0.123,a,b|0.7771,b,c|2.31119,a,c", "resolution="),
        ("day,time,i,j|1,20,a,b|2,40,b,c", "when="),
        ("graph [ node [ id 1 ] ]", "from a table"),
    ],
)
def test_what_is_wrong_is_named(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_options_settle_what_is_open(read):
    dates = "i,j,t|a,b,1/2/2024|b,c,2/2/2024"
    assert read(dates, dayfirst=True, resolution=60).period == 86400 + 60
    assert read(dates, dayfirst=False, resolution=60).period == 31 * 86400 + 60
    c = read("day,time,i,j|1,20,a,b|2,40,b,c|2,60,b,NA", when="time", resolution=5, ignore=["NA"])
    assert (rows(c), c.origin, c.dropped.unpaired) == (
        [["a", "b", 0, 5], ["b", "c", 20, 25]],
        20,
        1,
    )
    with pytest.warns(UserWarning, match="line 3 has a contact that takes no time"):
        assert read("i,j,start,end|a,b,0,1|b,c,5,5").n_contacts == 1
    with pytest.raises(ValueError, match="span 240"):
        sn.as_contacts(WARD, period=200)
    assert rows(sn.as_contacts(WARD[1:], period=300)) == WARD[1:]


def test_tables_in_memory_and_a_workbook(tmp_path):
    frame = pd.DataFrame(WARD, columns=["i", "j", "start", "end"])
    noon = datetime.datetime(2024, 3, 1, 12)
    dated = frame.assign(**{x: noon + pd.to_timedelta(frame[x], "s") for x in ("start", "end")})
    lasting = dated.assign(duration=dated.end - dated.start).drop(columns="end")
    for table in WARD, iter(WARD), frame, dated, lasting, frame.to_records(index=False):
        assert rows(sn.as_contacts(table)) == WARD
    assert rows(sn.as_contacts(np.array([[5, 7, 0.5, 2]]), period=2)) == [[5, 7, 0.5, 2]]
    assert rows(sn.as_contacts([("a", "b", 3)], when=2, resolution=1)) == [["a", "b", 0, 1]]
    with pytest.raises(ValueError, match="when=2"):
        sn.as_contacts([("a", "b", 3)], resolution=1)
    pytest.importorskip("openpyxl")
    dated.to_excel(tmp_path / "ward.xlsx", index=False)
    assert rows(sn.as_contacts(tmp_path / "ward.xlsx")) == WARD


@pytest.fixture(scope="module")
def crowded():
    """Pairs that are in contact for most of the time."""
    rng = np.random.default_rng(1)
    spells = zip(rng.choice(list("abcd"), (300, 2)), 50 * rng.random(300), strict=True)
    return sn.as_contacts([(*pair, t, t + 3 * rng.random()) for pair, t in spells])


def test_a_shuffle_keeps_pairs_and_durations(crowded):
    def durations(c):
        return sorted((i, j, round(end - start, 9)) for i, j, start, end in rows(c))

    other = crowded.shuffled(seed=1)
    assert durations(other) == durations(crowded)
    assert rows(other) == rows(crowded.shuffled(seed=1)) != rows(crowded.shuffled(seed=2))
    assert np.allclose(other.aggregate().weights, crowded.aggregate().weights)


def test_a_shuffle_spreads_contacts_evenly():
    c = sn.as_contacts([(i, i + 1, 0, 1) for i in range(4000)], period=101).shuffled(seed=1)
    assert np.abs(np.histogram(c.start, 10, (0, 100))[0] - 400).max() < 4.5 * 19


def test_contacts_are_kept_whole(crowded, tmp_path):
    sn.save(crowded, tmp_path / "c")
    for copy in sn.load(tmp_path / "c"), pickle.loads(pickle.dumps(crowded)):
        assert (rows(copy), copy.origin, copy.dropped) == (
            rows(crowded),
            crowded.origin,
            crowded.dropped,
        )
        assert not copy.start.flags.writeable


def test_real_files(shared):
    with pytest.warns(UserWarning, match="a contact of 20,"):
        ward = sn.read_contacts(shared / "networks/detailed_list_of_contacts_Hospital.dat_.gz")
    assert (ward.n_nodes, ward.aggregate().n_edges, ward.period) == (75, 1139, 347_520)
    assert (ward.end - ward.start).sum() == 20 * 32_424
    for name in "highschool_2011.csv.gz", "workplace_InVS_tij.dat.zip", "tij_clock_shift.tsv":
        with pytest.warns(UserWarning, match="a contact of 20,"):
            c = sn.read_contacts(shared / "inputs" / name)
        assert np.array_equal(
            c.aggregate().edges(), sn.read_network(shared / "inputs" / name).edges()
        )
