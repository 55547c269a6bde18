% For each symbol that an automaton reads, the position in `d` of the transition that it takes.
% Position 0 stands for failure, by an unknown symbol or a transition to state 0, and is final.
function array [int] of var int: bimodal_run(
  array [int] of var int: xs, set of int: symbols, array [int] of int: d, int: q0
) :: promise_total =
  let {
    array [int] of int: target = array1d(0..length(d), [0] ++ d);
    array [1..length(xs)] of var 0..length(d): taken;
    constraint forall (k in 1..length(xs)) (
      let { var int: state = if k = 1 then q0 else target[taken[k - 1]] endif } in
      taken[k] = (state > 0 /\ xs[k] in symbols) *
        ((state - 1) * card(symbols) + xs[k] - min(symbols) + 1)
    );
  } in taken;

predicate bimodal_accepts(
  array [int] of var int: taken, array [int] of int: d, int: q0, set of int: finals
) =
  if length(taken) = 0 then
    q0 in finals
  else
    taken[length(taken)] in {position | position in index_set(d) where d[position] in finals}
  endif;

% For each node of a decision diagram, whether some path from the root to it agrees with `xs`.
function array [int] of var bool: bimodal_visited(
  array [int] of var int: xs,
  array [int] of int: level,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to
) :: promise_total =
  let {
    array [0..length(level)] of var bool: visited;
    constraint forall (node in 0..length(level)) (
      visited[node] <-> node = 1 \/ exists (e in index_set(to) where to[e] = node) (
        visited[from[e]] /\ xs[level[from[e]]] in label[e]
      )
    );
  } in visited;
