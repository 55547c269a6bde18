"""Seeded families of problems, each with its models and its specialist.

A module has ``cases(size, side=False)``, and `SIDE`, which names its side constraint.
"""

from benchmarks.families import (
    bin_packing,
    bottleneck,
    colouring,
    deliveries,
    factory,
    field_service,
    flow_shop,
    large_tour,
    project,
    qap,
    round_robin,
    subgraph,
)

FAMILIES = {
    "bottleneck": bottleneck,
    "qap": qap,
    "colouring": colouring,
    "flow-shop": flow_shop,
    "subgraph": subgraph,
    "bin-packing": bin_packing,
    "round-robin": round_robin,
    "factory": factory,
    "project": project,
    "tour": large_tour,
    "deliveries": deliveries,
    "field-service": field_service,
}
