include "inverse.mzn";

% MiniZinc's own accepts values outside the index set.
predicate fzn_symmetric_all_different_reif(array [int] of var int: xs, var bool: b) =
  bimodal_iff(b, inverse(xs, xs));
