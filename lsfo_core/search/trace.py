"""Where estimators pickled by the first release look for the steps of their trace."""

from lsfo_core.model.trace import Step, StepKind

__all__ = ["Step", "StepKind"]
