% By values where there are bounds, else by first occurrences. MiniZinc 2.6 refuses an empty array.
function var int: bimodal_value_count(array [int] of var int: xs) =
  if length(xs) = 0 then
    0
  elseif forall (x in xs) (has_bounds(x)) then
    sum (value in dom_array(xs)) (exists (x in xs) (x = value))
  else
    sum (j in index_set(xs)) (forall (i in index_set(xs) where i < j) (xs[i] != xs[j]))
  endif;

predicate fzn_nvalue(var int: n, array [int] of var int: xs) =
  n = bimodal_value_count(xs);
