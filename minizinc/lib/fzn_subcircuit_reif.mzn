include "all_different.mzn";
include "bimodal_tours.mzn";

% A permutation whose cycle through the first used node is long enough to hold all the used ones.
predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) = 0 then
    b
  else
    let {
      var int: head = min(bimodal_first_used(xs), max(index_set(xs)));
      var int: used = sum (i in index_set(xs)) (xs[i] != i);
      array [int] of var int: walk = bimodal_walk(xs, head);
    } in
    bimodal_iff(b,
      forall (x in xs) (x in index_set(xs)) /\ all_different(xs) /\
      forall (k in index_set(walk)) (walk[k] = head -> k >= used)
    )
  endif;
