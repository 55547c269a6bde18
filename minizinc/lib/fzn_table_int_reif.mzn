include "fzn_table_int.mzn";

test bimodal_few_assignments(array [int] of var int: xs) =
  if forall (x in xs) (has_bounds(x)) then
    sum (x in xs) (log2(max(1, dom_size(x)))) <= 14.0
  else
    false
  endif;

% A native table of every assignment beside its truth, which propagates fully. An assignment is
% numbered in mixed radix, by the positions of its values in their domains.
predicate bimodal_truth_table(array [int] of var int: xs, array [int] of int: cells, var bool: b) =
  let {
    int: n = length(xs);
    array [int] of set of int: domain = [dom(x) | x in xs];
    array [int] of int: values = [value | j in 1..n, value in domain[j]];
    array [int] of int: first = [1 + sum (i in 1..j - 1) (card(domain[i])) | j in 1..n];
    array [int] of int: stride = [product (i in 1..j - 1) (card(domain[i])) | j in 1..n + 1];
    set of int: allowed = {
      sum (j in 1..n) (stride[j] * (card(domain[j] intersect -infinity..cells[row * n + j]) - 1))
    | row in 0..length(cells) div n - 1 where forall (j in 1..n) (cells[row * n + j] in domain[j])
    };
  } in
  bimodal_table_int(xs ++ [bool2int(b)], [
    if j > n then
      bool2int(k in allowed)
    else
      values[first[j] + k div stride[j] mod card(domain[j])]
    endif
  | k in 0..stride[n + 1] - 1, j in 1..n + 1
  ]);

predicate fzn_table_int_reif(
  array [int] of var int: xs, array [int, int] of int: tuples, var bool: b
) =
  if length(xs) > 0 /\ bimodal_few_assignments(xs) then
    bimodal_truth_table(array1d(xs), array1d(tuples), b)
  else
    bimodal_iff(b, exists (row in index_set_1of2(tuples)) (
      forall (j in index_set(xs)) (xs[j] = tuples[row, j])
    ))
  endif;

% MiniZinc includes no file for this one.
predicate fzn_table_int_opt_reif(
  array [int] of var opt int: xs, array [int, int] of opt int: tuples, var bool: b
) =
  bimodal_iff(b, exists (row in index_set_1of2(tuples)) (
    forall (j in index_set(xs) where occurs(tuples[row, j])) (
      absent(xs[j]) \/ deopt(xs[j]) = deopt(tuples[row, j])
    )
  ));
