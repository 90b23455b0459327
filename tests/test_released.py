"""A program written against an earlier release still binds."""

import json
import pkgutil
from dataclasses import fields
from pathlib import Path

import pytest

import rtp_teach as rtp
from pin_release import parameters, public_names
from rtp_teach.symbolic import Verdict
from rtp_teach.widgets import Choice, Slider, explore

RELEASED = [
    pytest.param(name, old, id=f"{path.parent.name}-{name}")
    for path in sorted(Path(__file__).parent.glob("released/*/names.json"))
    for name, old in json.loads(path.read_text(encoding="utf-8")).items()
]


def binds(old, new):
    """Whether each call that fits the old parameters fits the new, and means the same."""
    old, new = ([p for p in own if not p[0].startswith("_")] for own in (old, new))
    required = {name for name, _, default in old if default is None}
    new = [[name, kind, None if name in required else default] for name, kind, default in new]
    old = [list(parameter) for parameter in old]
    positional = [p for p in old if "POSITIONAL" in p[1]]
    added = [p for p in new if p not in old]
    return (
        new[: len(positional)] == positional
        and all(p in new for p in old)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


@pytest.mark.parametrize(("name", "old"), RELEASED)
def test_the_name_is_still_public_and_binds(name, old):
    assert name in public_names()
    if name == "rtp_teach:Conditioned":
        # The one changed default. 1000 steps gave wrong weights, so None now lets the resolution
        # follow the problem. A number of steps means what it meant.
        old = [[*p[:2], "None"] if p[0] == "steps" else p for p in old]
    assert old is None or binds(old, parameters(pkgutil.resolve_name(name)))


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, True),
        (lambda a=None, b=1: 0, True),
        (lambda a, c=2, b=1: 0, False),
        (lambda a, b=2: 0, False),
        (lambda a, renamed=1: 0, False),
        (lambda a, *, b=1: 0, False),
        (lambda a, b=1, *, needed: 0, False),
    ],
)
def test_a_break_would_be_noticed(new, fits):
    assert binds(parameters(lambda a, b=1: 0), parameters(new)) == fits


def test_what_the_released_functions_return():
    assert rtp.Bridge(5).atoms(1)[0]._fields == ("x", "sigma", "mass")
    assert rtp.Free2D(5).rings(1)[0]._fields == ("centre", "radius", "mass")
    assert {"outcome", "residual", "counterexample"} <= {field.name for field in fields(Verdict)}
    figure = explore(lambda ax, a, b: None, a=Slider("a", 0, 1, 0), b=Choice("b", [1]))
    assert list(figure.controls) == ["a", "b"]
