predicate fzn_circuit(array [int] of var int: next) =
  sat_circuit(next, min(index_set(next)), false);
