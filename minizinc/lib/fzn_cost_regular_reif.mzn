include "bimodal_automata.mzn";

predicate fzn_cost_regular_reif(
  array [int] of var int: xs,
  int: Q,
  int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F,
  array [int, int] of int: cost,
  var int: total_cost,
  var bool: b
) =
  let {
    array [int] of var int: taken = bimodal_run(array1d(xs), 1..S, array1d(d), q0);
    array [int] of int: price = array1d(0..length(cost), [0] ++ array1d(cost));
  } in
  bimodal_iff(b,
    bimodal_accepts(taken, array1d(d), q0, F) /\ total_cost = sum (t in taken) (price[t])
  );
