"""What presolve made of a model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping


class Description:
    """A model after presolve. It prints as a short report."""

    def __init__(
        self,
        variables: int,
        booleans: int,
        parts: int,
        infeasible: bool,
        constraints: Mapping[str, int],
        structures: Mapping[str, int],
    ) -> None:
        #: How many are left, helpers included.
        self.variables = variables
        #: Of those, the ones with two values.
        self.booleans = booleans
        #: Parts share no variable, and are solved apart.
        self.parts = parts
        #: Whether presolve alone has shown that there is no solution.
        self.infeasible = infeasible
        #: How many there are of each public name; 0 for a name that it does not hold.
        self.constraints = Counter(constraints)
        #: Likewise, such as ``"tour of 60 nodes"``.
        self.structures = Counter(structures)

    def __repr__(self) -> str:
        if self.infeasible:
            return "infeasible: presolve has shown that there is no solution"
        sizes = f"variables: {self.variables} ({self.booleans} Boolean)"
        lines = [sizes, f"independent parts: {self.parts}"] if self.parts > 1 else [sizes]
        lines += _counted("constraints", self.constraints) + _counted("structures", self.structures)
        return "\n".join(lines)


def _counted(title: str, counts: Counter[str], most: int = 12) -> list[str]:
    lines = [f"  {count} x {name}" for name, count in counts.most_common(most)]
    if len(counts) > most:
        lines.append(f"  and {len(counts) - most} other kinds")
    return [f"{title}:", *lines] if lines else []
