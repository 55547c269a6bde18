include "bimodal_precedence.mzn";

% MiniZinc 2.6 refuses an empty array.
predicate fzn_value_precede_int(int: before, int: after, array [int] of var int: xs) =
  bimodal_precedes([x = before | x in xs], [x = after | x in xs]);
