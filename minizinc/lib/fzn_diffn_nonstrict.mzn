include "bimodal_natives.mzn";

predicate fzn_diffn_nonstrict(
  array [int] of var int: x, array [int] of var int: y,
  array [int] of var int: dx, array [int] of var int: dy
) =
  if bimodal_are_sizes(x, dx, 0) /\ bimodal_are_sizes(y, dy, 0) then
    bimodal_no_overlap_2d(array1d(x), array1d(y), array1d(dx), array1d(dy), [1 | k in index_set(x)])
  else
    forall (i, j in index_set(x) where i < j) (
      dx[i] = 0 \/ dy[i] = 0 \/ dx[j] = 0 \/ dy[j] = 0 \/
      dx[i] <= x[j] - x[i] \/ dx[j] <= x[i] - x[j] \/ dy[i] <= y[j] - y[i] \/ dy[j] <= y[i] - y[j]
    )
  endif;
