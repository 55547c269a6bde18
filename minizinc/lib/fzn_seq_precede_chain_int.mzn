include "bimodal_precedence.mzn";

% MiniZinc's own is false when every value is negative.
predicate fzn_seq_precede_chain_int(array [int] of var int: xs) =
  bimodal_climbs_by_one(array1d(xs));
