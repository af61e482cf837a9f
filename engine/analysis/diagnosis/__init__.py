"""Why no plan exists, the smallest change that gives one, and the case with shortages allowed."""

from engine.analysis.diagnosis.changes import Cells, Change, apply_changes
from engine.analysis.diagnosis.explanation import Diagnosis, diagnose
from engine.analysis.diagnosis.shortages import allow_shortages
from engine.analysis.diagnosis.structure import quick_check

__all__ = ["Cells", "Change", "Diagnosis", "allow_shortages", "apply_changes", "diagnose", "quick_check"]
