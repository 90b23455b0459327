"""Runs inside a notebook's kernel: take each control of each widget to each of its ends."""

import gc
import warnings

import ipywidgets

from rtp_teach.support.errors import Impossible
from rtp_teach.widgets.explorer import Explorer


def ends(control):
    last = len(control.options) - 1
    return (0, last) if isinstance(control, ipywidgets.SelectionSlider) else range(last + 1)


def sweep(explorer):
    assert explorer.error is None, f"{explorer!r} starts without a picture"
    for name, control in explorer.controls.items():
        start, first = control.index, bytes(explorer.picture.value)
        pictures = {first}
        for end in ends(control):
            control.index = end
            if explorer.error and not isinstance(explorer.error, Impossible):
                raise explorer.error
            pictures.add(explorer.complaint or bytes(explorer.picture.value))
        assert len(pictures) > 1, f"{name} changes nothing in {explorer!r}"
        control.index = start
        assert explorer.picture.value == first, f"moving {name} leaves a trace in {explorer!r}"


with warnings.catch_warnings():
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("error", UserWarning)
    warnings.simplefilter("ignore", DeprecationWarning)  # an old Matplotlib's, from a new pyparsing
    for found in [thing for thing in gc.get_objects() if type(thing) is Explorer]:
        sweep(found)
