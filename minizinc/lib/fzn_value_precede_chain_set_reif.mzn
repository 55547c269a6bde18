include "value_precede.mzn";

predicate fzn_value_precede_chain_set_reif(
  array [int] of int: order, array [int] of var set of int: xs, var bool: b
) =
  let { array [int] of int: chain = array1d(order) } in
  bimodal_iff(b, forall (k in 2..length(chain)) (value_precede(chain[k - 1], chain[k], xs)));
