include "value_precede.mzn";

% MiniZinc's own may read an absent term as 0, even if 0 is one of the two values.
predicate fzn_value_precede_int_opt(int: before, int: after, array [int] of var opt int: xs) =
  value_precede(before, after, [x default (max(before, after) + 1) | x in xs]);
