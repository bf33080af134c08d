\ The cheapest mix of oats and milk with enough energy and protein, in the CPLEX LP format.
\   tone solve examples/diet.lp
Minimize
 cost: 0.3 oats + 0.5 milk
Subject To
 energy:  4 oats + 2 milk >= 20
 protein:   oats + 3 milk >= 12
Bounds
 oats <= 8
End
