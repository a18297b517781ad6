"""Optimal measurement times for longitudinal and functional data (Ji & Müller 2017).

Fit a model to pilot data, ask it for the best p times, and use those times in the next study:

>>> import optdes
>>> pilot = optdes.example_data("el_nino")
>>> model = optdes.fit(pilot, id="year", time="month", value="temperature")
>>> design = model.design(3)
>>> design.proven, design.r2 > 0.9
(True, True)
>>> design.recover([25.1, 22.4, 21.0]).shape
(12,)
"""
from ._bootstrap import Bootstrap
from ._design import Design, Update
from ._errors import InputError, OptDesWarning
from ._examples import example_data, simulate, simulation_model
from ._fit import design, fit
from ._info import info
from ._library import VERSION
from ._model import Model, load
from ._planning import Earliest, SizeChoice, Windows
from ._prediction import Prediction
from ._scores import Comparison, Score
from ._targets import Derivative, Integral, Trajectory, ValueAt

__version__ = VERSION
del VERSION

__all__ = [
    "Bootstrap", "Comparison", "Derivative", "Design", "Earliest", "InputError", "Integral", "Model", "OptDesWarning",
    "Prediction", "Score", "SizeChoice", "Trajectory", "Update", "ValueAt", "Windows", "design", "example_data", "fit",
    "info", "load", "simulate", "simulation_model",
]
