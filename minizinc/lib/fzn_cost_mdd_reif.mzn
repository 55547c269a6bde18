include "bimodal_automata.mzn";

predicate fzn_cost_mdd_reif(
  array [int] of var int: xs,
  int: N,
  array [int] of int: level,
  int: E,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: cost,
  array [int] of int: to,
  var int: total_cost,
  var bool: b
) =
  let { array [int] of var bool: visited = bimodal_visited(xs, level, from, label, to) } in
  bimodal_iff(b,
    visited[0] /\
    total_cost = sum (e in 1..E) (cost[e] * (visited[from[e]] /\ xs[level[from[e]]] in label[e]))
  );
