include "value_precede_chain.mzn";

% MiniZinc's own may read an absent term as 0, even if 0 is in the chain.
predicate fzn_value_precede_chain_int_opt(
  array [int] of int: order, array [int] of var opt int: xs
) =
  if length(order) = 0 \/ length(xs) = 0 then
    true
  else
    value_precede_chain(order, [x default (min(order) - 1) | x in xs])
  endif;
