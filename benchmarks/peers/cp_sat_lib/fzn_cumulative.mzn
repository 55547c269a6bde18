predicate fzn_cumulative(array [int] of var int: starts, array [int] of var int: sizes,
                         array [int] of var int: demands, var int: capacity) =
  sat_cumulative(starts, sizes, demands, capacity);
