"""What --contacts changes: how the file is read, and what is said about it."""

import dataclasses
from argparse import Namespace
from typing import Any

from ..networks import Contacts, read_contacts
from . import _words

_TIMING = "when", "resolution", "period", "dayfirst"


def check_options(options: Namespace) -> None:
    """An option that can have no effect must not seem to have had one."""
    for name in ("format", "weight", "directed") if options.contacts else _TIMING:
        if getattr(options, name) is not None:
            rule = "cannot be used with" if options.contacts else "needs"
            raise ValueError(f"--{name} {rule} --contacts")


def read(options: Namespace, header: bool | None) -> tuple[Contacts, dict[str, Any]]:
    """The contacts, and the facts of their weighted network with their own added."""
    given = {name: getattr(options, name) for name in ("columns", "ignore", "part", *_TIMING)}
    given["dayfirst"] = options.dayfirst and options.dayfirst == "yes"
    c = read_contacts(options.file, header=header, **given)
    own = {name: getattr(c, name) for name in ("n_contacts", "period", "resolution", "origin")}
    known = _words.facts(c.aggregate()) | (c._reading or {})
    return c, known | {"dropped": dataclasses.asdict(c.dropped), "contacts": own}


def description(known: dict[str, Any]) -> _words.Table:
    """Rows to add to those that describe a network."""
    if not (own := known["contacts"]):
        return []
    records = f", from records of {own['resolution']:g}" if own["resolution"] else ""
    return [
        ["contacts", f"{own['n_contacts']:,}{records}; a pair's weight is its share of the time"],
        ["period", f"{own['period']:,.10g}, from the file's time {own['origin']:.14g}"],
    ]
