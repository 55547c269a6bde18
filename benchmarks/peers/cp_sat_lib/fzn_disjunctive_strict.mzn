predicate fzn_disjunctive_strict(array [int] of var int: starts, array [int] of var int: sizes) =
  sat_no_overlap(starts, sizes);
