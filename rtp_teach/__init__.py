"""Constrained run-and-tumble particles: the helper package of the course.

The results follow B. De Bruyne, S. N. Majumdar and G. Schehr, *Generating constrained
run-and-tumble trajectories*. The classroom tools are imported by name: ``rtp_teach.plots``,
``rtp_teach.widgets``, ``rtp_teach.symbolic`` and ``rtp_teach.exercises``.

The examples assume ``import numpy as np`` and ``import rtp_teach as rtp``.
"""

from importlib import metadata

from .physics.laws import (
    absorbing_backward_propagator,
    absorbing_propagator,
    backward_propagator,
    first_passage_density,
    propagator,
    survival,
)
from .physics.paths import Paths, Paths2D
from .physics.processes.area import AreaBridge, TiltedBridge
from .physics.processes.brownian import BrownianBridge, BrownianExcursion, BrownianMeander
from .physics.processes.conditioned import Conditioned
from .physics.processes.doob import DoobTransform
from .physics.processes.paper import Bridge, Excursion, Free, Meander
from .physics.processes.plane import Bridge2D, Free2D
from .physics.processes.process import Process

__version__ = metadata.version("rtp-teach")

__all__ = [
    "AreaBridge",
    "Bridge",
    "Bridge2D",
    "BrownianBridge",
    "BrownianExcursion",
    "BrownianMeander",
    "Conditioned",
    "DoobTransform",
    "Excursion",
    "Free",
    "Free2D",
    "Meander",
    "Paths",
    "Paths2D",
    "Process",
    "TiltedBridge",
    "__version__",
    "absorbing_backward_propagator",
    "absorbing_propagator",
    "backward_propagator",
    "first_passage_density",
    "propagator",
    "survival",
]
