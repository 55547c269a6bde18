include "bimodal_tours.mzn";
include "fzn_all_different_int.mzn";
include "fzn_circuit.mzn";

% MiniZinc 2.6 calls an empty subcircuit false. This one is a native circuit: from the head around
% the used nodes, then to an extra node, then through the unused ones in order and back.
predicate fzn_subcircuit(array [int] of var int: xs) =
  if length(xs) = 0 then
    true
  else
    let {
      set of int: nodes = index_set(xs);
      int: extra = max(nodes) + 1;
      var min(nodes)..extra: head = bimodal_first_used(xs);
      % The first unused node from here on, or else the head.
      array [min(nodes)..extra] of var min(nodes)..extra: unused;
    } in
    forall (x in xs) (x in nodes) /\ fzn_all_different_int(array1d(xs)) /\
    unused[extra] = head /\
    forall (i in nodes) (unused[i] = [unused[i + 1], i][1 + (xs[i] = i)]) /\
    fzn_circuit(array1d(min(nodes)..extra, [
      [[xs[i], extra][1 + (xs[i] = head)], unused[i + 1]][1 + (xs[i] = i)] | i in nodes
    ] ++ [unused[min(nodes)]]))
  endif;
