include "bimodal_tours.mzn";
include "fzn_circuit.mzn";

predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) < 2 then
    b = (length(xs) = 0)
  else
    let {
      set of int: nodes = index_set(xs);
      array [int] of var int: walk = bimodal_walk(xs, min(nodes));
    } in
    bimodal_iff(b,
      forall (x in xs) (x in nodes) /\
      forall (k in index_set(walk)) (walk[k] = min(nodes) <-> k = length(xs))
    ) /\
    % Implied, for the native propagation once `b` is true. Until then any fixed circuit will do.
    fzn_circuit(array1d(nodes, [
      [if i = max(nodes) then min(nodes) else i + 1 endif, xs[i]][1 + b] | i in nodes
    ]))
  endif;
