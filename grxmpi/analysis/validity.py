"""Flags for a finished point whose model is outside its range."""

from grxmpi.analysis.point_results import PointResults
from grxmpi.flags import Note


def beyond_range(results: PointResults) -> list[Note]:
    return []
