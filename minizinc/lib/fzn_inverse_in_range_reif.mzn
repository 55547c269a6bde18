include "fzn_inverse_in_range.mzn";

predicate fzn_inverse_in_range_reif(
  array [int] of var int: xs, array [int] of var int: ys, var bool: b
) =
  bimodal_iff(b, bimodal_inverse_in_range(xs, ys));
