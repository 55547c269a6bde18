"""The contenders. Each is a module with a function ``solve(case, request)``."""

CONTENDERS = {
    "bimodal": "benchmarks.peers.ours",
    "choco": "benchmarks.peers.choco",
    "gecode": "benchmarks.peers.gecode",
    "cp-sat": "benchmarks.peers.cp_sat",
    "chuffed": "benchmarks.peers.chuffed",
    "scipy": "benchmarks.peers.scipy_assignment",
    "specialist": "benchmarks.peers.specialist",
}
