"""The families of SymPy's functions that both routes tell apart."""

from typing import Any

import sympy as sp

CALCULUS = (sp.Integral, sp.Sum, sp.Product, sp.Limit)
BESSEL = (sp.besseli, sp.besselj, sp.besselk, sp.bessely)
ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf, sp.erfc)
STEPS = (sp.Heaviside, sp.sign, sp.floor, sp.ceiling, sp.frac, sp.DiracDelta)
KINKS = (sp.Abs, sp.Max, sp.Min)
NOT_SMOOTH = (*STEPS, *KINKS, sp.Piecewise)
WAVES: tuple[type, ...] = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinc, sp.besselj)
WAVES += (sp.bessely, sp.jn, sp.yn, sp.airyai, sp.airybi, sp.floor, sp.ceiling, sp.frac, sp.Mod)
# Those that are integrals along the real axis.
TRANSFORMS: Any = (sp.LaplaceTransform, sp.MellinTransform, sp.FourierTransform)
TRANSFORMS += (sp.InverseFourierTransform, sp.SineTransform, sp.CosineTransform)
