predicate fzn_diffn(array [int] of var int: xs, array [int] of var int: ys,
                    array [int] of var int: widths, array [int] of var int: heights) =
  sat_no_overlap_2d(xs, widths, ys, heights);
