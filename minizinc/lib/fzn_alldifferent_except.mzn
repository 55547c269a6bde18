predicate bimodal_all_different_except(array [int] of var int: xs, set of int: excepted);

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: excepted) =
  if length(xs) < 2 then
    true
  elseif forall (x in xs) (has_bounds(x)) then
    bimodal_all_different_except(xs, excepted intersect dom_array(xs))
  else
    bimodal_all_different_except(xs, excepted)
  endif;
