"""What the reader has to say of an input. The gate lists it among its findings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Remark:
    message: str
    rule: str = "assumption"
    """Or a rule of the gate, for a reading that may be wrong."""
