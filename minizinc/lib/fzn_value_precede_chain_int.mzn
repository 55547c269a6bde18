include "bimodal_precedence.mzn";
include "value_precede.mzn";

% MiniZinc 2.6 refuses an empty array.
predicate fzn_value_precede_chain_int(array [int] of int: order, array [int] of var int: xs) =
  let { array [int] of int: chain = array1d(order) } in
  if length(chain) < 2 \/ length(xs) = 0 then
    true
  elseif card(array2set(chain)) < length(chain) \/ exists (x in xs) (not has_bounds(x)) then
    forall (k in 2..length(chain)) (value_precede(chain[k - 1], chain[k], xs))
  elseif ub_array(xs) <= length(chain) /\ forall (k in index_set(chain)) (chain[k] = k) then
    bimodal_climbs_by_one(array1d(xs))
  else
    let {
      set of int: values = lb_array(xs)..ub_array(xs);
      array [values] of int: rank =
        array1d(values, [sum (k in index_set(chain) where chain[k] = value) (k) | value in values]);
    } in
    bimodal_climbs_by_one([rank[x] | x in xs])
  endif;
