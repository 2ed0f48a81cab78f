"""Surveys of random matrices.

Start at ``run``. ``ensembles`` and ``own_ensemble`` draw the matrices, ``batches`` decides them,
and ``result`` holds the shares with their intervals.
"""

from symbolic_balance.surveys.result import Share, Survey, SurveyRow
from symbolic_balance.surveys.run import survey

__all__ = ["Share", "Survey", "SurveyRow", "survey"]
