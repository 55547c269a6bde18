include "bimodal_natives.mzn";

predicate fzn_disjunctive(array [int] of var int: s, array [int] of var int: d) =
  if bimodal_are_sizes(s, d, 0) then
    bimodal_no_overlap(array1d(s), array1d(d), [1 | k in index_set(s)])
  else
    forall (size in d) (size >= 0) /\
    forall (i, j in index_set(s) where i < j) (
      d[i] = 0 \/ d[j] = 0 \/ d[i] <= s[j] - s[i] \/ d[j] <= s[i] - s[j]
    )
  endif;
