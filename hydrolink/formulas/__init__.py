"""Hydraulic formulas as pure functions, with one topic in each module.

Units are SI, with heads in metres of water, unless a name or its docstring says otherwise. A flow
comes before the sizes that carry it, and a coefficient with a customary value comes last. Ranges
of validity are stated and not enforced: the works check them.
"""
