include "fzn_global_cardinality_low_up.mzn";
include "fzn_global_cardinality_low_up_reif.mzn";

% MiniZinc's own adds up the bounds, which is wrong if the cover repeats a value.
predicate fzn_global_cardinality_low_up_closed_reif(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of int: lower_bound,
  array [int] of int: upper_bound,
  var bool: b
) =
  bimodal_iff(b,
    forall (x in xs) (x in array2set(cover)) /\
    fzn_global_cardinality_low_up(xs, cover, lower_bound, upper_bound)
  );
