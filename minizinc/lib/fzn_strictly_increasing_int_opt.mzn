include "bimodal_precedence.mzn";

% MiniZinc 2.6 cannot reify its own.
predicate fzn_strictly_increasing_int_opt(array [int] of var opt int: xs) =
  if length(xs) < 2 then
    true
  else
    let {
      array [int] of var opt int: terms = array1d(xs);
      array [int] of var int: latest = bimodal_running_maximum(
        [x default (lb_array(xs) - 1) | x in terms]
      );
    } in
    forall (k in 2..length(xs)) (absent(terms[k]) \/ deopt(terms[k]) > latest[k - 1])
  endif;
