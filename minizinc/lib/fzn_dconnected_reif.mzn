include "bimodal_graphs.mzn";

predicate fzn_dconnected_reif(
  array [int] of int: from,
  array [int] of int: to,
  array [int] of var bool: ns,
  array [int] of var bool: es,
  var bool: b
) =
  bimodal_iff(b, exists (root in index_set(ns)) (bimodal_reachable(true, from, to, root, ns, es)));
