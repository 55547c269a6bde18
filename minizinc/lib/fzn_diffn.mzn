include "bimodal_natives.mzn";

% The native constraint lets a rectangle of no area lie within another.
predicate fzn_diffn(
  array [int] of var int: x, array [int] of var int: y,
  array [int] of var int: dx, array [int] of var int: dy
) =
  if bimodal_are_sizes(x, dx, 1) /\ bimodal_are_sizes(y, dy, 1) then
    bimodal_no_overlap_2d(array1d(x), array1d(y), array1d(dx), array1d(dy), [1 | k in index_set(x)])
  else
    forall (i, j in index_set(x) where i < j) (
      dx[i] <= x[j] - x[i] \/ dx[j] <= x[i] - x[j] \/ dy[i] <= y[j] - y[i] \/ dy[j] <= y[i] - y[j]
    )
  endif;
