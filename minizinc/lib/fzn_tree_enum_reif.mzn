include "bimodal_graphs.mzn";

predicate fzn_tree_reif(
  array [int] of int: from,
  array [int] of int: to,
  var int: root,
  array [int] of var bool: ns,
  array [int] of var bool: es,
  var bool: b
) =
  bimodal_iff(b, bimodal_tree(false, from, to, root, ns, es));
