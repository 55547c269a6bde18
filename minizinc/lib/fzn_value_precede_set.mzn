include "bimodal_precedence.mzn";

% MiniZinc 2.6 refuses an empty array.
predicate fzn_value_precede_set(int: before, int: after, array [int] of var set of int: xs) =
  bimodal_precedes(
    [before in x /\ not (after in x) | x in xs], [after in x /\ not (before in x) | x in xs]
  );
