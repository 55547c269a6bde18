include "sort_fn.mzn";

% MiniZinc's own refuses arrays that are empty or do not start at 1.
predicate fzn_sort_reif(array [int] of var int: xs, array [int] of var int: ys, var bool: b) =
  if length(xs) = 0 then b else bimodal_iff(b, sort(array1d(xs)) = array1d(ys)) endif;
