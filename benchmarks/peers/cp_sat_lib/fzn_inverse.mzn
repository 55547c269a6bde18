predicate fzn_inverse(array [int] of var int: xs, array [int] of var int: ys) =
  sat_inverse(xs, min(index_set(xs)), ys, min(index_set(ys)));
