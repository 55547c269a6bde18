include "bimodal_natives.mzn";

% The native constraint lets a task of no length lie within another.
predicate fzn_disjunctive_strict(array [int] of var int: s, array [int] of var int: d) =
  if bimodal_are_sizes(s, d, 1) then
    bimodal_no_overlap(array1d(s), array1d(d), [1 | k in index_set(s)])
  else
    forall (size in d) (size >= 0) /\
    forall (i, j in index_set(s) where i < j) (
      d[i] <= s[j] - s[i] \/ d[j] <= s[i] - s[j]
    )
  endif;
