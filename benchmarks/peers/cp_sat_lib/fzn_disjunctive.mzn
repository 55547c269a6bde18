predicate fzn_disjunctive(array [int] of var int: starts, array [int] of var int: sizes) =
  sat_cumulative(starts, sizes, [1 | size in sizes], 1);
