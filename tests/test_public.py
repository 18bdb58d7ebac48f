"""The promised interface. Lines may be added to public.txt; none may change or go."""

import dataclasses
import importlib
import inspect
import pkgutil
from pathlib import Path

import sisnet


def modules(package=sisnet):
    """Every module that is reached without an underscore."""
    yield package
    for info in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if not info.name.startswith("_"):
            yield from modules(importlib.import_module(f"{package.__name__}.{info.name}"))


def arguments(path, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        where = "" if argument.kind >= argument.KEYWORD_ONLY else f"{place}: "
        if argument.name != "self":
            yield f"{path}({where}{argument.replace(annotation=argument.empty)})"


def surface():
    for module in modules():
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if module is sisnet:  # described under its layer
                continue
            if inspect.isfunction(item):
                yield from arguments(path, item)
            elif dataclasses.is_dataclass(item):
                if "__init__" in vars(item) and not item.__dataclass_params__.init:
                    yield from arguments(path, item)
                for member in {*dir(item), *(field.name for field in dataclasses.fields(item))}:
                    if not member.startswith("_"):
                        yield f"{path}.{member}"
                        if inspect.isroutine(method := getattr(item, member, None)):
                            yield from arguments(f"{path}.{member}", method)


def test_the_interface_is_the_promised_one():
    promised = set(Path(__file__).with_name("public.txt").read_text(encoding="utf-8").splitlines())
    found = set(surface())
    assert sorted(promised - found) == [], "promised, and gone"
    assert sorted(found - promised) == [], "new: make it private, or add it to public.txt"
