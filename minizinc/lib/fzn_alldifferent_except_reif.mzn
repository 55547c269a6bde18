include "fzn_alldifferent_except.mzn";

predicate fzn_alldifferent_except_reif(
  array [int] of var int: xs, set of int: except, var bool: b
) =
  bimodal_iff(b, bimodal_pairs_differ(xs, except));
