include "bimodal_precedence.mzn";

predicate fzn_seq_precede_chain_int_reif(array [int] of var int: xs, var bool: b) =
  bimodal_iff(b, bimodal_climbs_by_one(array1d(xs)));
