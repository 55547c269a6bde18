predicate inverse_offsets(array [int] of var int: xs, int: i, array [int] of var int: ys, int: j);

predicate fzn_inverse(array [int] of var int: xs, array [int] of var int: ys) =
  let { int: first_x = min(index_set(xs)); int: first_y = min(index_set(ys)) }
  in inverse_offsets(xs, first_y, ys, first_x) :: domain;
