include "bimodal_automata.mzn";

predicate fzn_regular_set_reif(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  bimodal_iff(b, bimodal_accepts(bimodal_run(array1d(xs), S, array1d(d), q0), array1d(d), q0, F));
