include "bimodal_precedence.mzn";

predicate fzn_seq_precede_chain_set_reif(array [int] of var set of int: xs, var bool: b) =
  bimodal_iff(b, bimodal_climbs_by_one(bimodal_tops(xs)));
