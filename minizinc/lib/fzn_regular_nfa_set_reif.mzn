predicate fzn_regular_nfa_reif(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of set of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  let {
    array [int] of var int: word = array1d(xs);
    array [1..Q, 1..Q] of set of int: symbols =
      array2d(1..Q, 1..Q, [{s | s in S where q in d[p, s]} | p, q in 1..Q]);
    % Whether some run is in this state after this many symbols.
    array [0..length(xs), 1..Q] of var bool: active;
  } in
  forall (q in 1..Q) (active[0, q] = (q = q0)) /\
  forall (k in index_set(word), q in 1..Q) (
    active[k, q] <-> exists (p in 1..Q where symbols[p, q] != {}) (
      active[k - 1, p] /\ word[k] in symbols[p, q]
    )
  ) /\
  bimodal_iff(b, exists (q in F) (active[length(xs), q]));
