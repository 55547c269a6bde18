predicate bimodal_circuit(array [int] of var int: xs, int: base);

% In MiniZinc no node is its own successor, not even a lone one.
predicate fzn_circuit(array [int] of var int: xs) =
  if length(xs) < 2 then length(xs) = 0 else bimodal_circuit(xs, min(index_set(xs))) endif;
