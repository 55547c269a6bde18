include "fzn_nvalue.mzn";

predicate fzn_nvalue_reif(var int: n, array [int] of var int: xs, var bool: b) =
  bimodal_iff(b, n = bimodal_value_count(xs));
