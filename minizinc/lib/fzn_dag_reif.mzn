include "bimodal_graphs.mzn";

% No walk has as many edges as there are nodes. As in MiniZinc's plain `dag`, a chosen edge needs
% only the node that it enters to be chosen.
predicate fzn_dag_reif(
  array [int] of int: from,
  array [int] of int: to,
  array [int] of var bool: ns,
  array [int] of var bool: es,
  var bool: b
) =
  let {
    array [int] of var bool: ends =
      bimodal_spread(from, to, es, array1d(index_set(ns), [true | v in ns]), false);
  } in
  bimodal_iff(b,
    forall (e in index_set(es)) (es[e] -> ns[to[e]]) /\ forall (end in ends) (not end)
  );
