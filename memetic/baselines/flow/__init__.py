"""These baselines plan permutation shops: dispatching rules, NEH, a hybrid of GA and hyena optimiser, and a GRASP."""
