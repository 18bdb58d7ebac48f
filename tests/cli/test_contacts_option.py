import json

import pytest

import sisnet as sn

WARD = "time,i,j\n10,a,b\n11,a,b\n12,b,c\n13,a,c\n"


@pytest.fixture
def ward(tmp_path):
    (tmp_path / "ward.csv").write_text(WARD)
    return sn.read_contacts(tmp_path / "ward.csv", resolution=1)


def test_info_says_how_the_times_were_read(sisnet, ward):
    done = sisnet("info ward.csv --contacts")
    assert "a contact of 1," in done.err
    assert "3, from records of 1" in done.out
    done = sisnet("info ward.csv --contacts --when time --resolution 0.5 --period 7 --json")
    assert not done.err
    assert json.loads(done.out)["contacts"] == dict(
        n_contacts=4, period=7, resolution=0.5, origin=10
    )


def test_the_commands_replay_the_contacts(sisnet, ward):
    out = sisnet("threshold ward.csv --contacts --recovery 0.5 --theory-only --json").out
    theories = {name: x for name, x in json.loads(out)["theory"].items() if x is not None}
    assert theories == {"qmf": sn.theory.threshold(ward, method="qmf", recovery=0.5)}
    out = sisnet(
        "simulate ward.csv --contacts --rate 2 --recovery 0.1 --t-max 40 --seed 1 --json"
    ).out
    run = sn.simulate(ward, rate=2, recovery=0.1, t_max=40, seed=1)
    assert json.loads(out)["prevalence"] == run.prevalence.tolist()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("info ward.csv --period 4", "--period needs --contacts"),
        ("info ward.csv --contacts --weight", "--weight cannot be used with --contacts"),
        ("info star.csv --contacts", "only two columns"),
        ("report ward.csv --contacts --output x.html", "no report"),
    ],
)
def test_refusals(sisnet, ward, line, message):
    done = sisnet(line)
    assert done.status == 2
    assert message in done.err
