% MiniZinc's own leaves its partial sums free, so it may call a true constraint false.
predicate fzn_sliding_sum_reif(
  int: low, int: up, int: window_size, array [int] of var int: xs, var bool: b
) =
  let { array [int] of var int: terms = array1d(xs) } in
  bimodal_iff(b, forall (last in window_size..length(xs)) (
    let { var int: total = sum (k in last - window_size + 1..last) (terms[k]) } in
    low <= total /\ total <= up
  ));
