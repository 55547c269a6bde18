% FlatZinc arrays start at 1, so each array's own first index is passed beside it.
predicate bimodal_inverse(
  array [int] of var int: f, int: f_base, array [int] of var int: g, int: g_base
);

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  if length(f) != length(invf) then
    false
  elseif length(f) = 0 then
    true
  else
    bimodal_inverse(f, min(index_set(f)), invf, min(index_set(invf)))
  endif;
