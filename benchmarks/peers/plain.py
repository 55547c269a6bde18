"""A model as plain lists, from which each peer builds its own. Making these is not timed."""

from __future__ import annotations

from dataclasses import dataclass

import bimodal as bm
from benchmarks.case import Case

Term = tuple[int, int, int]  # scale * variable + offset; variable 0 is the number 0
TRUE = (0, 1, 1)


@dataclass(frozen=True)
class Relation:
    """A global constraint, or that a function of the arguments equals the result."""

    name: str
    args: list[Term]
    constants: list[int]
    result: Term = TRUE


@dataclass(frozen=True)
class Plain:
    domains: dict[int, list[tuple[int, int]]]  # ranges, by variable
    relations: list[Relation]
    shown: list[int]  # the variables to branch on and report
    objective: tuple[Term, bool] | None  # and whether to maximise it


def describe(case: Case) -> Plain:
    model, x = case.build("auto")
    builder = model._builder
    unconstrained = bm.Model()
    unconstrained._builder = builder.with_constraints([])
    fixpoint = unconstrained.propagate()._fixpoint
    domains = {0: [(0, 0)]}
    for term in builder.variables().tolist():
        ranges, _, offset = fixpoint.values_of(term)
        domains[term[0]] = [(low + offset, high + offset) for low, high in ranges]

    relations: list[Relation] = []

    def add(name: str, args: list[Term], constants: list[int], result: Term = TRUE) -> None:
        if name == "all_different":
            args = list(map(unnegated, args))
        for arg in args:
            define(arg[0])
        relations.append(Relation(name, args, constants, result))

    def unnegated(term: Term) -> Term:
        """The peers have no negated views: a negated sum gets a variable of its own."""
        node, scale, offset = term
        if scale > 0 or (definition := builder.definition(node)) is None:
            return term
        domains[-node] = [builder.bounds((node, -1, 0))]
        add("sum", [(n, -s, -o) for n, s, o in definition[1]], [], (-node, 1, 0))
        return -node, 1, offset

    def define(node: int) -> None:
        if node not in domains and (definition := builder.definition(node)):
            domains[node] = [builder.bounds((node, 1, 0))]
            add(definition[0].name, definition[1], definition[2], (node, 1, 0))

    for index in range(builder.constraint_count()):
        op, args, constants = builder.constraint(index)
        if op.name == "holds" and (truth := builder.definition(args[0][0])):
            add(truth[0].name, truth[1], truth[2], (0, 1, int(args[0][1] > 0)))
        else:
            add(op.name, args, constants)
    if objective := builder.objective():
        define(objective[0][0])
    return Plain(domains, relations, x._terms["var"].ravel().tolist(), objective)
