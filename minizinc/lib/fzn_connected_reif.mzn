include "bimodal_graphs.mzn";

predicate fzn_connected_reif(
  array [int] of int: from,
  array [int] of int: to,
  array [int] of var bool: ns,
  array [int] of var bool: es,
  var bool: b
) =
  bimodal_iff(b, bimodal_connected(from, to, ns, es));
