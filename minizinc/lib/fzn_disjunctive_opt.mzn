include "bimodal_natives.mzn";

predicate fzn_disjunctive_opt(array [int] of var opt int: s, array [int] of var int: d) =
  let {
    array [index_set(s)] of var int: start = array1d(index_set(s), [deopt(own) | own in s]);
  } in
  if bimodal_are_sizes(start, d, 0) then
    bimodal_no_overlap(array1d(start), array1d(d), [bool2int(occurs(own)) | own in s])
  else
    forall (size in d) (size >= 0) /\
    forall (i, j in index_set(s) where i < j) (
      occurs(s[i]) /\ occurs(s[j]) ->
      d[i] = 0 \/ d[j] = 0 \/ d[i] <= start[j] - start[i] \/ d[j] <= start[i] - start[j]
    )
  endif;
