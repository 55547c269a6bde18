% MiniZinc's own refuses an empty array.
predicate fzn_sliding_sum(int: low, int: up, int: window_size, array [int] of var int: xs) =
  if length(xs) = 0 then
    window_size > 0 \/ 0 in low..up
  else
    let {
      array [int] of var int: terms = array1d(xs);
      array [0..length(xs)] of var int: total;
    } in
    total[0] = 0 /\
    forall (k in index_set(terms)) (total[k] = total[k - 1] + terms[k]) /\
    forall (k in window_size..length(xs)) (
      total[k] - total[k - window_size] >= low /\ total[k] - total[k - window_size] <= up
    )
  endif;
