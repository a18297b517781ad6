"""For a target that is one number: each design's formula, and how it fares on held-out subjects."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.text import listing
from .._base.types import Fields
from .._input.covariates import coded
from .._native import calls
from .._native.fields import part
from .._results.design import Design
from .._results.design_text import target_kind
from .._results.formula import Formula
from .._results.score import Score
from .study import Study

_NUMBERS = ("integral", "value", "response")
_USUAL_FOLDS = 5

# Half of such a pilot fits as well as all of it, and two fits of a half take no longer than one.
_LARGE_PILOT, _FOLDS_IF_LARGE = 50_000, 2

# Fewer subjects give figures that would mislead.
_FEWEST_COMPARED = 5


@dataclass(frozen=True)
class Formulas:
    """One for each design, or none. A single design also has a score, or the reason why not."""

    each: tuple[Formula, ...] = ()
    score: Score | None = None
    reason: str | None = None


def find(study: Study) -> Formulas:
    if target_kind(study.designs[0]) not in _NUMBERS:
        return Formulas()
    each = tuple(design.formula(quiet=True) for design in study.designs)
    if study.sizes is not None:
        return Formulas(each, reason="Give one size, such as -p 3, to get them.")
    if "data.offsets" not in study.model._fields:
        return Formulas(each, reason="A saved model holds no subject's data.")
    try:
        # In a sparse pilot next to nobody has the design's samples, and the refits would be for nothing.
        score = _score_on_pilot(study.designs[0])
        if _has_enough(score):
            score = _cross_validate(study.designs[0])
    except InputError as error:
        return Formulas(each, reason=str(error))
    if not _has_enough(score):
        return Formulas(each, reason=f"Too few subjects could be compared. {score.note or ''}".strip())
    return Formulas(each, score)


def _has_enough(score: Score) -> bool:
    compared = score.reference if score.auc is None else score.observed
    return compared is not None and len(compared) >= _FEWEST_COMPARED


def _score_on_pilot(design: Design) -> Score:
    model, data = design.model, part(design.model._fields, "data")
    counts = np.diff(data["offsets"]).astype(int)
    subjects = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    responses = data["responses"][subjects] if "responses" in data else None
    covariates = {name: coded(data[f"covariates.{place}"], list(effect["levels"] or ()))
                  for place, (name, effect) in enumerate(model.effects.items())}
    pilot = calls.make("pilot", "pilot_from_rows", len(subjects), subjects, data["times"], data["values"], responses,
                       options={"labels": dict(model.labels), "covariates": covariates,
                                "response_levels": model.classes})
    fields = calls.fetch("score", model._handle, len(design.times), design._times, pilot, options=design._options)
    return Score._of(model, fields)


def _cross_validate(design: Design) -> Score:
    model, options = design.model, dict(design._options)
    if design._has_default_ridge:
        del options["ridge"]
    is_large = model._fields["pilot.measurements"] > _LARGE_PILOT
    options["folds"] = min(_FOLDS_IF_LARGE if is_large else _USUAL_FOLDS, model._fields["pilot.subjects"])
    # Its warnings are about the error of the curves, which is not shown.
    fields = calls.fetch("cross_validate", model._handle, len(design.times), options=options, progress=None)
    return Score._of(model, fields)


def as_text(formulas: Formulas) -> list[str]:
    if not formulas.each:
        return []
    first, score = formulas.each[0], formulas.score
    lines = [f"Formulas for the {first._target}", *(each._lines() for each in formulas.each), f"  {first._key()}"]
    shown = str(first) if len(formulas.each) == 1 else "\n".join(lines)
    if score is None or score.times is None:
        return [f"No cross-validated figures. {formulas.reason}", shown]
    title = f"Cross-validation in {len(score.times)} folds, each with its own fit, times and formula"
    of_classes = [("subjects", str(score.subjects)), *score._response_rows()]
    return [listing(title, score._agreement_rows() if score.auc is None else of_classes), shown]


def formula_json(formulas: Formulas, place: int) -> dict[str, Any] | None:
    if not formulas.each:
        return None
    formula = formulas.each[place]
    return {"form": formula.form, "intercept": formula.intercept, "coefficients": formula.coefficients.tolist(),
            "covariate_terms": formula.covariate_terms, "text": repr(formula)}


def figures_json(formulas: Formulas) -> dict[str, Any] | None:
    if not formulas.each:
        return None
    score = formulas.score
    fields: Fields = (score and score._agreement) or {"subjects": 0, "note": formulas.reason}
    if score is not None and score.auc is not None and score.observed is not None:
        fields = {"subjects": len(score.observed), "auc": score.auc}
    names = ("subjects", "auc", "relative_bias", "relative_rmse", "within_10", "within_15", "within_20", "note")
    limits = {name: fields[name].tolist() if name in fields else None for name in ("limits", "relative_limits")}
    return {"folds": None if score is None or score.times is None else len(score.times),
            **{name: fields.get(name) for name in names}, **limits}
