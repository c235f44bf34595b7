"""What the cache and the pool keep of one computation."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from sebapp.engine.formula import Formula
from sebapp.remarks import Remark


@dataclass
class Record:
    """A value, and all that went into it."""

    value: Any = None
    inputs: dict[str, Any] = field(default_factory=dict)
    remarks: dict[Remark, None] = field(default_factory=dict)
    steps: dict[str, None] = field(default_factory=dict)
    formulas: dict[str, Formula] = field(default_factory=dict)

    def absorb(self, other: Record) -> None:
        self.inputs.update(other.inputs)
        self.remarks.update(other.remarks)
        self.steps.update(other.steps)
        self.formulas.update(other.formulas)
