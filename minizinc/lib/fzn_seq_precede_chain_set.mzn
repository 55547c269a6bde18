include "bimodal_precedence.mzn";

% MiniZinc's own lets no set after the first be empty.
predicate fzn_seq_precede_chain_set(array [int] of var set of int: xs) =
  bimodal_climbs_by_one(bimodal_tops(xs));
