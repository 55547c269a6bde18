include "fzn_table_int.mzn";

% MiniZinc 2.6 refuses an empty array.
predicate fzn_regular_nfa(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of set of int: d,
  int: q0,
  set of int: F
) =
  let {
    array [int] of var int: word = array1d(xs);
    array [int] of int: moves =
      [[p, s, q][column] | p in 1..Q, s in S, q in d[p, s], column in 1..3];
    array [0..length(xs)] of var 1..Q: state;
  } in
  state[0] = q0 /\ state[length(xs)] in F /\
  forall (k in index_set(word)) (bimodal_table_int([state[k - 1], word[k], state[k]], moves));
